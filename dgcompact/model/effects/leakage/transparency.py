"""The layers of a gate dielectric, and the chance that a carrier gets through them."""

from typing import NamedTuple

import sympy as sp

from dgcompact.model.constants import EPS0, WAVENUMBER, tuned
from dgcompact.model.records import Film
from dgcompact.model.structure import by_polarity
from dgcompact.physics import gate_stack
from dgcompact.physics.gate_stack import EOT_TOLERANCE, SIO2
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.scope import Scope, equations

_C = tuned("gate_supply", "supply", turning="eV; rounds a barrier's top, as Airy's function")
_HEIGHT_FLOOR = constant("height_floor", 1e-9, "eV; keeps a square root's slope finite")
_GATE_FERMI = constant("gate_fermi", gate_stack.GATE_FERMI_ENERGY, "eV; a free-electron metal's")
_GAUSS_POINT = round(0.5 - 12**-0.5, 4)  # of the two-point rule, from either end


class Layer(NamedTuple):
    top: Expr  # the band offset, eV
    layer_mass: Expr
    opacity: Expr  # kappa times the thickness, at 1 eV below the top
    elastance: Expr  # m^2/F


class Stack(NamedTuple):
    layers: tuple[Layer, Layer]  # inner, outer; a lone layer is the inner one
    steepness: Expr  # dln(transmission)/d(energy) at flat band, 1/eV


class Matrix(NamedTuple):
    """Rows give the wave and its slope on the near side, from those on the far side."""

    m11: Expr
    m12: Expr
    m21: Expr
    m22: Expr
    scale: Expr  # 1 over the square of the factor that they share


class Transparency(NamedTuple):
    """A carrier of speed v = sqrt(eV/mass) gets through with 4 v scale/(v^2 wave + slope)."""

    scale: Expr
    wave: Expr
    wave_slope: Expr


def _layer(thickness: Expr, epsr: Expr, barrier: Expr, mass: Expr) -> Layer:
    return Layer(barrier, mass, WAVENUMBER * thickness * sp.sqrt(mass), thickness / (epsr * EPS0))


def _with_transition_layer(m: Scope, inner: Layer, outer: Layer) -> tuple[Layer, Layer]:
    """Chang's graded layer (2011, Fig. 18). Each half joins its neighbour, and so costs nothing at
    a bias point. The stack keeps its capacitance, and by Gauss's rule its flat-band WKB exponent.
    """
    p = m.card
    sag = m.let(
        "sag", (p.grading - 1) / 6, "a parabola lies this far below the line at both points"
    )

    def graded(own: Expr, other: Expr) -> Expr:
        return own + _GAUSS_POINT * (other - own) - sag * sp.Abs(other - own)

    def thickened(own: Layer, other: Layer, elastance: Expr) -> Layer:
        product = graded(own.layer_mass, other.layer_mass) * graded(own.top, other.top)
        opacity = own.opacity + WAVENUMBER * p.tmix / 2 * sp.sqrt(product / own.top)
        return own._replace(opacity=opacity, elastance=own.elastance + elastance)

    near = m.let("near_half", p.tmix / (2 * EPS0 * graded(p.epsril, p.epsrhk)))
    far = p.tmix / (EPS0 * p.epsrmix) - near
    return thickened(inner, outer, near), thickened(outer, inner, far)


@equations
def gate_stacks(m: Scope, film: Film) -> list[Stack]:
    """The layers under each gate. Gate 2 has gate 1's, or SiO2 if tox2 gives another thickness."""
    p, t_ox = m.card, film.gates[0].t_ox
    high_k = p.thk, p.epsrhk, p.phihk, p.mhk
    stacks = []
    for own, gate in m.each(film.gates):
        plain = _layer(gate.t_ox, p.epsrox, p.phiil, p.mil), _layer(0, *high_k[1:])
        inner, outer = own.let("layer", plain)
        with m.when(p.til + p.tmix > 0):
            m.update((inner, outer), (_layer(p.til, p.epsril, p.phiil, p.mil), _layer(*high_k)))
        with m.when((p.til + p.tmix <= 0) & (p.thk > 0)):
            m.update(inner, _layer(*high_k))
        with m.when(p.tmix > 0):
            m.update((inner, outer), _with_transition_layer(own, inner, outer))
        if gate.suffix:
            other = (gate.t_ox - t_ox) ** 2 > (EOT_TOLERANCE * t_ox) ** 2
            with m.when(p.til + p.thk > 0), m.when(other):
                barrier = by_polarity(m, SIO2[1].barrier, SIO2[-1].barrier)
                mass = by_polarity(m, SIO2[1].mass, SIO2[-1].mass)
                m.update((inner, outer.opacity), (_layer(gate.t_ox, p.epsrox, barrier, mass), 0))
        steepness = sum(layer.opacity / sp.sqrt(layer.top) for layer in (inner, outer))
        stacks.append(Stack((inner, outer), steepness))
    return stacks


@equations
def layer_matrix(m: Scope, layer: Layer, height: Expr, drop: Expr) -> Matrix:
    """The WKB transfer matrix of a layer whose edge falls by `drop` from `height`. With the heights
    rounded at 0, one exponent covers the three cases of Chang (2011), eq. 2-24.
    """
    heights = height, height - drop
    sizes = m.let("size", [sp.sqrt(h**2 + _C.turning**2) for h in heights])
    near, far = m.let(
        "root", [sp.sqrt((h + r) / 2 + _HEIGHT_FLOOR) for h, r in zip(heights, sizes, strict=True)]
    )
    forbidden = (near**2 + far**2) / sum(sizes)
    mean_root = sp.Rational(2, 3) * (near + far - near * far / (near + far))
    decay = m.let("decay", sp.exp(-2 * layer.opacity * forbidden * mean_root))
    speed = m.let("speed", sp.sqrt(sizes[0] / layer.layer_mass))
    tilt = m.let("tilt", sp.sqrt(sizes[1] / sizes[0]))
    even, odd = 1 + decay, 1 - decay
    return Matrix(even * tilt, odd / speed, odd * speed * tilt, even, decay * 4 * tilt)


@equations
def transparency(m: Scope, stack: Stack, charge: Expr, energy: Expr) -> Transparency:
    """A carrier `energy` above the silicon's edge, at a gate with `charge`, gets through with
    4 v scale/(v^2 wave + wave_slope), where v = sqrt(eV/mass).
    """
    inner, outer = stack.layers
    drop = m.let("drop", charge * inner.elastance)
    a = m.let("whole", layer_matrix(m, inner, inner.top - energy, drop))
    with m.when(outer.opacity > 0):
        b = layer_matrix(
            m.named("_outer"), outer, outer.top - energy - drop, charge * outer.elastance
        )
        rows = [(a.m11, a.m12), (a.m21, a.m22)]
        columns = [(b.m11, b.m21), (b.m12, b.m22)]
        product = [r[0] * c[0] + r[1] * c[1] for r in rows for c in columns]
        m.update(a, (*product, a.scale * b.scale))
    return Transparency(
        sp.sqrt(_GATE_FERMI) * a.scale,
        a.m11**2 + _GATE_FERMI * a.m12**2,
        a.m21**2 + _GATE_FERMI * a.m22**2,
    )
