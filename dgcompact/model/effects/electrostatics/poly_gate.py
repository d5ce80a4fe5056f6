"""Poly-gate depletion: a gate that holds the charge G > 0 loses G^2/(2 q eps_si ngate).

The corner at G = 0 is rounded: the drop is `poly` P^2, with P the smooth positive part of G.
"""

from typing import NamedTuple

import sympy as sp

from dgcompact.model.constants import Q
from dgcompact.model.records import Film
from dgcompact.symbolic.expressions import Expr, constant, freeze
from dgcompact.symbolic.scope import Scope, effect, equations
from dgcompact.symbolic.smoothing import positive_part

_LIGHTEST = 1e24  # m^-3
_ROUNDING = constant("poly_rounding", 0.02, "kT/q; the drop of a charge as large as the corner")
_STEPS = 4  # of Newton's method, which reach rounding error


class Poly(NamedTuple):
    """All but the first are set only where ngate > 0."""

    poly: Expr  # V m^4/C^2
    corner: Expr  # its width, C/m^2
    depleted: Expr  # P over the flat, empty film
    flat_drop: Expr  # and the drop there

    def part(self, charge: Expr) -> Expr:
        """P of a gate's whole charge."""
        return positive_part(charge, self.corner)


class Field(NamedTuple):
    field: Expr  # D of a film without carriers, C/m^2
    field_by_gate: Expr  # its slope by gate 1's drive


@effect("Poly-gate depletion")
def poly_gate(m: Scope, film: Film) -> tuple[Film, Poly]:
    """A gate with the charge G loses G^2/(2 q eps_si ngate) (Hossain et al., poly depletion)."""
    ngate = m.parameter(
        "ngate", 0, "m^-3", "Doping of polysilicon gates; 0 is a metal", low=0, high=1e29
    )
    m.refuse(
        (ngate > 0) & (ngate < _LIGHTEST),
        f"ngate is in m^-3 (1e20 cm^-3 is 1e26): give {_LIGHTEST:g} or more, or 0 for a metal.",
    )
    poly = m.let("poly", 0)
    flatbands = m.let("flatband", [gate.flatband for gate in film.gates])
    with m.when(ngate > 0):
        m.update(poly, 1 / (2 * Q * film.eps_si * ngate))
        corner = m.let("corner", sp.sqrt(_ROUNDING * film.phit / poly))
        depleted = m.let("depleted", positive_part(film.q_body, corner))
        drop = m.let("flat_drop", poly * depleted**2, "over the flat, empty film")
        m.update(flatbands, [flatband + drop for flatband in flatbands])
    return film.with_flatbands(flatbands), Poly(poly, corner, depleted, drop)


def poly_drop(film: Film, c: Poly, charge: Expr) -> Expr:
    """What a gate loses by holding `charge` more than over the flat, empty film."""
    return c.poly * c.part(film.q_body + charge) ** 2 - c.flat_drop


@equations
def gate_to_gate(m: Scope, film: Film, c: Poly, field: Expr) -> tuple[Expr, Expr]:
    """The voltage between two poly gates that holds a field in an empty film, and its slope."""
    parts = m.let("depleted", [c.part(film.q_body + sign * field) for sign in (1, -1)])
    # dP/dG is P over sqrt(G^2 + corner^2).
    slopes = (2 * c.poly * p**2 / (p + c.corner**2 / (4 * p)) for p in parts)
    voltage = field / film.c_through + c.poly * (parts[0] ** 2 - parts[1] ** 2)
    return m.let("voltage", voltage), m.let("elastance", 1 / film.c_through + sum(slopes))


@equations
def field_between(m: Scope, film: Film, c: Poly, tilt: Expr) -> Field:
    """The field in an empty film between two poly gates, by Newton's method."""
    through = film.c_through
    fixed = m.let("tilt_fixed", freeze(tilt))
    linear = 1 + 2 * c.poly * film.q_body * through
    square = 4 * c.poly * through**2 * sp.sqrt(fixed**2 + film.phit**2)
    field = m.let("field", 2 * through * fixed / (linear + sp.sqrt(linear**2 + square)))
    for drive in [*[fixed] * (_STEPS - 1), tilt]:
        voltage, elastance = gate_to_gate(m, film, c, field)
        m.update(field, field + (drive - voltage) / elastance)
    return Field(field, 1 / gate_to_gate(m, film, c, field)[1])


@equations
def deplete(
    m: Scope, c: Poly, empty: Expr, image: Expr, capacitance: Expr
) -> tuple[Expr, Expr, Expr]:
    """What the carriers add to a poly gate's charge, to its drop, and the integral of one by the
    other. `empty` is P without carriers; a metal gate would gain `image`. Nothing here cancels.
    """
    quarter = m.let("quarter", c.corner**2 / 4)
    before = m.let("before", empty - quarter / empty)
    soft = m.let("softness", c.poly * capacitance)
    metal = m.let("metal", before + soft * empty**2 + image)
    root = m.let("root", sp.sqrt(1 + 4 * soft * c.part(metal)))
    rough = m.let("rough", c.part(m.let("sharp", 2 * metal / (1 + root), "solves the quadratic")))
    secant = m.let("secant", (rough + empty) / (1 + quarter / (rough * empty)))
    gained = m.let("gained", image / (1 + soft * secant))
    full = m.let("full", c.part(before + gained))
    deeper = m.let("deeper", gained / (1 + quarter / (full * empty)))
    lost = m.let("lost", c.poly * deeper * (full + empty))
    stored = c.poly * deeper**2 * ((full + 2 * empty) / 3 + quarter / full)
    return gained, lost, m.let("work", gained * lost - stored)
