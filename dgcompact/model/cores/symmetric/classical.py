"""Taur's classical solution and Wang's two corrections of it: `qmmod` 0, 1 and 2 of `dgsym`.

With the charge z = Q/(2 Cox kT/q) = 4 r beta tan(beta), eqs. 3.14, 3.22 and 3.26 of Wang (2007)
all read

    y = 2 ln(beta/cos(beta)) + oxide * z + confinement * z^(2/3).

The unknown is ln tan(beta), which has no bounds to guard.
"""

from typing import NamedTuple

import sympy as sp

from dgcompact.model.constants import HBAR2_OVER_M0
from dgcompact.model.cores.symmetric.averages import channel_averages
from dgcompact.model.records import Channel, Ends, Film, both_ends
from dgcompact.symbolic.expressions import Expr, constant, freeze
from dgcompact.symbolic.scope import Scope, effect, equations
from dgcompact.symbolic.smoothing import LOWEST_EXPONENT, softplus
from dgcompact.symbolic.statements import Mark

SAME_VOLTAGE = constant("alpha_voltage", 10.5, "Wang eq. 3.11, at equal gate voltage")
_SAME_CHARGE = constant("alpha_charge", 7, "Wang eq. 3.11, at equal charge")
_STEPS = 3
_THIRD = sp.Rational(1, 3)


class Taur(NamedTuple):
    """The constants of the equation."""

    four_r: Expr
    confinement: Expr


class State(NamedTuple):
    tangent: Expr
    beta: Expr
    z: Expr
    confined: Expr


@equations
def taur_state(m: Scope, c: Taur, log_tan: Expr) -> State:
    """z = 4 r beta tan(beta), and the confinement's term."""
    tangent = m.let("tangent", sp.exp(log_tan))
    beta = m.let("beta", sp.atan(tangent))
    z = m.let("z", c.four_r * beta * tangent)
    confined = sp.Piecewise((c.confinement * z ** (2 * _THIRD), sp.Eq(m.card.qmmod, 2)), (0, True))
    return State(tangent, beta, z, confined)


@equations
def halley_step(m: Scope, c: Taur, y: Expr, oxide: Expr, log_tan: Expr) -> Expr:
    """One step of Halley's method in ln tan(beta)."""
    tangent, beta, z, confined = taur_state(m, c, log_tan)
    sine2 = m.let("sine2", tangent**2 / (1 + tangent**2))
    rate = m.let("rate", sine2 / (tangent * beta), "d ln(beta) / d ln tan(beta)")
    rules = {
        z: z * (1 + rate),
        confined: 2 * _THIRD * confined * (1 + rate),
        sine2: 2 * sine2 * (1 - sine2),
        rate: rate * (1 - 2 * sine2 - rate),
    }

    def derivative(expr: Expr) -> Expr:
        return sum(expr.diff(symbol) * rule for symbol, rule in rules.items())

    first = 2 * (rate + sine2) + derivative(oxide * z + confined)
    left = y - sp.log(beta**2 * (1 + tangent**2)) - oxide * z - confined
    miss = m.let("miss", left, mark=Mark.RESIDUAL)
    slope, curvature = m.let("slope", first), m.let("curvature", derivative(first))
    return log_tan + miss / (slope + miss * curvature / (2 * slope))


@equations
def taur_root(m: Scope, c: Taur, flat: Expr, oxide: Expr) -> State:
    """The root, from `flat`: ln z if the film stayed flat."""
    fixed = m.let("flat_fixed", freeze(flat), "only the last step needs derivatives")
    thick = 1 if oxide == 1 else m.let("oxide_fixed", freeze(oxide))
    excess = m.let("excess", softplus(m, fixed + sp.log(thick)) / thick, "first guess")
    crowding = excess * (thick + 1 / c.four_r) + c.confinement * excess ** (2 * _THIRD)
    spread = (1 + thick * excess) / (c.four_r * (1 + crowding / (2 + excess)))
    log_b = m.let("log_b", fixed - thick * excess + sp.log(spread))
    log_tan = m.let(
        "log_tan",
        (log_b + sp.log(1 + 4 / sp.pi**2 * sp.exp(log_b))) / 2,
        "tan(beta)^2 goes from b to (2b/pi)^2, with b = beta tan(beta)",
        Mark.LOG_GUESS,
    )
    for y, load in [*[(fixed, thick)] * (_STEPS - 1), (flat, oxide)]:
        m.update(log_tan, halley_step(m, c, y - sp.log(c.four_r), sp.sympify(load), log_tan))
    return taur_state(m, c, log_tan)


@equations
def classical_end(m: Scope, c: Taur, stern: Expr, overdrive: Expr) -> tuple[Expr, Expr]:
    """The charge z at one end, and its integral (Wang eqs. 3.17, 3.23 and 3.29)."""
    flat = m.let("flat", sp.Max(overdrive, LOWEST_EXPONENT))
    oxide = m.let("oxide", 1)
    at = m.let("root", taur_root(m, c, flat, oxide))
    with m.when(sp.Eq(m.card.qmmod, 1)):
        thicker = SAME_VOLTAGE**_THIRD * stern * at.z**-_THIRD
        m.update(oxide, oxide + thicker, "Wang eq. 3.21; then solve again")
        m.update(at, taur_root(m, c, flat, oxide))
    stored = at.z * (2 + oxide * at.z / 2 + 0.4 * at.confined) - c.four_r * at.beta**2
    return at.z, m.let("integral", stored)


@equations
def classical_length(m: Scope, z: Expr, four_r: Expr, growth: Expr) -> Expr:
    """z dy/dz. The film's own term rises from 1 to 2, as 1 + 2b/3 and then as 2 - 5/b^2."""
    b = z / four_r
    return 2 - 1 / (1 + b * (2 * _THIRD + b / 5)) + z + growth * z ** (2 * _THIRD)


@effect("Classical core, with Wang's corrections")
def core(m: Scope, film: Film, drive: Ends) -> Channel:
    """y = 2 ln(beta/cos(beta)) + oxide z + confinement z^(2/3), with z = Q/(2 Cox kT/q)."""
    cox, thinned = film.gates[0].cox, sp.Eq(m.card.qmmod, 2)
    unit = m.let("q_thermal", film.c_gates * film.phit)
    thickness = film.t_film * sp.Piecewise((sp.exp(-film.ground), thinned), (1, True))
    thickness = m.let("t_effective", thickness, "Wang eq. 3.20")
    stern = m.let(
        "stern",
        cox / film.eps_si * (HBAR2_OVER_M0 * film.eps_si / (film.valleys[0].mass * unit)) ** _THIRD,
        "Wang eq. 3.11 at z = 1 and alpha = 1, over the oxide's electrical thickness",
    )
    depth = _SAME_CHARGE**_THIRD * stern
    c = Taur(4 * film.eps_si / (cox * thickness), sp.Piecewise((depth, thinned), (0, True)))
    c = m.let("taur", c)
    growth = m.let("growth", sp.Piecewise((0, m.card.qmmod < 1), (2 * _THIRD * depth, True)))

    overdrive = drive.map(lambda v: (v - film.threshold) / film.phit)
    ends = both_ends(m, classical_end, c, stern, overdrive)
    q = m.let("q", ends.map(lambda end: unit * end[0]))
    integral = unit * film.phit * ends.map(lambda end: end[1]).drop
    return channel_averages(
        m, q, lambda m, charge: classical_length(m, charge / unit, c.four_r, growth), integral
    )[0]
