"""The carriers that strike a gate dielectric, and the one-way current densities that they give.

Energies are in eV above the silicon's band edge at the surface.
"""

import math

import sympy as sp

from dgcompact.model.gate_stack import transparency
from dgcompact.model.program import Expr, Program
from dgcompact.model.series import each_band
from dgcompact.model.smooth import positive_part, softplus
from dgcompact.physics.bands import VALLEYS
from dgcompact.physics.constants import HBAR, M0, Q
from dgcompact.physics.gate_stack import WAVENUMBER

_LADDERS = (1, 2, 3)  # electrons have two; their third is empty
_AIRY_ZERO = 2.338  # the ground level of a triangular well, in its natural unit
_SHEET = Q**2 * M0 / (math.pi * HBAR**2)  # C/m^2 for each eV of one valley of unit mass
_DILUTE = -12  # below this, a series gives ln(1 + exp(x)) better than the logarithm does
_FAINT_CHARGE = 2e-4  # C/m^2; its field confines less than kT does

# Least squares against solvers.gate_current: 2-20 nm films, 220-420 K, seven stacks, all bands.
_SCREENING = 0.36  # share of a surface's own carriers whose field its lowest level does not feel
_MASS_POWER = 0.32  # a level goes as mass^-1/3 in a triangular well; screening softens that
_FILLING = 2.4  # lowest level's filling, over that of one ladder holding all the charge
_SPILL = 1.9  # kT before the second valley's level at which it starts to take charge
_SHIFT = 1.0  # kT from that filling down to the Fermi level
_RELIEF = 1.8  # kT; the flat film's pressure fades once the field's level passes this
_FIELD_SHARE = 0.18  # of the field, in the weights of the valleys
_SINKING = 1.5  # how far a thin film's level follows a field that pulls to the other gate
_TAIL = 0.15  # Airy tail of the states under a repelling gate, over the field's level


def ladders(m: Program) -> None:
    """Set-up: each valley's masses, and its level in the flat film."""
    for band in each_band(m):
        valleys = VALLEYS[band]
        for n in _LADDERS:
            valley = valleys[min(n, len(valleys)) - 1]
            m.let(f"ladder{n}_mass", valley.confinement_mass)
            m.let(f"ladder{n}_states", valley.degeneracy * valley.dos_mass * (n <= len(valleys)))
            m.let(f"ladder{n}_offset", valley.offset)
    for n in _LADDERS:
        mass = m[f"ladder{n}_mass"]
        well = m.let(f"ladder{n}_well", (math.pi / (WAVENUMBER * m.t_film)) ** 2 / mass)
        push = m.let(
            f"ladder{n}_push",
            sp.sqrt(4 * well**2 + well * m.phit + m.phit**2) / m.t_film,
            "a carrier's force on the wall: 2 E1/tsi when thin, kT/tsi when thick",
        )
        m.let(
            f"ladder{n}_floor",
            well + m[f"ladder{n}_offset"] - m.phit * sp.log(push * m.t_film / m.phit),
            "the edge of a continuum that takes in as much as the ladder",
        )
        m.let(f"ladder{n}_rise", (m.ladder1_mass / mass) ** _MASS_POWER)
    m.let("airy_scale", _AIRY_ZERO / (WAVENUMBER**2 * m.ladder1_mass) ** sp.Rational(1, 3))
    m.let("ig_dopants", Q * m.nbody * m.tsi / 2, "their charge, for each surface")
    m.let("soft_charge", 2 * m.eps_si * m.ladder1_push, "gate charge that starts to move carriers")


def _each(m: Program, name: str) -> list[Expr]:
    """The variable `name` of every ladder; the ladder's number stands for `{}`."""
    return [m[name.format(n)] for n in _LADDERS]


def _dot(first: list[Expr], second: list[Expr]) -> Expr:
    return sum(a * b for a, b in zip(first, second, strict=True))


def _field_level(m: Program, charge: Expr) -> Expr:
    """The ground level of the triangular well that `charge` > 0 makes (Chang eq. 2-31)."""
    return m.airy_scale * (charge / m.eps_si) ** sp.Rational(2, 3)


def _fill_ladders(m: Program, tag: str, charge: Expr, own: Expr, share: Expr) -> None:
    """Each ladder's lowest `level`, its `gap` above the first in kT, and its relative `count`."""
    felt = own + m.ig_dopants - _SCREENING * charge * share
    pull = m.let(f"{tag}_pull", positive_part(felt, _FAINT_CHARGE))
    by_field = m.let(f"{tag}_by_field", _field_level(m, pull))
    for n in _LADDERS:
        level = sp.sqrt(m[f"ladder{n}_well"] ** 2 + (m[f"ladder{n}_rise"] * by_field) ** 2)
        level = m.let(f"{tag}_level{n}", level)
        gap = (level + m[f"ladder{n}_offset"] - m[f"{tag}_level1"]) / m.phit
        m.let(f"{tag}_gap{n}", gap if n > 1 else 0)
    # One ladder holds both surfaces' carriers in a thin film, and one surface's in a thick one.
    held = charge * (share + (1 - share) * (m.ladder1_well / m[f"{tag}_level1"]) ** 2)
    filled = m.let(f"{tag}_filled", _FILLING * held / (_SHEET * m.ladder1_states * m.phit))
    spilt = m.ladder2_states / (m.ladder1_states + m.ladder2_states)
    spilt *= softplus(filled - m[f"{tag}_gap2"] + _SPILL)
    fermi = m.let(f"{tag}_fermi", filled - spilt - _SHIFT)
    for n in _LADDERS:
        m.let(f"{tag}_count{n}", m[f"ladder{n}_states"] * softplus(fermi - m[f"{tag}_gap{n}"]))


def escape(m: Program, tag: str, g: str, charge: Expr, own: Expr, other: Expr) -> Expr:
    """A/m^2 that leave a film of `charge` for gate `g`, which holds `own`; the far one `other`.

    Charge times impact frequency (Chang eq. 2-1) is the carriers' pressure on the surface over
    twice their momentum. Electrostatics gives the pressure; the subbands only share it out.
    """
    share = sp.S.Half  # of the carriers, at this surface
    if own != other:
        radii = sum(sp.sqrt(q**2 + m.soft_charge**2) for q in (own, other))
        share = m.let(f"{tag}_share", share + (own - other) / (2 * radii))
    _fill_ladders(m, tag, charge, own, share)
    counts, levels = _each(m, tag + "_count{}"), _each(m, tag + "_level{}")
    relief = (m.ladder1_well + _RELIEF * m.phit) / (levels[0] + _RELIEF * m.phit)
    relief = m.let(f"{tag}_relief", relief, "1 in a flat film, 0 with the carriers at the surface")
    push = m.let(f"{tag}_push", relief * _dot(counts, _each(m, "ladder{}_push")) / sum(counts))
    energy = levels[0]
    if own != other:
        # The unscreened field presses the carriers on or lifts them off: about x/(1 - exp(-x)).
        field = (own - other - charge * (2 * share - 1)) / (2 * m.eps_si)
        tilt = m.let(f"{tag}_tilt", math.log(2) * field / push)
        push *= softplus(tilt) / math.log(2)
        sinking = _SINKING * m.t_film / m.eps_si / (1 + m.phit / m.ladder1_well)
        energy -= sinking * (other - own) * (1 - share) ** 3
    # Carriers spread over the film feel a third of the dopants' surface field.
    attraction = charge * share / 2 + m.ig_dopants * (1 - 2 * relief / 3)
    pressure = charge * (share * attraction / m.eps_si + push)

    force = _FIELD_SHARE * m[f"{tag}_pull"] / m.eps_si
    masses = _each(m, "ladder{}_mass")
    strikes = [
        m.let(f"{tag}_strike{n}", count * (m[f"ladder{n}_push"] + force) / mass)
        for n, count, mass in zip(_LADDERS, counts, masses, strict=True)
    ]
    energy += m.phit * _dot(strikes, _each(m, tag + "_gap{}")) / sum(strikes)
    scale, wave, slope = transparency(m, tag, g, own + m.ig_dopants, m.let(f"{tag}_energy", energy))
    passing = [
        1 / (level / mass * wave + slope) for level, mass in zip(levels, masses, strict=True)
    ]
    mean = _dot(strikes, passing) / _dot(strikes, masses)
    return m.let(tag, HBAR * WAVENUMBER / M0 * pressure * scale * mean)


def tail_width(m: Program, own: Expr) -> Expr:
    """kT, widened by the states that reach under the band edge where the gate repels."""
    repelled = _field_level(m, positive_part(-own, _FAINT_CHARGE))
    return sp.sqrt(m.phit**2 + (_TAIL * repelled) ** 2)


def injection(m: Program, tag: str, g: str, own: Expr, fermi: Expr, tail: Expr) -> Expr:
    """A/m^2 between a Fermi sea and empty states, after Tsu and Esaki's integral.

    The stack is taken at the top of the sea; below it the transmission falls exponentially.
    """
    for n in _LADDERS:
        eta = m.let(f"{tag}_eta{n}", (fermi - m[f"ladder{n}_floor"]) / tail)
        boltzmann = sp.exp(sp.Min(eta, 0))
        depth = sp.Piecewise(
            (softplus(eta), eta > _DILUTE), (boltzmann * (1 - boltzmann / 2), True)
        )
        m.let(f"{tag}_sea{n}", tail * depth)
    top = m.let(f"{tag}_top", m.ladder1_well + m.phit + m[f"{tag}_sea1"])
    scale, wave, slope = transparency(m, tag, g, own, top)
    flows = []
    for n, sea in zip(_LADDERS, _each(m, tag + "_sea{}"), strict=True):
        # Pade forms of the integral of x exp(-x steepness) over the sea, and of its mean x.
        steep = sea * m[f"steepness{g}"]
        supply = 2 * sea * sp.sqrt(4 * tail**2 + sea**2) / (4 + steep + 2 * steep**2)
        typical = m[f"ladder{n}_well"] + m.phit + sea * (1 + steep) / (3 + steep)
        speed = m.let(f"{tag}_speed{n}", sp.sqrt(typical / m[f"ladder{n}_mass"]))
        flows.append(m[f"ladder{n}_states"] * supply * speed / (speed**2 * wave + slope))
    return m.let(tag, 2 * _SHEET * Q / (math.pi * HBAR) * scale * sum(flows))
