"""What the user says of a file: its columns, their units, and the biases that it lacks."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dgcompact.errors import DgcompactError
from dgcompact.measurements.table import NAMES, VOLTAGES
from dgcompact.measurements.text import shown
from dgcompact.measurements.units import kelvin_offset, parse_unit, parse_value

# A list has one entry for each curve.
ColumnHints = Mapping[str, str | int | Sequence[str | int]]
BiasHints = Mapping[str, float | Sequence[float]]
UnitHints = Mapping[str, str | float]

_EXAMPLES = {"v": "mV", "i": "mA or uA/um", "c": "fF", "t": "K or C"}


@dataclass(frozen=True)
class Hints:
    """All by tidy name. `bias` holds for the whole file, and `stepped` has a value a curve."""

    columns: dict[str, tuple[str, ...]]
    bias: dict[str, float]
    stepped: dict[str, tuple[float, ...]]
    units: dict[str, str]
    factors: dict[str, float]


def checked_hints(columns: ColumnHints, bias: BiasHints, units: UnitHints) -> Hints:
    hints = Hints({}, {}, {}, {}, {})
    for name, headers in columns.items():
        listed = [headers] if isinstance(headers, str | int) else headers
        if not listed:
            raise DgcompactError(f"--column {name} names no column.")
        hints.columns[_known(name, NAMES, "--column")] = tuple(map(str, listed))
    for name, given in bias.items():
        key, volts = _known(name, VOLTAGES, "--bias"), tuple(map(float, np.ravel(given)))
        if not volts or not all(map(math.isfinite, volts)):
            raise DgcompactError(f"--bias {name} must be a finite voltage, not {given}.")
        if len(volts) == 1:
            hints.bias[key] = volts[0]
        elif key == "vs":
            raise DgcompactError("--bias vs takes one voltage: the source is every curve's zero.")
        else:
            hints.stepped[key] = volts
    for name, unit in units.items():
        _add_unit(hints, _known(name, NAMES, "--unit"), str(unit).strip())
    return hints


def _add_unit(hints: Hints, name: str, text: str) -> None:
    unit = parse_unit(text)
    suits = unit and unit.kind == name[0] and not unit.per_area
    if suits or (name == "temp" and kelvin_offset(text) is not None):
        hints.units[name] = text
    elif not text.endswith(tuple("VAFvaf")) and 0 < abs(factor := parse_value(text) or 0) < np.inf:
        hints.factors[name] = factor
    else:
        raise DgcompactError(
            f"--unit {name}: {shown(text)} is neither a unit such as {_EXAMPLES[name[0]]} nor a "
            "factor such as 1e-3."
        )


def _known(name: str, names: tuple[str, ...], flag: str) -> str:
    key = name.strip().lower()
    if key not in names:
        usual = [n for n in names if n[0] != "c" or n in ("cgg", "cgd", "cgs", "cgc")]
        raise DgcompactError(f"{flag}: {shown(name)} is not a name such as {', '.join(usual)}.")
    return key
