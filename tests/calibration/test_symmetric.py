"""The committed coefficients are what the solver gives."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from dgcompact.calibration import symmetric
from dgcompact.cli.main import create_app
from dgcompact.model import series
from dgcompact.model.constants import coefficients
from dgcompact.model.cores.symmetric.quantum import KNEES, WEIGHTS, bracket_terms
from dgcompact.physics.film import Film


def bracket(tables, film, charge):
    at = {
        k: series.basis(film.tsi, film.temp, np.shape(t)) @ np.ravel(t) for k, t in tables.items()
    }
    terms = bracket_terms(charge, *(np.exp(at[name]) for name in KNEES))
    return sum(at[name] * term for name, term in zip(WEIGHTS, terms, strict=True))


def test_the_command_regenerates_the_committed_core(tmp_path, monkeypatch):
    """On one band set and on the films under 11 nm, which are quick to solve."""
    monkeypatch.setattr(symmetric, "VALLEYS", [(1, 100)])
    monkeypatch.setattr(symmetric, "THICKNESSES", np.geomspace(2e-9, 10e-9, 8))
    arguments = ["calibrate", "--only", "symmetric", "-o", str(tmp_path)]
    assert CliRunner().invoke(create_app(), arguments).exit_code == 0
    fresh = json.loads((tmp_path / "symmetric.json").read_text())["electrons_100"]
    committed = coefficients("symmetric")["electrons_100"]
    charge = np.geomspace(1e-5, 0.06, 30)
    for film in (Film.symmetric(3.4e-9, 1e-9, temp=390), Film.symmetric(7.7e-9, 1e-9, temp=260)):
        expected = bracket(committed, film, charge)
        assert bracket(fresh, film, charge) == pytest.approx(expected, rel=0.01, abs=1e-4)


@pytest.mark.parametrize("band", ["electrons_100", "electrons_110", "holes_100", "holes_110"])
def test_the_gate_voltage_rises_with_the_charge_in_every_film(band):
    charge = np.geomspace(1e-7, 100, 400)
    for tsi in np.geomspace(2e-9, 50e-9, 23):
        for temp in np.geomspace(77, 473, 9):
            film = Film.symmetric(tsi, 1e-9, temp=temp)
            assert (np.diff(bracket(coefficients("symmetric")[band], film, charge)) > 0).all()
