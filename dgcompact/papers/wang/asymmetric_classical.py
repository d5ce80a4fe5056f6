"""The exact classical solution of an undoped film between unequal gates (Wang 2007, section 4.4).

Potentials are measured like `Film.gate_drives`, and charges are those of the n-channel frame.
The roots are bracketed, so this is slow and sure: it is the reference for the module's core.

Inside, potentials are in kT/q, lengths in tsi and charges in eps_si kT / (q tsi). Poisson's
equation is then u'' = exp(u), and s = u'^2 - 2 exp(u) is the same all through the film.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film

_HALVINGS = 75  # takes a bracket of 1e5 kT below rounding error
_DEEPEST_PINNING = 50.0  # kT; carriers cannot hold a surface further below u = 0
_LARGEST_EXPONENT = 300.0
_WEAK_LOADING = 1e-4  # kT; below it a series for the current is closer than the closed form


def _bisect(too_high: Callable[[Array], Any], low: Array, high: Array) -> Array:
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        above = too_high(middle)
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return low


def _density(u: Array) -> Array:
    return np.exp(np.minimum(u, _LARGEST_EXPONENT))


def _across(s: Array, depth: Array | float) -> tuple[Array, Array]:
    """g coth(g) and ln(sinh(g)/g) at g = depth sqrt(s)/2; cot and sin where s is negative."""
    g = np.maximum(np.sqrt(np.abs(s)) * depth / 2, np.finfo(float).tiny)
    angle = np.minimum(g, math.pi)
    return (
        np.where(s > 0, g / np.tanh(g), angle / np.tan(angle)),
        np.where(s > 0, g + np.log(-np.expm1(-2 * g) / (2 * g)), np.log(np.sin(angle) / angle)),
    )


def _inward(u: Array, gate_charge: Array, s: Array, depth: Array | float) -> Array:
    """The potential at `depth` under a surface: eqs. 4.28 and 4.37 with the sine expanded."""
    cotangent, log_sine = _across(s, depth)
    bracket = np.maximum(cotangent + gate_charge * depth / 2, np.finfo(float).tiny)
    return np.asarray(u - 2 * (log_sine + np.log(bracket)))


@dataclass(frozen=True)
class Solution:
    """The film at an array of biases. The first axis of a pair runs over gates 1 and 2."""

    film: Film
    first_integral: Array  # s: -(4 beta)^2 in eq. 4.28, (4 beta*)^2 in eq. 4.37
    surface_potentials: Array  # V, a pair (eq. 4.31)
    gate_charges: Array  # C/m^2, a pair (eq. 4.32)
    charge: Array  # C/m^2 (eq. 4.35)
    charge_integral: Array  # of the charge over both drives, from the empty film; V C/m^2

    @property
    def hyperbolic(self) -> Any:
        """Where eq. 4.37 holds in place of eq. 4.28."""
        return self.first_integral > 0

    @property
    def beta(self) -> Array:
        """beta, or beta* in the hyperbolic branch. It is 0 where the two meet."""
        return np.sqrt(np.abs(self.first_integral)) / 4

    @property
    def alpha(self) -> Array:
        """alpha of eq. 4.28, whose x starts at the film's centre; NaN in the hyperbolic branch."""
        front = self.gate_charges[0] / _charge_unit(self.film)
        return np.where(self.hyperbolic, np.nan, self.beta + np.arctan2(4 * self.beta, front))

    def potential(self, x: ArrayLike) -> Array:
        """How far the band edge lies past the quasi-Fermi level, `x` from gate 1's surface; V."""
        film = self.film
        depth = np.asarray(x, dtype=float) / film.tsi
        u = self.surface_potentials / film.phit + _origin(film)
        q = self.gate_charges / _charge_unit(film)
        # From a surface that attracts carriers the terms add; from the other they would cancel.
        use_first = np.where(q.min(axis=0) > 0, depth < 0.5, q[0] >= q[1])
        inside = _inward(
            np.where(use_first, u[0], u[1]),
            np.where(use_first, q[0], q[1]),
            self.first_integral,
            np.where(use_first, depth, 1 - depth),
        )
        return film.phit * (inside - _origin(film))


def _charge_unit(film: Film) -> float:
    return film.eps_si * film.phit / film.tsi


def _origin(film: Film) -> float:
    """The normalised potential at which the band edge meets the quasi-Fermi level."""
    flat_charge = Q * bulk_density_of_states(film.polarity, film.temp) * film.tsi
    return math.log(flat_charge / _charge_unit(film))


def solve(film: Film, vg1: ArrayLike, vg2: ArrayLike | None = None) -> Solution:
    """Solve eqs. 4.33 and 4.34 at gate voltages measured from the quasi-Fermi level."""
    if film.nbody or film.ngate:
        raise DgcompactError(
            "The closed forms need an undoped film between metal gates (nbody=0, ngate=0). "
            "Use the solver for this film."
        )
    gates = np.broadcast_arrays(vg1, vg1 if vg2 is None else vg2)
    if not np.all(np.isfinite(gates)):
        raise DgcompactError("The film has no solution at this bias: give finite voltages.")
    drives = [
        (film.polarity * gate + built_in) / film.phit + _origin(film)
        for gate, built_in in zip(gates, film.gate_drives(0.0, 0.0), strict=True)
    ]
    # From here on the front (1) is the gate with the higher drive.
    mirrored = drives[0] < drives[1]
    ratios = [film.eps_si * tox / (film.eps_ox * film.tsi) for tox in (film.tox, film.tox2)]
    r1, r2 = np.where(mirrored, *ratios[::-1]), np.where(mirrored, *ratios)
    x1, x2 = np.maximum(*drives), np.minimum(*drives)
    field = (x1 - x2) / (1 + r1 + r2)
    empty = x1 - r1 * field

    def shoot(u1: Array) -> tuple[Array, Array, Array, Array]:
        """q1, s, the charge and u2. The charge is infinite if u diverges inside the film."""
        q1 = field + (empty - u1) / r1
        s = q1**2 - 2 * _density(u1)
        spread = q1 + 2 * _across(s, 1.0)[0]
        q = np.divide(2 * _density(u1), spread, np.full_like(s, np.inf), where=spread > 0)
        return q1, s, q, _inward(u1, q1, s, 1.0)

    def overfilled(u1: Array) -> Any:
        q1, _, q, u2 = shoot(u1)
        return u2 + r2 * (q - q1) > x2

    u1 = _bisect(overfilled, np.minimum(empty, 0) - _DEEPEST_PINNING, empty)
    q1, s, q, u2 = shoot(u1)
    # A back channel hardly feels the front, so shooting finds it poorly; its own surface does not.
    back_on = s < -(math.pi**2)
    own = _bisect(
        lambda u: ((x2 - u) / r2) ** 2 - 2 * _density(u) < s,
        np.minimum(x2, 0) - _DEEPEST_PINNING,
        x2,
    )
    u2 = np.where(back_on, own, u2)
    q2 = (x2 - u2) / r2
    q = np.where(back_on, q1 + q2, q)

    closed = (r1 * q1**2 + r2 * q2**2 + s - (x1 - x2) * field) / 2 + 2 * q  # eq. 4.36
    log_unloaded = empty - field / 2 + _across(field**2, 1.0)[1]  # eq. 4.2
    loading = log_unloaded - np.log(np.maximum(q, np.finfo(float).tiny))
    integral = np.where(loading < _WEAK_LOADING, q * (1 + loading / 2), closed)

    unit = _charge_unit(film)
    return Solution(
        film,
        first_integral=s,
        surface_potentials=film.phit * (np.where(mirrored, [u2, u1], [u1, u2]) - _origin(film)),
        gate_charges=unit * np.where(mirrored, [q2, q1], [q1, q2]),
        charge=unit * q,
        charge_integral=unit * film.phit * integral,
    )


def drain_current(film: Film, vg1: ArrayLike, vd: ArrayLike, vg2: ArrayLike | None = None) -> Array:
    """Current into the drain over mobility times W/L, V C/m^2; source at 0 V (eq. 4.36)."""
    gate1, drain, gate2 = np.broadcast_arrays(vg1, vd, vg1 if vg2 is None else vg2)
    ends = solve(film, [gate1, gate1 - drain], [gate2, gate2 - drain]).charge_integral
    return np.asarray(film.polarity * (ends[0] - ends[1]))
