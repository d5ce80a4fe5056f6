"""Join the blocks of a file into one table."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.measurements.blocks import MAX_BLOCKS, MAX_ROWS, Block, Cells, Contents
from dgcompact.measurements.naming import NamedBlock, name_block
from dgcompact.measurements.statements import is_geometry
from dgcompact.measurements.sweeps import LISTED_COLUMNS, listing, sweep_fault
from dgcompact.measurements.table import NAMES, RESPONSES, VOLTAGES, Measurement
from dgcompact.measurements.text import shown

_STEADY_KELVIN = 5.0  # a chuck or cryostat wanders by less than this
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
                f"--column {name}: there is no column {shown(header)}. {listing(largest)}"
            )
    notes = contents.notes + [note for one in named for note in one.notes]
    kept, faults = [], []
    for block, one in zip(blocks, named, strict=True):
        if fault := sweep_fault(block, one):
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
            f"Not read: {', '.join(unplaced[:LISTED_COLUMNS])}. If one belongs to a terminal, "
            "name it with --column NAME=HEADER."
        )
    notes += [
        f"Column {shown(column.header)} varies, but all rows were read as one device."
        for block, _ in kept
        for column in block.columns
        if is_geometry(re.split(r"[ (\[]", column.header)[0])
        and len(set(column.data.texts if isinstance(column.data, Cells) else column.data)) > 1
    ]
    return _join(kept, contents, source, notes)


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
