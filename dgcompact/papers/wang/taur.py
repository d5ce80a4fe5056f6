"""Taur's exact classical solution of the undoped symmetric film (Wang 2007, eqs. 3.12-3.18).

Potentials are measured like `Film.gate_drives`: from the band edge, with Nc in place of the
paper's intrinsic level and ni. Charges are magnitudes, for the whole film, in C/m^2.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import wrightomega

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film

_EMPTIEST = -300.0  # ln(tan beta); its square is still a normal float
_LAST_STEP = 1e-10  # Newton's method squares this, which leaves rounding error
_MAX_STEPS = 100


def require_symmetric(film: Film) -> None:
    """Refuse a film that the closed forms do not describe."""
    if film.tox != film.tox2 or film.phig != film.phig2 or film.nbody or film.ngate:
        raise DgcompactError(
            "The closed forms need an undoped film between equal metal gates "
            "(tox2=tox, phig2=phig, nbody=0, ngate=0). Use the solver for this film."
        )


def gate_drive(film: Film, vg: ArrayLike) -> Array:
    """The drive of both gates of a symmetric film at `vg`."""
    require_symmetric(film)
    return film.polarity * np.asarray(vg, dtype=float) + film.gate_drives(0.0, 0.0)[0]


@dataclass(frozen=True)
class Boundary:
    """A root of eq. 3.14, held as tan(beta), which keeps its precision at both ends of the range.

    The methods take the oxide thickness, because the quantum corrections use one for each.
    """

    film: Film
    thickness: float
    tangent: Array

    @property
    def beta(self) -> Array:
        return np.arctan(self.tangent)

    @property
    def charge(self) -> Array:
        """Eq. 3.15."""
        return _charge_scale(self.film, self.thickness) * self.beta * self.tangent

    def capacitance(self, tox: Array | float) -> Array:
        """Eq. 3.18, F/m^2."""
        growth = self.beta * (1 + self.tangent**2) + self.tangent
        ratio = _oxide_ratio(self.film, self.thickness, tox)
        drive_slope = 1 / self.beta + self.tangent + 2 * ratio * growth
        return 4 * self.film.eps_si / self.thickness * growth / drive_slope

    def charge_integral(self, tox: Array | float) -> Array:
        """One end's term of eq. 3.17, V C/m^2."""
        product = self.beta * self.tangent
        ratio = _oxide_ratio(self.film, self.thickness, tox)
        bracket = product - self.beta**2 / 2 + ratio * product**2
        return 2 * self.film.phit * _charge_scale(self.film, self.thickness) * bracket


def _charge_scale(film: Film, thickness: float) -> float:
    return 8 * film.eps_si * film.phit / thickness


def _oxide_ratio(film: Film, thickness: float, tox: Array | float) -> Array:
    return np.asarray(film.eps_si * tox / (film.eps_ox * thickness))


def _log_flat_band_beta(film: Film, thickness: float) -> float:
    """ln(beta) of a film whose centre has its band edge at the quasi-Fermi level."""
    flat_charge = Q * bulk_density_of_states(film.polarity, film.temp) * thickness
    return math.log(flat_charge / _charge_scale(film, thickness)) / 2


def solve_boundary(
    film: Film, drive: Array, thickness: float, tox: Array | float, layer: float = 0.0
) -> Boundary:
    """Solve eq. 3.14 to rounding error for a film of this thickness and oxide.

    `layer` puts silicon of thickness layer / Q^(1/3) in series with each oxide (eq. 3.26).
    """
    target = drive / (2 * film.phit) + _log_flat_band_beta(film, thickness)
    target = np.maximum(target, _EMPTIEST)
    oxide = 2 * _oxide_ratio(film, thickness, tox)
    silicon = 2 * layer / (thickness * _charge_scale(film, thickness) ** (1 / 3))

    # With t = tan(beta), beta t >= (pi/4) min(t, t^2). Each bound has a Lambert-W root, and
    # the larger lies above the true one, from where Newton's method descends safely.
    log_tangent = np.maximum(
        *(target - wrightomega(n * target + np.log(n * oxide * math.pi / 4)) / n for n in (1, 2))
    )
    for _ in range(_MAX_STEPS):
        tangent = np.exp(log_tangent)
        beta, secant_squared = np.arctan(tangent), 1 + tangent**2
        product = beta * tangent
        oxide_drop, layer_drop = oxide * product, silicon * product ** (2 / 3)
        residual = np.log(beta) + np.log(secant_squared) / 2 + oxide_drop + layer_drop - target
        log_beta_slope = tangent / (beta * secant_squared)
        slope = log_beta_slope + tangent**2 / secant_squared
        slope += (oxide_drop + 2 / 3 * layer_drop) * (1 + log_beta_slope)
        step = residual / slope
        log_tangent = log_tangent - step
        if np.all(np.abs(step) < _LAST_STEP):
            return Boundary(film, thickness, np.exp(log_tangent))
    raise DgcompactError("Taur's equation has no root at this bias: give finite voltages.")


def between_ends(
    film: Film, charge_integral: Callable[[Array], Array], vg: ArrayLike, vd: ArrayLike
) -> Array:
    """The drain current, from the integral of the charge as a function of vg - vch."""
    gate = np.asarray(vg, dtype=float)
    return film.polarity * (charge_integral(gate) - charge_integral(gate - np.asarray(vd)))


def boundary(film: Film, vg: ArrayLike) -> Boundary:
    """The classical film at `vg`, which is measured from the quasi-Fermi level."""
    return solve_boundary(film, gate_drive(film, vg), film.tsi, film.tox)


def at_charge(film: Film, charge: Array) -> Boundary:
    """The classical film that holds this charge: eq. 3.15, solved by Newton's method."""
    product = charge / _charge_scale(film, film.tsi)
    tangent = np.sqrt(product) + product  # above the root of a convex function
    for _ in range(_MAX_STEPS):
        beta = np.arctan(tangent)
        tangent = tangent - (beta * tangent - product) / (beta + tangent / (1 + tangent**2))
    return Boundary(film, film.tsi, tangent)


def charge(film: Film, vg: ArrayLike) -> Array:
    """The mobile charge (eq. 3.15)."""
    return boundary(film, vg).charge


def capacitance(film: Film, vg: ArrayLike) -> Array:
    """The capacitance of both gates, F/m^2 (eq. 3.18)."""
    return boundary(film, vg).capacitance(film.tox)


def potential(film: Film, vg: ArrayLike, x: ArrayLike) -> Array:
    """How far the band edge lies past the quasi-Fermi level, `x` from a surface (eq. 3.12), V."""
    beta = boundary(film, vg).beta
    shape = np.cos(beta * (2 * np.asarray(x) / film.tsi - 1))
    return 2 * film.phit * (np.log(beta / shape) - _log_flat_band_beta(film, film.tsi))


def drain_current(film: Film, vg: ArrayLike, vd: ArrayLike) -> Array:
    """Current into the drain over mobility times W/L, V C/m^2; source at 0 V (eq. 3.17)."""
    return between_ends(film, lambda v: boundary(film, v).charge_integral(film.tox), vg, vd)
