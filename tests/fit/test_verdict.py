"""Stray points, failed fits, and the errors of gm and gds."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

from dgcompact import Device, DgcompactError, evaluate
from dgcompact.cli.main import create_app
from dgcompact.fit.extract import fit_card, fit_values
from dgcompact.fit.figures import errors
from dgcompact.fit.prepare import prepare
from dgcompact.fit.project import Project, Sample, simulated
from dgcompact.fit.simulation import compare
from dgcompact.fit.strays import without_strays
from dgcompact.measurements.table import csv_text
from dgcompact.netlist.cards import format_card

GEOMETRY = {"l": 30e-9, "w": 40e-9, "nfin": 10, "tsi": 8e-9, "tox": 1e-9, "revision": 1}
CARD = {"polarity": 1, "phig": 4.45, "u0": 0.022, "vsat": 1.2e5, "rdsw": 1.5e-4}
NMOS = Device(**GEOMETRY, **CARD)
FLAGS = [f"--set={name}={value}" for name, value in GEOMETRY.items()]


def run(folder, *arguments):
    return CliRunner().invoke(create_app(), ["extract", "-o", str(folder), *map(str, arguments)])


def output_family(device):
    vg, vd = np.meshgrid([0.3, 0.5, 0.7, 0.9], np.arange(0.005, 0.9, 0.03), indexing="ij")
    return simulated("idvd", vg=vg, vd=vd, id=evaluate(device, vg, vd, temp=300.15).id)


def screened(*tables):
    return prepare(Project([Sample(table) for table in tables], GEOMETRY)).curves


def test_unsettled_first_points_are_named_and_do_not_condemn_the_fit(tmp_path):
    data = Path(__file__).parents[1] / "data/measurements/stray_first_point.csv"
    result = run(tmp_path, data, "--set=l=21n", "--set=w=32n", "--set=tsi=6.5n", "--set=nfin=3")
    record = json.loads((tmp_path / "fit.json").read_text())
    assert [curve["strays"] for curve in record["curves"]] == [[], [], [0.01], [0.01]]
    assert record["errors"]["id_on"] < 0.02
    assert "vg = 0.5 V, vd = 0.01 V" in result.stderr
    assert "warning" not in result.stderr
    assert "Red crosses" in (tmp_path / "report.html").read_text()


@pytest.mark.parametrize("seed", range(5))
def test_glitches_are_found_wherever_they_lie_and_a_poor_card_marks_nothing_else(seed):
    table, random = output_family(NMOS), np.random.default_rng(seed)
    glitches = np.sort(random.choice(len(table), 4, replace=False))
    table.columns["id"] *= random.normal(1, 0.01, len(table))
    table.columns["id"][glitches] *= random.choice([0.1, 0.5, 2, 10], 4)
    curves = without_strays("dgsym", CARD | {"u0": 0.03, "phig": 4.47}, screened(table))
    found = [(curve.voltages[0, 0], x) for curve in curves for x in curve.strays]
    assert found == [(table.columns["vg"][k], table.columns["vd"][k]) for k in glitches]


def test_many_strays_are_a_warning():
    table = output_family(NMOS)
    table.columns["id"][5::12] *= 0.3
    assert "fault of the measurement" in fit_card(table, **GEOMETRY).notes[0]


@pytest.mark.parametrize(
    ("column", "factor", "cause"),
    [("id", 1e6, "Check its unit"), ("vg", 40, "not a thin silicon film")],
)
def test_a_failed_fit_names_the_likely_cause(measure, column, factor, cause):
    table = measure(NMOS, drains=(0.05,), gates=np.linspace(0, 1, 21))
    table.columns[column] *= factor
    with pytest.raises(DgcompactError, match=f"The fit failed.*{cause}"):
        fit_card(table, **GEOMETRY)


def test_a_flag_keeps_a_failed_card_and_marks_it(measure, tmp_path):
    table = measure(NMOS, drains=(0.05,), gates=np.linspace(0, 1, 21))
    shifted = replace(table, columns=table.columns | {"id": 1e-5 * table.columns["id"]})
    (tmp_path / "data.csv").write_text("".join(csv_text(shifted)))
    assert run(tmp_path, tmp_path / "data.csv", *FLAGS).exit_code == 1
    assert not (tmp_path / "card.lib").exists()
    result = run(tmp_path, tmp_path / "data.csv", *FLAGS, "--keep-failed")
    assert (result.exit_code, "warning: The fit failed" in result.stderr) == (0, True)
    assert "This fit failed" in (tmp_path / "card.lib").read_text()
    assert json.loads((tmp_path / "fit.json").read_text())["failed"]


def test_the_errors_of_gm_and_gds_are_those_of_the_slopes_alone(measure):
    """A conductance beside the channel changes gds and not gm; a gain changes both alike."""
    transfer, output = measure(NMOS), output_family(NMOS)
    card = format_card("n", "dgsym", CARD | {"tox": 1e-9})

    def figures(change):
        tables = [
            replace(t, columns=t.columns | {"id": change(t.columns)}) for t in (transfer, output)
        ]
        return errors(compare(card, "n", "dgsym", 1, screened(*tables)))

    gained = figures(lambda c: c["id"] / 1.1)
    assert (gained["gm"], gained["gds"]) == pytest.approx((0.1, 0.1), abs=1e-3)
    shunted = figures(lambda c: c["id"] + 3e-5 * c["vd"])
    assert shunted["gm"] < 1e-3
    assert shunted["gds"] > 0.1


def test_capacitances_at_drain_bias_are_fitted_whole():
    device = NMOS.replace(cov=1e-10, cif=1e-10)
    vd, vg = np.meshgrid([0.05, 0.8], np.linspace(-0.2, 0.9, 23), indexing="ij")
    truth = evaluate(device, vg, vd, temp=300.15)
    cgd = np.abs(truth.capacitances[1, 0])
    table = simulated("cv", vg=vg, vd=vd, id=truth.id, cgg=truth.cgg, cgd=cgd)
    fitted = fit_values(Project([Sample(table)], GEOMETRY))
    assert all(curve.used.all() for curve in fitted.problem.curves)
    model = evaluate(NMOS.replace(**fitted.values), vg, vd, temp=300.15)
    assert np.abs(model.capacitances[1, 0]) == pytest.approx(cgd, rel=0.01, abs=0)
