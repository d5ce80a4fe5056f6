"""Wang's first quantum correction, converged: the reference for `qmmod=1` (2007, section 3.5.2).

The work function is shifted by eq. 3.8, and the oxide thickened by delta t_inv at the charge
of the shifted classical film. Units and signs are those of `taur`.
"""

from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.papers.wang import taur
from dgcompact.papers.wang.inversion_layer import (
    ALPHA_SAME_VOLTAGE,
    added_thickness,
    effective_oxide,
)
from dgcompact.papers.wang.threshold_shift import ground_level_shift
from dgcompact.physics.film import Film


def _solve(film: Film, vg: ArrayLike) -> tuple[taur.Boundary, Array]:
    """The root of eq. 3.22, and the oxide of eq. 3.21."""
    drive = taur.gate_drive(film, vg) - ground_level_shift(film)
    classical = taur.solve_boundary(film, drive, film.tsi, film.tox)
    tox = effective_oxide(film, added_thickness(film, classical.charge, ALPHA_SAME_VOLTAGE))
    return taur.solve_boundary(film, drive, film.tsi, tox), tox


def charge(film: Film, vg: ArrayLike) -> Array:
    """The mobile charge at `vg`, which is measured from the quasi-Fermi level."""
    return _solve(film, vg)[0].charge


def capacitance(film: Film, vg: ArrayLike) -> Array:
    """Eq. 3.24. It holds the oxide fixed, so it is a little under the slope of `charge`."""
    root, tox = _solve(film, vg)
    return root.capacitance(tox)


def drain_current(film: Film, vg: ArrayLike, vd: ArrayLike) -> Array:
    """Eq. 3.23, in which each end of the channel has its own oxide."""

    def charge_integral(gate: Array) -> Array:
        root, tox = _solve(film, gate)
        return root.charge_integral(tox)

    return taur.between_ends(film, charge_integral, vg, vd)
