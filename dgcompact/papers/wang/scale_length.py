"""Scale lengths: the modes of a double-gate stack."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from dgcompact.arrays import Array
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film


@dataclass(frozen=True)
class Modes:
    """Solutions sin(k x + phase) exp(-k y) of Laplace's equation that vanish on both gates.

    x runs across the film from gate 1's surface. Each array has one value a mode, longest first.
    """

    wavenumbers: Array  # k = pi / scale length, 1/m
    phases: Array
    # [surface, mode]: the amplitudes that make up 1 V at one surface of the film and 0 V at the
    # other, joined to each other and to the gates by straight lines (Wang 2007, eq. 5.9).
    surface_amplitudes: Array
    dopant_amplitudes: Array  # V, of the potential of the body's dopants between grounded gates

    def matching(self, contacts: Array, surfaces: Array) -> Array:
        """[end, mode]: the amplitudes that lift a long channel to the two contacts' potentials."""
        return (contacts[:, None] - surfaces) @ self.surface_amplitudes - self.dopant_amplitudes

    def shapes(self, x: Array) -> Array:
        """[point, mode] inside the film."""
        return np.sin(np.multiply.outer(x, self.wavenumbers) + self.phases)


def _surface_phase(film: Film, wavenumber: float, tox: float) -> float:
    """The phase with which a mode leaves an oxide: eps du/dx and u are continuous."""
    angle = wavenumber * tox
    turns = math.pi * round(angle / math.pi)
    rest = angle - turns
    return turns + math.atan2(film.eps_si * math.sin(rest), film.eps_ox * math.cos(rest))


def _wavenumber(film: Film, order: int) -> float:
    """Wang's eq. 5.10 for any two oxides: the phases across the stack add up to order * pi."""
    stack = film.tox + film.tsi + film.tox2

    def excess(turns: float) -> float:
        k = turns * math.pi / stack
        oxides = _surface_phase(film, k, film.tox) + _surface_phase(film, k, film.tox2)
        return k * film.tsi + oxides - order * math.pi

    # Each interface moves the phase by less than pi/2.
    return brentq(excess, order - 1, order + 1, xtol=1e-14) * math.pi / stack


def scale_length(film: Film) -> float:
    """lambda_1 in m: the source and drain reach into the channel as exp(-pi y / lambda_1)."""
    return math.pi / _wavenumber(film, 1)


@lru_cache(maxsize=64)
def stack_modes(film: Film, count: int) -> Modes:
    """The `count` longest modes, which are orthogonal with the permittivity as weight."""
    k = np.array([_wavenumber(film, order) for order in range(1, count + 1)])
    phases = np.array([_surface_phase(film, wavenumber, film.tox) for wavenumber in k])
    angles = np.array([phases, phases + k * film.tsi])
    values, slopes = np.sin(angles), np.cos(angles)
    oxides = np.array([[film.tox], [film.tox2]])
    # The integral of eps u^2. Its oscillating parts cancel at the interfaces.
    oxide_squares = values**2 + (film.eps_si / film.eps_ox * slopes) ** 2
    norms = (film.eps_si * film.tsi + film.eps_ox * (oxides * oxide_squares).sum(axis=0)) / 2
    # For a piecewise straight f, the integral of eps f u is that of eps f' u' / k^2.
    overlaps = film.eps_ox / oxides * values + film.eps_si / film.tsi * (values - values[::-1])
    # By Poisson's equation, the integral of eps f u is that of the charge times u / k^2.
    dopants = -Q * film.nbody * (slopes[0] - slopes[1]) / k
    return Modes(k, phases, overlaps / (k**2 * norms), dopants / (k**2 * norms))
