"""From the terminals to the core's drives, and from the core's results back to the terminals."""

import sympy as sp

from dgcompact.model.program import Expr, Program

ENDS = ("s", "d")
SIGN_WIDTH = 2  # kT/q over which an effect passes from one end to the other


def rounded_vds(m: Program) -> Expr:
    """|Vds| with its corner rounded; it is SIGN_WIDTH kT/q at Vds = 0."""
    return sp.sqrt(m.vds**2 + (SIGN_WIDTH * m.phit) ** 2)


def vds_size(m: Program) -> Expr:
    """The same, less its value at Vds = 0."""
    return rounded_vds(m) - SIGN_WIDTH * m.phit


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
