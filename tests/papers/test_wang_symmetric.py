"""Wang's chapter 3 against its printed equations and the Poisson-Schrödinger solver."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from dgcompact.papers.wang import inversion_layer, taur
from dgcompact.papers.wang import thickness as wang_thickness
from dgcompact.papers.wang import work_function as wang_work_function
from dgcompact.papers.wang.threshold_shift import (
    all_subbands_shift,
    effective_thickness,
    ground_level_shift,
)
from dgcompact.physics.bands import VALLEYS, bulk_density_of_states
from dgcompact.physics.constants import HBAR, KB, M0, Q
from dgcompact.physics.film import Film
from dgcompact.solvers import pao_sah
from dgcompact.solvers.poisson_schrodinger import FilmSolver

FILM = Film.symmetric(5e-9, 1e-9)
HIGH_K = Film.symmetric(3e-9, 4e-9, epsrox=22, temp=220)
SCHEMES = [wang_work_function, wang_thickness]


def solver_shift(film):
    vg = -0.2 * film.polarity
    classical, quantum = (FilmSolver(film, mode).solve(vg).charge for mode in (False, True))
    return film.phit * math.log(classical / quantum)


def printed_beta(film, drive, thickness, tox_at):
    """The root of eq. 3.14, 3.22 or 3.26 as printed, by bisection."""
    root = math.sqrt(2 * film.eps_si * film.phit / (Q * bulk_density_of_states(1, film.temp)))

    def excess(beta):
        oxide = 2 * film.eps_si * tox_at(beta) / (film.eps_ox * thickness) * beta * math.tan(beta)
        left = drive / (2 * film.phit) - math.log(2 / thickness * root)
        return math.log(beta) - math.log(math.cos(beta)) + oxide - left

    return brentq(excess, 1e-30, math.pi / 2 - 1e-9, xtol=1e-30, rtol=1e-14)


@pytest.mark.parametrize("bands", VALLEYS)
@pytest.mark.parametrize(("tsi", "tox"), [(2e-9, 1e-9), (5e-9, 2e-9), (20e-9, 1e-9)])
def test_eq_3_6_is_the_solvers_shift_once_its_stray_q_is_dropped(bands, tsi, tox):
    film = Film.symmetric(tsi, tox, polarity=bands[0], surface=bands[1])
    assert all_subbands_shift(film) == pytest.approx(solver_shift(film), abs=1e-6)


def test_eq_3_6_as_printed_is_out_by_more_than_a_volt():
    levels = np.arange(1, 30) ** 2
    states = sum(
        v.degeneracy * v.dos_mass * M0 * np.exp(-v.well_level(FILM.tsi) * levels / FILM.phit).sum()
        for v in FILM.valleys
    )
    ni = bulk_density_of_states(1, FILM.temp) * math.exp(-FILM.bg0sub / (2 * FILM.phit))
    ratio = ni * FILM.tsi * math.pi * HBAR**2 / (Q * KB * FILM.temp * states)
    printed = FILM.phit * math.log(ratio) + FILM.bg0sub / 2
    assert printed - solver_shift(FILM) > 1
    assert printed + FILM.phit * math.log(Q) == pytest.approx(solver_shift(FILM), abs=1e-6)


@pytest.mark.parametrize(("tsi", "millivolts"), [(2, 103), (3, 46), (5, 16), (10, 4), (20, 1)])
def test_eq_3_8_falls_short_of_the_shift_by_less_than_kt(tsi, millivolts):
    film = Film.symmetric(tsi * 1e-9, 1e-9)
    assert round(1e3 * ground_level_shift(film)) == millivolts
    assert 0 < all_subbands_shift(film) - ground_level_shift(film) < film.phit


def test_eq_3_9_finds_no_inversion_layer_in_a_bare_oxide_and_finds_an_added_one():
    added = np.array([0.0, 1e-9])
    capacitance = 2 * HIGH_K.eps_ox / inversion_layer.effective_oxide(HIGH_K, added)
    found = inversion_layer.thickness_from_capacitance(HIGH_K, capacitance)
    np.testing.assert_allclose(found, added, atol=1e-22)


@pytest.mark.parametrize("tsi", [5e-9, 10e-9, 20e-9])
@pytest.mark.parametrize("vg", [0.9, 1.5])
def test_eq_3_11_overstates_the_solvers_added_thickness_by_20_to_70_percent(tsi, vg):
    film = Film.symmetric(tsi, 1e-9)
    state = FilmSolver(film).solve(vg)
    classical_biases = {
        inversion_layer.ALPHA_SAME_VOLTAGE: vg - all_subbands_shift(film),
        inversion_layer.ALPHA_SAME_CHARGE: brentq(
            lambda v: taur.charge(film, v) - state.charge, 0, vg
        ),
    }
    for alpha, bias in classical_biases.items():
        capacitances = [state.cgg, taur.capacitance(film, bias)]
        quantum, classical = inversion_layer.thickness_from_capacitance(film, capacitances)
        ratio = inversion_layer.added_thickness(film, state.charge, alpha) / (quantum - classical)
        assert 1.2 < ratio < 1.72


@pytest.mark.parametrize("film", [FILM, HIGH_K])
@pytest.mark.parametrize("vg", [0.3, 0.6, 1.2])
def test_the_first_scheme_is_eqs_3_21_to_3_23(film, vg):
    scale, ratio = 8 * film.eps_si * film.phit / film.tsi, film.eps_si / film.eps_ox

    def end(gate):
        drive = film.gate_drives(gate, gate)[0] - ground_level_shift(film)
        beta = printed_beta(film, drive, film.tsi, lambda _: film.tox)
        cube = 21 * film.eps_si * HBAR**2 / (0.916 * M0 * Q * 2 * scale * beta * math.tan(beta))
        tox = film.tox + np.cbrt(cube) / ratio
        beta = printed_beta(film, drive, film.tsi, lambda _: tox)
        product = beta * math.tan(beta)
        return scale * product, product - beta**2 / 2 + ratio * tox / film.tsi * product**2

    (charge, source), (_, drain) = end(vg), end(vg - 0.2)
    np.testing.assert_allclose(wang_work_function.charge(film, vg), charge, rtol=1e-10)
    current = 4 * film.eps_si / film.tsi * (2 * film.phit) ** 2 * (source - drain)
    np.testing.assert_allclose(wang_work_function.drain_current(film, vg, 0.2), current, rtol=1e-10)


@pytest.mark.parametrize("film", [FILM, HIGH_K])
@pytest.mark.parametrize("vg", [0.3, 0.6, 1.2])
def test_the_second_scheme_is_the_root_of_eqs_3_25_and_3_26(film, vg):
    thickness = effective_thickness(film)

    def tox_at(beta):
        cube = 7 * HBAR**2 * thickness / (8 * 0.916 * M0 * KB * film.temp * beta * math.tan(beta))
        return film.tox + film.eps_ox / film.eps_si * np.cbrt(cube)

    beta = printed_beta(film, film.gate_drives(vg, vg)[0], thickness, tox_at)
    charge = 8 * film.eps_si * film.phit / thickness * beta * math.tan(beta)
    np.testing.assert_allclose(wang_thickness.charge(film, vg), charge, rtol=1e-10)


@pytest.mark.parametrize("film", [FILM, HIGH_K, Film.symmetric(2e-9, 1e-9, temp=77)])
@pytest.mark.parametrize("vg", [0.5, 1.2])
def test_the_second_schemes_current_and_capacitance_are_exact_for_any_oxide(film, vg):
    integral, _ = quad(lambda v: wang_thickness.charge(film, vg - v), 0, 0.3, epsabs=0)
    np.testing.assert_allclose(wang_thickness.drain_current(film, vg, 0.3), integral, rtol=1e-7)
    slope = np.diff(wang_thickness.charge(film, [vg - 1e-6, vg + 1e-6])) / 2e-6
    np.testing.assert_allclose(wang_thickness.capacitance(film, vg), slope, rtol=1e-7)


def test_eq_3_28_as_printed_needs_the_effective_thickness_and_an_oxide_of_sio2():
    def printed_over_true(film, thickness):
        charge = wang_thickness.charge(film, 1.2)
        layer = float(inversion_layer.added_thickness(film, 1.0, 7))
        thinned = effective_thickness(film)
        root = taur.solve_boundary(film, taur.gate_drive(film, 1.2), thinned, film.tox, layer)
        tox = film.tox + 2 / 9 * inversion_layer.added_thickness(film, charge, 7)
        printed = root.capacitance(tox * thinned / thickness)
        return printed / wang_thickness.capacitance(film, 1.2)

    assert printed_over_true(FILM, effective_thickness(FILM)) == pytest.approx(1)
    assert printed_over_true(FILM, FILM.tsi) > 1.5
    assert printed_over_true(HIGH_K, effective_thickness(HIGH_K)) > 1.2


def test_eq_3_24_is_below_the_slope_of_the_first_schemes_charge():
    slope = np.diff(wang_work_function.charge(FILM, [1.2 - 1e-6, 1.2 + 1e-6])) / 2e-6
    assert 0.85 < wang_work_function.capacitance(FILM, 1.2) / slope < 0.95


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("bands", VALLEYS)
def test_both_schemes_shift_the_subthreshold_current_by_eq_3_8(scheme, bands):
    film = replace(FILM, polarity=bands[0], surface=bands[1])
    vg, vd = film.polarity * np.array([-2.0, 0.05])
    shifted = taur.drain_current(film, vg - film.polarity * ground_level_shift(film), vd)
    np.testing.assert_allclose(scheme.drain_current(film, vg, vd), shifted, rtol=1e-10)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_both_schemes_stay_finite_at_fifty_volts(scheme):
    cold, vg = Film.symmetric(2e-9, 1e-9, temp=77, polarity=-1), np.linspace(-50, 50, 41)
    assert np.all(np.isfinite([scheme.drain_current(cold, vg, 1.0), scheme.capacitance(cold, vg)]))


@pytest.mark.parametrize(
    ("tsi", "off", "first", "second"),
    [
        (2, 33, (17, 14, 24), (12, 15, 14)),
        (3, 98, (9.4, 4.8, 18), (3.5, 4.2, 7.0)),
        (5, 116, (8.9, 4.2, 17), (5.2, 5.4, 7.1)),
        (10, 43, (6.8, 3.7, 13), (5.4, 7.3, 6.5)),
    ],
)
def test_the_two_schemes_errors_against_the_solver_stay_as_measured(tsi, off, first, second):
    film, vg = Film.symmetric(tsi * 1e-9, 1e-9), np.linspace(0, 1.5, 61)
    solver, on, vd = FilmSolver(film), vg > 0.89, [[0.05], [1.0]]
    charge, cgg = np.array([(s.charge, s.cgg) for s in solver.sweep(zip(vg, vg, strict=True))]).T
    current = pao_sah.drain_current(solver, vg[on][::4], vd)
    for scheme, documented in zip(SCHEMES, (first, second), strict=True):
        excess = scheme.charge(film, vg) / charge - 1
        errors = (
            excess[on],
            scheme.drain_current(film, vg[on][::4], vd) / current - 1,
            (scheme.capacitance(film, vg) - cgg) / cgg.max(),
        )
        assert round(100 * excess[0]) == off
        assert [100 * np.abs(e).max() for e in errors] == pytest.approx(documented, rel=0.04)
