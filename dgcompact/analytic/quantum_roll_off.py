"""The quantum threshold and swing of a short symmetric channel, from the classical ones.

Wang's eq. 5.34 (2007) is expanded to first order in the barrier lowering. The paper goes on to
put every classical carrier at the film's centre, which would turn the correction's sign.
"""

import math

import numpy as np
from scipy.optimize import minimize_scalar

from dgcompact.analytic.channel import Channel
from dgcompact.analytic.roll_off import swing
from dgcompact.analytic.scale_length import scale_length
from dgcompact.analytic.subthreshold import classical
from dgcompact.analytic.taur import require_symmetric
from dgcompact.analytic.threshold_shift import all_subbands_shift
from dgcompact.arrays import Array
from dgcompact.physics.film import Film

_LEVELS = np.arange(1.0, 151)  # holds the carriers of a 50 nm film at 473 K
_NUDGE = 1e-3  # V, for the slope of the barrier lowering


def mode_weights(film: Film, orders: Array) -> Array:
    """The mean of cos(pi x / lambda_1) over each square-well state (eqs. 5.21-5.24).

    This is (4 Bj / tsi) sin(pi tsi / 2 lambda_1): Bj as printed lacks a factor 2.
    """
    half_turns = film.tsi / (2 * scale_length(film))
    return np.sinc(half_turns) / (1 - (half_turns / orders) ** 2)


def _centring(film: Film) -> float:
    """How much more of the first mode the confined carriers feel than evenly spread ones."""
    require_symmetric(film)
    populations = sum(
        valley.subband_charge(film.temp)
        * np.exp(-(valley.well_level(film.tsi) * _LEVELS**2 + valley.offset) / film.phit)
        for valley in film.valleys
    )
    confined = np.average(mode_weights(film, _LEVELS), weights=populations)
    return float(confined - mode_weights(film, np.array(math.inf)))


def barrier_lowering(channel: Channel, vg: float, vd: float) -> float:
    """The first mode's amplitude at the top of the barrier, -tsi A(yc) / 2q (eq. 5.22), V."""
    potential = channel.potential(vg, vd)
    top = minimize_scalar(lambda y: potential.along(y * channel.length)[0], bounds=(0, 1))
    return float(top.fun)


def quantum_swing(channel: Channel, vg: float, vd: float) -> float:
    """The swing with confinement, in volts a decade (eq. 5.40)."""
    film = channel.film
    below, above = (
        barrier_lowering(channel, vg + film.polarity * nudge, vd) for nudge in (-_NUDGE, _NUDGE)
    )
    decades = _centring(film) * (above - below) / (film.phit * math.log(10))
    return 1 / (1 / swing(channel, classical, vg, vd) + decades / (2 * _NUDGE))


def quantum_shift(channel: Channel, vg: float, vd: float) -> float:
    """The gate voltage that confinement adds for the classical current at `vg` (eq. 5.37)."""
    film = channel.film
    barrier = all_subbands_shift(film) - _centring(film) * barrier_lowering(channel, vg, vd)
    return barrier * quantum_swing(channel, vg, vd) / (film.phit * math.log(10))
