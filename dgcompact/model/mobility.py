"""Mobility against temperature, film thickness, the field across the film and fixed charges."""

import sympy as sp

from dgcompact.model.program import Expr, Program
from dgcompact.physics.constants import Q


def low_field_mobility(m: Program) -> None:
    m.section("Mobility")
    m.parameter("u0", 0.03, "m^2/(V s)", "Low-field mobility of a thick film", low=1e-6, high=10)
    m.parameter("ua", 0, "m/V", "Mobility loss, linear in the effective field", low=0, high=1e-6)
    m.parameter(
        "ub", 0, "m^2/V^2", "Mobility loss, square in the effective field", low=0, high=1e-14
    )
    m.parameter("ud", 0, "", "Mobility loss to Coulomb scattering, unscreened", low=0, high=20)
    m.parameter(
        "nscr", 1e16, "m^-2", "Carrier density that screens half of ud", low=1e13, high=1e18
    )
    m.parameter(
        "tmob", 0, "m", "Film thickness at which roughness halves the mobility", low=0, high=20e-9
    )

    low_field = m.let(
        "mobility",
        m.u0 * m.warming**m.ute / (1 + (m.tmob / m.tsi) ** 6),
        "thickness fluctuations scatter as tsi^-6 (Sakaki 1987)",
    )
    m.let("beta", low_field * m.width / m.l)


def mobility_loss(m: Program) -> None:
    """Start `slowdown`: the current is beta * integral / slowdown."""
    m.section("Mobility loss")
    m.let("q_middle", (m.q_s + m.q_d) / 2)
    m.let("slowdown", 1)
    with m.when((m.ua > 0) | (m.ub > 0)):
        field = m.q_middle / (4 * m.eps_si)
        if len(m.gates) == 2:
            # A field through the whole film presses the carriers on one surface.
            through = m.let("q_through", (m.qg_s + m.qg_d) / 2 - m.q_middle / 2)
            rounding = m.c_gates * m.phit
            field += (sp.sqrt(through**2 + rounding**2) - rounding) / (2 * m.eps_si)
        field = m.let("field", field, "mean field on the carriers, V/m")
        with m.when(m.nbody > 0):
            m.add("field", m.q_body / m.eps_si, "the dopants' field at a surface")
        m.add("slowdown", field * (m.ua + m.ub * field))
    with m.when(m.ud > 0):
        m.let("slowdown", m.slowdown * m.let("coulomb", coulomb_loss(m, m.q_mean)))


def coulomb_loss(m: Program, charge: Expr) -> Expr:
    """The factor by which fixed charges slow the carriers, which screen them."""
    return 1 + m.ud / (1 + charge / (Q * m.nscr))
