"""The devices that are checked, and the limits that they must meet."""

import dataclasses
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dgcompact.device import Device, parameters_of
from dgcompact.studies.comparison import Case, Comparison

Range = tuple[float, float]

THICKNESSES: Range = (3e-9, 20e-9)
TEMPERATURES: Range = (220.0, 425.0)
OXIDES: Range = (0.7e-9, 3e-9)
_BURIED_OXIDES: Range = (10e-9, 25e-9)
_BACK_FIELD = 3.0 / _BURIED_OXIDES[0]  # V/m: 3 V across the thinnest buried oxide
_BACK_BIAS = 3.0  # V
_MID_GAP, _GAP = 4.61, 1.12  # eV
_BANDS = ((1, 100), (-1, 110), (1, 110), (-1, 100))
_SEED = 2007
# Of the current, and of Cgg's peak; by module, and by whether the mode is quantum.
_LIMITS = {
    ("dgsym", True): (0.01, 0.02),
    ("dgasym", True): (0.02, 0.03),
    ("dgsym", False): (0.0005, 0.0005),
    ("dgasym", False): (0.005, 0.005),
}
_BEYOND: dict[str, tuple[Range, Range]] = {
    "2-3 nm": ((2e-9, THICKNESSES[0]), TEMPERATURES),
    "20-50 nm": ((THICKNESSES[1], 50e-9), TEMPERATURES),
    "77-220 K": (THICKNESSES, (77.0, TEMPERATURES[0])),
    "425-473 K": (THICKNESSES, (TEMPERATURES[1], 473.0)),
    "2-50 nm, 77 K": ((2e-9, 50e-9), (77.0, 77.0)),
}
# What a cross-section with a constant mobility knows of a card.
_SOLVED_GROUPS = ("Instance", "Film", "Gate stack", "Body doping")
_UNSOLVED_NAMES = ("revision", "lun")  # of those groups; they change the transport
_SOLVED_NAMES = ("u0", "tnom", "tbgasub", "tbgbsub", "ngate", "barrier", "mox", "ttail")


@dataclass(frozen=True)
class Group:
    """Cases that share a row of the table. With no limits, their error is only stated."""

    title: str
    cases: Sequence[Case]
    limits: tuple[float, float] | None


@dataclass(frozen=True)
class Outcome:
    """A group, compared."""

    group: Group
    comparisons: Sequence[Comparison]

    @property
    def worst(self) -> Comparison:
        return max(self.comparisons, key=lambda comparison: comparison.current_error)

    @property
    def errors(self) -> tuple[float, float]:
        """The largest of the current and of Cgg."""
        return self.worst.current_error, max(each.cgg_error for each in self.comparisons)

    @property
    def broken(self) -> list[Comparison]:
        """The cases past a limit."""
        if self.group.limits is None:
            return []
        current, cgg = self.group.limits
        return [c for c in self.comparisons if c.current_error > current or c.cgg_error > cgg]


def standard_groups(count: int) -> list[Group]:
    """`count` seeded devices for each module, quantum and classical, in the promised range."""
    return [
        Group(
            f"{module} qmmod={qmmod}",
            list(sample(module, qmmod, count, THICKNESSES, TEMPERATURES)),
            _LIMITS[module, qmmod != 0],
        )
        for module in ("dgsym", "dgasym")
        for qmmod in (3, 0)
    ]


def groups_beyond(count: int) -> list[Group]:
    """The rest of the calibrated range, for which nothing is promised."""
    return [
        Group(f"{module} qmmod=3, {name}", list(sample(module, 3, count, *ranges)), None)
        for module in ("dgsym", "dgasym")
        for name, ranges in _BEYOND.items()
    ]


def own_group(case: Case) -> tuple[Group, list[str]]:
    """A user's device without what the solver lacks, and the names that were left out."""
    device = case.device
    known = parameters_of(device.module)
    kept = {
        name: value
        for name, value in device.settings.items()
        if (known[name].group in _SOLVED_GROUPS and name not in _UNSOLVED_NAMES)
        or name in _SOLVED_NAMES
    }
    ideal = Device(device.module, scemod=0, **kept)
    left_out = [
        name for name in device.settings if name not in kept and ideal[name] != device[name]
    ]
    title = f"{device.module} qmmod={device['qmmod']:g}"
    limits = _LIMITS[device.module, device["qmmod"] != 0]
    return Group(title, [dataclasses.replace(case, device=ideal)], limits), left_out


def spread(random: np.random.Generator, count: int, limits: Range) -> list[float]:
    """One value from each of `count` equal steps of the logarithm, in random order."""
    places = (random.permutation(count) + random.random(count)) / count
    return [float(f"{limits[0] * (limits[1] / limits[0]) ** place:.3g}") for place in places]


def sample(
    module: str, qmmod: int, count: int, thicknesses: Range, temperatures: Range
) -> Iterator[Case]:
    random = np.random.default_rng(_SEED)
    columns = (spread(random, count, limits) for limits in (thicknesses, OXIDES, temperatures))
    rows = zip(*columns, itertools.cycle(_BANDS), strict=False)
    for index, (tsi, tox, temp, (polarity, surface)) in enumerate(rows):
        card = {"tsi": tsi, "tox": tox, "polarity": polarity, "surface": surface}
        gates, vg2 = ({}, None) if module == "dgsym" else _second_gate(random, index, tox)
        yield Case(Device(module, qmmod=qmmod, scemod=0, **card, **gates), temp, vg2)


def _second_gate(
    random: np.random.Generator, index: int, tox: float
) -> tuple[dict[str, float], float | None]:
    """In turn: FD-SOI with a back bias, a tied n+/p+ pair, and independent thinner gates."""
    kind = index % 3
    thinnest, thickest = (_BURIED_OXIDES, (tox, OXIDES[1]), (tox, _BURIED_OXIDES[0]))[kind]
    (tox2,) = spread(random, 1, (thinnest, thickest))
    difference = _GAP * (random.choice((-1, 1)) if kind == 1 else random.uniform(-1, 1))
    phig, phig2 = (round(float(_MID_GAP + side * difference / 2), 3) for side in (-1, 1))
    vg2 = round(float(random.uniform(-1, 1)) * min(_BACK_BIAS, _BACK_FIELD * tox2), 2)
    return {"tox2": tox2, "phig": phig, "phig2": phig2}, None if kind == 1 else vg2
