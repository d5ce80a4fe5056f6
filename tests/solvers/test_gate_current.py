import numpy as np
import pytest

from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import HBAR, M0, Q
from dgcompact.physics.film import Film
from dgcompact.physics.gate_stack import GateStack
from dgcompact.solvers.gate_current import gate_current_density
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.solvers.transfer_matrix import transmission

OXIDE = GateStack(1.2e-9)


def test_a_flat_film_leaks_at_the_rate_of_a_particle_between_two_walls():
    film, vg = Film.symmetric(4e-9, 1.2e-9), 0.3
    expected = 0
    for valley in film.valleys:
        levels = valley.well_level(film.tsi) * np.arange(1, 6) ** 2
        fermi, _ = film.gate_drives(vg, vg)
        charge = valley.subband_charge(film.temp) * np.exp((fermi - levels) / film.phit)
        frequency = np.sqrt(2 * Q * levels / (valley.confinement_mass * M0)) / (2 * film.tsi)
        passing = transmission(OXIDE.barrier(0.0), levels, valley.confinement_mass)
        expected += np.sum(charge * frequency * passing)
    assert gate_current_density(film, OXIDE, [(vg, vg)])[0] == pytest.approx(expected, rel=2e-3)


def test_injection_into_a_thick_film_is_tsu_and_esakis_integral():
    film = Film.symmetric(30e-9, 1.2e-9, phig=3.9)  # the gate's Fermi level is above the band edge
    state = FilmSolver(film).solve(-1.0)
    energy = np.linspace(1e-6, 0.8, 2000)
    supply = np.logaddexp(0, (1.0 - state.band_edge[0] - energy) / film.phit)
    expected = sum(
        valley.subband_charge(film.temp)
        * Q
        / (2 * np.pi * HBAR)
        * np.trapezoid(
            transmission(OXIDE.barrier(0.0), energy, valley.confinement_mass) * supply, energy
        )
        for valley in film.valleys
    )
    assert gate_current_density(film, OXIDE, [(-1, -1)])[0] == pytest.approx(-expected, rel=0.02)


def test_gate_2_is_the_mirror_of_gate_1():
    film = Film.symmetric(6e-9, 1.2e-9)
    first = gate_current_density(film, OXIDE, [(1.0, 0.2), (0.0, 0.7)])
    second = gate_current_density(film, OXIDE, [(0.2, 1.0), (0.7, 0.0)], gate=2)
    np.testing.assert_allclose(second, first, rtol=1e-6)
    assert first[0] > 0 == first[1]


def test_a_film_whose_oxide_contradicts_the_stack_is_refused():
    with pytest.raises(DgcompactError, match="tox=1e-09 contradicts"):
        gate_current_density(Film.symmetric(6e-9, 1e-9), OXIDE, [(1, 1)])
