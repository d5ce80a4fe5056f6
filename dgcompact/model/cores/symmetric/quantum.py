"""The default core of `dgsym`: a film whose free energy is calibrated against the solver.

    drive/phit = Q/(2 Cox phit) + ln(Q/Q0) + bracket(Q)

Q0 is the exact square-well sum. The bracket belongs to the film alone: it holds the band bending,
the rise of the subbands and Fermi-Dirac filling. It is rational, so it costs no library call.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from dgcompact.model.constants import coefficients, tuned
from dgcompact.model.cores.symmetric.averages import channel_averages
from dgcompact.model.records import Channel, Ends, Film, both_ends
from dgcompact.model.series import film_coefficients, fitted
from dgcompact.symbolic.expressions import Expr, freeze
from dgcompact.symbolic.scope import Scope, effect, equations, table
from dgcompact.symbolic.smoothing import LOWEST_EXPONENT
from dgcompact.symbolic.statements import Mark

CHARGE_UNIT = 0.1  # C/m^2; makes the linear weight a voltage like the others
_GUESS = tuned(
    "first_guesses",
    "guess",
    bend="the charge at which the first guess turns from exponential to linear",
    matched="the guess is exact at this many times that charge",
    ramp_floor="the ramp that stands in for ln(1 + exp(y)): its level far below 0",
    ramp_rounding="and the square of its corner's width",
)


class Bracket(NamedTuple):
    """Four weights in volts, and the logarithms of two charges in C/m^2."""

    bend_linear: Expr
    bend_step: Expr
    bend_bump: Expr
    bend_rise: Expr
    log_knee_step: Expr
    log_knee_bump: Expr


WEIGHTS, KNEES = Bracket._fields[:4], Bracket._fields[4:]
COLD = Bracket._fields  # those that are corrected below 77 K


class Rational(NamedTuple):
    """The coefficients of N(z)/D(z), lowest first."""

    above: Sequence[Expr]
    below: Sequence[Expr]


def bracket_terms(charge: Expr, knee_step: Expr, knee_bump: Expr) -> tuple[Expr, ...]:
    """The functions of the charge that `WEIGHTS` multiply to give phit times the bracket."""
    step, bump = charge / knee_step, charge / knee_bump
    return charge / CHARGE_UNIT, step / (1 + step), bump / (1 + bump**2), bump**2 / (1 + bump**2)


@table
def bracket_table(m: Scope, t: Expr, k: Expr) -> Bracket:
    """The film's bracket, calibrated against the Poisson-Schrodinger solver."""
    return fitted(m, coefficients("symmetric"), Bracket, t, k)


def _horner(x: Expr, terms: Sequence[Expr]) -> Expr:
    return terms[0] + x * _horner(x, terms[1:]) if len(terms) > 1 else terms[0]


def _polynomial(m: Scope, name: str, expr: Expr, x: Expr, comment: str = "") -> list[Expr]:
    """Name the coefficients of a polynomial in x, lowest first."""
    named = []
    for order, value in enumerate(sp.Poly(expr, x).all_coeffs()[::-1]):
        if value.is_Integer:
            named.append(int(value))
        else:
            named.append(m.let(f"{name}{order}", value, comment))
            comment = ""
    return named


def _rational(m: Scope, c: Bracket, unit: Expr, phit: Expr) -> tuple[Rational, list[Expr]]:
    """N and D in z = Q/unit, and N'D - ND'."""
    z = sp.Dummy("z")
    step = m.let("step_rate", unit * sp.exp(-c.log_knee_step))
    bump = m.let("bump_rate", unit * sp.exp(-c.log_knee_bump))
    below = (1 + step * z) * (1 + (bump * z) ** 2)
    terms = bracket_terms(z, 1 / step, 1 / bump)
    above = sum(weight * (term * below) for weight, term in zip(c[1:4], terms[1:], strict=True))
    found = Rational(
        _polynomial(m, "n", above / phit, z, "the bracket's terms over one denominator"),
        _polynomial(m, "d", below, z),
    )
    n, d = (_horner(z, part) for part in found)
    return found, _polynomial(m, "e", n.diff(z) * d - n * d.diff(z), z, "(N/D)' = E/D^2")


def _ramp(y: Expr) -> Expr:
    """r such that s = r/(1 + r exp(-y)) is within 2.5% of ln(1 + exp(y)), with no logarithm."""
    floor = _GUESS.ramp_floor
    return (y + floor + sp.sqrt((y - floor) ** 2 + _GUESS.ramp_rounding)) / 2


@equations
def guess_constants(m: Scope, bracket: Rational) -> tuple[Expr, Expr]:
    """With s close to ln(1 + exp(y)/z_bend), the first guess is z = s (z_bend + k s)/(1 + k s).
    That is exact for an empty film, for a very full one, and at one charge between them.
    """
    bend = m.let("z_bend", _GUESS.bend / (1 + bracket.above[1]))
    z = m.let("z_matched", _GUESS.matched * bend)
    ratio = _horner(z, bracket.above) / _horner(z, bracket.below)
    y = m.let("y_matched", sp.log(_GUESS.matched) + z + ratio)
    s = m.let("s_matched", 1 / (1 / _ramp(y) + sp.exp(-y)))
    return bend, m.let("guess_k", (z / s - bend) / (s - z))


@equations
def first_guess(m: Scope, y: Expr, emptiness: Expr, bend: Expr, k: Expr) -> Expr:
    """z from s = ramp/spread, where `emptiness` is exp(-y)."""
    ramp = m.let("ramp", _ramp(y))
    spread = m.let("spread", 1 + ramp * emptiness)
    z = ramp * (bend * spread + k * ramp) / (spread * (spread + k * ramp))
    return m.let("z", z, mark=Mark.GUESS)


def _taylor(m: Scope, name: str, terms: Sequence[Expr], z: Expr) -> list[Expr]:
    """The coefficients of a polynomial at z (1 + delta), in powers of delta."""
    return [
        m.let(
            f"{name}{order}",
            z**order * _horner(z, [sp.binomial(n, order) * c for n, c in enumerate(terms)][order:]),
        )
        for order in range(len(terms))
    ]


@equations
def fourth_order_step(m: Scope, rational: Rational, y: Expr, z: Expr, log_z: Expr) -> Expr:
    """The root over z, from the equation's series at z (1 + delta), turned round."""
    above, below = _taylor(m, "n", rational.above, z), _taylor(m, "d", rational.below, z)
    inverse = m.let("inverse_d", 1 / below[0])
    bracket: list[Expr] = []
    for order, term in enumerate(above):
        known = sum(b * below[order - k] for k, b in enumerate(bracket))
        comment = "" if order else "N/D in powers of delta"
        bracket.append(m.let(f"bracket{order}", (term - known) * inverse, comment))
    compliance = m.let("compliance", 1 / (1 + z + bracket[1]))
    second = m.let("second", (bracket[2] - sp.S.Half) * compliance)
    third = m.let("third", 2 * second**2 - (bracket[3] + sp.Rational(1, 3)) * compliance)
    miss = m.let("miss", y - log_z - z - bracket[0], mark=Mark.RESIDUAL)
    return _horner(m.let("newton", miss * compliance), [1, 1, -second, third])


@equations
def quantum_length(m: Scope, z: Expr, below: Sequence[Expr], slope: Sequence[Expr]) -> Expr:
    """z dy/dz: the channel length for each step of charge."""
    return 1 + z * (1 + _horner(z, slope) * m.let("inverse_d", 1 / _horner(z, below)) ** 2)


@effect("Quantum core")
def core(m: Scope, film: Film, drive: Ends) -> Channel:
    """y = ln z + z + N(z)/D(z), with z = Q/q_unit: the oxides, and the film's free energy."""
    c = film_coefficients(m, film, "symmetric", bracket_table)
    unit = m.let("q_unit", film.phit / (1 / film.c_gates + c.bend_linear / CHARGE_UNIT))
    offset = m.let("y_offset", film.log_q0 - sp.log(unit))
    rational, slope = _rational(m, c, unit, film.phit)
    bend, k = guess_constants(m, rational)
    log_bend = m.let("log_z_bend", sp.log(bend))

    y = m.let(
        "y",
        drive.map(lambda v: sp.Max(v / film.phit + offset, LOWEST_EXPONENT)),
        "both ends side by side, so that the processor overlaps their library calls",
    )
    fixed = m.let("y_fixed", y.map(lambda y: freeze(y - log_bend)))
    z = both_ends(
        m, first_guess, fixed, m.let("emptiness", fixed.map(lambda y: sp.exp(-y))), bend, k
    )
    ratio = both_ends(m, fourth_order_step, rational, y, z, m.let("log_z", z.map(sp.log)))
    q = m.let("q", z.map(lambda z, ratio: unit * z * ratio, ratio))

    channel, mean = channel_averages(
        m, q, lambda m, charge: quantum_length(m, charge / unit, rational.below, slope)
    )
    return channel._replace(integral=m.let("integral", film.phit * mean * q.drop, "of Q dV"))
