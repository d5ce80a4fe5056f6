"""Notice a table that holds several devices."""

import re

import numpy as np

from dgcompact.measurements.blocks import Block, Cells, Column
from dgcompact.measurements.names import letters
from dgcompact.measurements.statements import is_geometry
from dgcompact.measurements.text import shown

_WORD = "(?:device|dev|dut|transistor|fet|sample|die|chip|site|wafer|lot|structure)"
_LABEL = re.compile(rf"{_WORD}(?:id|name|no|nr|num|number|label|[xy])?")
_NUMBERED = re.compile(rf"{_WORD}[\W_]{{0,2}}\d+")
_FIGURE = re.compile(r"vth?(?:lin|sat|0)?|ss|swing|dibl|ion|ioff|idsat|idlin|onoff|ionioff|gmmax")
_FEWEST_FIGURES = 2
_FEWEST_SWEPT = 3  # rows of one device


def _stem(column: Column) -> str:
    return re.split(r"[(\[]", column.header[:100])[0].strip()


def _levels(column: Column) -> int:
    if isinstance(column.data, Cells):
        return len(set(column.data.texts) - {""})
    return len(np.unique(column.data))


def several_devices(block: Block, rows_each: float = np.inf) -> str:
    """The evidence that the rows are of several devices, each of at most so many; or else ''."""
    for column in block.columns:
        stem = _stem(column)
        telling = is_geometry(stem.split(" ")[0]) or _LABEL.fullmatch(letters(stem))
        if telling and (count := _levels(column)) > max(1, block.rows / rows_each):
            return f"column {shown(column.header)} varies, over {count} values"
    return ""


def many_devices(block: Block) -> str:
    """The evidence that an unreadable table has a device in each row or column; or else ''."""
    numbers = {m[0] for c in block.columns if (m := _NUMBERED.search(c.header[:100].casefold()))}
    if len(numbers) > 1:
        return f"its headers name {len(numbers)} of them"
    figures = [c.header for c in block.columns if _FIGURE.fullmatch(letters(_stem(c)))]
    if len(figures) >= _FEWEST_FIGURES and block.rows > 1:
        return f"it has figures such as {shown(figures[0])} and {shown(figures[1])} in each row"
    return several_devices(block, _FEWEST_SWEPT)
