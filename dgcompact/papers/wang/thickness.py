"""Wang's second quantum correction, converged: the reference for `qmmod=2` (2007, section 3.5.3).

The film is thinned by eq. 3.20, and the oxide thickened by delta t_inv at the film's own
charge. Units and signs are those of `taur`.
"""

from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.papers.wang import taur
from dgcompact.papers.wang.inversion_layer import (
    ALPHA_SAME_CHARGE,
    added_thickness,
    effective_oxide,
)
from dgcompact.papers.wang.threshold_shift import effective_thickness
from dgcompact.physics.film import Film

# The added layer drops a voltage that grows as Q^(2/3), so only a share of it counts in dV/dQ
# and in the integral of Q dV. Times eps_ox/eps_si = 1/3 these are the printed 2/9 and 12/45.
_SHARE_IN_CAPACITANCE = 2 / 3
_SHARE_IN_CURRENT = 4 / 5


def _solve(film: Film, vg: ArrayLike) -> taur.Boundary:
    """The root of eq. 3.26."""
    layer = float(added_thickness(film, 1.0, ALPHA_SAME_CHARGE))
    drive = taur.gate_drive(film, vg)
    return taur.solve_boundary(film, drive, effective_thickness(film), film.tox, layer)


def _oxide(root: taur.Boundary, share: float) -> Array:
    added = added_thickness(root.film, root.charge, ALPHA_SAME_CHARGE)
    return effective_oxide(root.film, share * added)


def charge(film: Film, vg: ArrayLike) -> Array:
    """The mobile charge at `vg`, which is measured from the quasi-Fermi level."""
    return _solve(film, vg).charge


def capacitance(film: Film, vg: ArrayLike) -> Array:
    """The slope of `charge` (eqs. 3.28 and 3.31, with the effective thickness throughout)."""
    root = _solve(film, vg)
    return root.capacitance(_oxide(root, _SHARE_IN_CAPACITANCE))


def drain_current(film: Film, vg: ArrayLike, vd: ArrayLike) -> Array:
    """The integral of `charge` along the channel (eq. 3.29)."""

    def charge_integral(gate: Array) -> Array:
        root = _solve(film, gate)
        return root.charge_integral(_oxide(root, _SHARE_IN_CURRENT))

    return taur.between_ends(film, charge_integral, vg, vd)
