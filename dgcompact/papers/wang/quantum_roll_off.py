"""The quantum threshold and swing of a short symmetric channel, from the classical ones.

Both follow from the ratio of the two charges at the top of the barrier (Wang 2007, eq. 5.34).
The paper's further step, with every classical carrier at the film's centre, is not taken: it
turns the sign of the correction.
"""

import math

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import logsumexp

from dgcompact.arrays import Array
from dgcompact.papers.wang.channel import Channel
from dgcompact.papers.wang.roll_off import swing
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.papers.wang.subthreshold import classical
from dgcompact.papers.wang.taur import require_symmetric
from dgcompact.papers.wang.threshold_shift import all_subbands_shift
from dgcompact.physics.film import Film

_LEVELS = np.arange(1.0, 151)  # holds the carriers of a 50 nm film at 473 K
_NUDGE = 1e-3  # V, for the slope against gate voltage
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(24)


def mode_weights(film: Film, orders: Array) -> Array:
    """The mean of cos(pi x / lambda_1) over each square-well state (eqs. 5.21-5.24).

    This is (4 Bj / tsi) sin(pi tsi / 2 lambda_1): Bj as printed lacks a factor 2.
    """
    half_turns = film.tsi / (2 * scale_length(film))
    return np.sinc(half_turns) / (1 - (half_turns / orders) ** 2)


def barrier_lowering(channel: Channel, vg: float, vd: float) -> float:
    """The first mode's amplitude at the top of the barrier, -tsi A(yc) / 2q (eq. 5.22), V."""
    potential = channel.potential(vg, vd)
    top = minimize_scalar(lambda y: potential.along(y * channel.length)[0], bounds=(0, 1))
    return float(top.fun)


def _lost_decades(channel: Channel, vg: float, vd: float) -> float:
    """log10 of the classical charge over the quantum one, at the top of the barrier."""
    film = channel.film
    require_symmetric(film)
    lowering = barrier_lowering(channel, vg, vd) / film.phit
    shape = np.cos(math.pi * film.tsi / (2 * scale_length(film)) * _GAUSS_NODES)
    classical_gain = logsumexp(lowering * shape, b=_GAUSS_WEIGHTS / 2)
    populations = sum(
        valley.subband_charge(film.temp)
        * np.exp(-(valley.well_level(film.tsi) * _LEVELS**2 + valley.offset) / film.phit)
        for valley in film.valleys
    )
    shares = populations / np.sum(populations)
    quantum_gain = logsumexp(lowering * mode_weights(film, _LEVELS), b=shares)
    return (all_subbands_shift(film) / film.phit + classical_gain - quantum_gain) / math.log(10)


def quantum_swing(channel: Channel, vg: float, vd: float) -> float:
    """The swing with confinement, in volts a decade (eqs. 5.39 and 5.40)."""
    nudge = channel.film.polarity * _NUDGE
    below, above = (_lost_decades(channel, gate, vd) for gate in (vg - nudge, vg + nudge))
    return 1 / (1 / swing(channel, classical, vg, vd) - (above - below) / (2 * _NUDGE))


def quantum_shift(channel: Channel, vg: float, vd: float) -> float:
    """The gate voltage that confinement adds for the classical current at `vg` (eq. 5.37)."""
    return _lost_decades(channel, vg, vd) * quantum_swing(channel, vg, vd)
