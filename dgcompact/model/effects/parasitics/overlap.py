"""Overlap and fringe capacitance between each gate and the source and drain."""

from dgcompact.model.records import Bias, Ends, Film
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.program import Flows
from dgcompact.symbolic.scope import Scope, effect
from dgcompact.symbolic.smoothing import positive_part

# These two define the empirical parameters `covl` and `cif`, which a fit sets.
_ACCUMULATION = constant("accumulation_width", 0.25, "V, over which a graded junction fills")
_SCREENING = constant("screening_width", 4, "kT/q, over which the channel screens the inner fringe")


@effect("Overlap and fringe capacitance")
def overlap(m: Scope, film: Film, bias: Bias) -> Flows:
    """Q = C V at each edge of each gate: cov and cfr always, cif below threshold, covl above."""
    p = m.card
    for name, meaning in (
        ("cov", "Overlap capacitance, each gate and edge"),
        ("covl", "Overlap that a graded junction adds once it is on"),
        ("cfr", "Outer fringe capacitance, each gate and edge"),
        ("cif", "Inner fringe capacitance of an empty channel, each gate and edge"),
    ):
        m.parameter(name, 0, "F/m", meaning, low=0, high=1e-7)

    def add(edges: Ends, size: Expr, voltages: Ends) -> None:
        m.update(edges, edges.map(lambda charge, v: charge + size * v, voltages))

    charges = {"d": 0}
    for own, gate, vgs, drive in m.each(film.gates, bias.vgs, bias.drive):
        length = gate.surfaces * film.width
        overdrive = Ends(drive - film.threshold, drive - film.threshold - bias.vds)
        edges = own.let("q_edge", Ends(0, 0))
        with m.when(p.cov + p.cfr > 0):
            add(edges, length * (p.cov + p.cfr), Ends(vgs, vgs - bias.vds))
        with m.when(p.cif > 0):
            below = overdrive.map(lambda v: positive_part(-v, _SCREENING * film.phit))
            add(edges, -length * p.cif, below)
        with m.when(p.covl > 0):
            add(edges, length * p.covl, overdrive.map(lambda v: positive_part(v, _ACCUMULATION)))
        charges[gate.node] = sum(edges)
        charges["d"] -= edges.d
    return Flows(charges=charges)
