"""Refuse values that no measurement of a MOSFET gives."""

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.measurements.blocks import Block, Column
from dgcompact.measurements.text import shown

# By the first letter of a tidy name: the largest size, its unit, and a unit to suggest.
# A back gate under a thick oxide takes up to about 200 V.
_LIMITS = {"v": (400.0, "V", "mV"), "i": (20.0, "A", "uA"), "c": (1e-3, "F", "fF")}
_AMPERES_A_METRE = 1e5  # 100 mA/µm: fifty times the best transistor
_KELVIN = (0.0, 1500.0)


def refuse_impossible(
    name: str, values: Array, block: Block, column: Column, per_width: float
) -> None:
    """`per_width` is the width in metres that the values hold for, or 0."""
    if name == "temp":
        unit, likely, wrong = "K", "C", (values < _KELVIN[0]) | (values > _KELVIN[1])
    else:
        limit, unit, likely = _LIMITS[name[0]]
        wrong = np.abs(values) > max(limit, _AMPERES_A_METRE * per_width * (unit == "A"))
    if not wrong.any():
        return
    row = int(np.argmax(wrong))
    value = f"{name} = {values[row]:.4g} {unit}"
    if not column.number:
        raise DgcompactError(f"{block.label}: the header gives {value}, which is impossible.")
    raise DgcompactError(
        f"{block.where(row)}: column {column.number} {shown(column.header)} gives {value}, which "
        "is impossible. Check that the cells stand under their names, or give the column's unit, "
        f"as in --unit {name}={likely}."
    )
