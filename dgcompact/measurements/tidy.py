"""Join the blocks of a file into one table, and refuse what is not a MOSFET sweep."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.measurements.blocks import MAX_BLOCKS, MAX_ROWS, Block, Contents
from dgcompact.measurements.names import is_bipolar, is_time, kind_by_look
from dgcompact.measurements.naming import NamedBlock, describe, name_block
from dgcompact.measurements.table import NAMES, RESPONSES, VOLTAGES, Measurement
from dgcompact.measurements.text import shown

_STEADY_VOLTS = 1e-3  # a monitored bias wanders by less than this
_STEADY_KELVIN = 5.0  # a chuck or cryostat wanders by less than this
_PULSE_LEVELS = 4  # a time record visits at most this many biases, and dwells on them
_DWELL_ROWS = 5
_LISTED_COLUMNS = 40
_MAX_NOTES = 20


def tidy(
    contents: Contents, source: Path, mapping: Mapping[str, str], bias: Mapping[str, float]
) -> Measurement:
    """The table of all blocks that are MOSFET sweeps; the notes name those that are not."""
    blocks = [block for block in contents.blocks if block.rows]
    if len(blocks) > MAX_BLOCKS or sum(block.rows for block in blocks) > MAX_ROWS:
        raise DgcompactError(f"it has more than {MAX_BLOCKS:,} blocks or {MAX_ROWS:,} points.")
    if not blocks:
        raise DgcompactError(" ".join(["it holds no sweep that can be read.", *contents.notes[:3]]))
    named = [name_block(block, mapping, bias) for block in blocks]
    largest = max(blocks, key=lambda block: block.rows)
    for name, header in mapping.items():
        if not any(name in one.used for one in named):
            raise DgcompactError(
                f"--column {name}: there is no column {shown(header)}. {_listing(largest)}"
            )
    notes = contents.notes + [note for one in named for note in one.notes]
    kept, faults = [], []
    for block, one in zip(blocks, named, strict=True):
        if fault := _fault(block, one):
            faults.append((block, fault))
        else:
            kept.append((block, one))
    if not kept:
        reason = max(faults, key=lambda fault: fault[0].rows)[1]
        raise DgcompactError(" ".join([reason, *dict.fromkeys(notes[:3])]))
    notes += [f"The block at {block.label} was left out: {fault}" for block, fault in faults]
    unplaced = list(dict.fromkeys(shown(c.header) for _, one in kept for c in one.unplaced))
    if unplaced:
        notes.append(
            f"Not read: {', '.join(unplaced[:_LISTED_COLUMNS])}. If one belongs to a terminal, "
            "name it with --column NAME=HEADER."
        )
    return _join(kept, contents, source, notes)


def _listing(block: Block) -> str:
    listed = [describe(column) for column in block.columns[:_LISTED_COLUMNS]]
    more = ", …" if len(block.columns) > _LISTED_COLUMNS else ""
    stated = ", ".join(map(shown, list(block.stated)[:_LISTED_COLUMNS]))
    return f"The columns are {', '.join(listed)}{more}" + (
        f"; the header states {stated}." if stated else "."
    )


def _fault(block: Block, named: NamedBlock) -> str:
    """Why this block is not a MOSFET sweep; '' if it is one."""
    headers = [column.header for column in block.columns]
    names = named.values.keys()
    timed = any(map(is_time, headers))
    # A substrate current alone says nothing: Ib is also the base current.
    responses = names & (set(RESPONSES) - {"ib"})
    if not names & {"vg", "vd"} or not responses:
        if any(map(is_bipolar, [*headers, *block.stated])):
            return (
                "the names are those of a bipolar transistor, not of a MOSFET. If it is a MOSFET "
                f"all the same, name its columns with --column NAME=HEADER. {_listing(block)}"
            )
        if timed and len(headers) <= len(names) + 1 and not names & {"vg", "vd"}:
            return "this is a time record, not a sweep: it has a time but no gate or drain voltage."
        unknown = [] if names & {"vg", "vd"} else [("swept voltage", "vg=1")]
        unknown += [] if responses else [("current or capacitance", "id=2")]
        return (
            f"no column is known to be the {' or the '.join(what for what, _ in unknown)}. "
            "Name it with --column NAME=HEADER, by header or number, as in "
            f"{' '.join(f'--column {flag}' for _, flag in unknown)}. {_listing(block)}"
        )
    currents = [column for column in named.unplaced if kind_by_look(column.header) == "i"]
    if currents and responses <= {"ig", "ig2"} and not named.used & responses:
        return (
            f"column {describe(currents[0])} may be the drain current. If so, add --column "
            f"id={currents[0].number}; if only the gate current is wanted, name that one with "
            f"--column ig=HEADER. {_listing(block)}"
        )
    voltages = np.column_stack([named.values[name] for name in VOLTAGES if name in names])
    voltages = voltages[np.isfinite(voltages).all(axis=1)]
    if len(voltages) > 2 and _is_steady(voltages, timed):
        return (
            ("this is a time record, not a sweep" if timed else "this is not a sweep")
            + ": no terminal voltage is swept. If one is, name it with --column NAME=HEADER. "
            + _listing(block)
        )
    return ""


def _is_steady(voltages: Array, timed: bool) -> bool:
    if np.ptp(voltages, axis=0).max() < _STEADY_VOLTS:
        return True
    if not timed:
        return False
    gaps = np.diff(np.sort(voltages, axis=0), axis=0) > _STEADY_VOLTS
    levels = int(gaps.sum(axis=0).max()) + 1
    # A sweep in steps finer than the wander has no gaps either, but it never dwells.
    spread = max(len(np.unique(np.round(v / (10 * _STEADY_VOLTS)))) for v in voltages.T)
    return max(levels, spread) <= _PULSE_LEVELS and len(voltages) >= _DWELL_ROWS * _PULSE_LEVELS


def _join(
    kept: list[tuple[Block, NamedBlock]], contents: Contents, source: Path, notes: list[str]
) -> Measurement:
    parts, indices, count, incomplete = [], [], 0, 0
    compliance: dict[str, float] = {}
    for block, named in kept:
        values = dict(named.values)
        if block.temperature and "temp" not in values:
            values["temp"] = np.full(block.rows, block.temperature)
        present = {name: np.isfinite(column) for name, column in values.items()}
        complete = np.logical_and.reduce([present[n] for n in VOLTAGES if n in values])
        complete &= np.logical_or.reduce([present[n] for n in RESPONSES if n in values])
        incomplete += int((~complete).sum())
        if not complete.any():
            continue
        curve = np.zeros(block.rows) if block.curve is None else block.curve
        indices.append(count + np.unique(curve[complete], return_inverse=True)[1])
        count = int(indices[-1].max()) + 1
        parts.append({name: column[complete] for name, column in values.items()})
        for name, limit in named.compliance.items():
            if compliance.setdefault(name, limit) != limit:
                compliance[name] = max(compliance[name], limit)
                notes.append(f"The blocks differ in the limit on {name}; the largest is given.")
    if not parts:
        raise DgcompactError("no row has both its voltages and a reading.")
    if incomplete:
        notes.append(f"Rows without a voltage or without any reading were left out: {incomplete}.")
    columns = {
        name: np.concatenate(
            [
                part.get(name, np.full(len(i), np.nan))
                for part, i in zip(parts, indices, strict=True)
            ]
        )
        for name in NAMES
        if any(name in part for part in parts)
    }
    return Measurement(
        temperature=_take_temperature(columns),
        columns=columns,
        block=np.concatenate(indices),
        source=source,
        format=contents.format,
        compliance=compliance,
        device=contents.device,
        per_width=_per_width([named for _, named in kept], notes),
        notes=_shortened(notes),
    )


def _take_temperature(columns: dict[str, Array]) -> float | None:
    """Replace a steady `temp` column by its value."""
    kelvin = columns.get("temp", np.empty(0))
    kelvin = kelvin[np.isfinite(kelvin)]
    if kelvin.size and np.ptp(kelvin) > _STEADY_KELVIN:
        return None
    columns.pop("temp", None)
    return round(float(kelvin.mean()), 9) if kelvin.size else None


def _per_width(named: list[NamedBlock], notes: list[str]) -> float | None:
    widths = {width for one in named for width in one.per_width}
    if len(widths) > 1:
        raise DgcompactError("its columns are per different widths. Give them all in one unit.")
    if not widths:
        return None
    width = widths.pop()
    notes.append(f"Values per unit width were not rescaled: they hold for a width of {width:g} m.")
    return width


def _shortened(notes: list[str]) -> tuple[str, ...]:
    distinct = tuple(dict.fromkeys(notes))
    if len(distinct) <= _MAX_NOTES:
        return distinct
    return (*distinct[:_MAX_NOTES], f"There are {len(distinct) - _MAX_NOTES} more notes.")
