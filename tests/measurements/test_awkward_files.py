"""Families of curves, constants, units by flag, and files that are not what they seem."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from dgcompact.cli.main import create_app
from dgcompact.errors import DgcompactError
from dgcompact.fit.project import read_project
from tests.measurements.test_instrument_formats import xlsx

FILES = Path(__file__).parents[1] / "data/measurements"
XY = "--column vg=1 --column id=2"
FAMILY = "--column vd=1 --column id=2"


def convert(name, flags=""):
    return CliRunner().invoke(create_app(), ["convert", str(FILES / name), *flags.split()])


@pytest.mark.parametrize(
    ("name", "flags", "rows", "drains", "largest", "told"),
    [
        ("atlas_extract.dat", "--bias vd=0.05", 5, {0.05}, 2.2043e-5, ""),
        ("first_row_constants.csv", "", 5, {0.5}, 8.8795e-5, "holds for the rows below"),
        ("first_row_constants.csv", "--bias vd=0.5", 5, {0.5}, 8.8795e-5, "3 'W', 4 'L'"),
        ("unnamed_columns.txt", "", 5, {0.05}, 2.2043e-5, "4 'q4', 5 'q5', 6 'q6', 7 'q7'"),
        ("unnamed_columns.txt", "--column id=q4 --bias vd=0.5", 5, {0.5}, 8.6763e-5, "'q6'"),
        (
            "unnamed_columns.txt",
            "--column id=2,4,6 --column ig=3,5,7 --bias vd=50m,0.5,1",
            *(15, {0.05, 0.5, 1}, 8.994e-5, ""),
        ),
        ("offset_at_vd0.csv", "", 5, {0}, 9e-8, ""),
        ("list_export.csv", "", 5, {0.05}, 2.2043e-5, ""),
        ("digitised_mA.dat", f"{XY} --bias vd=0.7 --unit id=mA", 5, {0.7}, 8.9836e-5, ""),
        ("digitised_mA.dat", f"{XY} --bias vd=0.7 --unit id=1e-3", 5, {0.7}, 8.9836e-5, ""),
        ("sheet.ods", "", 5, {0.05}, 2.2043e-5, ""),
        ("hash_label.csv", "", 4, {0.05}, 2.2e-5, "read as data"),
        ("viva_family.csv", FAMILY, 8, {0, 0.2, 0.4, 0.6}, 8.5e-5, "X axis"),
        ("viva.vcsv", FAMILY, 8, {0, 0.2, 0.4, 0.6}, 8.5e-5, ""),
    ],
)
def test_a_sample_converts_whole(name, flags, rows, drains, largest, told):
    result = convert(name, flags)
    table = np.genfromtxt(io.StringIO(result.stdout), delimiter=",", names=True)
    assert (len(table), set(table["vd"]), table["vg"].max()) == (rows, drains, 0.8)
    assert table["id"].max() == pytest.approx(largest, rel=1e-4)
    assert told in result.stderr if told else not result.stderr


def test_a_sheet_whose_cells_have_slid_is_refused_by_row():
    result = convert("shifted_cells.xlsx")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "row 3 is shorter than its header" in result.stderr


VCSV = ";Version, 1, 0\n;{},;{}\n;X, Y,;X, Y\n;Re, Re,;Re, Re\n;dc, I,;dc, I\n;V, mA,;V, mA\n"
PAIRS = "0,1e-3,0,4e-3\n0.5,2e-3,0.5,5e-3\n1,3e-3,1,6e-3\n"
STACKED = "0 1e-3\n0.5 2e-3\n1 3e-3\n0 4e-3\n0.5 5e-3\n1 6e-3\n"
BY_NUMBER, DRAINS = {"vg": 1, "id": 2}, {"vd": [0.05, 1]}


def viva(title):
    return ",".join(f"{title.format(v)} {axis}" for v in (0.05, 1) for axis in "XY") + "\n" + PAIRS


TWO_CURVES = {
    "stacked": (STACKED, {"columns": BY_NUMBER, "bias": DRAINS}),
    "stacked under a header": ("Vg Id\n" + STACKED, {"bias": DRAINS}),
    "pairs": (PAIRS, {"columns": {"vg": "1,3", "id": [2, 4]}, "bias": DRAINS}),
    "range": (
        "x,a,b\n0,1,4\n.5,2,5\n1,3,6",
        {"columns": {"vg": "x", "id": "2-3"}, "bias": DRAINS, "units": {"id": "mA"}},
    ),
    "first stands for all": (
        "u,y (Vd=0.05),y (Vd=1)\n0,1m,4m\n.5,2m,5m\n1,3m,6m", {"columns": BY_NUMBER}
    ),
    "repeated names": ("Vg,Id,Vg,Id\n" + PAIRS, {"bias": DRAINS}),
    "terminal": (viva("/I0/NM1/D (vds={})"), {}),
    "output": (viva("M0:ids (L=1e-07,VDS={})"), {}),
    "calculator": (viva('IS("/M0/D") (vds={})'), {}),
    "own names": (viva("drawn (Vin={})"), {"columns": {"vg": 1, "id": 2, "vd": "Vin"}}),
    "vcsv": (
        VCSV.format(*(f'leafValue( i("/M0/D" ?result "dc") "vds" {v} )' for v in (0.05, 1)))
        + PAIRS.replace("e-3", ""),
        {},
    ),
    "silvaco": (
        'Vd=0.05\n3 2 2\nv."gate"\nabs(i."drain")\n0 1e-3\n.5 2e-3\n1 3e-3\n'
        "Vd=1\n3 2 2\ngate bias\ndrain current\n0 4e-3\n.5 5e-3\n1 6e-3\n",
        {},
    ),
}  # fmt: skip


@pytest.mark.parametrize("layout", TWO_CURVES)
def test_each_curve_of_a_family_is_read_at_its_own_bias(read, layout):
    text, flags = TWO_CURVES[layout]
    table = read(text, **flags)
    assert table.columns["vg"].tolist() == [0, 0.5, 1] * 2
    assert table.columns["vd"].tolist() == [0.05] * 3 + [1] * 3
    assert table.columns["id"] == pytest.approx(1e-3 * np.arange(1, 7))
    assert table.block.tolist() == [0] * 3 + [1] * 3
    assert not [note for note in table.notes if "Not read" in note]


@pytest.mark.parametrize(
    "gates", [[0, 0.5, 1, 1, 0.5, 0], [0, 0.21, 0.2, 0.5, 0.7, 1], [0.5, 1, 0, 0.7, 0.2, 0.1, 0.9]]
)
def test_a_double_sweep_jitter_or_disorder_is_one_curve(read, gates):
    assert not read("Vg,Vd,Id\n" + "".join(f"{v},1,1e-6\n" for v in gates)).block.any()


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("Vd=1\nVg Id\n" + STACKED, "2 curves are at the same biases"),
        ("Die,Vg,Vd,Id\nA,0,1,1n\nA,1,1,1u\nB,0,1,2n\nB,1,1,2u\n", "several devices"),
        ("Vg,Vd,Id,,\n0,1,1n,,4\n1,1,1u,,5\n", "Not read: column 5."),
        (viva("/M0/D (vds=1,L={})"), "differ in L"),
    ],
)
def test_what_may_be_another_device_is_named(read, text, told):
    assert any(told in note for note in read(text).notes)


def test_constants_on_the_first_row_hold_between_blanks_too(read):
    table = read("Vg Id Vd T(K)\n0 1e-9 0.5 77\n0.5 1e-7\n1 1e-6\n")
    assert (table.columns["vd"].tolist(), table.temperature) == ([0.5] * 3, 77)


def test_a_bias_on_the_first_row_of_each_curve_holds_for_that_curve(read):
    table = read("Vd,Vg,Id\n0.05,0,1m\n,1,3m\n1,0,4m\n,1,6m\n")
    assert table.columns["vd"].tolist() == [0.05, 0.05, 1, 1]


def test_a_bias_fills_the_gaps_of_a_column_that_agrees_with_it(read):
    assert len(read("Vg,Vd,Id\n0,1,1n\n.5,1,2n\n1,,3n\n", bias={"vd": 1})) == 3


def test_a_unit_by_flag_replaces_the_header_and_may_be_per_width(read):
    table = read("Vg,Vd,Id (A)\n0,1,5\n900,1,800\n", units={"id": "µA/µm", "vg": "mV"})
    assert [table.columns[name][1] for name in ("vg", "id")] == [0.9, 8e-4]
    assert table.per_width == 1e-6
    assert read("# per metre of width\nvg,vd,id\n0,1,5\n1,1,800\n").per_width == 1


def test_a_project_takes_units_and_lists(tmp_path):
    (tmp_path / "a.dat").write_text(PAIRS)
    (tmp_path / "p.toml").write_text(
        '[[device]]\nfiles = "a.dat"\ncolumn = { vg = 1, id = [2, 4] }\n'
        'bias = { vd = ["50m", 1] }\nunit = { id = "mA" }\n'
    )
    columns = read_project(tmp_path / "p.toml").samples[0].table.columns
    assert (columns["vd"][[0, -1]].tolist(), columns["id"][-1]) == ([0.05, 1], 6e-6)


@pytest.mark.parametrize("first", [1e-9, "#REF"])
def test_a_long_sheet_is_read_to_its_end_and_checked_there(read, first):
    rows = [["Vg", "Vd", "Id (mA)"], [0, 1, first], *([k / 1e3, 1, k] for k in range(1, 2500))]
    assert read(xlsx({"a": rows})).columns["id"][-2499:] == pytest.approx(np.arange(1, 2500) / 1e3)
    with pytest.raises(DgcompactError, match="sheet 'a', row 2502: column 1"):
        read(xlsx({"a": [*rows, [5e6, 1, 1]]}))


def zipped(name):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, "Vg,Id")
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("Vg,Vd,Id\n0,1,1n\n5e6,1,1u\n", {}, r"line 3: column 1 'Vg' gives vg = 5e\+06 V"),
        ("Vg,Vd,Id\n0,1,0.1\n1,1,850\n", {}, "line 3.*--unit id="),
        ("Vg,Cgg\n0,0.1\n1,0.9\n", {}, "line 2.*--unit cgg=fF"),
        ("Vg,Vt,Vd,Id,R\n0,.3,1,1n,9\n.5,1,2n,8\n1,1,3n,7\n", {}, "line 3 .* slid to the left"),
        ("Vg Vd Id\n0 1 1n\n.5 2n\n1 3n\n", {}, "line 3 has 2 values"),
        ("v ATLAS\nf 5 1 2\n", {}, "ATLAS.*not read.*outfile="),
        ("Die,Vth (V),SS,Ion\n1,.3,65,1m\n2,.31,66,1m\n", {}, "many devices"),
        ("DUT,Vg,Vd,Id\nA,1,1,1m\nB,1,1,2m\nC,1,1,3m\n", {}, "many devices"),
        ("Vg,Id_dev1,Id_dev2\n0,1n,2n\n1,1u,2u\n", {}, "many devices: its headers name 2"),
        (zipped("a.csv"), {}, "Unpack it"),
        (VCSV.format("a", "b").replace("Re, Re", "Re, Complex") + PAIRS, {}, "complex"),
        ("Vg Id\n" + STACKED, {}, "one for each of its 2 curves"),
        ("Vg Id\n" + STACKED, {"bias": {"vd": [1, 2, 3]}}, "3 voltages, but 2 curves"),
        (PAIRS, {"columns": {"vg": 1, "id": "2,9"}}, "no column '9'"),
        (PAIRS, {"columns": {"vg": "1,3", "id": "2-4"}}, "lists 2 columns where another"),
        (PAIRS, {"units": {"id": "mV"}}, "neither a unit"),
        (PAIRS, {"units": {"id": 0}}, "neither a unit"),
    ],
)
def test_what_cannot_be_right_is_refused_with_its_remedy(read, text, flags, message):
    with pytest.raises(DgcompactError, match=message):
        read(text, **flags)
