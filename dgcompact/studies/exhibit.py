"""A paper's figure, recomputed: named curves, what they are, and what they show."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array

Role = Literal["model", "alternative", "reference", "simulated"]


@dataclass(frozen=True)
class Curve:
    """Curves of one `group` belong to the same device or bias."""

    x: Array
    y: Array
    name: str
    group: int
    role: Role


@dataclass(frozen=True)
class Chart:
    """Curves of the quantity `y` against `x`; both names carry their units."""

    title: str
    x: str
    y: str
    logarithmic: Literal["", "x", "y", "xy"] = ""
    curves: list[Curve] = field(default_factory=list)

    def add(
        self, x: ArrayLike, y: ArrayLike, name: str = "", group: int = 0, role: Role = "model"
    ) -> None:
        self.curves.append(Curve(np.asarray(x, float), np.asarray(y, float), name, group, role))


@dataclass(frozen=True)
class Exhibit:
    """Charts that are read together."""

    charts: list[Chart]
    caption: str
    finding: str = ""
