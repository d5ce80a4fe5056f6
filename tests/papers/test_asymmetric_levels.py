"""The lowest level of a tilted well (Wang sections 4.2.2 and 4.2.3)."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import airy

from dgcompact.papers.wang import asymmetric_levels as levels
from dgcompact.papers.wang.asymmetric_threshold import built_in_field
from dgcompact.physics.bands import VALLEYS
from dgcompact.physics.constants import HBAR, M0, Q
from dgcompact.physics.film import Film
from dgcompact.solvers.poisson_schrodinger import FilmSolver

VALLEY = VALLEYS[1, 100][0]
WELLS = [(nm * 1e-9, field) for nm in (2, 3, 5, 7, 10, 20) for field in np.linspace(0, 1e8, 21)]


def _errors(level):
    """Against the exact level, meV, for 2-20 nm and up to 1 MV/cm."""
    return 1e3 * np.array([level(VALLEY, *w) - levels.airy_level(VALLEY, *w) for w in WELLS])


@pytest.mark.parametrize("tsi", [2e-9, 5e-9, 20e-9, 50e-9])
@pytest.mark.parametrize("difference", [0.0, 1e-4, 0.1, 1.12])
def test_airy_levels_meet_the_solver_in_both_valleys(tsi, difference):
    film = Film(tsi, 1e-9, 1e-9, 4.05, 4.05 + difference)
    state = FilmSolver(film).solve(-0.6)
    for valley, ladder in zip(film.valleys, state.subbands, strict=True):
        expected = ladder.energies[0] - state.band_edge[0]
        level = levels.airy_level(valley, tsi, built_in_field(film))
        assert level == pytest.approx(expected, rel=2e-4)


def test_airy_level_has_no_step_where_perturbation_theory_takes_over():
    field = 1e-2 * VALLEY.well_level(5e-9) / 5e-9
    below, above = (levels.airy_level(VALLEY, 5e-9, field * (1 + x)) for x in (-1e-9, 1e-9))
    assert above == pytest.approx(below, rel=1e-9)


def test_ai_alone_does_not_vanish_at_the_wall_as_eq_4_10_asks():
    tsi, field = 2e-9, 5e7
    length = (HBAR**2 / (2 * M0 * VALLEY.confinement_mass * Q * field)) ** (1 / 3)
    assert abs(airy(-levels.airy_level(VALLEY, tsi, field) / (field * length))[0]) > 0.1


def test_eq_4_13_fits_with_exponent_2_and_not_with_the_printed_three_quarters():
    assert np.abs(_errors(levels.interpolated_level)).max() < 4.7
    assert _errors(lambda *well: levels.interpolated_level(*well, 0.75)).max() > 140


@pytest.mark.parametrize("decay", [0.0, 1e3, 2e8, 3e9])
def test_eq_4_19_is_the_energy_of_the_trial_wave(decay):
    tsi, field, b = 6e-9, 4e7, decay * 6e-9

    def density(x):
        return (math.sin(math.pi * x) * math.exp(-b * x)) ** 2

    def energy(x):
        slope = (math.cos(math.pi * x) - b / math.pi * math.sin(math.pi * x)) * math.exp(-b * x)
        return VALLEY.well_level(tsi) * slope**2 + field * tsi * x * density(x)

    expected = quad(energy, 0, 1)[0] / quad(density, 0, 1)[0]
    assert levels.trial_level(VALLEY, tsi, field, decay) == pytest.approx(expected, rel=1e-9)


def test_variational_level_lies_at_most_10_mev_above_the_exact_one():
    errors = _errors(levels.variational_level)
    assert errors.min() > -1e-9
    assert errors.max() < 10


def _printed_decay(field):
    return (3 * M0 * VALLEY.confinement_mass * Q * field / HBAR**2) ** (1 / 3)


def test_eq_4_21_as_printed_is_out_by_66_mev():
    errors = _errors(lambda v, tsi, field: levels.trial_level(v, tsi, field, _printed_decay(field)))
    assert errors.max() == pytest.approx(66, abs=0.5)


def test_eq_4_21_lacks_a_2_under_its_root_even_in_a_thick_film():
    tsi, field = 1e-6, 5e7
    best = levels.variational_level(VALLEY, tsi, field)
    ours = levels.trial_level(VALLEY, tsi, field, levels.thick_film_decay(VALLEY, field))
    assert ours == pytest.approx(best, rel=1e-6)
    assert levels.trial_level(VALLEY, tsi, field, _printed_decay(field)) > 1.05 * best
