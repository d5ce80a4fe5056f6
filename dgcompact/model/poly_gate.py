"""Poly-gate depletion: a gate that holds the charge G > 0 loses G^2/(2 q eps_si ngate).

The corner at G = 0 is rounded: the drop is `poly` P^2, with P the smooth positive part of G.
"""

import sympy as sp

from dgcompact.model.program import Expr, Program, freeze
from dgcompact.model.smooth import positive_part
from dgcompact.model.tangents import Scope, Tangents
from dgcompact.physics.constants import Q

_LIGHTEST = 1e24  # m^-3
_ROUNDING = 0.02  # kT/q; the drop of a charge as large as the corner's width
_STEPS = 4  # of Newton's method, which reach rounding error


def declare(m: Program) -> None:
    m.section("Poly-gate depletion")
    m.parameter("ngate", 0, "m^-3", "Doping of polysilicon gates; 0 is a metal", low=0, high=1e29)
    m.refuse(
        (m.ngate > 0) & (m.ngate < _LIGHTEST),
        f"ngate is in m^-3 (1e20 cm^-3 is 1e26): give {_LIGHTEST:g} or more, or 0 for a metal.",
    )
    m.let("poly", 0)
    m.let("poly_drop", 0)
    with m.when(m.ngate > 0):
        poly = m.let("poly", 1 / (2 * Q * m.eps_si * m.ngate), "V m^4/C^2")
        m.let("poly_corner", sp.sqrt(_ROUNDING * m.phit / poly))
        depleted = m.let("body_depleted", _depleted(m, m.q_body))
        m.let("poly_drop", poly * depleted**2, "over the flat, empty film")
        for gate in m.gates:
            m.add(f"flatband{gate.suffix}", m.poly_drop)


def _depleted(m: Program, charge: Expr) -> Expr:
    return positive_part(charge, m.poly_corner)


def _radius(m: Program, depleted: Expr) -> Expr:
    """sqrt(G^2 + corner^2), from P; dP/dG is P over this."""
    return depleted + m.poly_corner**2 / (4 * depleted)


def drop(m: Program, charge: Expr) -> Expr:
    """What a gate loses by holding `charge` more than over the flat, empty film."""
    return m.poly * _depleted(m, m.q_body + charge) ** 2 - m.poly_drop


def empty_film(m: Program, live: Tangents, tilt: Expr) -> None:
    """Assign `empty_field`, the D of a film without carriers, and what each gate then loses."""
    fixed = m.let("empty_tilt", freeze(tilt), "the empty film between two poly gates")
    stiff = 1 + 2 * m.poly * m.q_body * m.c_through
    square = 4 * m.poly * m.c_through**2 * sp.sqrt(fixed**2 + m.phit**2)
    field = m.let("empty_field", 2 * m.c_through * fixed / (stiff + sp.sqrt(stiff**2 + square)))

    def state(scope: Scope) -> tuple[list[Expr], Expr]:
        depleted = [
            scope.let(f"empty_depleted{gate.suffix}", _depleted(m, m.q_body + sign * field))
            for gate, sign in zip(m.gates, (1, -1), strict=True)
        ]
        return depleted, 1 / m.c_through + sum(2 * m.poly * p**2 / _radius(m, p) for p in depleted)

    for step in range(1, _STEPS + 1):
        (front, back), slope = state(m)
        drive = tilt if step == _STEPS else fixed
        miss = drive - field / m.c_through - m.poly * (front**2 - back**2)
        m.add(field.name, miss / slope, f"Newton step {step}")
    _, slope = state(m)
    live.declare(field, "gate", m.let("empty_field_by_gate", 1 / slope))
    for gate, depleted in zip(m.gates, state(live)[0], strict=True):
        live.let(f"empty_drop{gate.suffix}", m.poly * depleted**2 - m.poly_drop)


def deplete(
    m: Program, scope: Scope, tag: str, empty: Expr, image: Expr, capacitance: Expr
) -> tuple[Expr, Expr, Expr]:
    """What the carriers add to a gate's charge, to its drop, and the integral of one by the other.

    `empty` is P without carriers. A metal gate of this `capacitance` would gain `image`.
    Nothing here cancels, however small `image` is.
    """
    before, corner = empty - m.poly_corner**2 / (4 * empty), m.poly_corner
    soft = scope.let(f"{tag}_soft", m.poly * capacitance)
    metal = scope.let(f"{tag}_metal", before + soft * empty**2 + image)
    root = scope.let(f"{tag}_root", sp.sqrt(1 + 4 * soft * _depleted(m, metal)))
    rough = scope.let(f"{tag}_rough", _depleted(m, 2 * metal / (1 + root)), "solves the quadratic")
    secant = (rough + empty) / (1 + corner**2 / (4 * rough * empty))
    gained = scope.let(f"{tag}_gained", image / (1 + soft * secant))
    full = scope.let(f"{tag}_full", _depleted(m, before + gained))
    deeper = scope.let(f"{tag}_deeper", gained / (1 + corner**2 / (4 * full * empty)))
    lost = scope.let(f"{tag}_drop", m.poly * deeper * (full + empty))
    stored = m.poly * deeper**2 * ((full + 2 * empty) / 3 + corner**2 / (4 * full))
    return gained, lost, gained * lost - stored


def stiffness(m: Program, charge: Expr) -> Expr:
    """Q d(drop)/dQ for tied gates over a mobile charge Q."""
    return m.poly * charge * (m.q_body + charge / 2)
