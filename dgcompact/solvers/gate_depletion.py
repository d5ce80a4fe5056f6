"""The voltage that a gate of doped silicon loses to its own space charge."""

import math

import numpy as np
from scipy.optimize import brentq

from dgcompact.arrays import Array
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film

_FLAT = 1e-5  # kT/q; below it the well is a plain capacitor
_WIDEST = 60.0  # kT/q past flat band or inversion: more than any field reaches


def gate_drops(film: Film, charges: Array) -> tuple[Array, Array]:
    """Each gate's drop and its slope, at charges that count positive if they attract carriers."""
    poly = 1 / (2 * Q * film.eps_si * film.ngate) if film.ngate else 0.0
    depleted = np.maximum(charges, 0)
    drops, slopes = poly * depleted**2, 2 * poly * depleted
    if film.nbg:
        drops[1], slopes[1] = _well_drop(film, float(charges[1]))
    return drops, slopes


def _well_drop(film: Film, charge: float) -> tuple[float, float]:
    """Poisson-Boltzmann in a deep, uniform well, with both kinds of carrier (Kingston and
    Neustadter 1955). The bending u counts towards depletion, in kT/q.
    """
    phit, side = film.tail_voltage, film.polarity * film.welltype
    kelvin = max(film.temp, film.ttail)
    states = bulk_density_of_states(1, kelvin) * bulk_density_of_states(-1, kelvin)
    inversion = film.bg0sub / phit - math.log(states / film.nbg**2)
    unit = math.sqrt(2 * Q * film.eps_si * film.nbg * phit)
    size, scarce = side * charge / unit, math.exp(-inversion)

    def square(u: float) -> float:
        return math.expm1(-u) + u + math.exp(u - inversion) - scarce * (1 + u)

    if abs(size) < _FLAT:
        slope = math.sqrt(2 / (1 + scarce)) * phit / unit
        return slope * charge, slope
    far = max(inversion, 0) + _WIDEST if size > 0 else -_WIDEST
    u = brentq(lambda u: square(u) - size**2, 0, far, xtol=1e-13)
    rate = -math.expm1(-u) + math.exp(u - inversion) - scarce
    return side * phit * u, 2 * size / rate * phit / unit
