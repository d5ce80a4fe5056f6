"""The explicit Lambert-W surface potential of Malobabic et al., eqs. 8 and 11-20.

The paper's smoothing is fitted to potentials measured from the intrinsic level of the source,
so that frame is used inside. The results are the quasi-Fermi level `vch` less the band edge.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import wrightomega

from dgcompact.arrays import Array
from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.papers.arguments import finite
from dgcompact.papers.wang.taur import gate_drive
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film
from dgcompact.solution import current_scale

__all__ = ["centre_potential", "charge", "drain_current", "surface_potential"]

# The paper's fit of eq. 15, in SI units.
_A, _B, _C, _D, _E = 0.0267e9, 0.0270, 0.4526e-9, 0.0650, 3.2823


def _highest_centre(film: Film) -> float:
    """The potential at which the film's centre saturates (eq. 12)."""
    density = bulk_density_of_states(film.polarity, film.temp)
    return film.phit * math.log(
        2 * math.pi**2 * film.eps_si * film.phit / (Q * density * film.tsi**2)
    )


def _centre(film: Film, vg: ArrayLike, vch: ArrayLike) -> Array:
    channel = film.polarity * finite("vch", vch)
    midgap = film.bg0sub / 2
    gate = gate_drive(film, finite("vg", vg)) + midgap
    highest = _highest_centre(film) + midgap + channel
    shoulder = (_A * film.tox + _B) * (_C / film.tsi + _D) * np.exp(-_E * channel)  # eq. 15
    mean = (gate + (1 + shoulder) * highest) / 2  # eq. 14
    return mean - np.sqrt(mean**2 - gate * highest) - midgap - channel


def _oxide_drop(film: Film, vg: ArrayLike, vch: ArrayLike) -> Array:
    """The Lambert-W term of eq. 11, V."""
    # Eq. 8, with the /2 that its exponent lacks, written through eq. 12.
    below_highest = _centre(film, vg, vch) - _highest_centre(film)
    log_zeta = math.log(math.pi / 2) + below_highest / (2 * film.phit)
    log_sine = log_zeta + np.log(np.sinc(np.exp(log_zeta) / math.pi))
    density = bulk_density_of_states(film.polarity, film.temp)
    scale = math.sqrt(Q * density * film.eps_si / (2 * film.phit)) * film.tox / film.eps_ox
    drive = gate_drive(film, np.subtract(vg, vch))
    # wrightomega(x) is W(exp(x)), without the overflow.
    return 2 * film.phit * wrightomega(math.log(scale) + log_sine + drive / (2 * film.phit))


def centre_potential(
    device: Device, vg: ArrayLike, vch: ArrayLike = 0.0, *, temp: float = ROOM_TEMPERATURE
) -> Array:
    """The potential in the middle of the film, V (eq. 13)."""
    return _centre(device.film(temp), vg, vch)


def surface_potential(
    device: Device, vg: ArrayLike, vch: ArrayLike = 0.0, *, temp: float = ROOM_TEMPERATURE
) -> Array:
    """The potential at either surface, V (eq. 11)."""
    film = device.film(temp)
    return -_oxide_drop(film, vg, vch) + gate_drive(film, np.subtract(vg, vch))


def charge(
    device: Device, vg: ArrayLike, vch: ArrayLike = 0.0, *, temp: float = ROOM_TEMPERATURE
) -> Array:
    """The mobile charge, C/m^2 (eq. 19)."""
    film = device.film(temp)
    return 2 * film.eps_ox / film.tox * _oxide_drop(film, vg, vch)


def drain_current(
    device: Device, vg: ArrayLike, vd: ArrayLike, *, temp: float = ROOM_TEMPERATURE
) -> Array:
    """Amperes into the drain of a long channel at the mobility u0 (eq. 20)."""
    film, drain = device.film(temp), finite("vd", vd)
    # The fit holds from the source onwards, so a reversed device changes ends.
    source = film.polarity * np.minimum(film.polarity * drain, 0.0)
    gate = finite("vg", vg) - source
    at_zero, at_vd = (charge(device, gate, end - source, temp=temp) for end in (0, drain))
    drift = (at_zero**2 - at_vd**2) * film.tox / (4 * film.eps_ox)
    return current_scale(device) * film.polarity * (drift + film.phit * (at_zero - at_vd))
