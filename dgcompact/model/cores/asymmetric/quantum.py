"""The default core of `dgasym`: the stationary point of one free energy.

With the film of `quantum_film`, and v0 and x0 the potentials that it would have if empty,

    Omega = q (ln q - 1 + a(q, x) - v0 - asymmetry (x - x0)) + load q^2/2 - c_tilt (x - x0)^2/2

is least in q and greatest in x. Its slope in the quasi-Fermi level is the charge, so its change
along the channel is the Pao-Sah integral, and the capacitances are reciprocal.
"""

from typing import NamedTuple

import sympy as sp

from dgcompact.model.channel import tilt
from dgcompact.model.constants import coefficients
from dgcompact.model.cores.asymmetric.quantum_film import (
    Constants,
    Fitted,
    constants,
    cooled,
    energy,
)
from dgcompact.model.cores.asymmetric.quantum_solve import (
    Stack,
    guess,
    improve,
    newton,
    typical_film,
)
from dgcompact.model.records import Channel, Ends, Film, both_ends
from dgcompact.model.series import film_coefficients, fitted
from dgcompact.symbolic.expressions import Expr, freeze
from dgcompact.symbolic.scope import Scope, effect, equations, table
from dgcompact.symbolic.smoothing import LOWEST_EXPONENT


class Solved(NamedTuple):
    charge: Expr
    moved: Expr  # x - x0
    depth: Expr  # -Omega


@table
def free_energy_table(m: Scope, t: Expr, k: Expr) -> Fitted:
    """The film's free energy, calibrated against the Poisson-Schrodinger solver."""
    return fitted(m, coefficients("asymmetric"), Fitted, t, k)


@equations
def last_step(m: Scope, c: Constants, stack: Stack, q: Expr, y: Expr) -> Solved:
    """The step that carries the derivatives, and -Omega to second order in it."""
    n = newton(m, c, stack, q, y)
    per_charge = (
        1
        + q * (n.e.a_q + stack.load / 2)
        + n.stiffness * n.dq * (1 + n.dq / 2)
        + n.dx * (q * n.e.a_qx + n.e.dipole_x * n.dx / 2)
    )
    depth = q * per_charge + stack.c_tilt * n.moved**2 / 2
    return Solved(q * (1 + n.dq), n.moved, m.let("depth", depth))


@effect("Quantum core")
def core(m: Scope, film: Film, drive: Ends) -> Channel:
    """Omega = q (ln q - 1 + a(q, x) - v0 - asymmetry (x - x0)) + load q^2/2 - c_tilt (x - x0)^2/2
    is stationary. The surfaces lie at v + x and v - x, in kT/q; charges are in q_unit.
    """
    c = constants(m, film_coefficients(m, film, "asymmetric", free_energy_table, cooled))
    cox1, cox2 = (gate.cox for gate in film.gates)
    half = m.let("c_half", 2 * film.eps_si / film.t_film, "capacitance of half the film, F/m^2")
    unit = m.let("q_unit", half * film.phit)
    oxides = m.let("oxides", (half / cox1 + half / cox2) / 2, "mean of the two, over it")
    load = m.let("load", half / (cox1 + cox2), "the oxides' elastance against the charge")
    asymmetry = m.let("asymmetry", (cox2 - cox1) / (cox1 + cox2))
    c_tilt = m.let("c_tilt", 2 + 2 / oxides, "the capacitance of film and oxides against a tilt")
    typical = typical_film(m, c, load, c_tilt)

    x0 = m.let("x0", tilt(drive) / (2 * film.phit * (1 + oxides)), "the same all along the channel")
    offset = film.log_q0 - sp.log(unit) - asymmetry * oxides * x0
    v0 = m.let("v0", drive.map(lambda gates: sum(gates) / (2 * film.phit) + offset))
    fixed = m.let("x0_fixed", freeze(x0), "only the last step needs derivatives")
    empty = energy(m.named("_empty"), c, 0, fixed / c.w0)
    floor = m.let("lowest", empty.a + LOWEST_EXPONENT, "keeps q from underflow")
    frozen = m.let(
        "v0_fixed",
        v0.map(lambda v: sp.Max(freeze(v), floor)),
        "both ends step side by side, so that the compiler can pair their arithmetic",
    ).map(lambda v: Stack(load, c_tilt, asymmetry, v, fixed))
    q, y = map(Ends, *both_ends(m, guess, c, frozen, empty, typical))
    for polish in (sp.S.Zero, sp.S.One):
        q, y = map(Ends, *both_ends(m, improve, c, frozen, q, y, polish))
    live = v0.map(lambda v: Stack(load, c_tilt, asymmetry, sp.Max(v, floor), x0))
    ends = both_ends(m, last_step, c, live, q, y)
    return Channel(
        q=ends.map(lambda end: unit * end.charge),
        integral=unit * film.phit * ends.map(lambda end: end.depth).drop,
        qg=ends.map(lambda e: unit * (x0 + (1 - asymmetry) / 2 * e.charge - e.moved / oxides)),
    )
