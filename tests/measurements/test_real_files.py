"""Files of other labs. The expected rows were read off the files, not taken from the readers."""

import numpy as np
import pytest

from dgcompact.errors import DgcompactError
from dgcompact.measurements.read import read_measurement

FIRST_ROWS = [
    ("pfinfet*/ID_VG_NC*", 202, 1, {"vg": 0.5, "vd": -0.05, "id": -8.4e-12, "ig": -5.49e-12}),
    ("pfinfet*/*70nm*950mV*", 252, 1, {"vd": -0.95, "vs": 0, "id": -2.6962e-10, "is": 1.1749e-10}),
    ("b1500_other/Gate*", 801, 1, {"vg": -80, "vd": 0.1, "id": 1.9072e-7}),
    ("keithley/nmos2*", 510, 10, {"vg": 0, "vd": 0, "id": 3.0894146e-8, "ig": -3.7800027e-11}),
    ("mdm_finfet/*.mdm", 300, 3, {"vg": 0, "vd": 0.05, "id": 2.101e-9}),
    ("mdm_ihp/*L0u13*idvg*", 570, 15, {"vg": -0.5, "vd": 0.05, "id": 2e-12, "ib": 5.128e-11}),
    ("mdm_ihp/*Cgdsb1*", 55, 1, {"vg": -1.35, "cgg": 1.2580791e-10}),
    ("mdm_ihp/*Cgds1*", 55, 1, {"vg": -1.35, "cgc": 5.23002e-11}),
    ("mdm_sky130/*IDVG*", 222, 6, {"vd": 0.1, "id": 8.863e-10, "ig": 9.088e-10}),
    ("dg_nano*/*m0p7*.plt", 41, 1, {"vg": -0.5, "vd": 0.7, "id": 8.519723e-16}),
    ("dg_nano*/*ac_des.plt", 41, 1, {"vg": -0.5, "cgg": 8.3909163e-16, "cgd": -4.1954581e-16}),
    ("finfet_tcad/*Lg0.02H*0.86", 219, 1, {"vg": 0, "vd": 0, "vb": 0}),
    ("plt_other_names/*.plt", 60, 1, {"vg": 0, "vd": 1, "vs": 0, "id": 6.5064265e-7}),
    ("esded/9178797*", 200, 2, {"vg": 0.00564487492, "vd": 0.7, "id": 1.25769723e-9}),
    ("ngspice_output/IV_ID_vs_VG.raw", 181, 1, {"vg": 1.8, "vd": 0, "vs": 1.8}),
    ("plain_columns/idvg*", 30, 1, {"vg": 0.6980685661, "vd": 0.7, "id": 0.001045354}),
    ("units_in_cells/*.txt", 533, 1, {"vg": 0, "vd": 0, "id": -1.41646e-9}),
]


@pytest.mark.parametrize(("pattern", "rows", "blocks", "first"), FIRST_ROWS)
def test_a_real_file_is_read_whole_without_flags(real, pattern, rows, blocks, first):
    table = read_measurement(real(pattern))
    assert (len(table), table.block.max() + 1) == (rows, blocks)
    assert {name: table.columns[name][0] for name in first} == pytest.approx(first, 1e-7, 0)


@pytest.mark.parametrize(
    ("stem", "name"), [("*m0p7*", "id"), ("*ac_des", "cgg"), ("*ac_des", "cdg")]
)
def test_a_plot_exported_by_sentaurus_visual_matches_its_plt_file(real, stem, name):
    exported = read_measurement(real(f"dg_nano*/{stem}.csv"), bias={"vd": 0.7})
    original = read_measurement(real(f"dg_nano*/{stem}.plt"))
    np.testing.assert_allclose(exported.columns["vg"], original.columns["vg"], atol=1e-9)
    np.testing.assert_allclose(exported.columns[name], original.columns[name], rtol=1e-7)


def test_headerless_wrdata_matches_the_raw_file_of_the_same_run(real):
    columns = read_measurement(
        real("ngspice_output/*vs_vg.csv"), columns={"vg": "1", "id": "2"}, bias={"vd": -1.8}
    )
    raw = read_measurement(real("ngspice_output/IV_ID_vs_VG.raw"))
    np.testing.assert_allclose(columns.columns["id"], raw.columns["id"], rtol=1e-3)


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("b1500_other/I_V*", "bipolar"),
        ("mdm_sky130/*GDSB*", "--column"),
        ("plain_columns/trans_HfO2.txt", "--column vg=1 --column id=2"),
        ("ngspice_output/*vsd_0.1.csv", "--bias vs="),
        ("dg_nano*/*m0p7*.csv", "--bias vd="),
        ("schrodinger_poisson/*.csv", "no column is known to be the current"),
    ],
)
def test_an_unclear_real_file_names_the_cause(real, pattern, message):
    with pytest.raises(DgcompactError, match=message):
        read_measurement(real(pattern))
