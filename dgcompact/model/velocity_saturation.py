"""Caughey-Thomas velocity saturation: n = 2 for electrons, n = 1 for holes, or `psat`.

The long-channel current is divided by D, with D^2n = 1 + 2 speed^n + pinch^2n. At small Vds that
is the law itself, 1 + speed^n; in saturation the current is what the drain end carries at vsat.
It rises with both terminal voltages by construction, and never asks which end is the source.
"""

import sympy as sp

from dgcompact.model.channel import SIGN_WIDTH, rounded_vds
from dgcompact.model.mobility import coulomb_loss
from dgcompact.model.program import Expr, Program, given

# For n = 2 and for n = 1. They match the law integrated along the channel, and a device between
# two real resistors; docs/equations.md has the errors.
_LONG_SHARE = (0.2, 0.37)  # of the source's charge, held at the saturated end of a long channel
_CROSSOVER = (1.8, 3.9)  # overdrive, over Ec L, past which that end holds nearly all of it
_DEGENERATION = (0.6, 0.3)  # the most that source resistance adds to the pinch


def critical_field(m: Program) -> None:
    m.section("Velocity saturation")
    m.parameter("vsat", 0, "m/s", "Saturation velocity; 0 turns it off", low=0, high=1e12)
    m.parameter(
        "psat", 2, "", "Sharpness of velocity saturation; 1 for holes if not given", low=0.3, high=2
    )
    m.parameter("ptwg", 0, "1/V", "Fall of vsat with the gate's overdrive", low=0, high=100)
    m.parameter("fsat", 0, "", "Share of the diffusion current that vsat limits too", low=0, high=1)
    m.let("inverse_v_critical", 0)
    with m.when(m.vsat > 0):
        velocity = m.let("velocity", m.vsat * m.warming**m.vte)
        m.let("inverse_v_critical", m.mobility / (velocity * m.l), "1/(Ec L)")


def velocity_saturation(m: Program) -> None:
    m.section("Velocity saturation")
    velocity, inverse = m.velocity, m.inverse_v_critical
    with m.when(m.vsat > 0):
        stated = (m.psat, given(m.psat) > 0)
        order = m.let("saturation_order", sp.Piecewise(stated, (2, m.polarity > 0), (1, True)))
        softness = m.let("softness", sp.Min(2 - order, 1), "0 for n = 2, 1 for n = 1")
        share, multiple, most = (
            sharp + softness * (soft - sharp)
            for sharp, soft in (_LONG_SHARE, _CROSSOVER, _DEGENERATION)
        )
        crossover = m.let("q_crossover", multiple * m.c_gates / inverse)
        long_crossover = m.let("q_long_crossover", share * crossover)
        feedback = m.let("source_feedback", m.width * velocity * m.c_gates * m.resistance / 2)
        degeneration = m.let("degeneration", 1 + most * feedback / (1 + feedback))
        direction = m.let("direction", m.vds / rounded_vds(m), "the sign of Vds")
        thermal = m.let("q_unsaturated", (1 - m.fsat) * m.c_gates * m.phit)
        fuller = m.let(
            "q_fuller",
            m.q_middle + direction * (m.q_s - m.q_d) / 2 + thermal,
            "the thermal charge leaves diffusion alone: only the field saturates",
        )
        speed = m.let("speed", inverse * m.integral / fuller, "the field over the critical one")
        stretch = m.let("stretch", m.channel_slowdown, "Ec L follows the mobility and the length")
        with m.when(m.ud > 0):
            at_source = coulomb_loss(m, fuller - thermal)
            m.let("stretch", stretch * at_source / m.coulomb, "which keeps gds positive")
        pinch = m.let(
            "pinch",
            degeneration
            * speed
            * (fuller + stretch * crossover)
            / (fuller + stretch * long_crossover),
        )
        with m.when(m.ptwg > 0):
            m.let("pinch", pinch * (1 + m.ptwg / m.c_gates * fuller))
        _divide(m, speed, pinch, SIGN_WIDTH * m.phit * inverse)


def _divide(m: Program, speed: Expr, pinch: Expr, thermal_speed: Expr) -> None:
    """The resistors take their share of Vds, so the law's own term leaves their slowdown out."""
    order, softness = m.saturation_order, m.softness
    cross = 2 * m.channel_slowdown * speed**2
    with m.when(order >= 2):
        fourth = m.let("slowdown_4", m.slowdown * (m.slowdown**3 + cross) + pinch**4)
        m.let("slowdown", sp.sqrt(m.let("slowdown_2", sp.sqrt(fourth))))
    with m.when(order < 2):
        rounding = m.let("speed_rounding", thermal_speed / (1 + 2 * thermal_speed))
        weight = m.let("speed_weight", sp.Piecewise((softness, order > 1), (order**-2, True)))
        size = m.let("speed_size", speed**2 / sp.sqrt(speed**2 + rounding**2), "|speed|")
        square = m.let(
            "slowdown_2",
            m.slowdown**2 + 2 * weight * m.channel_slowdown * size + softness * pinch**2,
        )
        with m.when(order > 1):
            rest = (1 - softness) * (m.slowdown * cross + (1 + softness) * pinch**4)
            m.let("slowdown_2", sp.sqrt(square**2 + rest), "between the two laws")
        m.let("slowdown", sp.sqrt(square))
