"""Curves that stand side by side in one table, made into one block each."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from dgcompact.measurements.blocks import Block, Cells, Column
from dgcompact.measurements.names import recognise
from dgcompact.measurements.statements import STATEMENT, biases

UNNAMED = "unnamed"  # the header of columns that are headed by their bias alone
_NUMBERED = re.compile(r"(.*\S)\s*\((\d{1,6})\)")
_PLOTTED = re.compile(r"(.+?)\s*(?:\(([^()]{4,})\))? ([XY])", re.IGNORECASE)
_LONGEST_HEADER = 500


def split_curves(block: Block, notes: list[str]) -> list[Block]:
    """One block for each curve; the block itself if its columns belong together."""
    if any(len(column.header) > _LONGEST_HEADER for column in block.columns):
        return [block]
    return (
        _plotted_pairs(block, notes)
        or _numbered(block)
        or _labelled_by_bias(block)
        or _repeated(block)
        or [block]
    )


def _same(first: Column, second: Column) -> bool:
    if isinstance(first.data, Cells) and isinstance(second.data, Cells):
        return first.data.texts == second.data.texts
    if isinstance(first.data, Cells) or isinstance(second.data, Cells):
        return False
    return np.array_equal(first.data, second.data)


def _numbered(block: Block) -> list[Block]:
    """DrainI(1), DrainV(1), DrainI(2), ... as a Keithley 4200 writes a second sweep."""
    shared: list[Column] = []
    groups: dict[int, list[Column]] = {}
    for column in block.columns:
        if match := _NUMBERED.fullmatch(column.header):
            groups.setdefault(int(match[2]), []).append(replace(column, header=match[1]))
        else:
            shared.append(column)
    return [
        replace(
            block,
            label=f"{block.label}, curve {step}",
            columns=columns + shared,
            stated=dict(block.stated),
            curve=np.full(block.rows, float(step)),
        )
        for step, columns in sorted(groups.items())
    ]


def _labelled_by_bias(block: Block) -> list[Block]:
    """Vg, Id (Vd=0.05), Id (Vd=1), ...; a column without a label serves those after it."""
    groups: dict[tuple[tuple[str, float], ...], dict[str, Column]] = {}
    shared: dict[str, Column] = {}
    for column in block.columns:
        label = tuple(biases(column.header.replace("_V", " V").replace("_v", " v")))
        if not label:
            shared[column.header] = column
            continue
        rest = STATEMENT.sub("", column.header.replace("_V", " V").replace("_v", " v"))
        rest = re.sub(r"[(\[][\s,;@]*[)\]]|@|\b(?:at|for)\b", " ", rest).strip(" ,;_:")
        if label not in groups:
            groups[label] = dict(shared)
        groups[label][rest] = replace(column, header=rest or UNNAMED)
    return [
        replace(
            block,
            label=f"{block.label}, " + " ".join(f"{name}={value:g}" for name, value in label),
            columns=list((shared | columns).values()),
            stated=block.stated | dict(label),
        )
        for label, columns in groups.items()
    ]


def _repeated(block: Block) -> list[Block]:
    """Vg, Id, Vg, Id is two curves; Vg, Id, Vg, Ig, as `wrdata` writes it, is one."""
    known = [(column, meaning) for column in block.columns if (meaning := recognise(column.header))]
    counts = Counter(column.header for column, _ in known)
    repeated = {meaning.name[0] for column, meaning in known if counts[column.header] > 1}
    if "v" not in repeated or repeated == {"v"}:
        return []
    groups: dict[int, list[Column]] = {}
    seen: Counter[str] = Counter()
    for column in block.columns:
        if counts[column.header] > 1:
            seen[column.header] += 1
            groups.setdefault(seen[column.header], []).append(column)
    shared = [column for column in block.columns if counts[column.header] <= 1]
    return [
        replace(block, label=f"{block.label}, curve {number}", columns=columns + shared)
        for number, columns in groups.items()
    ]


def _plotted_pairs(block: Block, notes: list[str]) -> list[Block]:
    """`curve(data set) X`, `curve(data set) Y`, ... as Sentaurus Visual exports a plot."""
    axes: dict[tuple[str, str], dict[str, Column]] = {}
    for column in block.columns:
        if match := _PLOTTED.fullmatch(column.header):
            pair = axes.setdefault((match[1], match[2] or block.label), {})
            if pair.setdefault(match[3].upper(), column) is not column:
                return []  # curves of one name: the user must choose
    if not any(recognise(curve) for curve, _ in axes):
        return []
    blocks: list[Block] = []
    for (curve, label), pair in axes.items():
        if len(pair) < 2:
            continue
        x, y = pair["X"], pair["Y"]
        joins = blocks and blocks[-1].label == label and _same(blocks[-1].columns[0], x)
        if not joins or any(column.header == curve for column in blocks[-1].columns):
            swept = _swept_voltage(curve, label)
            if swept:
                notes.append(f"The X axis has no name; from the curve's it was read as {swept}.")
            blocks.append(
                replace(block, label=label, columns=[Column("X", x.data, x.number, swept)])
            )
        blocks[-1].columns.append(replace(y, header=curve))
    return blocks


def _swept_voltage(curve: str, label: str) -> str:
    named = set(re.findall(r"(?:id|ig|cg)s?[-_]?(v[gd])", label.lower()))
    if len(named) == 1:
        return named.pop()
    meaning = recognise(curve)
    return "vg" if meaning and meaning.name == "cgg" else ""
