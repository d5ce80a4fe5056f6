"""The thickness that confinement adds to the inversion layer (Wang 2007, section 3.3)."""

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.physics.constants import HBAR, M0, Q
from dgcompact.physics.film import Film

# Wang's fits of eq. 3.11, for a quantum and a classical film compared at the same ...
ALPHA_SAME_VOLTAGE = 10.5
ALPHA_SAME_CHARGE = 7.0


def thickness_from_capacitance(film: Film, capacitance: ArrayLike) -> Array:
    """t_inv in m, from the capacitance of both gates in F/m^2 (eq. 3.9).

    The quantum value less the classical one is delta t_inv (eq. 3.10).
    """
    return film.eps_si * (2 / np.asarray(capacitance, dtype=float) - film.tox / film.eps_ox)


def added_thickness(film: Film, charge: ArrayLike, alpha: float) -> Array:
    """delta t_inv in m, at the whole film's charge in C/m^2 (eq. 3.11)."""
    mass = M0 * film.valleys[0].confinement_mass
    return np.cbrt(alpha * film.eps_si * HBAR**2 / (mass * Q) / np.asarray(charge, dtype=float))


def effective_oxide(film: Film, added: Array) -> Array:
    """The oxide that stands for the real one in series with `added` m of silicon (eq. 3.25)."""
    return film.tox + film.eps_ox / film.eps_si * added
