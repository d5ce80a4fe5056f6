"""Caughey-Thomas velocity saturation: n = 2 for electrons, n = 1 for holes.

The long-channel current is divided by D, with D^2n = 1 + 2 speed^n + pinch^2n. At small Vds that
is the law itself, 1 + speed^n; in saturation the current is what the drain end carries at vsat.
It rises with both terminal voltages by construction, and never asks which end is the source.
"""

import sympy as sp

from dgcompact.model.program import Program

# These match the law integrated along the channel; docs/equations.md has the error.
# A saturated drain end holds this share of the source's charge in a long channel, and all of it
# once the overdrive is well past the crossover, in units of the critical field times L.
_LONG_SHARE = 0.19
_ELECTRON_CROSSOVER, _HOLE_CROSSOVER = 2.3, 3.3
_SIGN_WIDTH = 2  # kT/q


def velocity_saturation(m: Program) -> None:
    m.section("Velocity saturation")
    m.parameter("vsat", 0, "m/s", "Saturation velocity; 0 turns it off", low=0, high=1e12)
    m.let("inverse_v_critical", 0)
    with m.when(m.vsat > 0):
        electrons = m.polarity > 0
        velocity = m.let("velocity", m.vsat * m.warming**m.vte)
        inverse = m.let("inverse_v_critical", m.mobility / (velocity * m.l), "1/(Ec L)")
        multiple = sp.Piecewise((_ELECTRON_CROSSOVER, electrons), (_HOLE_CROSSOVER, True))
        crossover = m.let("q_crossover", multiple * m.c_gates / inverse)
        feedback = m.let("source_feedback", m.width * velocity * m.c_gates * m.resistance / 2)
        degeneration = m.let(
            "degeneration",
            sp.Piecewise((1 + feedback / 2, electrons), (1 / (1 + feedback), True)),
            "corrects the resistance's term in the slowdown for a saturated channel",
        )
        width = _SIGN_WIDTH * m.phit
        direction = m.let("direction", m.vds / sp.sqrt(m.vds**2 + width**2), "the sign of Vds")
        fuller = m.let(
            "q_fuller",
            m.q_middle + direction * (m.q_s - m.q_d) / 2 + m.c_gates * m.phit,
            "the thermal charge leaves diffusion alone: only the field saturates",
        )
        speed = m.let("speed", inverse * m.integral / fuller, "the field over the critical one")
        pinch = m.let(
            "pinch",
            degeneration * speed * (fuller + crossover) / (fuller + _LONG_SHARE * crossover),
        )
        with m.when(electrons):
            slow = m.let("slowdown_squared", m.slowdown**2)
            slow = m.let("slowdown_squared", sp.sqrt(slow * (slow + 2 * speed**2) + pinch**4))
            m.let("slowdown", sp.sqrt(slow))
        with m.when(m.polarity < 0):
            rounding = m.let("speed_rounding", width * inverse / (1 + 2 * width * inverse))
            size = m.let("speed_size", speed**2 / sp.sqrt(speed**2 + rounding**2), "|speed|")
            m.let("slowdown", sp.sqrt(m.slowdown * (m.slowdown + 2 * size) + pinch**2))
