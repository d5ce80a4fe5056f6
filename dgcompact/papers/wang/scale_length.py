"""Scale lengths: the modes of a double-gate stack, and the bulk transistor for comparison."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from dgcompact.arrays import Array
from dgcompact.physics.constants import EPSR_SI, EPSR_SIO2
from dgcompact.physics.film import Film

# Hong's typical bulk device, after Taur and Ning.
_BUILT_IN = 1.0  # V, across the source junction
_BAND_BENDING = 1.0  # V, at threshold
_BENDING_SHARE = 0.4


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
    return Modes(k, phases, overlaps / (k**2 * norms))


def bulk_scale_length(depletion_width: float, tox: float) -> float:
    """Wd + 3 tox of a bulk transistor with an SiO2 gate oxide, in m (Hong, lecture 17)."""
    return depletion_width + EPSR_SI / EPSR_SIO2 * tox


def bulk_shortest_gate(depletion_width: float, tox: float, roll_off: float, vd: float) -> float:
    """The bulk gate length, in m, that loses `roll_off` volts of threshold (Hong, eq. A9.25)."""
    barrier = math.sqrt(_BUILT_IN * (_BUILT_IN + vd)) - _BENDING_SHARE * _BAND_BENDING
    at_zero_length = 8 * EPSR_SI / EPSR_SIO2 * tox / depletion_width * barrier
    decay_length = 2 / math.pi * bulk_scale_length(depletion_width, tox)
    return decay_length * math.log(at_zero_length / roll_off)
