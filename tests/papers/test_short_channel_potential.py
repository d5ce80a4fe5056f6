"""The 2-D potential and the scale lengths against printed formulas and finite differences."""

import math

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import trapezoid
from scipy.sparse.linalg import spsolve

from dgcompact.errors import DgcompactError
from dgcompact.papers.wang import subthreshold
from dgcompact.papers.wang.channel import Channel
from dgcompact.papers.wang.scale_length import (
    scale_length,
    stack_modes,
)
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film

FILM = Film.symmetric(10e-9, 1.5e-9)
STEP = 0.125e-9


def laplace(film, length, vg1, vg2, vd):
    """x, y and the potential [y, x] in the film, by finite volumes on a square grid."""
    front, inside, back, along = (round(t / STEP) for t in (film.tox, film.tsi, film.tox2, length))
    eps = np.repeat([film.epsrox, film.epsrsub, film.epsrox], [front, inside, back])
    x, y = STEP * np.arange(-front, inside + back + 1), STEP * np.arange(along + 1)
    gate1, gate2 = film.gate_drives(vg1, vg2)
    potential = np.zeros((len(y), len(x)))
    potential[:, 0], potential[:, -1] = gate1, gate2
    for row, contact in ((0, 0.0), (-1, film.polarity * vd)):
        potential[row] = np.interp(x, [x[0], 0, film.tsi, x[-1]], [gate1, contact, contact, gate2])

    def stiffness(weights):
        difference = sparse.csr_array(np.diff(np.eye(len(weights) + 1), axis=0))
        return difference.T @ sparse.diags_array(weights) @ difference

    matrix = sparse.kron(sparse.eye_array(len(y)), stiffness(eps)) + sparse.kron(
        stiffness(np.ones(along)), sparse.diags_array(np.convolve(eps, [0.5, 0.5]))
    )
    free = np.pad(np.ones((len(y) - 2, len(x) - 2), dtype=bool), 1)
    rows = matrix.tocsr()[free.ravel()]
    potential[free] = spsolve(rows[:, free.ravel()], -rows @ potential.ravel())
    silicon = slice(front, front + inside + 1)
    return x[silicon], y, potential[:, silicon]


@pytest.mark.parametrize(
    ("film", "length", "bias"),
    [
        (FILM, 25e-9, (0.1, 0.1, 1.0)),
        (Film(10e-9, 1.5e-9, 1.5e-9, 4.05, 5.17), 30e-9, (-0.2, -0.2, 0.05)),
        (Film(6e-9, 1e-9, 10e-9, 4.6, 4.6), 25e-9, (0.0, -1.0, 0.8)),
        (Film(5e-9, 4e-9, 3e-9, 4.6, 4.4, epsrox=22, polarity=-1), 20e-9, (0.0, 0.1, -0.8)),
    ],
    ids=["symmetric", "n+p+", "thick back oxide", "high-k holes"],
)
def test_potential_and_current_meet_a_finite_difference_solution(film, length, bias):
    vg1, vg2, vd = bias
    x, y, expected = laplace(film, length, *bias)
    channel, away_from_the_corners = Channel(film, length), slice(16, -16)
    error = channel.potential(vg1, vd, vg2).on_grid(x, y) - expected
    assert np.abs(error[away_from_the_corners]).max() < 5e-4  # the grid's own error
    density = Q * bulk_density_of_states(film.polarity, film.temp) * np.exp(expected / film.phit)
    resistance = trapezoid(1 / trapezoid(density, x), y) / length
    current = film.polarity * film.phit * (1 - math.exp(-abs(vd) / film.phit)) / resistance
    found = subthreshold.drain_current(channel, subthreshold.classical, vg1, vd, vg2)
    assert found / current == pytest.approx(1, rel=5e-3)


@pytest.mark.parametrize("film", [FILM, Film.symmetric(3e-9, 6e-9, epsrox=25)])
def test_every_mode_of_equal_gates_obeys_eq_5_10(film):
    k = stack_modes(film, 12).wavenumbers
    inside = np.arange(1, 13) * math.pi / 2 - k * film.tsi / 2
    left = film.epsrsub * np.sin(k * film.tox) * np.cos(inside)
    np.testing.assert_allclose(left, film.epsrox * np.cos(k * film.tox) * np.sin(inside), atol=1e-9)
    assert np.all(np.diff(k) > 0)


def test_a_stack_of_one_permittivity_has_its_thickness_as_scale_length():
    assert scale_length(Film(5e-9, 1e-9, 7e-9, 4.6, 4.6, epsrox=11.7)) / 13e-9 == pytest.approx(1)


def test_eq_5_9_holds_for_both_ends_with_the_denominator_of_c1():
    scale, tsi, tox = scale_length(FILM), FILM.tsi, FILM.tox
    top = 2 * scale**2 * math.tan(math.pi * tox / scale) * math.sin(math.pi * tsi / (2 * scale))

    def printed(thickness):
        ratio = math.sin(math.pi * tsi / scale) / math.sin(2 * math.pi * thickness / scale)
        return top / (math.pi**2 * tox * (tsi / 2 + ratio * tox))

    barrier = -FILM.gate_drives(0.2, 0.2)[0]
    b1, c1 = Channel(FILM, 60e-9).potential(0.2, 1.0).amplitudes[:, 0]
    assert (b1, c1) == pytest.approx((printed(tox) * barrier, printed(tox) * (barrier + 1)))
    assert printed(tsi) * barrier > 5 * b1


def test_a_heavier_doped_contact_is_depleted_less():
    contacts = []
    for nsd in (1e25, 1e26, 1e29):
        potential = Channel(FILM, 30e-9, nsd, modes=200).potential(0.0, 1.0)
        neutral = FILM.phit * math.log(nsd / bulk_density_of_states(1, FILM.temp))
        contacts.append(potential.on_grid(np.array([5e-9]), np.array([0.0])).item() - neutral)
    assert contacts[0] < contacts[1] < contacts[2] < 0
    assert contacts[2] > -5e-3


@pytest.mark.parametrize(
    ("film", "length", "nsd", "message"),
    [
        (FILM, -1e-8, None, "length="),
        (FILM, 3e-8, 0.0, "nsd="),
        (Film.symmetric(5e-9, 1e-9, ngate=1e26), 3e-8, None, "ngate=0"),
    ],
)
def test_a_channel_outside_the_theory_is_refused(film, length, nsd, message):
    with pytest.raises(DgcompactError, match=message):
        Channel(film, length, nsd)
