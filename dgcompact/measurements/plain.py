"""Plain columns: CSV, tab- or blank-separated text, ngspice `wrdata`, one sheet of a workbook."""

import re
from dataclasses import dataclass, field

from dgcompact.errors import DgcompactError
from dgcompact.measurements import statements
from dgcompact.measurements.blocks import MAX_BLOCKS, MAX_COLUMNS, Block, Contents
from dgcompact.measurements.cells import BLANKS, is_number, make_columns, split_line
from dgcompact.measurements.names import recognise
from dgcompact.measurements.text import shown
from dgcompact.measurements.units import length_unit, parse_unit, split_quantity
from dgcompact.measurements.wide import split_curves

_SEPARATORS = ("\t", ";", "|", ",", BLANKS)  # of two that fit equally well, the first is right
_SAMPLED_LINES = 200
_HEADER_REACH = 8  # how many lines above the data the header may stand
_MAX_TEXT_LINES = 100_000
_LONGEST_LINE = 40 * MAX_COLUMNS
_COMMENT = re.compile(r"\s*\"?(?:[#!%*]+|//)\s*")
_STARTS_WITH_NUMBER = re.compile(r"[\s\",;|]*[-+]?[.,]?\d")
_EMPTY = re.compile(r"[\s\",;|=_+-]*")
_SUMMARY = re.compile(r"\W*(?:total|sum|mean|average|min|max|std)", re.IGNORECASE)


@dataclass
class _Run:
    """Data lines that follow each other, and the lines of text above them."""

    above: list[str]
    headers: list[str]
    named: bool
    rows: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)


def read_columns(text: str, separator: str | None = None, sheet: str = "") -> Contents:
    """Find the tables in a text, each with its header and the biases stated above it."""
    lines = text.split("\n")
    if max(map(len, lines)) > _LONGEST_LINE:
        raise DgcompactError(f"it has a line of more than {_LONGEST_LINE:,} characters.")
    separator = separator or _find_separator(lines)
    contents = Contents("columns")
    state = Block("", [])
    for run in _find_runs(lines, separator, contents.notes):
        for line in run.above:
            _read_statements(_as_statement(line, separator), state, contents)
        block = Block(
            label=f"{sheet}, row {run.lines[0]}" if sheet else f"line {run.lines[0]}",
            columns=make_columns(run.headers, run.rows, run.lines, separator),
            stated=dict(state.stated),
            temperature=state.temperature,
        )
        contents.blocks += split_curves(block, contents.notes)
    return contents


def _find_separator(lines: list[str]) -> str:
    """The separator under which the lines come closest to rows of numbers."""
    filled = [line for line in lines if line and not _COMMENT.match(line)]
    sample = filled[:: max(1, len(filled) // _SAMPLED_LINES)]

    def score(separator: str) -> float:
        total = 0.0
        for line in sample:
            cells = [cell for cell in split_line(line[:2000], separator) if cell]
            numbers = sum(is_number(cell) and not cell.endswith(",") for cell in cells)
            total += numbers / len(cells) if numbers > 1 else 0
        return total

    scores = {separator: score(separator) for separator in _SEPARATORS}
    best = max(scores.values())
    # Blanks also split what a tab separates, but lose its empty cells: so they must win clearly.
    return next(s for s in _SEPARATORS if scores[s] >= (0.5 if s in "\t;|" else 0.9) * best)


def _find_runs(lines: list[str], separator: str, notes: list[str]) -> list[_Run]:
    runs: list[_Run] = []
    above: list[str] = []
    text_lines = 0
    for number, line in enumerate(lines, start=1):
        if runs and not above and _STARTS_WITH_NUMBER.match(line):
            runs[-1].rows.append(line)
            runs[-1].lines.append(number)
            continue
        if _EMPTY.fullmatch(line):
            continue
        last = runs[-1] if runs else None
        run = None if _COMMENT.match(line) else _run_of(line, above, last, separator, notes)
        if run is None:
            above.append(line)
            text_lines += 1
            if text_lines > _MAX_TEXT_LINES:
                raise DgcompactError(f"more than {_MAX_TEXT_LINES:,} of its lines hold no data.")
            continue
        if run is not last:
            runs.append(run)
            if len(runs) > MAX_BLOCKS:
                raise DgcompactError(f"it has more than {MAX_BLOCKS:,} blocks. Split it.")
        run.rows.append(line)
        run.lines.append(number)
        above = []
    if runs:
        _note_skipped(above, notes)
    return runs


def _run_of(
    line: str, above: list[str], last: _Run | None, separator: str, notes: list[str]
) -> _Run | None:
    """The run that this line continues or starts; None if it is no row of data."""
    cells = split_line(line, separator)
    filled = [cell for cell in cells if cell]
    numbers = sum(map(is_number, filled))
    if not numbers or _SUMMARY.match(line):
        return None
    leads = is_number(filled[0])
    if not leads and (recognise(filled[0]) or statements.biases(line)):
        return None
    if last and not above:
        return last if len(cells) == len(last.headers) or numbers > 1 else None
    headers = _find_header(above, len(cells), separator)
    if headers and (numbers > 1 or numbers == len(filled)):
        return _Run(above, headers, named=True)
    if last and (leads or numbers > 1) and len(cells) == len(last.headers):
        if not _header_in(above, len(cells), separator):
            if any(statements.biases(_as_statement(text, separator)) for text in above):
                return _Run(above, last.headers, last.named)
            if all(_COMMENT.match(text) for text in above) and not any("=" in t for t in above):
                return last
            _note_skipped(above, notes)
            return _Run(above, last.headers, last.named)
    if not leads or numbers < 2 or 2 * numbers <= len(filled):
        return None
    if unknown := _header_in(above, len(cells), separator):
        return _Run(above, unknown, named=True)
    if above and any(map(recognise, _header_cells(above[-1], len(cells), separator))):
        notes.append(f"The header {shown(above[-1])} does not fit rows of {len(cells)} values.")
    return _Run(above, [""] * len(cells), named=False)


def _note_skipped(lines: list[str], notes: list[str]) -> None:
    skipped = [line for line in lines if not _COMMENT.match(line)]
    if skipped:
        notes.append(f"Text that is not data was left out: {shown(skipped[0])}.")


def _header_cells(line: str, width: int, separator: str) -> list[str]:
    if comment := _COMMENT.match(line):
        mark = comment[0].strip()
        if separator == BLANKS or line.split(separator)[0].strip() != mark:
            line = line.replace(mark.lstrip('"'), "", 1)
    if separator != BLANKS:
        cells = split_line(line, separator)
        return cells if len(cells) > 1 else _header_cells(line, width, BLANKS)
    candidates = (
        split_line(line, BLANKS),
        re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]{0,40}[)\]])*", line),
        re.split(r"\s{2,}|\t", line.strip()),
        split_line(line, ","),
    )
    return next((cells for cells in candidates if len(cells) == width), candidates[0])


def _header_in(above: list[str], width: int, separator: str) -> list[str]:
    """The line just above the data, if it has a name, known or not, for each column."""
    if not above or _COMMENT.match(above[-1]):
        return []
    cells = _header_cells(above[-1], width, separator)
    plain = not any(map(is_number, cells)) and not re.search(
        "[=:] ?[-+.\\d]", cells[0] if cells else ""
    )
    return cells if len(cells) == width and plain else []


def _find_header(above: list[str], width: int, separator: str) -> list[str]:
    """The nearest line with known names, joined with the lines of units or biases beside it."""
    near = [_header_cells(line, width, separator) for line in above[-_HEADER_REACH:]]
    for index in reversed(range(len(near))):
        cells = near[index]
        fits = len(cells) == width or (len(cells) > width and separator != BLANKS)
        if not fits or any(map(is_number, cells)) or _is_unit_row(cells):
            continue
        if not any(recognise(re.sub(r"\(\d+\)$", "", cell)) for cell in cells):
            continue
        for other in near[index + 1 :]:
            if _is_unit_row(other):
                units = [unit.strip("()[] ") for unit in other] + [""] * len(cells)
                cells = [f"{c} ({u})" if u else c for c, u in zip(cells, units, strict=False)]
        for other in near[max(index - 1, 0) : index] + near[index + 1 :]:
            if sum(bool(statements.biases(cell)) for cell in other) > 1 and _conflict(other):
                cells = _with_labels(cells, other)
        return cells
    return []


def _is_unit_row(cells: list[str]) -> bool:
    bare = [cell.strip("()[] ") for cell in cells]
    return any(map(parse_unit, bare)) and not any(
        recognise(cell) and len(cell) > 1 and not parse_unit(cell) for cell in bare
    )


def _conflict(cells: list[str]) -> bool:
    found = set(statements.biases(" ; x ".join(cells)))
    return len(found) > len({name for name, _ in found})


def _with_labels(headers: list[str], labels: list[str]) -> list[str]:
    """Give each header the bias above it; a label reaches to the next, as a merged cell does."""
    label, result = "", []
    for header, cell in zip(headers, labels + [""] * len(headers), strict=False):
        label = cell if statements.biases(cell) else label
        result.append(f"{header} @ {label}" if label else header)
    return result


def _as_statement(line: str, separator: str) -> str:
    """Write the cells `Vd`, `0.05`, `V` as `Vd=0.05 V`."""
    bare = _COMMENT.sub("", line, count=1) if _COMMENT.match(line) else line
    cells = [cell for cell in split_line(bare, separator) if cell not in ("", "=", ":")]
    if len(cells) in (2, 3) and is_number(cells[1]) and not any(map(is_number, cells[2:])):
        return f"{cells[0].rstrip('=: ')}={' '.join(cells[1:])}"
    return line


def _read_statements(line: str, state: Block, contents: Contents) -> None:
    found = statements.biases(line)
    for name, value in found:
        meaning = recognise(name)
        for earlier in [key for key in state.stated if recognise(key) == meaning]:
            del state.stated[earlier]
        if all(other == value for key, other in found if key == name):
            state.stated[name] = value
    for name, number, unit in statements.statements(line):
        state.temperature = statements.temperature(name, number + unit) or state.temperature
        quantity, metres = split_quantity(number), length_unit(unit)
        if quantity and metres:
            contents.device |= statements.device_facts({name: f"{quantity[0] * metres:.12g}"})
