"""Name the numbers of a file that are not in its table.

The readers say which lines and columns they took. Whatever else holds numbers is reported here,
so a reader cannot lose any in silence.
"""

import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from dgcompact.measurements.blocks import Block, Cells, Column, Contents
from dgcompact.measurements.cells import is_number
from dgcompact.measurements.names import kind_by_look
from dgcompact.measurements.naming import NamedBlock, describe
from dgcompact.measurements.sweeps import LISTED_COLUMNS
from dgcompact.measurements.text import shown

_LISTED_LINES = 10
_LONGEST_LINE = 2000
_GAP = re.compile(r"[\s,;|\"#!%*]+|//")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")


def unread_lines(texts: Mapping[str, str], contents: Contents) -> list[str]:
    """A note for each text, by the name of its sheet, that has rows of numbers left over."""
    notes = []
    for sheet, text in texts.items():
        lines = text.split("\n")
        left = np.ones(len(lines) + 1, dtype=bool)
        for taken in [[0], *contents.lines_read.get(sheet, [])]:
            numbers = np.asarray(taken, dtype=np.intp)
            left[numbers[numbers < len(left)]] = False
        rows = [n for n in np.flatnonzero(left).tolist() if _is_row_of_numbers(lines[n - 1])]
        if rows:
            place = f"sheet {shown(sheet)}, row" if sheet else "line"
            listed = _listed([str(number) for number in rows], _LISTED_LINES)
            notes.append(
                f"Not read, as a comment or outside any table: the numbers in {place}"
                f"{'s' * (len(rows) > 1)} {listed} ({shown(lines[rows[0] - 1], 40)})."
            )
    return notes


def _is_row_of_numbers(line: str) -> bool:
    """A title, or a setting with its one value, is no row."""
    line = line[:_LONGEST_LINE]
    if ";" in line or "\t" in line:
        line = _DECIMAL_COMMA.sub(".", line)
    numbers = [is_number(cell) for cell in _GAP.split(line) if cell]
    if sum(numbers) < 2:
        return numbers == [True]
    return 2 * sum(numbers) >= len(numbers) or "11" in "".join(str(int(n)) for n in numbers)


def unread_columns(kept: Iterable[tuple[Block, NamedBlock]], others: Iterable[Block]) -> list[str]:
    """A note on the columns that no kept curve took, save those of blocks that were left out."""
    tables: dict[int, Block] = {}
    taken = {(id(block.table), column.number) for block in others for column in block.columns}
    settings = []
    for block, named in kept:
        tables[id(block.table)] = block.table
        taken |= {(id(block.table), number) for number in named.numbers_read}
        settings += [shown(column.header) for column in named.unplaced if not column.number]
    columns = []
    for key, table in tables.items():
        left = [c for c in table.columns if (key, c.number) not in taken and _holds_numbers(c)]
        # An X axis is often repeated before each Y.
        axes = {c.header for c in left if not c.header or c.header.endswith(" X")}
        read = {c.content() for c in table.columns if axes and (key, c.number) in taken}
        columns += [c for c in left if c.header not in axes or c.content() not in read]
    # The likely terminals come first, in case the list is cut.
    columns.sort(key=lambda column: not kind_by_look(column.header))
    names = list(dict.fromkeys([*settings, *(f"column {describe(c)}" for c in columns)]))
    if not names:
        return []
    return [
        f"Not read: {_listed(names, LISTED_COLUMNS).replace(', column ', ', ')}. To read a column, "
        "name it with --column NAME=HEADER; for several curves, list their columns and biases, as "
        "in --column id=2,4,6 --bias vd=0.05,0.5,1."
    ]


def _holds_numbers(column: Column) -> bool:
    if isinstance(column.data, Cells):
        return any(map(is_number, dict.fromkeys(column.data.texts)))
    return True


def _listed(names: Sequence[str], most: int) -> str:
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
