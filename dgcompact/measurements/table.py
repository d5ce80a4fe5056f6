"""The tidy table that every reader gives."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from dgcompact.arrays import Array

TERMINALS = ("g", "g2", "d", "s", "b")
VOLTAGES = tuple(f"v{terminal}" for terminal in TERMINALS)
CURRENTS = ("id", "ig", "ig2", "is", "ib")
# cgc is the gate-to-channel capacitance: source and drain tied, the substrate apart.
CAPACITANCES = (*(f"c{row}{column}" for row in TERMINALS for column in TERMINALS), "cgc")
RESPONSES = (*CURRENTS, *CAPACITANCES)
NAMES = (*VOLTAGES, *RESPONSES, "temp")
_ROWS_AT_ONCE = 10_000


@dataclass(frozen=True, eq=False)
class Measurement:
    """One file's bias points, in file order.

    Attributes:
        columns: SI values by tidy name (`vg`, `vg2`, `vd`, `vs`, `vb`, `id`, `ig`, `cgg`, ...),
            with the file's signs. NaN marks a missing reading. All voltages share one reference;
            a source or substrate voltage that is absent is zero.
        block: For each row, the index of its block, sheet or curve, from 0.
        source: The file.
        format: The name of the reader, such as `mdm` or `easyexpert`.
        temperature: In kelvin, or None when the file does not state one.
        compliance: The current limits that the file states, in amperes, by column name.
        device: What the header says of the device: `l`, `w` (metres, as the file defines them),
            `nfin`, `nf`, `m`, `polarity` (1 or -1).
        per_width: For data given per unit width, that width in metres (1e-6 for A/µm).
        notes: What was assumed or left out.
    """

    columns: dict[str, Array]
    block: NDArray[np.intp]
    source: Path
    format: str
    temperature: float | None = None
    compliance: dict[str, float] = field(default_factory=dict)
    device: dict[str, float] = field(default_factory=dict)
    per_width: float | None = None
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.block)


def csv_text(table: Measurement) -> Iterator[str]:
    """The table as CSV, in pieces, with every digit. The plain reader reads it back."""
    if table.temperature is not None:
        yield f"# temperature = {table.temperature:.10g} K\n"
    yield ",".join(table.columns) + "\n"
    for start in range(0, len(table), _ROWS_AT_ONCE):
        pieces = (values[start : start + _ROWS_AT_ONCE] for values in table.columns.values())
        rows = zip(*(map(repr, piece.tolist()) for piece in pieces), strict=True)
        yield "\n".join(map(",".join, rows)) + "\n"
