"""What source and drain draw onto the gates, from geometry alone (`revision=2`).

Near each end the gates face a junction, and not the channel. Every term that is there at Vds = 0
is the slope of one energy, so the capacitances are reciprocal.
"""

from typing import NamedTuple

import sympy as sp

from dgcompact.model.constants import tuned
from dgcompact.model.effects.electrostatics.short_channel import Barrier
from dgcompact.model.records import Bias, Channel, Ends, Film, both_ends
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.program import Flows
from dgcompact.symbolic.scope import Scope, effect, equations
from dgcompact.symbolic.smoothing import positive_part

_C = tuned(
    "edge_charge",
    "edge",
    length="the length at each end that follows the junction, times k",
    length_onset="of kL/2; a shorter gate has less of it",
    facing="share of the oxide's capacitance over that length",
    facing_depth="nm of silicon in series with it",
    outer="fringe capacitance from the gate's edge, over eps_ox",
    outer_reach="nm of oxide that halve it",
    outer_underlap="an underlap counts as this much oxide",
    inner="fringe capacitance through an empty film, over eps_si k tsi",
    inner_bow="its logarithm for each unit of the mode's bow",
    inner_oxide="and for each unit of the oxides' share in the stack",
    inner_underlap="k lun weakens it by this",
    knee="kT/q above threshold at which the carriers screen it",
    knee_junction="plus this share of the junction's level above threshold",
    knee_tilt="less this share of a tilt across half the film",
    knee_rounding="V over which that sets in",
    knee_width="kT/q over which they do",
    depletion="the junction's depletion under that field, over that in the barrier",
    saturation="and so much more for each volt",
    pinched="the length that a pinched-off drain empties, times k",
    pinched_onset="of kL/2; a shorter gate has less of it",
    pinched_step="V of step at which half of that length is empty",
)
_NM = 1e-9


class Edges(NamedTuple):
    """Set-up. Capacitances are of one edge, over the device's width."""

    middle: Expr  # the share of the gate that faces the channel
    pinched: Expr
    c_edge: tuple[Expr, ...]  # from each gate to a junction
    c_inner: Expr
    knee_drive: Expr
    knee_width: Expr
    softening: Expr  # 1/V


@equations
def edge_geometry(m: Scope, film: Film, barrier: Barrier) -> Edges:
    """The lengths go as 1/k, and are bounded by the gate's."""
    p, mode, junction = m.card, barrier.mode, barrier.coupling.junction
    half = m.let("half_lengths", mode.k * film.length / 2)
    length = m.let("edge_length", _C.length * sp.tanh(_C.length_onset * half) / mode.k)
    capacitances = []
    for gate in film.gates:
        facing = length / (1 / (_C.facing * gate.cox) + _C.facing_depth * _NM / film.eps_si)
        apart = (gate.t_ox + _C.outer_underlap * p.lun) / (_C.outer_reach * _NM)
        capacitances.append(
            gate.surfaces * film.width * (facing + _C.outer * film.eps_ox / (1 + apart))
        )
    shape = sp.exp(_C.inner_bow * mode.mode_bow + _C.inner_oxide * mode.oxide_share)
    inner = _C.inner * film.eps_si * mode.k * p.tsi * shape * sp.tanh(half) ** 2
    knee = _C.knee * film.phit + _C.knee_junction * (junction.level - film.threshold)
    return Edges(
        middle=1 - 2 * length / film.length,
        pinched=_C.pinched * sp.tanh(_C.pinched_onset * half) / half,
        c_edge=tuple(capacitances),
        c_inner=film.width * inner / (1 + _C.inner_underlap * mode.k * p.lun),
        knee_drive=film.threshold + knee,
        knee_width=_C.knee_width * film.phit,
        softening=_C.saturation + _C.depletion * junction.depletion,
    )


@equations
def film_drive(m: Scope, film: Film, barrier: Barrier, bias: Bias) -> tuple[Expr, list[Expr]]:
    """The drive in the middle of the empty film, more where it is tilted; and each gate's share."""
    tsi, across = m.card.tsi, barrier.mode.t_electrical
    second = m.let("second_share", (film.eps_si / film.gates[0].cox + tsi / 2) / across)
    lever = m.let("tilt_lever", _C.knee_tilt * tsi / (2 * across))
    apart = m.let("apart", bias.drive[1] - bias.drive[0])
    size = m.let("tilt_size", sp.sqrt((lever * apart) ** 2 + _C.knee_rounding**2))
    share = m.let("share", second + lever**2 * apart / size)
    return bias.drive[0] + second * apart + size - _C.knee_rounding, [1 - share, share]


@equations
def inner_fringe(m: Scope, edges: Edges, deficit: Expr) -> tuple[Expr, Expr]:
    """The step from an empty channel's end up to its junction, and the charge that it draws."""
    step = m.let("step", positive_part(deficit, edges.knee_width))
    return step, edges.c_inner * step / (1 + edges.softening * step)


@effect("Edge charges")
def edge_charges(
    m: Scope, film: Film, bias: Bias, barrier: Barrier, channel: Channel
) -> tuple[Channel, Flows]:
    """The gates' fringe charges, and the channel's without the ends that face the junctions."""
    meaning = "0 leaves the edge charges of revision=2 to the card's cov, covl and cif"
    edgemod = m.parameter("edgemod", 1, "", meaning, choices=(0, 1))
    nodes = [gate.node for gate in film.gates]
    charges = m.let("q_fringe", dict.fromkeys(("d", *nodes), 0))
    means = m.let("mean", channel.means)
    with m.when((m.card.revision > 1) & (m.card.scemod > 0) & (edgemod > 0)):
        edges, level = edge_geometry(m, film, barrier), barrier.coupling.junction.level
        drive, shares = (bias.drive[0], [1]) if film.tied else film_drive(m, film, barrier, bias)
        deficit = m.let("deficit", edges.knee_drive - drive)
        ends = both_ends(m, inner_fringe, edges, Ends(deficit, deficit + bias.vds))
        steps, inner = (Ends(*pair) for pair in zip(*ends, strict=True))
        above = m.let("above", [drive - level for drive in bias.drive], "the source's potential")
        gates = list(zip(nodes, edges.c_edge, above, shares, strict=True))
        on_gates = {n: c * (2 * v - bias.vds) - share * sum(inner) for n, c, v, share in gates}
        on_drain = inner.d + sum(c * (bias.vds - v) for _, c, v, _ in gates)
        m.update(charges, {"d": on_drain} | on_gates)
        emptied = m.let(
            "emptied",
            edges.pinched * channel.q.drop * steps.drop / (sum(steps) + _C.pinched_step),
            "even in Vds, and negative: a pinched-off end holds no carriers",
        )
        changes = [emptied, emptied / 2, *([] if film.tied else [shares[0] * emptied])]
        m.update(means, [edges.middle * q + c for q, c in zip(means, changes, strict=True)])
    return channel.with_means(means), Flows(charges=charges)
