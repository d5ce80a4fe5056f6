"""Every number of a file is in the table, or a note says that it is not."""

import json
import re

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dgcompact.errors import DgcompactError
from tests.measurements.test_instrument_formats import xlsx


def _joined(separator, headers, rows):
    return [separator.join(cells) for cells in [headers, *rows]]


def _vcsv(headers, rows):
    names = headers[1:]
    head = [names, *([entry] * len(names) for entry in ("X, Y", "Re, Re", "vg, Y", "V, A"))]
    pairs = [",".join(f"{row[0]},{cell}" for cell in row[1:]) for row in rows]
    return [";Version, 1, 0", *(";" + ",;".join(entries) for entries in head), *pairs]


def _mdm(headers, rows):
    head, *body = _joined(" ", headers, rows)
    return ["BEGIN_DB", f"#{head}", *body, "END_DB"]


def _easyexpert(headers, rows):
    head, *body = _joined(",", headers, rows)
    return [f"DataName,{head}", *(f"DataValue,{row}" for row in body)]


def _dfise(headers, rows):
    info = f"Info {{ type = xyplot datasets = [ {' '.join(headers)} ] }}"
    return ["DF-ISE text", info, "Data {", *map(" ".join, rows), "}"]


WRITERS = {
    "csv": lambda headers, rows: _joined(",", headers, rows),
    "blanks": lambda headers, rows: _joined("  ", headers, rows),
    "sheet": lambda headers, rows: _joined("\t", headers, rows),
    "mdm": _mdm,
    "easyexpert": _easyexpert,
    "dfise": _dfise,
    "vcsv": _vcsv,
    "silvaco": lambda headers, rows: [
        "title", f"{len(rows)} {len(headers)} {len(headers)}", *headers, *map(" ".join, rows)
    ],
}  # fmt: skip
HEADERS = ["q4", "Ig", "Ids", "gm", "Vx", "Time", "I2", "Id(Vd=1)", "Id(2)", "Cgg", "R"]


@settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=250,
    suppress_health_check=list(HealthCheck),
)
@given(
    form=st.sampled_from(sorted(WRITERS)),
    extra=st.lists(st.sampled_from(HEADERS), max_size=4, unique=True),
    mark=st.sampled_from(["", "#", "# ", "*", "! ", "// ", "%"]),
    marked=st.integers(0, 4),
    footer=st.sampled_from(["", "Total", "note", "#"]),
)
def test_each_number_is_read_or_its_line_or_column_is_named(
    read, form, extra, mark, marked, footer
):
    headers = ["Vg", "Id", *extra]
    rows = [[f"0.{r}1", *(f"{r + 1}.{c}5e-9" for c in range(len(extra) + 1))] for r in range(6)]
    lines = WRITERS[form](headers, rows[:5])
    at = next(n for n, line in enumerate(lines) if rows[marked][1] in line)
    lines[at] = mark + lines[at]
    if footer:
        lines.append({"csv": ",", "sheet": "\t"}.get(form, " ").join([footer, *rows[5]]))
    content = "\n".join(lines)
    if form == "sheet":
        content = xlsx({"a": [line.split("\t") for line in lines]})
    try:
        table = read(content, bias={"vd": 0.05})
    except DgcompactError:
        assert mark or footer or extra
        return
    values, notes = np.concatenate(list(table.columns.values())), " ".join(table.notes)
    named_lines = re.findall(r"\d+", " ".join(re.findall(r"(?:line|row)s? ([\d, ]+)", notes)))
    for number, line in enumerate(lines, 1):
        for header, cell in ((h, c) for row in rows for h, c in zip(headers, row, strict=True)):
            if cell in line and float(cell) not in values:
                assert str(number) in named_lines or header.split("(")[0] in notes, (cell, notes)


def test_numbers_beside_the_records_of_a_json_file_are_named(read):
    record = {"Vds": 1, "Vgs": [0, 1], "Ids": [1e-9, 1e-6], "gm": [0, 1e-6]}
    notes = read(json.dumps({"Records": [record], "Extra": [1, 2], "Tags": ["a"]})).notes
    assert ("'gm'" in notes[0], notes[1]) == (True, "Not read: 'extra'.")


@pytest.mark.parametrize("label", ["#3", "*A", "%x", "!"])
@pytest.mark.parametrize("rows", [(0,), (1,), (0, 1, 2)])
def test_a_label_may_start_as_a_comment_does(read, label, rows):
    lines = [f"{label if k in rows else 'A3'},{k},0.05,{k + 1}e-9" for k in range(3)]
    assert read("\n".join(["Name,Vg,Vd,Id", *lines])).columns["vg"].tolist() == [0, 1, 2]


@pytest.mark.parametrize("first", ["Index,", ""])
def test_a_row_that_was_commented_out_stays_out_and_is_named(read, first):
    lines = [f"{f'{k},' * bool(first)}{k},0.05,1e-9" for k in range(3)]
    table = read("\n".join([f"{first}Vg,Vd,Id", lines[0], f"#{lines[1]}", lines[2]]))
    assert table.columns["vg"].tolist() == [0, 2]
    assert any("the numbers in line 3" in note for note in table.notes)
