"""The subthreshold current of a short channel, classical and quantum (Wang 2007, section 5.2).

A charge model turns the potential, [slice, point across the film], into ln of each slice's
charge in C/m^2 as it would be at the source's Fermi level. The walls are hard.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import logsumexp

from dgcompact.arrays import Array
from dgcompact.papers.wang.channel import Channel
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.papers.wang.taur import require_symmetric
from dgcompact.physics.bands import Valley, bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film

ChargeModel = Callable[[Film, Array], Array]

_HIGHEST_LEVEL = 2.5  # eV: the square-well basis reaches this far, well past any band bending
_FEWEST_LEVELS = 8
_SLICES_IN_A_PANEL = 16
_END_PANEL = 3.0  # scale lengths; the middle of a longer channel is flat


@cache
def _gauss_rule(count: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def _orders(film: Film, valley: Valley) -> Array:
    count = math.sqrt(_HIGHEST_LEVEL / valley.well_level(film.tsi))
    return np.arange(1.0, 1 + max(_FEWEST_LEVELS, count))


def _rule_across(film: Film) -> tuple[Array, Array]:
    """Enough points to integrate the product of any two waves and the potential."""
    return _gauss_rule(2 * max(len(_orders(film, valley)) for valley in film.valleys) + 16)


def _rule_along(channel: Channel) -> tuple[Array, Array]:
    end = min(1 / 3, _END_PANEL * scale_length(channel.film) / channel.length)
    starts, widths = np.array([[0, end, 1 - end], [end, 1 - 2 * end, end]])[..., None]
    nodes, weights = _gauss_rule(_SLICES_IN_A_PANEL)
    return (starts + widths * nodes).ravel(), (widths * weights).ravel()


def classical(film: Film, potential: Array) -> Array:
    """Boltzmann carriers (eq. 5.13)."""
    scale = Q * bulk_density_of_states(film.polarity, film.temp) * film.tsi
    return logsumexp(potential / film.phit, b=scale * _rule_across(film)[1], axis=1)


def _confined(film: Film, levels: Callable[[Array, Array], Array]) -> Array:
    """Eq. 5.26. `levels` gets a valley's square-well levels and its waves, [point, level]."""
    x, weights = _rule_across(film)
    exponents = []
    for valley in film.valleys:
        orders = _orders(film, valley)
        waves = np.sqrt(2 * weights[:, None]) * np.sin(math.pi * np.outer(x, orders))
        energies = levels(valley.well_level(film.tsi) * orders**2 + valley.offset, waves)
        exponents.append(math.log(valley.subband_charge(film.temp)) - energies / film.phit)
    return logsumexp(np.hstack(exponents), axis=1)


def sliced(film: Film, potential: Array) -> Array:
    """Schrödinger's equation solved in each slice (section 5.2.2)."""

    def levels(flat: Array, waves: Array) -> Array:
        hamiltonians: Array = np.diag(flat) - (waves.T * potential[:, None, :]) @ waves
        return np.asarray(np.linalg.eigvalsh(hamiltonians), dtype=float)

    return _confined(film, levels)


def perturbed(film: Film, potential: Array) -> Array:
    """The square well's levels, moved to first order (eq. 5.25). For equal gates only."""
    require_symmetric(film)
    return _confined(film, lambda flat, waves: flat - potential @ waves**2)


def log_conductance(
    channel: Channel, model: ChargeModel, vg1: float, vd: float, vg2: float | None = None
) -> float:
    """ln of the harmonic mean of the slices' charge: the denominator of eqs. 5.14 and 5.27."""
    x, _ = _rule_across(channel.film)
    y, weights = _rule_along(channel)
    potential = channel.potential(vg1, vd, vg2).on_grid(x * channel.film.tsi, y * channel.length)
    return -float(logsumexp(-model(channel.film, potential), b=weights))


def drain_current(
    channel: Channel, model: ChargeModel, vg1: float, vd: float, vg2: float | None = None
) -> float:
    """Current into the drain over mobility times W/L, in V C/m^2; the source is at 0 V.

    Carriers at the barrier are far from degenerate, so this is also the current on which
    the iteration of eqs. 5.17 and 5.18 ends.
    """
    film = channel.film
    charge = math.exp(log_conductance(channel, model, vg1, vd, vg2))
    return -film.polarity * film.phit * charge * math.expm1(-film.polarity * vd / film.phit)
