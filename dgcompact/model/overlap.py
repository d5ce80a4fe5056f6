"""Overlap and fringe capacitance between each gate and the source and drain."""

import sympy as sp

from dgcompact.model.program import Expr, Program
from dgcompact.model.smooth import positive_part

_ACCUMULATION_WIDTH = 0.25  # V, over which a graded junction fills; from a simulated nanosheet
_SCREENING_WIDTH = 4  # kT/q, over which the channel screens the inner fringe


def overlap(m: Program) -> None:
    m.section("Overlap and fringe capacitance")
    limits = {"low": 0, "high": 1e-7}
    m.parameter("cov", 0, "F/m", "Overlap capacitance, each gate and edge", **limits)
    m.parameter("covl", 0, "F/m", "Overlap that a graded junction adds once it is on", **limits)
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
        _one_sided(m, "inner_fringe", m.cif, -1, _SCREENING_WIDTH * m.phit)
    with m.when(m.covl > 0):
        _one_sided(m, "graded_overlap", m.covl, 1, _ACCUMULATION_WIDTH)


def _one_sided(m: Program, name: str, capacitance: Expr, side: int, width: Expr) -> None:
    """An edge capacitance that is there only above (`side` 1) or below (-1) threshold."""
    for gate in m.gates:
        g = gate.suffix
        overdrive = m[f"drive{g}"] - m.threshold_drive
        source, drain = (
            m.let(
                f"{name}{g}_{end}",
                side * gate.surfaces * m.width * capacitance * positive_part(side * over, width),
            )
            for end, over in (("s", overdrive), ("d", overdrive - m.vds))
        )
        m.add(f"charge_{gate.node}", source + drain)
        m.add("charge_d", -drain)
