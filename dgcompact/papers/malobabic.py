"""The explicit Lambert-W surface potential of Malobabic et al., eqs. 8 and 11-20.

The paper's smoothing is fitted to potentials measured from the intrinsic level of the source,
so that frame is used inside. Results have the frame, units and signs of `taur`.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import wrightomega

from dgcompact.arrays import Array
from dgcompact.papers.wang.taur import gate_drive
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film

# The paper's fit of eq. 15, in SI units.
_A, _B, _C, _D, _E = 0.0267e9, 0.0270, 0.4526e-9, 0.0650, 3.2823


def _highest_centre(film: Film) -> float:
    """The potential at which the film's centre saturates (eq. 12)."""
    density = bulk_density_of_states(film.polarity, film.temp)
    return film.phit * math.log(
        2 * math.pi**2 * film.eps_si * film.phit / (Q * density * film.tsi**2)
    )


def centre_potential(film: Film, vg: ArrayLike, vch: ArrayLike = 0.0) -> Array:
    """The potential in the middle of the film, where the quasi-Fermi level is `vch` (eq. 13)."""
    channel = film.polarity * np.asarray(vch, dtype=float)
    midgap = film.bg0sub / 2
    gate = gate_drive(film, vg) + midgap
    highest = _highest_centre(film) + midgap + channel
    shoulder = (_A * film.tox + _B) * (_C / film.tsi + _D) * np.exp(-_E * channel)  # eq. 15
    mean = (gate + (1 + shoulder) * highest) / 2  # eq. 14
    return mean - np.sqrt(mean**2 - gate * highest) - midgap - channel


def _oxide_drop(film: Film, vg: ArrayLike, vch: ArrayLike) -> Array:
    """The Lambert-W term of eq. 11, V."""
    # Eq. 8, with the /2 that its exponent lacks, written through eq. 12.
    below_highest = centre_potential(film, vg, vch) - _highest_centre(film)
    log_zeta = math.log(math.pi / 2) + below_highest / (2 * film.phit)
    log_sine = log_zeta + np.log(np.sinc(np.exp(log_zeta) / math.pi))
    density = bulk_density_of_states(film.polarity, film.temp)
    scale = math.sqrt(Q * density * film.eps_si / (2 * film.phit)) * film.tox / film.eps_ox
    drive = gate_drive(film, np.subtract(vg, vch))
    # wrightomega(x) is W(exp(x)), without the overflow.
    return 2 * film.phit * wrightomega(math.log(scale) + log_sine + drive / (2 * film.phit))


def surface_potential(film: Film, vg: ArrayLike, vch: ArrayLike = 0.0) -> Array:
    """The potential at either surface (eq. 11)."""
    return gate_drive(film, np.subtract(vg, vch)) - _oxide_drop(film, vg, vch)


def charge(film: Film, vg: ArrayLike, vch: ArrayLike = 0.0) -> Array:
    """The mobile charge (eq. 19)."""
    return 2 * film.eps_ox / film.tox * _oxide_drop(film, vg, vch)


def drain_current(film: Film, vg: ArrayLike, vd: ArrayLike) -> Array:
    """Eq. 20. The fit holds from the source onwards, so a reversed device changes ends."""
    source = film.polarity * np.minimum(film.polarity * np.asarray(vd, dtype=float), 0.0)
    gate = np.subtract(vg, source)
    at_zero, at_vd = charge(film, gate, -source), charge(film, gate, vd - source)
    drift = (at_zero**2 - at_vd**2) * film.tox / (4 * film.eps_ox)
    return film.polarity * (drift + film.phit * (at_zero - at_vd))
