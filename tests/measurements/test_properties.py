"""Any table survives any mixture of the ways of writing it."""

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from dgcompact.measurements.table import csv_text

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
curves = st.lists(
    st.tuples(st.integers(-5000, 5000), st.floats(-0.1, 0.1, allow_subnormal=False)),
    min_size=2,
    max_size=12,
    unique_by=lambda point: point[0] // 10,
).filter(lambda points: np.ptp([millivolts for millivolts, _ in points]) > 1)


@seeded
@given(
    curve=curves,
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    unit=st.sampled_from([("A", 1), ("mA", 1e-3), ("uA", 1e-6), ("µA", 1e-6), ("pA", 1e-12)]),
    unit_in_cells=st.booleans(),
    order=st.permutations(range(3)),
    title=st.sampled_from(["", "Wafer 3, die 12\n", "# 1 2 3\n", "\n\n", "This is it\n"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]),
    case=st.sampled_from([str, str.lower]),
)
def test_plain_columns_come_back_as_written(
    read, curve, marks, unit, unit_in_cells, order, title, line_end, encoding, case
):
    separator, decimal = marks
    in_header, in_cell = ("", f" {unit[0]}") if unit_in_cells else (f" ({unit[0]})", "")
    rows = [["Vg", "Vd", "Id" + in_header]]
    rows += [[f"{mv / 1000:.3f}", "0.050", f"{i / unit[1]!r}{in_cell}"] for mv, i in curve]
    lines = [separator.join(row[k].replace(".", decimal) for k in order) for row in rows]
    table = read(case(title + line_end.join(lines)).encode(encoding))
    assert table.columns["vg"].tolist() == [mv / 1000 for mv, _ in curve]
    assert table.columns["vd"].tolist() == [0.05] * len(curve)
    np.testing.assert_allclose(table.columns["id"], [i for _, i in curve], rtol=1e-14)


@seeded
@given(curve=curves, per_line=st.integers(1, 7))
def test_dfise_values_may_wrap_anywhere_and_convert_back_exactly(read, curve, per_line):
    values = [repr(x) for mv, i in curve for x in (mv / 1000, 0.7, i)]
    body = "\n".join(" ".join(values[k : k + per_line]) for k in range(0, len(values), per_line))
    names = '"gate OuterVoltage" "drain OuterVoltage" "drain TotalCurrent"'
    table = read(f"DF-ISE text\nInfo {{ type = xyplot datasets = [{names}] }}\nData {{\n{body}\n}}")
    again = read("".join(csv_text(table)))
    assert again.columns["vg"].tolist() == [mv / 1000 for mv, _ in curve]
    assert again.columns["id"].tolist() == [i for _, i in curve]
