"""Self-heating through one thermal resistance and capacitance.

The rise acts on the finished current, to first order. Feeding it to the core would move the
film's coefficients into the bias stage, for every user.
"""

import sympy as sp

from dgcompact.model.program import Program


def warm_the_channel(m: Program) -> None:
    """Before velocity saturation: mobility falls, and the threshold with it."""
    m.section("Self-heating")
    m.parameter(
        "rth", 0, "K m/W", "Thermal resistance times w*nfin; 0 turns it off", low=0, high=1e6
    )
    m.parameter("cth", 0, "J/(K m)", "Thermal capacitance over w*nfin", low=0, high=1)
    with m.when(m.rth > 0):
        heated = m.let(
            "heated",
            sp.Min(sp.Max(1 + m.rise / m.temp, 0.5), 10),
            "hot over ambient temperature, bounded for Newton's wild trials",
        )
        m.let(
            "vth_drop",
            -m.threshold_drive
            + m.level1 * m.phit * sp.Piecewise((1, m.qmmod > 0), (0, True))
            + m.tbgasub * m.temp * (1 - (m.tbgbsub / (m.temp + m.tbgbsub)) ** 2) / 2,
            "-T dVth/dT: the threshold's entropy term and the band gap",
        )
        m.add("integral", m.vth_drop * (heated - 1) * (m.q_s - m.q_d))
        m.let("slowdown", m.slowdown * heated ** (-m.ute))


def heat_balance(m: Program) -> None:
    m.section("Heat balance")
    m.let("heat_flow", 0)
    m.let("heat_stored", 0)
    with m.when(m.rth > 0):
        m.let("heat_flow", m.rise * m.width / m.rth - m.i_ds * m.vds, "out of the thermal node, W")
        m.let("heat_stored", m.cth * m.width * m.rise)
