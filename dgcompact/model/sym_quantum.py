"""The default core of `dgsym`: a film whose free energy is calibrated against the solver.

    drive/phit = Q/(2 Cox phit) + ln(Q/Q0) + bracket(Q)

Q0 is the exact square-well sum. The bracket belongs to the film alone: it holds the band bending,
the rise of the subbands and Fermi-Dirac filling. It is rational, so it costs no library call.
"""

import math
from collections.abc import Sequence

import sympy as sp

from dgcompact.model.channel import ENDS
from dgcompact.model.program import Expr, Program, freeze
from dgcompact.model.series import band_key, coefficients, each_band, series
from dgcompact.model.smooth import LOWEST_EXPONENT
from dgcompact.model.sym_averages import channel_averages

WEIGHTS = ("bend_linear", "bend_step", "bend_bump", "bend_rise")  # in volts
KNEES = ("log_knee_step", "log_knee_bump")  # ln of a charge in C/m^2
CHARGE_UNIT = 0.1  # C/m^2; makes the linear weight a voltage like the others

# These minimise the solve's error over random cards: 2e-5 at worst, and 1e-7 as a rule.
_BEND, _MATCHED = 0.4, 48
_RAMP_FLOOR, _RAMP_ROUNDING = 1.9, 3.5


def bracket_terms(charge: Expr, knee_step: Expr, knee_bump: Expr) -> tuple[Expr, ...]:
    """The functions of the charge that `WEIGHTS` multiply to give phit times the bracket."""
    step, bump = charge / knee_step, charge / knee_bump
    return charge / CHARGE_UNIT, step / (1 + step), bump / (1 + bump**2), bump**2 / (1 + bump**2)


def _horner(x: Expr, terms: Sequence[Expr]) -> Expr:
    return terms[0] + x * _horner(x, terms[1:]) if len(terms) > 1 else terms[0]


def _polynomial(m: Program, name: str, expr: Expr, x: Expr, comment: str) -> list[Expr]:
    """Name the coefficients of a polynomial in x, lowest first."""
    named = []
    for order, value in enumerate(sp.Poly(expr, x).all_coeffs()[::-1]):
        if not value.is_Number:
            value, comment = m.let(f"{name}{order}", value, comment), ""
        named.append(value)
    return named


def _film(m: Program) -> tuple[list[Expr], list[Expr], list[Expr]]:
    """In z = Q/q_unit the equation is y = ln z + z + N/D. Returns N, D, and N'D - ND'."""
    m.section("The film's coefficients, calibrated against the Poisson-Schrodinger solver")
    for band in each_band(m):
        for name in WEIGHTS + KNEES:
            m.let(name, series(m, coefficients("symmetric")[band_key(*band)][name]))

    m.section("Quantum core: y = ln z + z + N(z)/D(z), with z = Q/q_unit")
    unit = m.let("q_unit", m.phit / (1 / m.c_gates + m.bend_linear / CHARGE_UNIT))
    m.let("y_offset", m.log_q0 - sp.log(unit))
    z = sp.Dummy("z")
    step = m.let("step_rate", unit * sp.exp(-m.log_knee_step))
    bump = m.let("bump_rate", unit * sp.exp(-m.log_knee_bump))
    terms = bracket_terms(z, 1 / step, 1 / bump)
    below = (1 + step * z) * (1 + (bump * z) ** 2)
    above = sum(m[w] * (term * below) for w, term in list(zip(WEIGHTS, terms, strict=True))[1:])
    numerator = _polynomial(m, "n", above / m.phit, z, "the bracket's terms over one denominator")
    denominator = _polynomial(m, "d", below, z, "")
    n, d = _horner(z, numerator), _horner(z, denominator)
    slope = _polynomial(m, "e", n.diff(z) * d - n * d.diff(z), z, "(N/D)' = E/D^2")
    return numerator, denominator, slope


def _ramp(y: Expr) -> Expr:
    """r such that s = r/(1 + r exp(-y)) is within 2.5% of ln(1 + exp(y)), with no logarithm."""
    return (y + _RAMP_FLOOR + sp.sqrt((y - _RAMP_FLOOR) ** 2 + _RAMP_ROUNDING)) / 2


def _prepare_guess(m: Program, numerator: list[Expr], denominator: list[Expr]) -> None:
    """With s close to ln(1 + exp(y)/z_bend), the guess is z = s (z_bend + k s)/(1 + k s).

    That is exact for an empty film, for a very full one, and at one charge between them.
    """
    bend = m.let("z_bend", _BEND / (1 + numerator[1]), "constants of the first guess")
    m.let("log_z_bend", sp.log(bend))
    z = m.let("z_matched", _MATCHED * bend)
    y = m.let("y_matched", math.log(_MATCHED) + z + _horner(z, numerator) / _horner(z, denominator))
    s = m.let("s_matched", 1 / (1 / _ramp(y) + sp.exp(-y)))
    m.let("guess_k", (z / s - bend) / (s - z))


def _taylor(m: Program, name: str, end: str, terms: list[Expr], z: Expr) -> list[Expr]:
    """The coefficients of a polynomial at z (1 + delta), in powers of delta."""
    x = sp.Dummy("x")
    shifted = []
    for order in range(len(terms)):
        derivative = sp.Poly(_horner(x, terms).diff(x, order) / sp.factorial(order), x)
        shifted.append(
            m.let(f"{name}{order}_{end}", z**order * _horner(z, derivative.all_coeffs()[::-1]))
        )
    return shifted


def _solve(m: Program, numerator: list[Expr], denominator: list[Expr]) -> None:
    """Both ends side by side, so that the processor overlaps their library calls."""
    for end in ENDS:
        y = m.let(f"y_{end}", sp.Max(m[f"drive_{end}"] / m.phit + m.y_offset, LOWEST_EXPONENT))
        m.let(f"y_fixed_{end}", freeze(y - m.log_z_bend))
    for end in ENDS:
        m.let(f"emptiness_{end}", sp.exp(-m[f"y_fixed_{end}"]))
    for end in ENDS:
        ramp = m.let(f"ramp_{end}", _ramp(m[f"y_fixed_{end}"]), "first guess, from s = ramp/spread")
        spread = m.let(f"spread_{end}", 1 + ramp * m[f"emptiness_{end}"])
        rise = m.guess_k * ramp
        m.let(f"z_{end}", ramp * (m.z_bend * spread + rise) / (spread * (spread + rise)))
    for end in ENDS:
        m.let(f"log_z_{end}", sp.log(m[f"z_{end}"]))
    for end in ENDS:
        z = m[f"z_{end}"]
        above, below = _taylor(m, "n", end, numerator, z), _taylor(m, "d", end, denominator, z)
        inverse = m.let(f"inverse_d_{end}", 1 / below[0])
        bracket: list[Expr] = []
        for order, term in enumerate(above):
            known = sum(b * below[order - k] for k, b in enumerate(bracket))
            comment = "" if order else "the bracket at z (1 + delta), in powers of delta"
            bracket.append(m.let(f"bracket{order}_{end}", (term - known) * inverse, comment))
        compliance = m.let(f"compliance_{end}", 1 / (1 + z + bracket[1]))
        second = m.let(f"second_{end}", (bracket[2] - sp.S.Half) * compliance)
        third = m.let(f"third_{end}", 2 * second**2 - (bracket[3] + sp.Rational(1, 3)) * compliance)
        miss = m.let(
            f"miss_{end}", (m[f"y_{end}"] - m[f"log_z_{end}"] - z - bracket[0]) * compliance
        )
        m.let(
            f"q_{end}",
            m.q_unit * z * _horner(miss, [1, 1, -second, third]),
            "one step of fourth order: the series turned round",
        )


def core(m: Program) -> None:
    numerator, denominator, slope = _film(m)
    _prepare_guess(m, numerator, denominator)
    _solve(m, numerator, denominator)

    def stiffness(node: str, charge: Expr) -> Expr:
        z = m.let(f"z_{node}", charge / m.q_unit)
        inverse = m.let(f"inverse_d_{node}", 1 / _horner(z, denominator))
        return 1 + z * (1 + _horner(z, slope) * inverse**2)

    mean = channel_averages(m, stiffness)
    m.let("integral", m.phit * mean * (m.q_s - m.q_d), "of Q dV along the channel")
