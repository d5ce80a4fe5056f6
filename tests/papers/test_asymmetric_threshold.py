"""The threshold shift of a tilted film (Wang sections 4.2.1 and 4.5) against the solver."""

import math
from dataclasses import replace

import pytest

from dgcompact.papers.wang import asymmetric_threshold as threshold
from dgcompact.papers.wang.asymmetric_classical import solve
from dgcompact.papers.wang.asymmetric_levels import airy_level
from dgcompact.physics.film import Film
from dgcompact.solvers.poisson_schrodinger import FilmSolver

OFF = -0.6  # V; every n-channel film here is far below threshold


def _np_gates(nm):
    return Film(nm * 1e-9, 1e-9, 1e-9, 4.05, 5.17)


def _solver_shift(film, vg=OFF, offset=0.0):
    classical, quantum = (FilmSolver(film, q).solve(vg, vg + offset).charge for q in (False, True))
    return film.phit * math.log(classical / quantum)


@pytest.mark.parametrize("offset", [-2.0, 0.0, 0.2, 2.0])
def test_eq_4_2_is_the_classical_charge_below_threshold(offset):
    film = Film(7e-9, 1e-9, 20e-9, 4.4, 4.6)
    expected = FilmSolver(film, quantum=False).solve(OFF, OFF + offset).charge
    assert threshold.log_classical_charge(film, OFF, offset) == pytest.approx(
        math.log(expected), abs=1e-4
    )


@pytest.mark.parametrize("nm", [2, 3, 5, 7, 10])
def test_eq_4_4_meets_the_solver_with_kt_in_front_and_no_last_term(nm):
    film = _np_gates(nm)
    expected = _solver_shift(film)
    shift = threshold.threshold_shift(film, level=airy_level)
    assert shift == pytest.approx(expected, abs=0.5e-3)
    assert threshold.threshold_shift(film) == pytest.approx(expected, abs=7e-3)

    half_drop = threshold.built_in_field(film) * film.tsi / 2
    level = airy_level(film.valleys[0], film.tsi, threshold.built_in_field(film))
    logarithm = (shift - level) / film.phit
    assert abs(half_drop * logarithm + level - expected) > 0.05
    assert abs(shift - half_drop - expected) > 0.05


def test_shift_grows_with_field_and_with_thinness():
    by_field = [threshold.threshold_shift(_np_gates(5), offset) for offset in (0.8, 0.0, -1.0)]
    by_thickness = [threshold.threshold_shift(_np_gates(nm)) for nm in (10, 3, 2)]
    assert by_field == sorted(by_field)
    assert by_thickness == sorted(by_thickness)


def test_holes_under_a_back_bias_shift_as_in_the_solver():
    film = Film(4e-9, 1e-9, 10e-9, 4.6, 4.6, polarity=-1)
    assert threshold.threshold_shift(film, 3.0, airy_level) == pytest.approx(
        _solver_shift(film, 0.3, 3.0), abs=1e-3
    )


def test_lowest_subbands_alone_overstate_the_shift_of_a_thick_flat_film():
    film = Film.symmetric(20e-9, 1e-9)
    assert threshold.threshold_shift(film) - _solver_shift(film) == pytest.approx(0.022, abs=1e-3)


def test_eq_4_39_needs_the_ratio_of_the_fields_and_tsi_over_2_in_its_first_term():
    film, added = _np_gates(10), 0.4e-9
    thicker = replace(film, tox=film.tox + added, tox2=film.tox2 + added)
    before, after = (FilmSolver(f, quantum=False).solve(OFF).charge for f in (film, thicker))
    expected = film.phit * math.log(before / after)
    assert threshold.thicker_oxide_shift(film, added) == pytest.approx(expected, abs=1e-6)

    field, weaker = threshold.built_in_field(film), threshold.built_in_field(thicker)
    tails = [math.expm1(-e * film.tsi / film.phit) for e in (field, weaker)]
    second = film.phit * math.log(tails[0] / tails[1])
    printed = film.eps_si / film.eps_ox * film.tox * (field - weaker) + second
    missing = film.phit * math.log(weaker / field)
    assert abs(printed - expected) > 0.01
    assert abs(printed + missing - expected) > 0.01
    assert film.tsi / 2 * (field - weaker) + second + missing == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("nm", [5, 10])
def test_corrected_classical_film_follows_the_quantum_one(nm):
    film = _np_gates(nm)
    corrected, solver = threshold.corrected_film(film, 0.3e-9), FilmSolver(film)
    for vg, tolerance in ((OFF, 0.05), (1.2, 0.10)):
        ratio = solve(corrected, vg).charge / solver.solve(vg).charge
        assert ratio == pytest.approx(1, abs=tolerance)
    assert solve(film, OFF).charge > 5 * solver.solve(OFF).charge
