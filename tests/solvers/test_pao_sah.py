"""The Pao-Sah current against Taur's closed form and direct quadrature."""

from dataclasses import replace

import numpy as np
import pytest

from dgcompact.papers.wang import taur
from dgcompact.physics.film import Film
from dgcompact.solvers.pao_sah import ChargeCurve, drain_current
from dgcompact.solvers.poisson_schrodinger import FilmSolver

THIN = Film.symmetric(5e-9, 1e-9)
FILMS = {
    "thin": THIN,
    "cold": replace(THIN, temp=77),
    "holes": Film(6e-9, 1e-9, 10e-9, 4.9, 4.6, polarity=-1, surface=110),
    "doped": Film(4e-9, 1e-9, 2e-9, 4.3, 4.8, nbody=3e24, barrier=3.1),
    "poly": replace(THIN, phig=4.1, phig2=4.1, ngate=5e25),
}


@pytest.mark.parametrize("points", [4, 40], ids=["state by state", "one curve"])
@pytest.mark.parametrize(("polarity", "temp"), [(1, 300), (1, 77), (-1, 473)])
def test_the_classical_current_is_eq_3_17(points, polarity, temp):
    film = Film.symmetric(10e-9, 1.5e-9, polarity=polarity, temp=temp)
    vg = polarity * np.linspace(-0.3, 1.5, points)[:, None]
    vd = polarity * np.array([-0.3, 1e-3, 0.05, 1.0])
    current = drain_current(FilmSolver(film, quantum=False), vg, vd)
    np.testing.assert_allclose(current, taur.drain_current(film, vg, vd), rtol=5e-5)


@pytest.mark.parametrize("name", FILMS)
@pytest.mark.parametrize("vg", [0.1, 1.0])
def test_the_quantum_current_is_the_integral_of_the_charge(name, vg):
    film = FILMS[name]
    solver, (vg1, vg2, vd) = FilmSolver(film), film.polarity * np.array([vg, vg - 0.2, 0.6])
    nodes, weights = np.polynomial.legendre.leggauss(80)
    states = solver.sweep((vg1 - v, vg2 - v) for v in vd * (1 + nodes) / 2)
    direct = vd / 2 * weights @ [state.charge for state in states]
    assert drain_current(solver, vg1, vd, vg2) / direct == pytest.approx(1, rel=3e-5)


@pytest.mark.parametrize("name", ["cold", "holes"])
def test_the_interpolated_curve_meets_the_states_between_its_knots(name):
    solver = FilmSolver(FILMS[name])
    vg = FILMS[name].polarity * np.linspace(-0.3, 1.4, 23)
    curve, states = ChargeCurve(solver, 0.3, vg[-1]), solver.sweep(zip(vg, vg + 0.3, strict=True))
    np.testing.assert_allclose(curve.charge(vg), [s.charge for s in states], rtol=5e-5)
    np.testing.assert_allclose(curve.integral(vg), [s.charge_integral for s in states], rtol=5e-5)


def test_no_drain_voltage_gives_no_current_and_a_tiny_one_gives_ohms_law():
    solver = FilmSolver(THIN)
    nothing, tiny = drain_current(solver, 0.8, [0.0, 1e-6])
    assert nothing == 0
    assert tiny / 1e-6 == pytest.approx(solver.solve(0.8).charge, rel=1e-4)


def test_each_point_may_have_its_own_second_gate_voltage():
    solver, vg1 = FilmSolver(THIN), np.array([0.2, 0.6, 1.0])
    alone = [drain_current(solver, v, 0.5, -0.4) for v in vg1]
    np.testing.assert_allclose(drain_current(solver, vg1, 0.5, -0.4), alone, rtol=1e-7)


def test_a_film_held_off_past_the_range_of_floats_has_no_charge():
    film = Film(8e-9, 1e-9, 20e-9, 4.5, 4.5, temp=77)
    assert ChargeCurve(FilmSolver(film), offset=8.0, vg_on=-7.0).charge(-7.0) < 1e-300
