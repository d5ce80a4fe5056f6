"""Depletion, inversion and accumulation of the well that is gate 2, under a buried oxide.

The well is deep, uniform and in equilibrium. Its bands bend as in a MOS capacitor whose other
plate is gate 1, or the channel once that conducts, and gate 2's drive loses the bending.
"""

import math
from typing import NamedTuple

import sympy as sp

from dgcompact.model.constants import Q
from dgcompact.model.effects.electrostatics.sheets import tilt_gain
from dgcompact.model.records import Bias, Ends, Film, both_ends
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.scope import Scope, effect, equations
from dgcompact.symbolic.smoothing import positive_part, softplus

_STATES = constant(
    "well_states",
    math.sqrt(bulk_density_of_states(1, 300.0) * bulk_density_of_states(-1, 300.0)) / 300**1.5,
    "sqrt(Nc Nv) over T^1.5, m^-3",
)
_LIGHTEST = 1e21  # m^-3
_SERIES_BELOW = 1e-3  # kT/q
_STEPS = 3


class Well(NamedTuple):
    """In units of kT/q."""

    gamma: Expr  # the body factor
    inversion: Expr  # the bending at which minority carriers are as dense as the dopants


@equations
def bending_step(m: Scope, c: Well, x: Expr, u: Expr) -> Expr:
    """Newton's step on x = u + gamma u sqrt(G), u^2 G = exp(-u) + u - 1 + minority carriers."""
    exact, near_flat = (sp.exp(-u) + u - 1) / u**2, (1 - u / 3 + u**2 / 12) / 2
    majority = m.let("majority", sp.Piecewise((exact, u**2 > _SERIES_BELOW**2), (near_flat, True)))
    minority = m.let("minority", sp.exp(u - c.inversion) / (1 + u**2))
    root = m.let("root", sp.sqrt(majority + minority))
    slope = 1 + c.gamma * (1 + u * (minority - majority)) / (2 * root)
    return u + (x - u - c.gamma * u * root) / slope


@equations
def well_bending(m: Scope, c: Well, x: Expr) -> Expr:
    """The bending u towards depletion, when the well and the layers over it share the voltage x."""

    def lesser(a: Expr, b: Expr) -> Expr:
        return a - positive_part(a - b, 1)

    ahead = m.let("ahead", positive_part(x, 1))
    depleted = m.let("depleted", (sp.sqrt(c.gamma**2 / 4 + ahead) - c.gamma / 2) ** 2)
    inverted = m.let(
        "inverted", c.inversion + sp.log(1 + (positive_part(x - c.inversion, 1) / c.gamma) ** 2)
    )
    accumulated = m.let("accumulated", sp.log(1 + ((ahead - x) / c.gamma) ** 2))
    u = m.let("u", lesser(depleted, inverted) - lesser(ahead - x, accumulated), "first guess")
    for _ in range(_STEPS):
        m.update(u, bending_step(m, c, x, u))
    return u


@equations
def filling(m: Scope, y: Expr) -> Expr:
    """The channel's charge z over C kT/q, from z + ln z = y, to 2% (Winitzki 2003)."""
    soft = softplus(m, y)
    return soft * (1 - sp.log(1 + soft) / (2 + soft))


@effect("Well under the buried oxide")
def well_depletion(m: Scope, film: Film, bias: Bias) -> Bias:
    """Gate 2's drive loses the well's band bending (Kingston and Neustadter 1955)."""
    p, phit, (front, back) = m.card, film.phit, bias.drive
    drive = m.let("well_drive", back)
    with m.when(p.nbg > 0):
        m.refuse(
            (p.nbg < _LIGHTEST) | (p.ngate > 0),
            f"nbg is in m^-3 (1e18 cm^-3 is 1e24): give {_LIGHTEST:g} or more, and no ngate.",
        )
        c = Well(
            sp.sqrt(2 * Q * film.eps_si * p.nbg / phit) / film.c_through,
            film.band_gap / phit + 2 * sp.log(p.nbg / (_STATES * film.t_carriers**1.5)),
        )
        c, unit = m.let("well", c), m.let("well_unit", p.polarity * p.welltype * phit)
        across = m.let("across", back - front + film.q_body / film.c_through)
        m.update(drive, back - unit * well_bending(m, c, across / unit), "under an empty film")

        field = m.let("well_field", film.c_through * (drive - front))
        depth = 1 / film.gates[0].cox + film.t_film / (2 * film.eps_si)  # to mid-film, m^2/F
        gain = tilt_gain(m, field / (2 * film.q_film), film.confinement)
        y = m.let("well_y", (front + depth * field - film.threshold) / phit + gain)
        ends = both_ends(m, filling, Ends(y, y - bias.vds / phit))
        screened = phit * ends.mean / (1 - film.c_through * depth)
        m.update(across, across + screened, "a channel screens gate 1 from the well")
        m.update(drive, back - unit * well_bending(m, c, across / unit))
    return bias._replace(drive=(front, drive))
