"""What a simulation gives back, whichever way ngspice was run."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from dgcompact.errors import DgcompactError
from dgcompact.spice.messages import warnings_in

Vector = NDArray[Any]  # float64, or complex128 in an AC analysis


class MissingVectorError(DgcompactError, KeyError):
    """The analysis holds no vector of that name."""

    __str__ = DgcompactError.__str__  # KeyError would put the message in quotes


class Analysis(Mapping[str, Vector]):
    """The vectors of one ngspice plot.

    Keys are `out`, `vd#branch`, `@n1[gm]`, `time`, `frequency`, `v-sweep`; the spellings
    `V(out)` and `I(vd)` find them too. `quantities` tells what each one is, such as `voltage`.
    """

    def __init__(self, name: str, vectors: Iterable[tuple[str, str, Vector]]) -> None:
        self.name = name  # ngspice's own, such as `dc1` or `noise2`
        self.quantities: dict[str, str] = {}
        self._vectors: dict[str, Vector] = {}
        for spelling, quantity, values in vectors:
            key = vector_key(spelling)
            self.quantities[key] = quantity
            # ngspice stores the frequency of an AC analysis as complex.
            self._vectors[key] = values.real if key == "frequency" else values

    @property
    def kind(self) -> str:
        """`op`, `dc`, `ac`, `tran`, `noise`, ..."""
        return self.name.rstrip("0123456789")

    def __getitem__(self, name: str) -> Vector:
        if (key := vector_key(name)) not in self._vectors:
            raise MissingVectorError(
                f"The {self.kind} analysis has no vector {name}; "
                f"it has {', '.join(list(self)[:30])}."
            )
        return self._vectors[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._vectors)

    def __len__(self) -> int:
        return len(self._vectors)


@dataclass(frozen=True)
class Result:
    """The analyses in the order they ran, and all that ngspice printed.

    `result["v(out)"]` reads the last analysis. A noise sweep makes two: spectra, then totals.
    """

    analyses: tuple[Analysis, ...]
    output: str
    osdi03: bool = False  # the simulator was given OSDI 0.3 copies of the models

    def __getitem__(self, name: str) -> Vector:
        if not self.analyses:
            raise MissingVectorError(f"There is no vector {name}, because no analysis was run.")
        return self.analyses[-1][name]

    @property
    def warnings(self) -> list[str]:
        """The distinct warnings of the simulator and of the models."""
        return warnings_in(self.output)


def vector_key(name: str) -> str:
    """One spelling for a vector, which raw files and the shared library name differently."""
    name = name.strip().lower()
    if match := re.fullmatch(r"([vi])\((.+)\)", name):
        inner = match[2]
        is_branch = match[1] == "i" and not re.fullmatch(r"@.*|i-sweep|cy_\d+_\d+", inner)
        return f"{inner.removesuffix('#branch')}#branch" if is_branch else inner
    return name
