"""The Fermi level of source and drain, which are degenerate, and as confined as the channel."""

from collections.abc import Sequence

import sympy as sp

from dgcompact.model.constants import SHEET_STATES, WELL_LEVEL, Q
from dgcompact.model.records import Film, Valley
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.scope import Scope, equations
from dgcompact.symbolic.smoothing import softplus

_SUBBANDS, _NEWTON_STEPS = 6, 2
_BULK_LIKE = constant("bulk_like", 8e-9, "m; a thicker junction has much the same Fermi level")
_PROBE = 0.1  # kT, for the slope of the filling


@equations
def valley_filling(m: Scope, level: Expr, eta: Expr) -> Expr:
    """The Fermi-Dirac filling of the subbands n^2 `level`, with the Fermi level at `eta`."""
    return sum(softplus(m, eta - n**2 * level) for n in range(1, _SUBBANDS + 1))


@equations
def film_filling(m: Scope, valleys: Sequence[Valley], well: Expr, phit: Expr, eta: Expr) -> Expr:
    """The same over all valleys, weighted by their states. `well` is a free electron's level."""
    return sum(v.states * valley_filling(m, well / v.mass, eta - v.offset / phit) for v in valleys)


@equations
def junction_level(m: Scope, film: Film) -> Expr:
    """The drive at which a flat film holds as many carriers as source and drain have dopants."""
    p, phit = m.card, film.phit
    occupancy = m.let("occupancy", p.nsd * sp.exp(-film.log_nc))
    eta = m.let("eta", sp.log(occupancy), "classical carriers are not degenerate")
    with m.when(p.qmmod > 0):
        thickness = m.let("t_junction", sp.Min(film.t_film, _BULK_LIKE))
        well = m.let("well", WELL_LEVEL / (phit * thickness**2))
        ladders = film.valleys, well, phit
        wanted = m.let("wanted", Q * p.nsd * thickness / (SHEET_STATES * phit))
        m.update(
            eta,
            eta + film.ground + occupancy / sp.sqrt(8) * (1 + occupancy / 40) ** sp.Rational(-1, 3),
            "a first guess with both limits of the bulk's Fermi integral, then Newton's method",
        )
        for _ in range(_NEWTON_STEPS):
            here, above = (film_filling(m, *ladders, eta + step) for step in (0, _PROBE))
            m.update(eta, eta + _PROBE * sp.log(wanted / here) / sp.log(above / here))
    return phit * eta
