"""Overlap and fringe capacitance between each gate and the source and drain."""

import sympy as sp

from dgcompact.model.program import Program
from dgcompact.model.smooth import positive_part

_SCREENING_WIDTH = 4  # kT/q, over which the channel screens the inner fringe


def overlap(m: Program) -> None:
    m.section("Overlap and fringe capacitance")
    limits = {"low": 0, "high": 1e-7}
    m.parameter("cov", 0, "F/m", "Overlap capacitance, each gate and edge", **limits)
    m.parameter("cfr", 0, "F/m", "Outer fringe capacitance, each gate and edge", **limits)
    m.parameter(
        "cif",
        0,
        "F/m",
        "Inner fringe capacitance of an empty channel, each gate and edge",
        **limits,
    )
    m.parameter(
        "dlc", 0, "m", "Length at each edge that holds no channel charge", low=-1e-2, high=1e-2
    )
    m.refuse(2 * m.dlc >= m.l, "dlc leaves no channel: it must be under half of l.")
    with m.when(sp.Ne(m.dlc, 0)):
        for node in ("d", *(gate.node for gate in m.gates)):
            m.let(f"charge_{node}", (1 - 2 * m.dlc / m.l) * m[f"charge_{node}"])
    with m.when(m.cov + m.cfr > 0):
        for gate in m.gates:
            vgs = m[f"vg{gate.suffix}s"]
            edge = m.let(f"c_edge{gate.suffix}", gate.surfaces * m.width * (m.cov + m.cfr))
            m.add(f"charge_{gate.node}", edge * (2 * vgs - m.vds))
            m.add("charge_d", -edge * (vgs - m.vds))
    with m.when(m.cif > 0):
        for gate in m.gates:
            g = gate.suffix
            below = m.let(f"below_threshold{g}", m.threshold_drive - m[f"drive{g}"])
            source, drain = (
                m.let(
                    f"inner_fringe{g}_{end}",
                    -gate.surfaces
                    * m.width
                    * m.cif
                    * positive_part(gap, _SCREENING_WIDTH * m.phit),
                )
                for end, gap in (("s", below), ("d", below + m.vds))
            )
            m.add(f"charge_{gate.node}", source + drain)
            m.add("charge_d", -drain)
