"""The carriers that strike a gate dielectric, and the one-way current densities that they give.

Energies are in eV above the silicon's band edge at the surface.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from dgcompact.model.bands import well_level
from dgcompact.model.constants import SHEET_STATES, WAVENUMBER, tuned
from dgcompact.model.effects.leakage.transparency import Stack, transparency
from dgcompact.model.records import Film
from dgcompact.physics import constants as si
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.scope import Scope, equations
from dgcompact.symbolic.smoothing import positive_part, softplus

_AIRY_ZERO = constant("airy_zero", 2.338, "a triangular well's ground level, in its natural unit")
_HBAR_OVER_M0 = constant("hbar_over_m0", si.HBAR / si.M0, "m^2/s")
_ATTEMPTS = constant("attempts", 2 * si.Q / (math.pi * si.HBAR), "2 q/(pi hbar), 1/(s eV)")
_C = tuned(
    "gate_supply",
    "supply",
    screening="share of a surface's own carriers whose field its lowest level does not feel",
    mass_power="a level goes as mass^-1/3 in a triangular well; screening softens that",
    filling="lowest level's filling, over that of one ladder holding all the charge",
    spill="kT before the second valley's level at which it starts to take charge",
    shift="kT from that filling down to the Fermi level",
    relief="kT; the flat film's pressure fades once the field's level passes this",
    field_share="of the field, in the weights of the valleys",
    sinking="how far a thin film's level follows a field that pulls to the other gate",
    tail="Airy tail of the states under a repelling gate, over the field's level",
    faint="C/m^2; rounds the charge whose field confines, where that does less than kT",
)


class Ladders(NamedTuple):
    """Each valley in the flat film."""

    well: Sequence[Expr]  # its lowest level
    force: Sequence[Expr]  # of a carrier on the wall
    edge: Sequence[Expr]  # of a continuum that takes in as much as the ladder
    level_ratio: Sequence[Expr]  # of its level in a field to the first valley's
    airy_scale: Expr
    soft_charge: Expr  # the gate charge that starts to move carriers


class Filling(NamedTuple):
    level: Sequence[Expr]
    gap: Sequence[Expr]  # above the first, in kT
    carriers: Sequence[Expr]  # relative
    pull: Expr  # the charge whose field they feel


@equations
def ladders(m: Scope, film: Film) -> Ladders:
    """Each valley's level in the flat film, and a carrier's force on the wall: 2 E1/tsi when the
    film is thin, kT/tsi when it is thick, and within 13% of the sum over the ladder between.
    """
    phit, t_film, first = film.phit, film.t_film, film.valleys[0]
    wells = m.let("well", [well_level(valley, t_film) for valley in film.valleys])
    forces = m.let("force", [sp.sqrt(4 * e**2 + e * phit + phit**2) / t_film for e in wells])
    return Ladders(
        wells,
        forces,
        [
            well + valley.offset - phit * sp.log(force * t_film / phit)
            for well, force, valley in zip(wells, forces, film.valleys, strict=True)
        ],
        [1, *((first.mass / valley.mass) ** _C.mass_power for valley in film.valleys[1:])],
        _AIRY_ZERO / (WAVENUMBER**2 * first.mass) ** sp.Rational(1, 3),
        2 * film.eps_si * forces[0],
    )


def _dot(first: Sequence[Expr], second: Sequence[Expr]) -> Expr:
    return sum(a * b for a, b in zip(first, second, strict=True))


def _field_level(film: Film, flat: Ladders, charge: Expr) -> Expr:
    """The ground level of the triangular well that `charge` > 0 makes (Chang 2011, eq. 2-31)."""
    return flat.airy_scale * (charge / film.eps_si) ** sp.Rational(2, 3)


@equations
def fill_ladders(
    m: Scope, film: Film, flat: Ladders, charge: Expr, own: Expr, share: Expr
) -> Filling:
    """Each ladder's lowest level (Chang eq. 2-31), and its part of the carriers."""
    first, second, *_ = film.valleys
    felt = own + film.q_body - _C.screening * charge * share
    pull = m.let("pull", positive_part(felt, _C.faint))
    by_field = m.let("by_field", _field_level(film, flat, pull))
    pairs = zip(flat.well, flat.level_ratio, strict=True)
    levels = m.let("level", [sp.sqrt(well**2 + (ratio * by_field) ** 2) for well, ratio in pairs])
    gaps = [0] + [
        m.let(f"gap{n + 1}", (levels[n] + film.valleys[n].offset - levels[0]) / film.phit)
        for n in range(1, len(levels))
    ]
    held = charge * (share + (1 - share) * (flat.well[0] / levels[0]) ** 2)
    filled = m.let(
        "filled",
        _C.filling * held / (SHEET_STATES * first.states * film.phit),
        "one ladder holds both surfaces' carriers in a thin film, and one surface's in a thick one",
    )
    spilt = (
        second.states / (first.states + second.states) * softplus(m, filled - gaps[1] + _C.spill)
    )
    fermi = m.let("fermi", filled - spilt - _C.shift)
    counts = [v.states * softplus(at, fermi - gap) for at, v, gap in m.each(film.valleys, gaps)]
    return Filling(levels, gaps, counts, pull)


@equations
def escape(
    m: Scope, film: Film, flat: Ladders, stack: Stack, charge: Expr, own: Expr, other: Expr
) -> Expr:
    """A/m^2 that leave the film for a gate that holds `own` of its `charge`. Charge times impact
    frequency (Chang eq. 2-1) is the carriers' pressure on the surface over twice their momentum.
    Electrostatics gives the pressure; the subbands only share it out.
    """
    phit, share = film.phit, 0.5
    if not film.tied:
        radii = sum(sp.sqrt(q**2 + flat.soft_charge**2) for q in (own, other))
        share = m.let(
            "share", 0.5 + (own - other) / (2 * radii), "of the carriers, at this surface"
        )
    levels, gaps, counts, pull = fill_ladders(m, film, flat, charge, own, share)
    relief = (flat.well[0] + _C.relief * phit) / (levels[0] + _C.relief * phit)
    relief = m.let("relief", relief, "1 in a flat film, 0 with the carriers at the surface")
    force = m.let("mean_force", relief * _dot(counts, flat.force) / sum(counts))
    energy = levels[0]
    if not film.tied:
        field = (own - other - charge * (2 * share - 1)) / (2 * film.eps_si)
        tilt = m.let(
            "tilt",
            sp.log(2) * field / force,
            "the unscreened field presses the carriers on or lifts them off: about x/(1 - exp(-x))",
        )
        force *= softplus(m, tilt) / sp.log(2)
        sinking = _C.sinking * film.t_film / film.eps_si / (1 + phit / flat.well[0])
        energy -= sinking * (other - own) * (1 - share) ** 3
    # Carriers spread over the film feel a third of the dopants' surface field.
    attraction = charge * share / 2 + film.q_body * (1 - 2 * relief / 3)
    pressure = m.let("pressure", charge * (share * attraction / film.eps_si + force))

    by_field, masses = _C.field_share * pull / film.eps_si, [v.mass for v in film.valleys]
    strikes = m.let(
        "strikes",
        [n * (f + by_field) / mass for n, f, mass in zip(counts, flat.force, masses, strict=True)],
    )
    energy += phit * _dot(strikes, gaps) / sum(strikes)
    scale, wave, slope = transparency(m, stack, own + film.q_body, m.let("energy", energy))
    passing = [1 / (e / mass * wave + slope) for e, mass in zip(levels, masses, strict=True)]
    mean = _dot(strikes, passing) / _dot(strikes, masses)
    return m.let("j_out", _HBAR_OVER_M0 * WAVENUMBER * pressure * scale * mean)


def tail_width(film: Film, flat: Ladders, own: Expr) -> Expr:
    """kT, widened by the states that reach under the band edge where the gate repels."""
    repelled = _field_level(film, flat, positive_part(-own, _C.faint))
    return sp.sqrt(film.phit**2 + (_C.tail * repelled) ** 2)


@equations
def injection(
    m: Scope, film: Film, flat: Ladders, stack: Stack, own: Expr, fermi: Expr, tail: Expr
) -> tuple[Expr, Expr]:
    """A/m^2 between a Fermi sea and empty states (Tsu and Esaki 1973), and the sea's depth. The
    stack is taken at the top of the sea; below it the transmission falls exponentially.
    """
    seas = m.let(
        "sea", [tail * softplus(at, (fermi - edge) / tail) for at, edge in m.each(flat.edge)]
    )
    scale, wave, slope = transparency(m, stack, own, flat.well[0] + film.phit + seas[0])
    flow = 0
    for at, valley, well, sea in m.each(film.valleys, flat.well, seas):
        # The integral of x exp(-x steepness) over the sea, and its mean x, exact in both limits.
        steep = sea * stack.steepness
        supply = 2 * sea * sp.sqrt(4 * tail**2 + sea**2) / (4 + steep + 2 * steep**2)
        typical = well + film.phit + sea * (1 + steep) / (3 + steep)
        speed = at.let("speed", sp.sqrt(typical / valley.mass))
        flow += valley.states * supply * speed / (speed**2 * wave + slope)
    return m.let("j_in", SHEET_STATES * _ATTEMPTS * scale * flow), seas[0]
