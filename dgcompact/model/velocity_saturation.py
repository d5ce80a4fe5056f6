"""Caughey-Thomas velocity saturation: n = 2 for electrons, n = 1 for holes.

The long-channel current is limited by the current that the channel's charge carries at vsat.
That rises with both terminal voltages by construction, and never asks which end is the source.
"""

import sympy as sp

from dgcompact.model.program import Program

# The carried charge goes from half of the source's to all of it, around this many times
# C vsat L / mobility. That matches the integrated law's saturation current for both n.
_CROSSOVER = 8


def velocity_saturation(m: Program) -> None:
    m.section("Velocity saturation")
    m.parameter("vsat", 0, "m/s", "Saturation velocity; 0 turns it off", low=0, high=1e12)
    m.let("inverse_v_critical", 0)
    with m.when(m.vsat > 0):
        velocity = m.let("velocity", m.vsat * m.warming**m.vte)
        m.let("inverse_v_critical", m.mobility / (velocity * m.l), "1/(critical field times L)")
        crossover = m.let("q_crossover", _CROSSOVER * m.c_gates / m.inverse_v_critical)
        # With n = 1 the resistance's term in the slowdown already acts in saturation.
        degeneration = 1 + m.width * velocity * m.c_gates * m.resistance / 2
        reach = m.let(
            "inverse_reach",
            sp.Piecewise((degeneration, m.polarity > 0), (1, True)) / (m.width * velocity),
            "source resistance takes gate drive from a saturated channel",
        )
        direction = m.let(
            "direction", m.vds / sp.sqrt(m.vds**2 + (2 * m.phit) ** 2), "the sign of Vds, smoothly"
        )
        fuller = m.let("q_fuller", m.q_middle + direction * (m.q_s - m.q_d) / 2)
        speed = m.let(
            "speed",
            reach
            * m.beta
            * m.integral
            * (fuller + crossover)
            / (fuller * (fuller + crossover / 2)),
            "velocity without saturation, over vsat",
        )
        with m.when(m.polarity > 0):
            m.let("slowdown", sp.sqrt(m.slowdown**2 + speed**2))
        with m.when(m.polarity < 0):
            m.add("slowdown", direction * speed)
