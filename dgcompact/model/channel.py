"""From the terminals to the core's drives, and from the core's results back to the terminals."""

import sympy as sp

from dgcompact.model.program import Program

ENDS = ("s", "d")


def voltages(m: Program) -> None:
    m.section("Terminal voltages, in the n-channel frame")
    m.let("vds", m.polarity * m.probe("v_d", "d"))
    for gate in m.gates:
        g = gate.suffix
        vgs = m.let(f"vg{g}s", m.polarity * m.probe(f"v_{gate.node}", gate.node))
        m.let(f"drive{g}", vgs - m[f"flatband{g}"], "how far the gate pulls the band edge down")
        m.let(f"lowering{g}", 0, "what source and drain add to it")
    m.probe("rise", "heat")


def drives(m: Program) -> None:
    m.section("Gate drive against the quasi-Fermi level at each end")
    for gate in m.gates:
        g = gate.suffix
        at_source = m.let(f"drive{g}_s", m[f"drive{g}"] + m[f"lowering{g}"])
        m.let(f"drive{g}_d", at_source - m.vds)


def partition_between_gates(m: Program) -> None:
    """Ward-Dutton averages from the two ends alone, for a core with two gates.

    Position along the channel follows from dy ~ (Q/C + phit) dQ; each gate's charge is taken
    as linear in Q. Both are exact to first order in Vds, which makes the capacitances reciprocal.
    """
    m.section("Ward-Dutton partition")
    half = m.let("q_half_drop", (m.q_s - m.q_d) / 2)
    middle = m.let("q_centre", (m.q_s + m.q_d) / 2)
    tilt = m.let(
        "tilt",
        half / (3 * (middle + m.c_gates * m.phit)),
        "how far the channel's mean leans to the fuller end: 1/3 at pinch-off",
    )
    m.let("q_mean", middle + tilt * half)
    m.let("q_to_drain", m.q_mean / 2 - half * (sp.Rational(1, 6) - sp.Rational(3, 10) * tilt**2))
    m.let("qg_mean", (m.qg_s + m.qg_d + tilt * (m.qg_s - m.qg_d)) / 2)
    m.let("qg2_mean", m.q_mean - m.qg_mean)


def current(m: Program) -> None:
    m.section("Channel current")
    m.let("gain", m.beta / m.slowdown, "effective mobility times W/L")
    m.let("i_channel", m.gain * m.integral, "Pao-Sah (Wang eq. 2.25)")
    m.currents["d", "s"] = m.polarity * m.let("i_ds", m.i_channel)


def charges(m: Program) -> None:
    m.section("Terminal charges; the source holds the balance")
    area = m.let("area", m.width * m.l)
    m.charges["d"] = m.polarity * m.let("charge_d", -area * m.q_to_drain)
    for gate in m.gates:
        per_area = m[f"qg{gate.suffix}_mean"] if len(m.gates) == 2 else m.q_mean
        m.charges[gate.node] = m.polarity * m.let(f"charge_{gate.node}", area * per_area)
