"""A card of the model that a design comes from, and what its parameters mean."""

import hashlib
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

Settings = Mapping[str, float]
# The area or perimeter of a source's or drain's junction, or of its oxide to the substrate.
JUNCTION = re.compile(r"(?P<kind>[ap])(?P<side>[sd])(?P<rest>e[jo])?")
LENGTHS = ("l", "w", "tfin", "tsi")  # what `.option scale` multiplies


class Geometry(NamedTuple):
    """One finger of a device. `size` is its number of fins, or its width if it is planar."""

    l: float  # noqa: E741
    thickness: float
    size: float


@dataclass(frozen=True)
class Family:
    """`defaults` are the model's own, for the parameters that a port reads."""

    label: str
    module: str  # ours
    levels: tuple[int, ...]  # HSPICE's, and Xyce's
    thickness: str  # its name for `tsi`
    size: str  # `nfin` or `w`
    defaults: Settings

    @property
    def sizes(self) -> tuple[str, ...]:
        """The settings of a device that make its `Geometry`."""
        return "l", self.thickness, self.size, "nf"


_SHARED = {"l": 30e-9, "nf": 1, "nsd": 2e26, "rth0": 0.01, "cth0": 1e-5, "ngcon": 1}
_SHARED |= {"rsw": 50, "rdw": 50, "prt": 1e-3, "tnom": 27}
CMG = Family(
    "BSIM-CMG",
    "dgsym",
    (72, 107, 108, 110, 111),
    "tfin",
    "nfin",
    {"nfin": 1, "tfin": 15e-9, "hfin": 30e-9, "d": 40e-9, "eot": 1e-9, "phig": 4.61}
    | {"epsrox": 3.9, "fpitch": 80e-9, "rgfin": 1e-3}
    | _SHARED,
)
IMG = Family(
    "BSIM-IMG",
    "dgasym",
    (78,),
    "tsi",
    "w",
    {"w": 1e-6, "tsi": 8e-9, "eot1": 1e-9, "eot2": 10e-9, "phig1": 4.61}
    | {"epsrox1": 3.9, "rshg": 0.1}
    | _SHARED,
)
# Other simulators' book-keeping, which says nothing of the device.
BOOKKEEPING = frozenset(
    {"level", "version", "type", "devtype", "lmin", "lmax", "wmin", "wmax", "nfinmin", "nfinmax"}
)


def family_named(module: str) -> Family | None:
    """The family of a Verilog-A module or its file, such as `bsimcmg_va` or `BSIMIMG103.osdi`."""
    name = module.lower().replace("_", "").replace("-", "")
    return CMG if "bsimcmg" in name else IMG if "bsimimg" in name else None


@dataclass(frozen=True)
class SourceCard:
    """`parameters` have lower-case names, and none of `BOOKKEEPING`."""

    name: str
    family: Family
    polarity: int
    parameters: Settings

    def __getitem__(self, name: str) -> float:
        return self.parameters.get(name, self.family.defaults.get(name, 0.0))

    @property
    def fingerprint(self) -> str:
        """The same for two cards with the same values, however they are written."""
        values = sorted((name, f"{value:.9g}") for name, value in self.parameters.items())
        content = repr((self.family.label, self.polarity, values))
        return hashlib.sha256(content.encode()).hexdigest()[:16]

    @property
    def shares_width(self) -> bool:
        """Whether a device's `w` is that of all its fingers together."""
        return self.family == IMG and not self["nfmod"]

    def geometry(self, settings: Settings, scale: float = 1.0) -> Geometry:
        """That of a device with these settings on its line."""
        length, thickness, size, fingers = (
            settings[name] * (scale if name in LENGTHS else 1) if name in settings else self[name]
            for name in self.family.sizes
        )
        values = length, thickness, size / fingers if self.shares_width else size
        return Geometry(*(float(f"{value:.9g}") for value in values))

    def instance(self, geometry: Geometry) -> dict[str, float]:
        """The settings that give a device this geometry."""
        return dict(zip(self.family.sizes, (*geometry, 1), strict=True))

    def film(self, thickness: float) -> tuple[float, float]:
        """The film that stands for a fin, sheet or wire: its thickness, and half its perimeter."""
        shape = int(self["geomod"])
        if shape == 3:  # a wire: the film with the same area and perimeter
            return self["d"] / 2, math.pi * self["d"] / 2
        if shape == 4:
            width = self["w_ufcm"] or 1e-6
            return 2 * self["ach_ufcm"] / width or thickness, width / 2
        if shape == 5:  # stacked sheets
            sheet = self["tgaa"] or 5e-9
            return sheet, (self["ngaa"] or 1) * ((self["wgaa"] or 6e-9) + sheet)
        return thickness, self["hfin"] + thickness * min(shape, 2) / 2
