"""The field pattern by which source and drain reach into the channel. All of it is set-up work.

A mode is sin(k x + phase) exp(-k y) in the film, and vanishes on both gates (Wang 2007, eq. 5.8).
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from dgcompact.model.constants import tuned
from dgcompact.model.records import Film
from dgcompact.model.structure import by_revision
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.scope import Scope, equations
from dgcompact.symbolic.smoothing import LOWEST_EXPONENT

# Enough for the scale length to 1e-9 over the whole range of every thickness and permittivity.
_BISECTIONS, _NEWTON_STEPS = 8, 3
_C = tuned(
    "short_channel",
    "sce",
    reach="of the mode into the thicker oxide, over the film and the thinner one as silicon",
    fringe="strength of the field through the rest of that oxide",
    fringe_load="the film follows that field, which weakens it",
)
_C2 = tuned(
    "short_channel_2",
    "sce2",
    reach="of the mode into the thicker oxide, over the film and the thinner one as silicon",
    fringe="strength of the field through the rest of that oxide",
    fringe_film="the power of the film's share in those two, in that strength",
    fringe_spread="they widen the strip that the field crosses by this much of themselves",
    fringe_length="a gate that is this many times those two halves that",
    fringe_load="the film follows that field, which weakens it",
    depth="share of the linear theory's depth at which the step is taken",
    depth_buried="a buried oxide moves it away by this share of the film",
)


class Mode(NamedTuple):
    """For each volt of step it is centre + slope xi - bow xi^2, with xi from -1 to 1 across."""

    k: Expr  # pi over the scale length
    mode_centre: Expr
    mode_bow: Expr
    mode_peak: Expr
    oxide_share: Expr  # in the thickness that the mode fills
    mode_slope: Expr = None  # this and the rest only between two gates
    step_depth: Expr = None  # where the step is taken: from mid-film towards gate 2, as silicon
    buried: Expr = None  # the share of an oxide that the mode leaves out; negative for gate 1's
    t_electrical: Expr = None  # the whole stack, as silicon
    fringe: Sequence[Expr] = ()  # the junctions' capacitance through each oxide, over the gate's


def decay(lengths: Expr) -> Expr:
    """exp(-lengths), kept from underflow."""
    return sp.exp(sp.Max(-lengths, LOWEST_EXPONENT))


@equations
def split_oxide(
    m: Scope, film: Film, ratio: Expr, own: Expr, other: Expr, across: Expr
) -> tuple[Expr, Expr]:
    """The part of an oxide that the mode fills, and the fringe through the rest. The longest mode
    of a thick buried oxide says little of the film: its far part acts as a capacitor instead.
    """
    p = m.card
    thinner = m.let("t_thinner", sp.Min(own, other))
    body, extra = m.let("t_body", p.tsi + ratio * thinner), own - thinner
    reach = m.let(
        "reach",
        body * by_revision(m, _C.reach, _C2.reach),
    )
    near = m.let("t_near", thinner + extra * (1 + (extra / reach) ** 4) ** -0.25)
    beyond = m.let("t_beyond", p.tsi + ratio * other)
    wider = _C2.fringe_spread / (1 + _C2.fringe_length * body / film.length)
    spread = m.let("t_spread", by_revision(m, 1, wider) * beyond)
    left = m.let(
        "left",
        [decay(p.dvt1 * sp.pi * film.length / (2 * (t + spread))) for t in (own, near)],
        "conformal map of a strip: y from an edge, its flux is 1/(exp(pi y/t) - 1) of the gate's",
    )
    whole, counted = (part / (1 - part) for part in left)
    first = _C.fringe * sp.Max(whole - counted * own / near, 0)
    second = _C2.fringe * whole * (1 - near / own) * (p.tsi / beyond) ** _C2.fringe_film
    bare = m.let("bare", p.cdsc * by_revision(m, first, second))
    load = by_revision(m, _C.fringe_load, _C2.fringe_load)
    return near, m.let("fringe", bare / (1 + load * bare * beyond / across))


def _phase(contrast: Expr, angle: Expr) -> Expr:
    """atan(eps_si/eps_ox tan(angle)) without its jumps: the phase on the film's side."""
    return angle + sp.atan(contrast * sp.sin(2 * angle) / (1 - contrast * sp.cos(2 * angle)))


@equations
def phase_excess(m: Scope, contrast: Expr, oxides: Sequence[Expr], k: Expr) -> Expr:
    """The phases across the stack less pi (Wang eq. 5.10 for any two oxides)."""
    phases = sum(_phase(contrast, k * t) for t in oxides)
    return k * m.card.tsi + 2 // len(oxides) * phases - sp.pi


@equations
def refine_wavenumber(m: Scope, rho: Expr, oxides: Sequence[Expr], k: Expr) -> Expr:
    """A step of Newton's method on that."""
    rates = sum(t * (1 - rho**2) / (1 + rho**2 - 2 * rho * sp.cos(2 * k * t)) for t in oxides)
    return k - phase_excess(m, rho, oxides, k) / (m.card.tsi + 2 // len(oxides) * rates)


@equations
def wavenumber(m: Scope, contrast: Expr, oxides: Sequence[Expr]) -> Expr:
    """Pi over the scale length, by bisection and then by Newton's method."""
    alike = m.let("k_alike", sp.pi / (m.card.tsi + 2 // len(oxides) * sum(oxides)))
    k = m.let("k", alike)
    for step in range(1, _BISECTIONS + 1):
        above = phase_excess(m, contrast, oxides, k) > 0
        m.update(k, k + sp.Piecewise((-1, above), (1, True)) * alike / 2**step)
    for _ in range(_NEWTON_STEPS):
        m.update(k, refine_wavenumber(m, contrast, oxides, k))
    return k


@equations
def longest_mode(m: Scope, film: Film) -> Mode:
    """The longest mode of Laplace's equation, and its amplitude (Wang eqs. 5.8-5.10)."""
    tsi, ratio = m.card.tsi, m.let("ratio", film.eps_si / film.eps_ox)
    oxides: Sequence[Expr] = [gate.t_ox for gate in film.gates]
    if not film.tied:
        across = m.let("t_electrical", tsi + ratio * sum(oxides))
        pairs = m.each(oxides, oxides[::-1])
        oxides, fringes = zip(
            *(split_oxide(at, film, ratio, a, b, across) for at, a, b in pairs), strict=True
        )
    contrast = m.let("contrast", (film.eps_si - film.eps_ox) / (film.eps_si + film.eps_ox))
    k, front, back = wavenumber(m, contrast, oxides), oxides[0], oxides[-1]
    phase = m.let("phase", _phase(contrast, k * front), "at gate 1's surface")
    angles = phase, phase if film.tied else phase + k * tsi
    in_oxides = sum(
        t * (sp.sin(angle) ** 2 + (ratio * sp.cos(angle)) ** 2)
        for t, angle in zip((front, back), angles, strict=True)
    )
    norm = m.let(
        "norm",
        k**2 * (ratio * tsi + in_oxides) / 2,
        "k^2 times the integral of the mode's square, weighted by permittivity",
    )
    # A junction's step runs straight across each layer, and the long channel's part of it carries
    # the same flux through all three. So only each oxide's term is left of Wang's eq. 5.9.
    at_front, at_back = map(sp.sin, angles)
    weight = m.let("weight", at_front / front + at_back / back)
    amplitude = m.let("amplitude", weight / norm)
    centre = m.let("mode_centre", amplitude * sp.sin(phase + k * tsi / 2))
    bow = centre - amplitude * (at_front + at_back) / 2
    peak = sp.Max(centre, amplitude * at_front, amplitude * at_back)
    mode = Mode(k, centre, bow, peak, (front + back) / (tsi + front + back))
    if film.tied:
        return mode
    filled = tsi + ratio * (front + back)
    depth = m.let("depth", at_back / (back * weight) * filled - ratio * front - tsi / 2)
    buried = m.let("buried", front / film.gates[0].t_ox - back / film.gates[1].t_ox)
    return mode._replace(
        buried=buried,
        mode_slope=amplitude * (at_back - at_front) / 2,
        step_depth=by_revision(m, depth, _C2.depth * depth - _C2.depth_buried * buried * tsi),
        t_electrical=across,
        fringe=fringes,
    )
