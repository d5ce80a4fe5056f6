"""Wang's exact classical solution (section 4.4) against the numerical film solver."""

import math
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson
from scipy.optimize import brentq

from dgcompact.errors import DgcompactError
from dgcompact.papers.wang import taur
from dgcompact.papers.wang.asymmetric_classical import drain_current, solve
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film
from dgcompact.solvers import pao_sah
from dgcompact.solvers.poisson_schrodinger import FilmSolver

NP_GATES = Film(10e-9, 1.5e-9, 1.5e-9, 4.05, 5.17)
FDSOI = Film(7e-9, 1e-9, 25e-9, 4.6, 4.4)
# A film, and gate 2's voltage; None ties it to gate 1.
CASES = {
    "n+/p+": (NP_GATES, None),
    "front channel": (FDSOI, -3.0),
    "back channel": (FDSOI, 3.0),
    "thick and cold": (Film(50e-9, 2e-9, 1e-9, 4.7, 4.3, temp=77), None),
    "thin and hot": (Film(2e-9, 0.8e-9, 3e-9, 4.4, 4.9, temp=473), 0.7),
    "holes": (replace(FDSOI, polarity=-1), -1.0),
}


@pytest.mark.parametrize(("film", "back"), CASES.values(), ids=CASES)
def test_charges_and_potential_meet_the_solver_in_both_branches(film, back):
    vg1 = film.polarity * np.linspace(-0.4, 1.6, 21)
    vg2 = vg1 if back is None else np.full_like(vg1, back)
    states = FilmSolver(film, quantum=False).sweep(zip(vg1, vg2, strict=True))
    exact = solve(film, vg1, vg2)
    assert exact.hyperbolic.any()
    assert not exact.hyperbolic.all() or back == -3.0
    assert_allclose(exact.charge, [s.charge for s in states], rtol=1e-4)
    assert_allclose(
        film.polarity * exact.gate_charges.T, [s.gate_charges for s in states], atol=1e-6
    )
    profile = exact.potential(states[0].x[:, None]).T
    assert_allclose(profile, [-s.band_edge for s in states], atol=1e-4)


@pytest.mark.parametrize(("film", "back"), CASES.values(), ids=CASES)
def test_current_meets_the_pao_sah_integral(film, back):
    vg, vd = film.polarity * np.array([[0.1], [1.2]]), film.polarity * np.array([-0.1, 0.05, 1.0])
    expected = pao_sah.drain_current(FilmSolver(film, quantum=False), vg, vd, back)
    assert_allclose(drain_current(film, vg, vd, back), expected, rtol=2e-4)


def test_equal_tied_gates_give_taurs_current():
    film, vg = Film.symmetric(5e-9, 1e-9), np.linspace(-1, 3, 81)
    assert_allclose(drain_current(film, vg, 0.3), taur.drain_current(film, vg, 0.3), rtol=1e-8)


def test_current_is_the_integral_of_the_charge_across_the_join():
    channel = np.linspace(0, 2, 4001)
    along = solve(NP_GATES, 1.5 - channel)
    assert along.hyperbolic[-1] and not along.hyperbolic[0]
    assert drain_current(NP_GATES, 1.5, 2.0) == pytest.approx(
        simpson(along.charge, x=channel), rel=1e-9
    )


def test_charge_is_one_smooth_curve_where_the_branches_meet():
    join = brentq(lambda vg: solve(NP_GATES, vg).first_integral, 0.0, 1.5, xtol=1e-15)
    offsets = np.linspace(-1e-4, 1e-4, 41)
    charge = solve(NP_GATES, join + offsets).charge
    cubic = np.polynomial.Polynomial.fit(offsets, charge, 3)
    assert_allclose(cubic(offsets), charge, rtol=1e-11)


def _wang_residuals(ratio):
    """Of eqs. 4.33 and 4.34 as printed, at a bias in the trigonometric branch; in kT/q."""
    film, vg = NP_GATES, 1.4
    exact = solve(film, vg)
    alpha, beta = float(exact.alpha), float(exact.beta)
    front, back = alpha - beta, alpha + beta
    difference = (
        math.log(math.sin(back) / math.sin(front))
        + 2 * ratio * beta * (1 / math.tan(front) + 1 / math.tan(back))
        - (film.phig2 - film.phig) / (2 * film.phit)
    )
    density = bulk_density_of_states(1, film.temp)
    drive = (
        math.log(2 * film.eps_si * film.phit / (Q * density * film.tsi**2))
        + 2 * math.log(2 * beta / math.sin(front))
        + 4 * ratio * beta / math.tan(front)
    )
    return np.abs([difference, drive - film.gate_drives(vg, vg)[0] / film.phit])


def test_eqs_4_33_and_4_34_hold_with_their_printed_signs_once_r_is_inverted():
    printed = NP_GATES.eps_ox * NP_GATES.tsi / (NP_GATES.eps_si * NP_GATES.tox)
    assert _wang_residuals(1 / printed).max() < 1e-9
    assert _wang_residuals(printed).min() > 10


def test_swapping_the_gates_mirrors_the_film():
    swapped = Film(FDSOI.tsi, FDSOI.tox2, FDSOI.tox, FDSOI.phig2, FDSOI.phig)
    vg1, vg2 = np.random.default_rng(1).uniform(-3, 3, (2, 200))
    one, other = solve(FDSOI, vg1, vg2), solve(swapped, vg2, vg1)
    assert_allclose(one.charge, other.charge, rtol=1e-12)
    assert_allclose(one.potential(1e-9), other.potential(FDSOI.tsi - 1e-9), atol=1e-9)


def test_doped_films_and_endless_voltages_are_refused():
    with pytest.raises(DgcompactError, match="nbody"):
        solve(replace(FDSOI, nbody=1e24), 0.5)
    with pytest.raises(DgcompactError, match="finite"):
        drain_current(FDSOI, 0.5, math.nan)
