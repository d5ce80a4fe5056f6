"""Apply --column to a table whose curves stand side by side."""

import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby

from dgcompact.errors import DgcompactError
from dgcompact.measurements.blocks import MAX_COLUMNS, Block, Column
from dgcompact.measurements.names import recognise
from dgcompact.measurements.naming import find_columns
from dgcompact.measurements.statements import biases
from dgcompact.measurements.sweeps import listing
from dgcompact.measurements.text import shown

Mapped = tuple[Block, dict[str, str]]  # a curve, and the header or number of each tidy name
_RANGE = re.compile(r"([0-9]{1,5}) *(?:-|\.\.) *([0-9]{1,5})")


def mapped_curves(blocks: list[Block], columns: Mapping[str, tuple[str, ...]]) -> list[Mapped]:
    mapped = []
    for _, group in groupby(blocks, key=lambda block: id(block.table)):
        curves = list(group)
        table = curves[0].table
        lists = {name: _items(curves, given) for name, given in columns.items()}
        single = {name: items[0] for name, items in lists.items() if len(items) == 1}
        if len(single) < len(lists) or _lacks_its_label(table, single.get("id", "")):
            mapped += _as_listed(curves, lists) or [(curve, single) for curve in curves]
        else:
            mapped += [
                (curve, {n: _counterpart(table, curves[0], curve, h) for n, h in single.items()})
                for curve in curves
            ]
    return mapped


def _items(curves: list[Block], given: tuple[str, ...]) -> list[str]:
    """`2,4,6` and `2-4` as lists. A header may itself hold a comma."""
    known = [*curves[0].table.columns, *(c for curve in curves for c in curve.columns)]
    if len(given) > 1 or find_columns(known, given[0]):
        return list(given)
    items = []
    for item in given[0].split(","):
        ends = _RANGE.fullmatch(item.strip())
        span = range(int(ends[1]), min(int(ends[2]), MAX_COLUMNS) + 1) if ends else ()
        items += [str(number) for number in span] or [item.strip()]
    return items


def _lacks_its_label(table: Block, wanted: str) -> bool:
    """Whether the chosen current has no bias in its header, where another one has."""
    chosen = find_columns(table.columns, wanted) if wanted else []
    labelled = [column for column in table.columns if biases(column.header)]
    return bool(labelled) and len(chosen) == 1 and not biases(chosen[0].header)


def _counterpart(table: Block, first: Block, curve: Block, wanted: str) -> str:
    """A column of the first curve stands for its namesake in each of the others."""
    found = find_columns(table.columns, wanted)
    if curve is table or len(found) != 1:
        return wanted
    number = found[0].number
    for position, column in enumerate(first.columns):
        if column.number == number:
            namesakes = [c for c in curve.columns if c.header == column.header]
            if len(namesakes) == 1:
                return str(namesakes[0].number)
            if position < len(curve.columns) and curve.columns[position].header == column.header:
                return str(curve.columns[position].number)
    return str(number)


def _as_listed(curves: list[Block], lists: dict[str, list[str]]) -> list[Mapped]:
    """One curve for each entry of the lists; none if this table has none of their columns."""
    table, count = curves[0].table, max(map(len, lists.values()))
    for name, items in lists.items():
        if len(items) not in (1, count):
            raise DgcompactError(
                f"--column {name} lists {len(items)} columns where another flag lists {count}. "
                "Give one column for all curves, or one for each."
            )
    found = {n: [find_columns(table.columns, item) for item in lists[n]] for n in lists}
    if not any(any(options) for options in found.values() if len(options) == count):
        return []
    for name, items in lists.items():
        for item, options in zip(items, found[name], strict=True):
            if len(options) != 1:
                raise DgcompactError(
                    f"--column {name}: there is {'more than one' if options else 'no'} column "
                    f"{shown(item)}. {listing(table)}"
                )
    # The reader's own split has taken the biases out of the headers, and so shows their units.
    parts = {c.number: (c, curve) for curve in reversed(curves) for c in curve.columns}
    listed = {options[0].number for entries in found.values() for options in entries}
    labels = {name for column in table.columns for name, _ in biases(column.header)}
    mapped = []
    for index in range(count):
        own = {name: entries[index % len(entries)][0] for name, entries in found.items()}
        stated, columns = {k: v for k, v in table.stated.items() if k not in labels}, []
        for name, column in own.items():
            part, curve = parts.get(column.number, (column, table))
            columns.append(part)
            if len(found[name]) == count and biases(column.header):
                stated |= curve.stated
        columns += [c for c in table.columns if c.number not in listed and _is_shared(c)]
        label = f"{table.label}, curve {index + 1}"
        block = replace(table, label=label, columns=columns, stated=stated, whole=table)
        mapped.append((block, {name: str(column.number) for name, column in own.items()}))
    return mapped


def _is_shared(column: Column) -> bool:
    meaning = recognise(column.alias or column.header)
    return meaning is not None and meaning.name[0] in "vt"
