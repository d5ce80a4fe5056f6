"""The equivalent capacitance network (Wang section 4.3) against the solver."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dgcompact.papers.wang.asymmetric_network import Network
from dgcompact.physics.film import Film
from dgcompact.solvers.poisson_schrodinger import FilmSolver

FILM = Film(10e-9, 1e-9, 1e-9, 4.05, 5.17)
both_models = pytest.mark.parametrize("quantum", [False, True], ids=["classical", "quantum"])


def _network(quantum, vg):
    return Network.from_gates(FILM, FilmSolver(FILM, quantum).solve(vg).capacitance)


@both_models
def test_empty_film_is_one_plate_capacitor_which_two_channels_screen(quantum):
    plate = FILM.eps_si / FILM.tsi
    empty, full = _network(quantum, -0.4), _network(quantum, 2.0)
    assert_allclose([empty.front, empty.back, empty.across], [0, 0, plate], atol=1e-5 * plate)
    assert abs(full.across) < 0.1 * plate
    assert min(full.front, full.back) > 5 * plate


@both_models
@pytest.mark.parametrize("vg", [0.3, 0.8, 1.5])
def test_network_predicts_the_same_film_behind_other_oxides(quantum, vg):
    state = FilmSolver(FILM, quantum).solve(vg)
    other = replace(FILM, tox=1.5e-9, tox2=4e-9)
    extra_drop = state.gate_charges * [other.tox - FILM.tox, other.tox2 - FILM.tox2] / FILM.eps_ox
    expected = FilmSolver(other, quantum).solve(*(vg + extra_drop)).capacitance
    network = Network.from_gates(FILM, state.capacitance)
    assert_allclose(network.gate_capacitance(other), expected, rtol=1e-5)


def test_eq_4_23_has_ci1_and_ci2_exchanged_in_its_second_matrix():
    expected = FilmSolver(FILM).solve(0.6).capacitance
    network, cox = Network.from_gates(FILM, expected), FILM.eps_ox / FILM.tox
    across = network.across
    first, second = cox + network.front + across, cox + network.back + across

    def eq_4_23(upper, lower):
        scale = cox / (first * second - across**2)
        return scale * network.surface_capacitance @ [[upper, across], [across, lower]]

    assert_allclose(eq_4_23(second, first), expected, rtol=1e-6)
    assert eq_4_23(first, second).sum() > 1.5 * expected.sum()


@both_models
@pytest.mark.parametrize("vg", [0.3, 0.8, 1.5])
def test_eq_4_27_gives_the_centroid_of_the_added_charge(quantum, vg):
    solver, step = FilmSolver(FILM, quantum), 1e-3

    def observed(vg1, vg2):
        state = solver.solve(vg1, vg2)
        return np.array([*-state.band_edge[[0, -1]], state.charge, state.charge * state.centroid])

    by_gate = np.array(
        [observed(vg + a, vg + b) - observed(vg - a, vg - b) for a, b in step * np.eye(2)]
    )
    charge, moment = np.linalg.solve(by_gate[:, :2], by_gate[:, 2:]).T  # eqs. 4.25 and 4.26
    expected = [moment[0] / charge[0], FILM.tsi - moment[1] / charge[1]]
    assert_allclose(_network(quantum, vg).inversion_thickness(FILM), expected, rtol=2e-3)


def test_confinement_thickens_the_front_layer_and_lowers_its_capacitance():
    classical, quantum = _network(False, 1.0), _network(True, 1.0)
    assert quantum.inversion_thickness(FILM)[0] > 2 * classical.inversion_thickness(FILM)[0]
    assert quantum.front < classical.front / 2
