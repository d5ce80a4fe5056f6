"""Mobility against temperature, film thickness, the field across the film and fixed charges."""

import sympy as sp

from dgcompact.model.constants import Q
from dgcompact.model.records import Channel, Film, Transport
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.scope import Scope, effect


@effect("Mobility")
def low_field_mobility(m: Scope, film: Film) -> Transport:
    """u0 (T/tnom)^ute, less what fluctuations of the thickness scatter: tsi^-6 (Sakaki 1987)."""
    p = m.card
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
    mobility = m.let("mobility", p.u0 * film.warming**p.ute / (1 + (p.tmob / p.tsi) ** 6))
    return Transport(mobility, mobility * film.width / film.length)


@effect("Mobility loss")
def mobility_loss(m: Scope, film: Film, channel: Channel, transport: Transport) -> Transport:
    """The current is beta integral/slowdown, and the slowdown starts as 1 + ua E + ub E^2."""
    p, middle = m.card, m.let("q_middle", channel.q.mean)
    slowdown = m.let("slowdown", 1)
    with m.when((p.ua > 0) | (p.ub > 0)):
        field = middle / (4 * film.eps_si)
        if not film.tied:
            through = m.let(
                "q_through",
                channel.qg.mean - middle / 2,
                "a field through the whole film presses the carriers on one surface",
            )
            rounding = film.c_gates * film.phit
            field += (sp.sqrt(through**2 + rounding**2) - rounding) / (2 * film.eps_si)
        field = m.let("field", field, "mean field on the carriers, V/m")
        with m.when(p.nbody > 0):
            m.update(field, field + film.q_body / film.eps_si, "the dopants' field at a surface")
        m.update(slowdown, slowdown + field * (p.ua + p.ub * field))
    with m.when(p.ud > 0):
        coulomb = m.let("coulomb", coulomb_loss(m, channel.q_mean))
        m.update(slowdown, slowdown * coulomb)
    return transport._replace(integral=channel.integral, slowdown=slowdown, coulomb=coulomb)


def coulomb_loss(m: Scope, charge: Expr) -> Expr:
    """The factor by which fixed charges slow the carriers, which screen them."""
    return 1 + m.card.ud / (1 + charge / (Q * m.card.nscr))
