"""The 2-D potential of a short channel below threshold (Wang 2007, section 5.1).

Potentials are measured like `Film.gate_drives`, from the band edge at the source's Fermi level.
x runs across the film from gate 1's surface, and y along it from the source.
Wang's film is undoped; fully depleted dopants add their own potential to the long channel's.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, fsolve
from scipy.special import expit

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.papers.wang.scale_length import Modes, stack_modes
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film

_ORDERS = np.arange(1, 301)  # subbands enough for a 50 nm film
_FAR = 20.0  # V; brackets any contact's potential


@dataclass(frozen=True)
class Potential:
    """Eq. 5.8 at one bias, with any number of modes."""

    film: Film
    length: float
    modes: Modes
    surfaces: Array  # V, at the film's two surfaces in a long undoped channel
    amplitudes: Array  # V, [end, mode]: Wang's b at the source and c at the drain

    def along(self, y: ArrayLike) -> Array:
        """[point, mode]: each mode's amplitude in volts."""
        k = self.modes.wavenumbers
        near, far = np.multiply.outer(y, k), np.multiply.outer(self.length - np.asarray(y), k)
        # Ratios of sinh, written so that a long channel cannot overflow.
        from_source = self.amplitudes[0] * np.exp(-near) * np.expm1(-2 * far)
        from_drain = self.amplitudes[1] * np.exp(-far) * np.expm1(-2 * near)
        return (from_source + from_drain) / np.expm1(-2 * k * self.length)

    def on_grid(self, x: Array, y: Array) -> Array:
        """[y, x] inside the film, in volts."""
        long_channel = np.interp(x, [0, self.film.tsi], self.surfaces)
        long_channel += _dopant_potential(self.film, x)
        return long_channel + self.along(y) @ self.modes.shapes(x).T


def _dopant_potential(film: Film, x: Array) -> Array:
    """Of the body's dopants, between gates at 0 V."""
    front, back = film.tox / film.eps_ox, film.tox2 / film.eps_ox
    body = film.tsi / film.eps_si
    on_gate1 = film.tsi * (back + body / 2) / (front + body + back)  # over q nbody
    return -Q * film.nbody * (on_gate1 * (front + x / film.eps_si) - x**2 / (2 * film.eps_si))


@lru_cache(maxsize=64)
def _neutral_contact(film: Film, nsd: float, confined: bool) -> tuple[float, float]:
    """The potential at which a contact has as many carriers as dopants, and Q/(dQ/dV) there; V."""
    if not confined:
        states = bulk_density_of_states(film.polarity, film.temp)
        return film.phit * math.log(nsd / states), film.phit
    levels = np.array([v.offset + v.well_level(film.tsi) * _ORDERS**2 for v in film.valleys])
    scales = np.array([v.subband_charge(film.temp) for v in film.valleys])

    def excess(potential: float) -> float:
        filling = np.logaddexp(0, (potential - levels) / film.phit).sum(axis=1)
        return float(scales @ filling) - Q * nsd * film.tsi

    neutral = brentq(excess, -_FAR, _FAR)
    slope = float(scales @ expit((neutral - levels) / film.phit).sum(axis=1)) / film.phit
    return neutral, Q * nsd * film.tsi / slope


@dataclass(frozen=True)
class Channel:
    """A film with a gate length. `modes=1` and no `nsd` is the device as Wang solves it."""

    film: Film
    length: float
    nsd: float | None = None  # m^-3; None holds the band edge at the Fermi level in each contact
    modes: int = 24
    vg2: float | None = None  # V; None ties gate 2 to gate 1
    confined_contacts: bool = False  # with `nsd`: their carriers fill subbands, by Fermi-Dirac

    def __post_init__(self) -> None:
        if self.film.ngate:
            raise DgcompactError("The 2-D potential needs ngate=0.")
        for name, value in (("length", self.length), ("nsd", self.nsd), ("modes", self.modes)):
            if value is not None and not 0 < value < math.inf:
                raise DgcompactError(f"{name}={value:g} is not physical: give a positive value.")

    def potential(self, vg1: float, vd: float, vg2: float | None = None) -> Potential:
        """The potential with the source at 0 V; `vg2` overrides the channel's own."""
        vg2 = self.vg2 if vg2 is None else vg2
        film, modes = self.film, stack_modes(self.film, self.modes)
        drives = np.array(film.gate_drives(vg1, vg1 if vg2 is None else vg2))
        oxides = np.array([film.tox, film.tox2]) / film.eps_ox
        shares = oxides / (oxides.sum() + film.tsi / film.eps_si)
        surfaces = drives + shares * (drives[::-1] - drives)
        junctions = np.array([0.0, film.polarity * vd])
        if self.nsd is not None:
            junctions += _neutral_contact(film, self.nsd, self.confined_contacts)[0]
            junctions -= self._depletion_drops(self.nsd, modes, junctions, surfaces)
        return Potential(film, self.length, modes, surfaces, modes.matching(junctions, surfaces))

    def _depletion_drops(self, nsd: float, modes: Modes, contacts: Array, surfaces: Array) -> Array:
        """The voltage lost in the source and in the drain, which the channel's field depletes.

        Each is a 1-D exponential layer that ends the field, averaged across the film.
        """
        film, k = self.film, modes.wavenumbers
        _, screening = _neutral_contact(film, nsd, self.confined_contacts)
        mean_slopes = (np.cos(modes.phases) - np.cos(modes.phases + k * film.tsi)) / film.tsi
        decay = np.exp(-k * self.length)
        field_scale = math.sqrt(2 * Q * nsd * screening / film.eps_si)

        def mismatch(drops: Array) -> Array:
            own = modes.matching(contacts - screening * drops, surfaces)
            field = (own * (1 + decay**2) - 2 * decay * own[::-1]) / (1 - decay**2) @ mean_slopes
            return field / field_scale - np.sign(drops) * np.sqrt(drops + np.expm1(-drops))

        return screening * fsolve(mismatch, np.ones(2), xtol=1e-10)
