from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import expit

from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import HBAR, M0, Q
from dgcompact.physics.film import Film
from dgcompact.solvers.fin import FinSolver, card_geometry
from dgcompact.solvers.fin_carriers import wire_occupancy
from dgcompact.solvers.poisson_schrodinger import FilmSolver

FILM = Film.symmetric(5e-9, 1e-9)


def curves(film, height, tri_gate, vg, quantum=True):
    states = FinSolver(film, height, tri_gate, quantum).sweep(vg)
    return np.array([(state.charge, state.cgg) for state in states]).T


def film_curves(film, vg, quantum=True):
    states = FilmSolver(film, quantum).sweep(zip(vg, vg, strict=True))
    return np.array([(state.charge, state.cgg) for state in states]).T


@pytest.mark.parametrize("eta", [-10.0, 0.0, 5.0, 60.0])
def test_wire_occupancy_is_the_fermi_integral(eta):
    exact = 2 / np.sqrt(np.pi) * quad(lambda k: expit(eta - k**2), 0, 12, epsabs=0)[0]
    assert wire_occupancy(np.array([eta]))[0][0] == pytest.approx(exact, rel=1e-6)


def test_an_empty_fin_has_the_levels_of_a_rectangular_box():
    (state,) = FinSolver(FILM, 7e-9, tri_gate=True).sweep([0.0])
    n = np.arange(1, 9) ** 2 * (HBAR * np.pi) ** 2 / (2 * M0 * Q)
    masses = [(0.916, 0.19), (0.19, 0.916), (0.19, 0.19)]
    box = np.sort([n[:, None] / (mx * 5e-9**2) + n / (my * 7e-9**2) for mx, my in masses], None)
    np.testing.assert_allclose(state.levels[:12], box[:12] + 4.61 - 4.05, atol=1e-5)


def test_a_tri_gates_oxide_capacitance_has_the_conformal_map_of_its_corners():
    corner = 1 - 2 * np.log(2) / np.pi  # squares in a right-angle bend of equal arms
    squares = 2 * 10 + 5 + 2 * corner
    assert FinSolver(FILM, 10e-9, True).cox / FILM.eps_ox == pytest.approx(squares, rel=1e-3)


def test_a_classical_double_gate_is_the_film_times_the_height():
    film, vg = replace(FILM, nbody=3e24), [0.2, 0.6, 1.0, 1.5]
    fin = curves(film, 10e-9, False, vg, quantum=False)
    np.testing.assert_allclose(fin, 10e-9 * film_curves(film, vg, quantum=False), rtol=3e-3)


@pytest.mark.parametrize(
    "changes", [{}, {"surface": 110, "nbody": 2e24}, {"polarity": -1}, {"barrier": 3.1}]
)
def test_each_added_nanometre_of_a_tall_fin_holds_the_films_charge(changes):
    film = replace(FILM, tsi=4e-9, **changes)
    vg = film.polarity * np.array([0.3, 0.9])
    added = curves(film, 40e-9, False, vg) - curves(film, 25e-9, False, vg)
    np.testing.assert_allclose(added, 15e-9 * film_curves(film, vg), rtol=0.01)


def test_a_tall_fin_meets_the_film_solver():
    film, vg = replace(FILM, tsi=3e-9), [1.1]
    np.testing.assert_allclose(curves(film, 70e-9, False, vg), 70e-9 * film_curves(film, vg), 0.02)


def ratio_above_threshold(side, quantum, barrier=0.0):
    """Cg/Cox of a square tri-gate, 0.35 V above where its charge extrapolates to Cox kT/q."""
    film = Film.symmetric(side, 1e-9, barrier=barrier)
    solver, vg = FinSolver(film, side, True, quantum), 0.2
    (empty,) = solver.sweep([vg])
    threshold = vg + film.phit * np.log(solver.cox * film.phit / empty.charge)
    return next(solver.sweep([threshold + 0.35])).cgg / solver.cox


def test_cg_over_cox_rises_below_7_nm_only_with_confinement():
    sides = [7e-9, 5e-9, 4e-9, 3e-9, 2e-9]
    quantum, classical = ([ratio_above_threshold(s, q) for s in sides] for q in (True, False))
    assert np.all(np.diff(quantum) > 0)
    assert quantum[-1] / quantum[0] > 1.12
    assert classical[-1] / classical[0] < 1.03
    assert ratio_above_threshold(5e-9, True, barrier=3.1) > quantum[1] + 0.02


@pytest.mark.parametrize(
    ("width", "height", "millivolts", "percent"), [(7e-9, 7e-9, 5, 8), (5e-9, 20e-9, 1, 3)]
)
def test_the_card_geometry_stands_for_a_tri_gate(width, height, millivolts, percent):
    vg = [0.3, 0.8, 1.0, 1.3]
    w, tsi = card_geometry(width, height, tri_gate=True)
    fin, _ = curves(replace(FILM, tsi=width), height, True, vg)
    ratio = w * film_curves(replace(FILM, tsi=tsi), vg)[0] / fin
    assert abs(np.log(ratio[0])) * FILM.phit < millivolts * 1e-3
    assert np.abs(ratio[1:] - 1).max() < percent / 100


@pytest.mark.parametrize("temp", [77, 473])
def test_the_order_of_a_sweep_does_not_matter(temp):
    film = replace(FILM, temp=temp)
    ordered = curves(film, 6e-9, True, [0.0, 0.7, 2.0])
    np.testing.assert_allclose(
        curves(film, 6e-9, True, [2.0, 0.0, 0.7])[:, [1, 2, 0]], ordered, 5e-3
    )


@pytest.mark.parametrize(
    ("changes", "height", "vg", "named"),
    [
        ({}, 40.0, 1, "write 40n"),
        ({}, float("nan"), 1, "fin height"),
        ({"tsi": 30e-9}, 60e-9, 1, "1000 nm"),
        ({"tox2": 2e-9}, 10e-9, 1, "tox2"),
        ({"ngate": 1e26}, 10e-9, 1, "ngate"),
        ({}, 5e-9, 100, "vg=100"),
    ],
)
def test_what_the_solver_cannot_do_is_refused(changes, height, vg, named):
    with pytest.raises(DgcompactError, match=named):
        curves(replace(FILM, **changes), height, True, [vg])
