"""What a sweep changes, and its runs in a fixed order. Nothing here knows the netlist."""

import hashlib
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from statistics import NormalDist

from dgcompact.errors import DgcompactError
from dgcompact.numbers import parse_number
from dgcompact.physics.constants import ZERO_CELSIUS

MOST_RUNS = 100_000
DEFAULT_SAMPLES = 100
_SETTING = re.compile(r"\s*((?:[^\s=,]+\.)?[a-z_]\w*)\s*([+*]?=)(.*)", re.IGNORECASE | re.ASCII)
_SUFFIXES = {"=": "", "+=": "_shift", "*=": "_factor"}
_SURELY_KELVIN = 200.0  # a bare temperature under this may well be meant as in `.temp`
_UNIFORM_BITS = 52  # with the half step added, still exact in a float


@dataclass(frozen=True)
class Change:
    """`name = value`, `name += value` or `name *= value`."""

    name: str
    operator: str
    value: float

    @property
    def column(self) -> str:
        """Its heading in the table."""
        return self.name + _SUFFIXES[self.operator]

    def __str__(self) -> str:
        return f"{self.name}{self.operator}{self.value:.10g}"


@dataclass(frozen=True)
class Corner:
    """Changes that go together, and the `.lib` section to use, if another."""

    name: str
    changes: tuple[Change, ...] = ()
    section: str = ""


@dataclass(frozen=True)
class Spread:
    """A random variation: one draw a sample, or with `mismatch` one for each instance too."""

    name: str
    width: float  # the standard deviation, or half the range if uniform
    relative: bool
    uniform: bool
    mismatch: bool

    @property
    def column(self) -> str:
        """Its heading in the table."""
        return f"{self.name}_{'mismatch' if self.mismatch else 'random'}"

    def draw(self, seed: int, sample: int, instance: str = "") -> Change:
        """A pure function of its arguments, so no order of runs and no other option moves it."""
        fraction = (_hashed(seed, sample, self.column, instance) + 0.5) / 2**_UNIFORM_BITS
        unit = 2 * fraction - 1 if self.uniform else NormalDist().inv_cdf(fraction)
        if self.relative:
            return Change(self.name, "*=", 1 + self.width * unit)
        return Change(self.name, "+=", self.width * unit)

    def __str__(self) -> str:
        width = f"{100 * self.width:.10g}%" if self.relative else f"{self.width:.10g}"
        return f"{self.name}={'uniform:' if self.uniform else ''}{width}"


@dataclass(frozen=True)
class Point:
    """One corner, with one value from each axis of the grid."""

    corner: Corner
    changes: tuple[Change, ...]

    def __str__(self) -> str:
        return " ".join([self.corner.name, *map(str, self.changes)]).strip()


@dataclass(frozen=True)
class Run:
    """One simulation. Runs and samples count from 1."""

    number: int
    point: Point
    sample: int


@dataclass(frozen=True)
class Plan:
    """Every corner, at every point of the grid, for every sample."""

    fixed: tuple[Change, ...]
    corners: tuple[Corner, ...]
    axes: tuple[tuple[Change, ...], ...]
    spreads: tuple[Spread, ...]
    samples: int
    seed: int

    @property
    def size(self) -> int:
        """The number of runs."""
        return len(self.corners) * math.prod(map(len, self.axes)) * self.samples

    @cached_property
    def points(self) -> list[Point]:
        """The last axis changes fastest."""
        grid = list(itertools.product(*self.axes))
        return [Point(corner, changes) for corner in self.corners for changes in grid]

    def run(self, number: int) -> Run:
        """The run of this number."""
        point, sample = divmod(number - 1, self.samples)
        return Run(number, self.points[point], sample + 1)

    def runs(self) -> Iterator[Run]:
        """All runs, by number."""
        return map(self.run, range(1, self.size + 1))

    def simulator_seed(self, sample: int) -> int:
        """The seed of ngspice's own `agauss` and noise sources: a positive C int."""
        return 1 + _hashed(self.seed, sample) % (2**31 - 1)


def _hashed(*keys: object) -> int:
    digest = hashlib.sha256("\n".join(map(str, keys)).encode(errors="replace")).digest()
    return int.from_bytes(digest) % 2**_UNIFORM_BITS


def read_plan(
    *,
    settings: Sequence[str] = (),
    corners: Sequence[str] = (),
    vary: Sequence[str] = (),
    random: Sequence[str] = (),
    mismatch: Sequence[str] = (),
    samples: int | None = None,
    seed: int = 1,
) -> Plan:
    """The plan that the command's options describe."""
    spreads = [_spread("--random", text) for text in random]
    spreads += [_spread("--mismatch", text) for text in mismatch]
    if samples is not None and samples < 1:
        raise DgcompactError("--samples takes 1 or more.")
    plan = Plan(
        fixed=tuple(_change("--set", text) for text in settings),
        corners=tuple(map(_corner, corners)) or (Corner(""),),
        axes=tuple(map(_axis, vary)),
        spreads=tuple(spreads),
        samples=samples or (DEFAULT_SAMPLES if spreads else 1),
        seed=seed,
    )
    _refuse_repeats([change.column for change in (*plan.fixed, *(axis[0] for axis in plan.axes))])
    _refuse_repeats([spread.column for spread in spreads])
    _refuse_repeats([corner.name for corner in plan.corners])
    if plan.size > MOST_RUNS:
        raise _too_many(plan.size)
    return plan


def _too_many(count: int) -> DgcompactError:
    return DgcompactError(
        f"That is {Decimal(count):,.12g} runs, and a sweep may have {MOST_RUNS:,} at most. "
        "Use fewer values or samples."
    )


def _refuse_repeats(names: list[str]) -> None:
    for index, name in enumerate(names):
        if name in names[:index]:
            raise DgcompactError(f"{name} is given twice; keep one.")


def _split(flag: str, text: str, example: str) -> tuple[str, str, str]:
    if (match := _SETTING.fullmatch(text)) is None:
        raise DgcompactError(f"{flag} {text[:60]}: write it as in {flag} {example}.")
    return match[1].lower(), match[2], match[3].strip()


def _number(name: str, operator: str, text: str) -> float:
    """A SPICE number; but a temperature may end in K or C, where k is no thousand."""
    unit = re.fullmatch(r"(.*[\d.])\s*°?([kc])", text.strip().lower())
    try:
        if unit and name.rpartition(".")[2] in ("temp", "dtemp"):
            celsius = unit[2] == "c" and (name, operator) == ("temp", "=")
            return round(parse_number(unit[1]) + celsius * ZERO_CELSIUS, 9)
        if text.strip().endswith("%"):
            raise DgcompactError(f"for a relative change give a factor, as in {name}*=1.1.")
        value = parse_number(text)
        if (name, operator) == ("temp", "=") and value < _SURELY_KELVIN:
            raise DgcompactError(f"say whether this is {value:g}C or {value:g}K.")
        return value
    except DgcompactError as error:
        raise DgcompactError(f"{name}: {error}") from None


def _change(flag: str, text: str) -> Change:
    example = "slow:tsi=5n,phig+=20m" if flag == "--corner" else "tsi=5n"
    name, operator, value = _split(flag, text, example)
    return Change(name, operator, _number(name, operator, value))


def _corner(text: str) -> Corner:
    name, _, settings = (part.strip() for part in text.partition(":"))
    if not re.fullmatch(r"\w[\w.+-]{0,59}", name):
        raise DgcompactError(
            f"--corner {text[:60]}: start with a name, as in --corner slow:tsi=5n,phig+=20m."
        )
    parts = [part for part in settings.split(",") if part.strip()]
    calls = {part: re.fullmatch(r"\s*lib\s*=\s*(\S+)\s*", part.lower()) for part in parts}
    sections = [call[1] for call in calls.values() if call]
    changes = tuple(_change("--corner", part) for part in parts if not calls[part])
    _refuse_repeats([change.column for change in changes] + ["lib"] * len(sections))
    return Corner(name, changes, "".join(sections))


def _axis(text: str) -> tuple[Change, ...]:
    name, operator, listing = _split("--vary", text, "tsi=4n,5n,7n or tsi=4n:8n:0.5n")
    values: list[float] = []
    for item in listing.split(","):
        values += _steps(name, operator, item) if ":" in item else [_number(name, operator, item)]
        if len(values) > MOST_RUNS:
            raise _too_many(len(values))
    return tuple(Change(name, operator, value) for value in dict.fromkeys(values))


def _steps(name: str, operator: str, text: str) -> list[float]:
    """START:STOP:STEP, in decimal, so that 0.1 steps reach 0.3 and print as typed."""
    parts = text.split(":")
    if len(parts) == 3:
        start, stop = (Decimal(repr(_number(name, operator, part))) for part in parts[:2])
        step = Decimal(repr(_number(name, "+=", parts[2])))
        if step and (stop - start) / step >= 0:
            if (count := int((stop - start) / step) + 1) > MOST_RUNS:
                raise _too_many(count)
            if count > 1 or start == stop:
                return [float(start + index * step) for index in range(count)]
    raise DgcompactError(
        f"--vary {name}: {text[:60]} is not START:STOP:STEP with a step that leads from one to "
        "the other, such as 4n:8n:0.5n."
    )


def _spread(flag: str, text: str) -> Spread:
    name, operator, value = _split(flag, text, "tsi=0.2n")
    form = re.fullmatch(r"(?:(normal|uniform):)?([^:,()%]+)(%?)", value, re.IGNORECASE)
    if operator != "=" or form is None or (width := _number(name, "+=", form[2])) <= 0:
        raise DgcompactError(
            f"{flag} {text[:60]}: give a positive standard deviation, as in tsi=0.2n or tsi=5%, "
            "or half a range, as in tsi=uniform:0.3n."
        )
    uniform = (form[1] or "").lower() == "uniform"
    return Spread(
        name, width / 100 if form[3] else width, bool(form[3]), uniform, flag != "--random"
    )
