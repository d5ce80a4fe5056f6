"""Depletion of the well under a buried oxide."""

import numpy as np
import pytest

from dgcompact import Device, DgcompactError, solve
from dgcompact.physics.constants import EPS0, Q
from dgcompact.solvers.gate_depletion import gate_drops
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.studies.comparison import Case
from dgcompact.studies.film_effects import charge_errors
from tests.bench import capacitances, in_ngspice
from tests.model.test_smoothness import EFFECTS, roughness

FD_SOI = Device("dgasym", tsi=7e-9, tox=1.2e-9, tox2=20e-9, scemod=0, nbg=5e23)


def test_the_solvers_well_meets_the_depletion_approximation_and_pins_at_inversion():
    film = FD_SOI.film()
    for bending in (0.2, 0.6):
        charge = np.sqrt(2 * Q * 11.7 * EPS0 * 5e23 * (bending - film.phit))
        assert gate_drops(film, np.array([0, charge]))[0][1] == pytest.approx(bending, abs=1e-4)
    assert 0.95 < gate_drops(film, np.array([0, 0.01]))[0][1] < 1.12
    assert -0.2 < gate_drops(film, np.array([0, -0.01]))[0][1] < -0.1


def test_the_wells_work_function_follows_its_doping_unless_it_is_given():
    assert FD_SOI["phig2"] == pytest.approx(4.05 + 0.1035, abs=2e-3)
    assert FD_SOI.replace(welltype=-1)["phig2"] == pytest.approx(5.17 - 0.08, abs=0.02)
    assert FD_SOI.replace(phig2=4.6)["phig2"] == 4.6


@pytest.mark.parametrize(
    ("card", "temp"),
    [
        ({}, 300),
        ({"welltype": -1, "nbg": 2e22, "tox2": 25e-9}, 400),
        ({"polarity": -1, "nbg": 2e24, "tox2": 10e-9}, 240),
        ({"polarity": -1, "welltype": -1, "nbody": 2e24, "barrier": 4.5}, 300),
        ({"welltype": -1, "ttail": 35}, 4),
    ],
)
def test_the_threshold_is_within_5_mv_of_the_solver_from_minus_3_to_3_volts(card, temp):
    for vg2 in (-3.0, -1.2, 0.0, 1.2, 3.0):
        errors = charge_errors(Case(FD_SOI.replace(**card), temp, vg2))
        assert errors.below < 5e-3
        assert errors.on < 0.03


def test_a_depleted_well_moves_the_threshold_far_more_than_that():
    metal = FD_SOI.replace(nbg=0, phig2=FD_SOI["phig2"])
    well, plate = (in_ngspice(d, 0.3, 0.05, vg2=3.0, outputs=["vth"]).vth for d in (FD_SOI, metal))
    assert well - plate > 0.05


def test_the_current_and_the_wells_capacitance_follow_the_solver():
    vd = np.array([0.05, 0.4, 1.2])
    exact = solve(FD_SOI, 1.0, vd, vg2=1.5).id
    assert in_ngspice(FD_SOI, 1.0, vd, vg2=1.5).id == pytest.approx(exact, rel=0.02)
    for vg, vg2 in ((0.0, 1.0), (1.0, 1.0), (1.0, -2.0)):
        exact = FilmSolver(FD_SOI.film()).solve(vg, vg2).capacitance
        found = capacitances(FD_SOI, vg, 0.0, 0.0, vg2)[1::2, 1::2] / 1e-12
        assert found == pytest.approx(exact, abs=0.05 * exact[1, 1], rel=0.03)


@pytest.mark.parametrize("welltype", [1, -1])
def test_a_short_device_stays_odd_smooth_and_finite(welltype):
    device = FD_SOI.replace(scemod=1, revision=2, phig=4.4, welltype=welltype, **EFFECTS)
    vx = 0.005 * np.polynomial.chebyshev.chebpts1(24)
    for current in in_ngspice(device, [[0.2], [0.9]], vx, -vx, 0.6 * welltype).id:
        assert current == pytest.approx(-current[::-1], rel=1e-8, abs=0)
        assert roughness(current) < 1e-10
    vg, vd, vg2 = np.random.default_rng(1).choice([-50, -7, -0.5, 0, 0.8, 13, 50], (3, 40))
    for nbg, temp in ((1e21, 473), (1e21, 4), (1e27, 4)):
        found = in_ngspice(device.replace(nbg=nbg, ttail=20), vg, vd, 0, vg2, temp=temp, excite=3)
        assert np.isfinite([found.currents, found.admittance]).all()


@pytest.mark.parametrize("card", [{"nbg": 1e18}, {"ngate": 1e26}])
def test_a_doping_per_cubic_centimetre_or_a_poly_gate_is_refused(card):
    with pytest.raises(DgcompactError, match="nbg is in m"):
        FD_SOI.replace(**card)
