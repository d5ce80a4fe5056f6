"""Each format on small files written here, and on seeded damage to them."""

import io
import json
import random
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
import xlwt

from dgcompact.errors import DgcompactError

MDM = """! VERSION = 6.00
BEGIN_HEADER
 ICCAP_INPUTS
  VG V B GROUND SMU1 1m LIN 1 0 -1 2 -1
  VD V C GROUND SMU2 0.1 LIST 2 2 -0.05 -1
  VS V E GROUND SMU3 0 CON 0
  VBG V X GROUND SMU4 0 SYNC 2 0.5 VG
 ICCAP_OUTPUTS
  ID I C GROUND SMU2 B
 ICCAP_VALUES
  TYPE "-1"
  TEMP " 85.0 "
  MAIN.L "30.0n"
END_HEADER
BEGIN_DB
 ICCAP_VAR VD -0.05
 #VG ID
  0 -1e-009
  -1 -2e-006
END_DB
! a remark
BEGIN_DB
 ICCAP_VAR VD -1
 #VG ID
  0 -3e-009
  -1 -4e-006
END_DB
"""
CLASSIC = """SetupTitle, Transfer
PrimitiveTest, I/V Sweep
TestParameter, Channel.IName, Id, Ig, Is, Ibg
TestParameter, Channel.VName, Vds, Vtgs, Vs, Vbg
TestParameter, Channel.Mode, V, V, COMMON, V
TestParameter, Channel.Func, VAR2, VAR1, CONST, CONST
TestParameter, Measurement.Primary.Locus, Single
TestParameter, Measurement.Primary.Scale, LINEAR
TestParameter, Measurement.Primary.Start, 0
TestParameter, Measurement.Primary.Stop, -1
TestParameter, Measurement.Primary.Step, -1
TestParameter, Measurement.Secondary.Start, -0.05
TestParameter, Measurement.Secondary.Count, 2
TestParameter, Measurement.Secondary.Step, -0.95
TestParameter, Measurement.Secondary.Compliance, 0.1
TestParameter, Measurement.Bias.Source, 7, 7, 7, 3
Dimension1, 2, 2
Dimension2, 2, 2
DataName, Vtgs, Id
DataValue, 0, -1E-09
DataValue, -1, -2E-06
DataValue, 0, -3E-09
DataValue, -1, -4E-06
"""
APPLICATION = """SetupTitle, Id-Vg
ApplicationTest, Id-Vg, Public
TestParameter, Name, Gate, VgStart, VgStop, VgStep, VdStart, VdStop, VdStep, Vsubs, IdLimit
TestParameter, Value, SMU1:MP, 0, 1, 1, 0.05, 1, 0.95, 0, 0.1
DutParameter, Name, Polarity, Lg, Wg, Temp
DutParameter, Value, -1, 3E-08, 1E-06, 85
""" + CLASSIC[CLASSIC.index("Dimension1") :].replace("Vtgs, Id", "Vgate, Idrain")
DFISE = """DF-ISE text
Info {
  version = 1.0
  type = xyplot
  datasets = [ "time" "top OuterVoltage" "top InnerVoltage" "top TotalCurrent"
    "left OuterVoltage" "left TotalCurrent" "left DisplacementCurrent"
    "right OuterVoltage" "right TotalCurrent" ]
}
Data {
  0 0 9 0   0 1E-09 0   -0.05 -1E-09
  1 -1 9 0  0 2E-06 0   -0.05 -2E-06
  2 0 9 0   0 3E-09 0   -1 -3E-09
  3 -1 9 0  0 4E-06 0   -1 -4E-06
}
"""
ESDED = json.dumps(
    {
        "Type": "Positive",
        "Vds": 0.0,
        "L": 30.0,
        "Records": [
            {"Vds": "-0.05", "Vgs": [0, -1], "Ids": [-1e-9, -2e-6]},
            {"Vds": -1, "Vgs": [0, -1], "Ids": [-3e-9, -4e-6]},
        ],
    }
)
RAW_HEADER = """Title: t
Plotname: DC transfer characteristic
Flags: real
No. Variables: 3
No. Points: 4
Variables:
\t0\tv(g)\tvoltage
\t1\tv(d)\tvoltage
\t2\ti(@m1[id])\tcurrent
"""
POINTS = np.array([[0, -0.05, -1e-9], [-1, -0.05, -2e-6], [0, -1, -3e-9], [-1, -1, -4e-6]])
RULE = ["=" * 20]


def keithley_settings(title, level):
    return [
        *(RULE, [title], RULE),
        ["Device Terminal", "Source", "Drain", "Gate"],
        ["Name", "N/A", "DrainV", "AV"],
        ["Forcing Function", "Common", "Voltage Bias", "Voltage Sweep"],
        ["Start/Level", "0", level, "0"],
        ["Compliance", "N/A", "0.1", "0.001"],
    ]


APPENDED = {
    "Data": [["DrainI", "AV"], [-1e-9, 0], [-2e-6, -1], ["#REF", 7e22]],
    "Calc": [["Vg", "Id"], [5, 5], [6, 6]],
    "Settings": keithley_settings("Append 1", "-1") + keithley_settings("Initial Run", "-0.05"),
    "Append1": [["DrainI", "AV"], [-3e-9, 0], [-4e-6, -1]],
}
STEPPED = {
    "Run7": [
        ["DrainI(1)", "GateV(1)", "DrainI(2)", "GateV(2)"],
        [-1e-9, 0, -3e-9, 0],
        [-2e-6, -1, -4e-6, -1],
    ],
    "Settings": [
        ["Device Terminal", "Drain", "Gate"],
        ["Name", "DrainV", "GateV"],
        ["Operation Mode", "Voltage Step", "Voltage Linear Sweep"],
        ["Start", "-0.05", "0"],
        ["Stop", "-1", "-1"],
        ["Step", "0.95", "-1"],
    ],
}
NAMED_SHEETS = {
    "Notes": [["Measured on Monday"]],
    "Vd=-50mV": [["A title"], [], [None, "Vg", "Id"], [None, 0, -1e-9], [None, -1, -2e-6]],
    "Vd=-1V": [["Vg", "Id (nA)"], ["0", "-3"], ["-1,0", "-4000"]],
}


def xlsx(sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in sheet["A"]:
            cell.data_type = "s" if cell.data_type == "f" else cell.data_type
    book.save(file)
    return file.getvalue()


def xls(sheets):
    book, file = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value == "#DIV/0!":
                    sheet.row(r).set_cell_error(c, value)
                else:
                    sheet.write(r, c, value)
    book.save(file)
    return file.getvalue()


TEXT_FILES = {
    "mdm": MDM,
    "classic test": CLASSIC,
    "classic test without its sweep": CLASSIC.replace("Vtgs, Id\n", "Index, Id\n"),
    "classic test saved in German": CLASSIC.replace(", ", ";").replace("0.", "0,"),
    "multi-channel test": CLASSIC.replace("Primary.Step, -1", "Primary.Count, 2").replace(
        "Vtgs, Id\n", "Index, Id\n"
    ),
    "application test": APPLICATION,
    "dfise": DFISE,
    "esded": ESDED,
    "ascii raw": RAW_HEADER
    + "Values:\n"
    + "".join(f" {k}\t{g}\n\t{d}\n\t{i}\n\n" for k, (g, d, i) in enumerate(POINTS)),
    "columns": "# T=300 K\nVg;Id (Vd=-0,05 V);Id (Vd=-1 V)\n0 V;-1 nA;-3e-9\n-1;-2,0 µA;-4e-6\n",
}
FILES = {name: text.encode() for name, text in TEXT_FILES.items()} | {
    "binary raw": (RAW_HEADER + "Binary:\n").encode() + POINTS.astype("<f8").tobytes(),
    "appended xls": xls(APPENDED),
    "appended xlsx": xlsx(APPENDED),
    "stepped xls": xls(STEPPED),
    "named sheets": xlsx(NAMED_SHEETS),
    "classic test as xlsx": xlsx({"a": [line.split(", ") for line in CLASSIC.splitlines()]}),
}


def points(table):
    return np.column_stack([table.columns[name] for name in ("vg", "vd", "id")])


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_points(read, name):
    np.testing.assert_allclose(points(read(FILES[name])), POINTS, rtol=1e-12)


@pytest.mark.parametrize("name", TEXT_FILES)
def test_encoding_case_and_empty_lines_change_no_format(read, name):
    text = TEXT_FILES[name].upper().replace("\n", "\r\n\r\n")
    np.testing.assert_allclose(points(read(text.encode("utf-16"))), POINTS, rtol=1e-12)


@pytest.mark.parametrize("text", [MDM, APPLICATION])
def test_the_header_gives_temperature_limit_and_device(read, text):
    table = read(text)
    assert table.temperature == 358.15
    assert table.compliance == {"id": 0.1}
    assert (table.device["polarity"], table.device["l"]) == (-1, 30e-9)
    assert table.block.tolist() == [0, 0, 1, 1]


def test_constant_and_synchronised_inputs_become_columns(read):
    assert read(MDM).columns["vg2"].tolist() == [0.5, -1.5, 0.5, -1.5]
    assert read(CLASSIC).columns["vg2"].tolist() == [3] * 4
    assert read(CLASSIC).columns["vs"].tolist() == [0] * 4


def test_a_bias_of_the_set_up_can_be_named_by_flag(read):
    table = read(CLASSIC.replace("Vds", "V1"), columns={"vd": "V1"})
    assert table.columns["vd"].tolist() == [-0.05, -0.05, -1, -1]
    assert table.compliance == {"id": 0.1}


def test_a_source_called_vgs_is_still_a_voltage_against_ground(read):
    table = read(CLASSIC.replace("COMMON", "V"))
    assert table.columns["vs"].tolist() == [7] * 4
    assert table.columns["vg"].tolist() == [0, -1, 0, -1]


def test_records_with_other_columns_are_joined_with_nan(read):
    table = read(CLASSIC + CLASSIC.replace("Vtgs, Id\n", "Vtgs, Ig\n"))
    assert np.isnan(table.columns["id"]).tolist() == [False] * 4 + [True] * 4
    assert table.block.tolist() == [0, 0, 1, 1, 2, 2, 3, 3]


def test_an_aborted_second_sweep_is_read_but_a_lost_row_is_not_guessed(read):
    aborted = read(CLASSIC.replace("DataValue, -1, -4E-06\n", ""))
    assert aborted.columns["vd"].tolist() == [-0.05, -0.05, -1]
    with pytest.raises(DgcompactError, match="drain voltage"):
        read(CLASSIC.replace("DataValue, 0, -1E-09\n", ""))


def test_an_error_cell_is_not_read_as_its_code(read):
    table = read(xls({"a": [["Vg", "Vd", "Id"], [0, 1, 1e-9], [1, 1, "#DIV/0!"], [2, 1, 1e-6]]}))
    assert table.columns["id"].tolist() == [1e-9, 1e-6]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (MDM[:-12], "cut short"),
        (MDM.replace(" ICCAP_VAR VD -1\n", ""), "drain voltage"),
        (
            MDM.replace("ICCAP_VAR VD -1", "ICCAP_VAR VD -1\nUSER_VAR MAIN.L 1u"),
            "one device a file",
        ),
        (CLASSIC.replace("I/V Sweep", "I/V-t Sampling"), "time record"),
        (DFISE[:-12], "cut short"),
        (DFISE.replace("xyplot", "grid"), "not an xyplot"),
        (DFISE.replace("2E-06 0", "2E-06 1E-06"), "time record"),
        (DFISE.replace("top", "base").replace("right", "collector"), "bipolar"),
        (ESDED[:-5], "not valid JSON"),
        (ESDED.replace("[0, -1]", "[0]", 1), "differ in length"),
        (FILES["binary raw"][:-1], "cut short"),
        (FILES["binary raw"].replace(b"v(g)", b"time"), "time record"),
        (FILES["appended xlsx"][:900], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_a_broken_or_foreign_file_is_refused(read, content, message):
    with pytest.raises(DgcompactError, match=message):
        read(content)


def test_what_ngspice_writes_gives_the_square_law(read, tmp_path):
    (tmp_path / "sweep.cir").write_text(
        "square law\nm1 d g 0 0 n w=1u l=1u\n.model n nmos level=1 kp=2e-5\nvd d 0 3\nvg g 0 1\n"
        ".control\nop\nwrite binary\nset appendwrite\ndc vg 1 2 0.5 vd 3 4 1\nwrite binary\n"
        "set filetype=ascii\nwrite ascii\nset wr_vecnames\nwrdata columns v(g) v(d) i(vd)\n"
        "quit\n.endc\n.end\n"
    )
    assert shutil.which("ngspice"), "this test needs ngspice"
    subprocess.run(["ngspice", "-b", "sweep.cir"], cwd=tmp_path, check=True, capture_output=True)
    for name in ("binary", "ascii", "columns"):
        vg, vd, current = points(read((tmp_path / name).read_bytes())).T
        assert vd.tolist() == [3, 3, 3, 4, 4, 4]
        np.testing.assert_allclose(-current, 1e-5 * vg**2, rtol=1e-5)


SPLINTERS = [
    b"",
    b"\n",
    b",",
    b'"',
    b"#",
    b"-",
    b"nan",
    b"1e999",
    b"\0",
    b"\xff",
    b"\t",
    b"(1)",
    b"=",
]


def damaged(data, rng):
    for _ in range(rng.randint(1, 4)):
        at, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        lines = data.split(b"\n")
        del lines[rng.randrange(len(lines))]
        data = rng.choice(
            [
                data[:at] + rng.choice(SPLINTERS) + data[at + rng.randint(0, 8) :],
                data[:at] + data[other : other + 60] + data[at:],
                data[:at] + rng.randbytes(1) + data[at + 1 :],
                b"\n".join(lines),
                data[: max(at, other)],
            ]
        )
    return data


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FILES)
def test_a_damaged_file_gives_a_sound_table_or_a_message(read, name):
    rng = random.Random(name)
    for _ in range(150):
        try:
            table = read(damaged(FILES[name], rng))
        except DgcompactError:
            continue
        for column, values in table.columns.items():
            assert values.shape == table.block.shape
            assert not (np.abs(values) > 1e16).any()
            assert column[0] != "v" or np.isfinite(values).all()
