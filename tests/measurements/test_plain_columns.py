from pathlib import Path

import numpy as np
import pytest

from dgcompact.errors import DgcompactError
from dgcompact.measurements.blocks import MAX_BYTES, MAX_ROWS
from dgcompact.measurements.read import read_measurement

CLEAN = "Vg (V),Vd (V),Id (µA)\n0.0,0.05,0.001\n0.5,0.05,1.25\n1.0,0.05,1250.5\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAME_TABLE = {
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without mark": CLEAN.encode("utf-16-be"),
    "cp1252": CLEAN.encode("cp1252"),
    "dos": CLEAN.encode("cp850"),
    "shift-jis": CLEAN.replace("µ", "μ").encode("cp932"),
    "stray byte": b"# caf\xe9\n" + CLEAN.encode(),
    "old mac": CLEAN.replace("\n", "\r"),
    "upper case": CLEAN.upper(),
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", "   "),
    "decimal comma": GERMAN,
    "decimal comma and blanks": GERMAN.replace(";", " "),
    "quoted decimal comma": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "thousands": CLEAN.replace("1250.5", '"1,250.5"'),
    "german thousands": GERMAN.replace("1250,5", "1.250,5"),
    "title": "2024 run 7, wafer 3\nOperator, A. B.\n12,4\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "commented header": "# " + CLEAN,
    "comment among rows": CLEAN.replace("0.5,", "# probe lifted\n0.5,"),
    "footer": CLEAN + "Total,0.15,1251.751\nEnd of data\n",
    "full-width brackets": CLEAN.replace("(", "（").replace(")", "）"),
    "serial numbers": "ID,Vg,Vd,Ids\n1,0,.05,1e-9\n2,.5,.05,1.25e-6\n3,1,.05,1.2505e-3\n",
    "long names": CLEAN.replace(",", " ").replace("Vg", "Gate voltage"),
    "row of units": CLEAN.replace("Vg (V),Vd (V),Id (µA)", "Vg,Vd,Id\nV,V,µA"),
    "units in cells": "Vg\tId\tVd\n0 V\t1 nA\t50 mV\n500 mV\t1.25 uA\t50 mV\n1 V\t1.2505mA\t50m\n",
    "labels": 'Name,Vg,Vd,Id,Remark\nA,0,.05,1e-9,\nA,.5,.05,1.25e-6,"a\nb"\nA,1,.05,1.2505D-3,x\n',
    "bias in a setting": "Vd;50;mV\nVg;Id\n0;1e-9\n0,5;1,25e-6\n1;1,2505e-3\n",
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_another_way_of_saving_gives_the_same_table(read, form):
    table = read(SAME_TABLE[form])
    assert list(table.columns) == ["vg", "vd", "id"]
    assert table.columns["vg"].tolist() == [0, 0.5, 1]
    assert table.columns["vd"].tolist() == [0.05] * 3
    assert table.columns["id"] == pytest.approx([1e-9, 1.25e-6, 1.2505e-3], rel=1e-12, abs=0)
    assert table.block.tolist() == [0, 0, 0]


TWO_CURVES = {
    "stacked": "Vd=0.05\nVg,Id\n0,1\n1,2\n\nVd=1\nVg,Id\n0,3\n1,4\n",
    "one header": "# Vg Id\n# Vd = 50 mV\n0 1\n1 2\n# Vd = 1 V\n0 3\n1 4\n",
    "bias in the header": "Vg,Id (Vd=0.05 V),Id (Vd=1 V)\n0,1,3\n1,2,4\n",
    "bias after the unit": "Vg,Id (A) @ Vd=50mV,Id (A) @ Vd=1V\n0,1,3\n1,2,4\n",
    "bias after an underscore": "Vg,Id_Vd=0.05,Id_Vd=1\n0,1,3\n1,2,4\n",
    "bias above": "Vd=0.05,,Vd=1,\nVg,Id,Vg,Id\n0,1,0,3\n1,2,1,4\n",
    "bias below": "Vg\tId\tId\nV\tA\tA\n\tVd=0.05\tVd=1\n0\t1\t3\n1\t2\t4\n",
    "repeated": "Vg,Vd,Id,Vg,Vd,Id\n0,0.05,1,0,1,3\n1,0.05,2,1,1,4\n",
    "numbered": "GateV,DrainV(1),DrainI(1),DrainV(2),DrainI(2)\n0,0.05,1,1,3\n1,0.05,2,1,4\n",
}


@pytest.mark.parametrize("layout", TWO_CURVES)
def test_each_curve_keeps_its_own_bias(read, layout):
    table = read(TWO_CURVES[layout])
    assert table.columns["vg"].tolist() == [0, 1, 0, 1]
    assert table.columns["vd"].tolist() == [0.05, 0.05, 1, 1]
    assert table.columns["id"].tolist() == [1, 2, 3, 4]
    assert table.block.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize(
    "mark", ["9.91e37", "-9.9E+37", "7e22", "1.99999E+101", "#REF!", "inf", ""]
)
def test_an_overflow_mark_is_never_data(read, mark):
    table = read(f"Vg,Vd,Id (pA),Ig\n0,1,{mark},1\n1,1,2,1\n{mark},1,3,1\n2,1,{mark},{mark}\n")
    assert table.columns["vg"].tolist() == [0, 1]
    np.testing.assert_array_equal(table.columns["id"], [np.nan, 2e-12])
    assert any("left out: 2" in note for note in table.notes)


PULSE = "Time,Vg,Vd,Id\n" + "".join(f"{k},{k // 10 % 2},1,1e-6\n" for k in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Vg,Id\n0,1\n1,2\n", "--bias vd="),
        ("Vd,Id\n0,0\n1,2\n", "--bias vg="),
        ("Vg,Id\n0,1\n1,2\nVd=1\nVg,Id\n0,1\n1,2\n", "some of its blocks"),
        ("0 1\n1 2\n", "--column vg=1 --column id=2"),
        ("Vg,Vd,Id,DrainI\n0,1,1e-9,2e-9\n1,1,2e-6,3e-6\n", "--column id=3"),
        ("Vg,Vd,Ig,I2\n0,1,1,2\n1,1,2,3\n", "--column id=4"),
        ("Vg,Vd,Ig,Id (æA)\n0,1,1,2\n1,1,2,3\n", "--column id=4"),
        ("Vg,Vsd,Id\n0,1,1\n1,1,2\n", "--bias vs="),
        ("Vg,Vd,Id\n0,0,1e-4\n0,1.8,0\n", "--bias vs="),
        ("Vg,Vd,Id (A/cm2)\n0,1,1\n1,1,2\n", "per area"),
        ("Vg,Vd,Id\n0,1,1\n1,1,2x\n", "line 3: '2x'"),
        ("Vg,Vd,Id\n0,1,1 V\n1,1,2 V\n", "not a number in amperes"),
        ("Vg,Vd,Id\n0,1,1\n0,5,1,2\n", "line 3 has 4 values"),
        ("Vg,Vd,Id\n0,1,1\n1,1\n", "line 3 is cut short"),
        ("Vg Vd Id\n0 1 1\n1 2\n2 1 3\n", "line 3 has 2 values"),
        ("Vg;Vd;Id\n0.5;0,5;1,234\n1;0,5;2\n", "mixes decimal points and commas"),
        ("Vce,Ib,Ic\n0,1e-6,0\n1,1e-6,1e-4\n", "bipolar"),
        ("Time (s),Id\n0,1\n1,2\n2,3\n", "time record"),
        ("Time,Vg,Vd,Id\n0,1,1,1\n1,1.00002,1,2\n2,1,1,3\n", "time record"),
        (PULSE, "time record"),
        ("Vg,Vd,Id,T (K)\n0,1,1,77\n1,1,2,300\n", "one file for each temperature"),
        ("Vg,Vd,Id\n", "no sweep"),
        ("", "empty"),
        (bytes(range(256)).replace(b"\1", b"\0\0\0\0"), "binary"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cause(read, text, message):
    with pytest.raises(DgcompactError, match=message) as error:
        read(text)
    assert "my sweep" in str(error.value)


def test_columns_are_named_by_number_or_header_and_keep_their_unit(read):
    table = read("x,y (nA)\n0,1\n1,2\n", columns={"vg": "1", "ID": "Y"}, bias={"vd": 0.1})
    assert table.columns["id"].tolist() == [1e-9, 2e-9]
    assert table.columns["vd"].tolist() == [0.1, 0.1]


def test_columns_headed_by_a_bias_alone_take_one_flag(read):
    text = "Vg,Vd=0.05,Vd=1\n0,1,3\n1,2,4\n"
    with pytest.raises(DgcompactError, match="--column id=unnamed"):
        read(text)
    assert read(text, columns={"id": "unnamed"}).columns["id"].tolist() == [1, 2, 3, 4]


def test_the_current_of_a_device_comes_before_that_of_its_source(read):
    table = read("v(g) v(d) i(vd) @m1[id]\n0 1 -1 1\n1 1 -2 2\n")
    assert table.columns["id"].tolist() == [1, 2]


def test_rows_of_several_lengths_are_not_joined_in_silence(read):
    assert "'L (nm)' varies" in read("Vg,Vd,Id,L (nm)\n0,1,1,20\n1,1,2,30\n").notes[0]


def test_a_flag_that_fits_nothing_is_refused(read):
    with pytest.raises(DgcompactError, match="no column 'I9'"):
        read(CLEAN, columns={"id": "I9"})
    with pytest.raises(DgcompactError, match="'id' is not a name such as vg"):
        read(CLEAN, bias={"id": 1})


def test_a_bias_of_the_file_is_kept_against_the_flag(read):
    table = read(CLEAN, bias={"vd": 1})
    assert table.columns["vd"][0] == 0.05
    assert "not applied" in table.notes[0]


def test_voltages_from_the_source_share_its_reference(read):
    table = read("Vgs,Vds,Vs,Id\n-1,-0.5,2,-1\n-2,-0.5,2,-2\n")
    assert table.columns["vg"].tolist() == [1, 0]
    assert table.columns["vd"].tolist() == [1.5, 1.5]
    reverse = read("Vsg,Vsd,Isd\n1,0.5,1\n2,0.5,2\n").columns
    assert [reverse[name][0] for name in ("vg", "vd", "id")] == [-1, -0.5, -1]


def test_a_back_gate_is_the_second_gate_unless_it_is_alone(read):
    text = "Vbg,Vds,Ids\n0,1,1\n5,1,2\n"
    assert read(text).columns["vg"].tolist() == [0, 5]
    assert read("Vtgs = 1 V\n" + text).columns["vg2"].tolist() == [0, 5]


def test_a_capacitance_curve_needs_no_drain_voltage(read):
    table = read("Temperature: 25 °C\nVg,Cp (fF)\n0,1\n1,2\n")
    assert table.columns["cgg"].tolist() == [1e-15, 2e-15]
    assert table.columns["vd"].tolist() == [0, 0]
    assert table.temperature == 298.15


def test_a_voltage_that_was_not_read_is_named(read):
    assert "'Vx'" in read("Vg,Vd,Vx,Id\n0,1,3,1\n1,1,3,2\n").notes[0]


def test_the_reference_devices_are_read_per_metre_with_both_gates():
    path = Path(__file__).parents[1] / "data/reference/tcad/indep_tsi8_tox1.2-10_L50.csv"
    table = read_measurement(path)
    assert [table.columns[name][0] for name in table.columns] == [-0.2, -1, 0.05, 1.25476351e-11]
    assert (table.temperature, table.per_width, table.device) == (300, 1, {"l": 50e-9})


def test_a_file_past_the_limits_is_refused(tmp_path, read):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(DgcompactError, match="larger than 200 MB"):
        read_measurement(tmp_path / "huge")
    with pytest.raises(DgcompactError, match="more than 5,000,000 lines"):
        read("\n" * (MAX_ROWS + 1))


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(DgcompactError, match="cannot read"):
            read_measurement(path)
