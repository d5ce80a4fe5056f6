"""The default core of `dgasym`: the stationary point of one free energy.

With the film of `asym_quantum_film`, and v0 and x0 the potentials that it would have if empty,

    Omega = q (ln q - 1 + a(q, x) - v0 - bias (x - x0)) + load q^2/2 - spring (x - x0)^2/2

is least in q and greatest in x. Its slope in the quasi-Fermi level is the charge, so its change
along the channel is the Pao-Sah integral, and the capacitances are reciprocal.
"""

from dataclasses import dataclass
from types import SimpleNamespace

import sympy as sp

from dgcompact.model.asym_quantum_film import COEFFICIENTS, constants, energy
from dgcompact.model.asym_quantum_solve import Stack, guess, improve, newton, typical_film
from dgcompact.model.both_ends import BothEnds
from dgcompact.model.channel import ENDS
from dgcompact.model.program import Expr, Program, freeze
from dgcompact.model.series import band_key, coefficients, each_band, series
from dgcompact.model.smooth import LOWEST_EXPONENT

_PREFIX = "fe_"


@dataclass
class _Once:
    """Assignments that serve both ends."""

    m: Program
    suffix: str = ""
    sqrt = staticmethod(sp.sqrt)

    def let(self, name: str, expr: Expr, comment: str = "") -> Expr:
        return self.m.let(f"{_PREFIX}{name}{self.suffix}", expr, comment)


def _film(m: Program) -> SimpleNamespace:
    m.section("The film's free energy, calibrated against the Poisson-Schrodinger solver")
    once = _Once(m)
    for band in each_band(m):
        tables = coefficients("asymmetric")[band_key(*band)]
        fitted = {name: once.let(name, series(m, tables[name])) for name in COEFFICIENTS}
    return constants(once.let, sp.exp, fitted)


def core(m: Program) -> None:
    """Assign the charges at both ends of the channel and the integral between them."""
    c = _film(m)
    m.section("Quantum core between unequal gates: potentials in kT/q, charges in fe_unit")
    once, ends = _Once(m), BothEnds(m, _PREFIX)
    film = once.let("cfilm", 2 * m.eps_si / m.t_film, "capacitance of half the film, F/m^2")
    unit = once.let("unit", film * m.phit)
    oxides = once.let("oxides", (film / m.cox + film / m.cox2) / 2, "mean of the two, over it")
    load = once.let("load", film / (m.cox + m.cox2))
    bias = once.let("bias", (m.cox2 - m.cox) / (m.cox + m.cox2))
    spring = once.let("spring", 2 + 2 / oxides)
    tilt = (m.drive_s - m.drive2_s) + (m.drive_d - m.drive2_d)
    x0 = once.let("x0", tilt / (4 * m.phit * (1 + oxides)), "the same all along the channel")
    v0 = ends.let(
        "v0",
        (ends.pair("drive") + ends.pair("drive2")) / (2 * m.phit)
        + (m.log_q0 - sp.log(unit) - bias * oxides * x0),
    )
    x0_fixed = once.let("x0_fixed", freeze(x0), "only the last step needs derivatives")
    bare = _Once(m, "_empty")
    empty = energy(bare, c, 0, bare.let("y", x0_fixed / c.w0, "the empty film, exactly"))
    floor = once.let("floor", empty.a + LOWEST_EXPONENT, "keeps q from underflow")
    fixed = Stack(load, spring, bias, ends.let("v0_fixed", sp.Max(freeze(v0), floor)), x0_fixed)
    q, y = guess(ends, c, fixed, empty, typical_film(_Once(m, "_typical"), c, fixed))
    for step in (1, 2):
        m.section(f"Quantum core: step {step} of 3")
        q, y = improve(ends, c, fixed, q, y, polish=step == 2)

    m.section("Quantum core: step 3 of 3, which carries the derivatives")
    n = newton(ends, c, Stack(load, spring, bias, sp.Max(v0, floor), x0), q, y)
    e = n.e
    charge = ends.let("charge", q * (1 + n.dq))
    per_charge = (
        1
        + q * (e.a_q + load / 2)
        + n.stiff * n.dq * (1 + n.dq / 2)
        + n.dx * (q * e.a_qx + e.lean_x * n.dx / 2)
    )
    depth = ends.let("depth", q * per_charge + spring * n.moved**2 / 2, "-Omega, to second order")
    for end in ENDS:
        m.let(f"q_{end}", unit * ends.at(end, charge))
        m.let(f"qg_{end}", unit * ends.at(end, x0 + (1 - bias) / 2 * charge - n.moved / oxides))
    m.let("integral", unit * m.phit * (ends.at("s", depth) - ends.at("d", depth)))
