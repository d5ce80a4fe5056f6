"""What `print @n1[gm]` shows.

One sign rule: every quantity is that of the terminals as wired, whatever the polarity or the
sign of Vds. `ids` flows into terminal d; `gm` and `gds` are its derivatives.
"""

from collections.abc import Mapping, Sequence

import sympy as sp

from dgcompact.model.effects.electrostatics.depletion import Layers, shift_at_threshold
from dgcompact.model.effects.electrostatics.short_channel import Barrier
from dgcompact.model.records import Bias, Channel, Film, Transport
from dgcompact.symbolic.expressions import Expr, constant, slope
from dgcompact.symbolic.program import Heat, Module, Output
from dgcompact.symbolic.scope import Scope, effect

_TINY = constant("tiny", 1e-100, "keeps the ratios finite in a device that is fully off")


def outputs(
    m: Module,
    film: Film,
    layers: Layers,
    bias: Bias,
    barrier: Barrier,
    channel: Channel,
    transport: Transport,
    heat: Heat,
) -> dict[str, Output]:
    """Every output, for one device: the simulator's `m` multiplies those that scale."""
    polarity, gates = m.card.polarity, [gate.node for gate in film.gates]
    found = {"ids": Output(polarity * m.total(("d", "s")), "A", "Channel current into terminal d")}
    g = conductances(m, m.total(("d", "s")), heat.flow, ("d", *gates))
    for name, node in zip(("gds", "gm", "gm2"), g, strict=False):
        found[name] = Output(g[node], "S", f"d(ids)/d(V{node})")
    c = capacitances(m, {node: m.total(node) for node in ("g",)}, ("d", *gates))
    for (row, column), value in c.items():
        sign = "" if row == column else "-"
        found[f"c{row}{column}"] = Output(value, "F", f"{sign}d(Q{row})/d(V{column})")
    gm, ids = sp.Abs(g["g"]), sp.Abs(found["ids"].value)
    found["ft"] = Output(gm / (2 * sp.pi * (c["g", "g"] + _TINY)), "Hz", "|gm|/(2 pi cgg)", False)
    found["gmoverid"] = Output(gm / (ids + _TINY), "1/V", "|gm/ids|", False)
    found["vth"] = Output(
        polarity * threshold_voltage(m, film, layers, bias, barrier.lowering),
        "V",
        "Threshold against the end that acts as the source; negative for a usual p device",
        False,
    )
    found["vdsat"] = Output(
        polarity * saturation_voltage(m, film, channel, transport),
        "V",
        "Estimate of the Vds at which the current saturates; negative for a p device",
        False,
    )
    for node in gates:
        for end in "sd":
            meaning = f"Tunnelling current from terminal {node} to terminal {end}"
            found[f"i{node}{end}"] = Output(polarity * m.total((node, end)), "A", meaning)
    return found


@effect("Operating-point outputs")
def conductances(m: Scope, current: Expr, heat: Expr, nodes: tuple[str, ...]) -> dict[str, Expr]:
    """The current's slopes, at thermal equilibrium."""
    polarity, rise = m.card.polarity, m.probe("rise", "heat")
    voltages = {node: m.probe(f"v_{node}", node) for node in nodes}
    found = m.let("by", {node: polarity * slope(current, v) for node, v in voltages.items()})
    with m.when(m.card.rth > 0):
        feedback = m.let("feedback", polarity * slope(current, rise) / slope(heat, rise))
        m.update(found, {n: found[n] - feedback * slope(heat, v) for n, v in voltages.items()})
    return found


@effect("Operating-point outputs")
def capacitances(
    m: Scope, charges: Mapping[str, Expr], nodes: tuple[str, ...]
) -> dict[tuple[str, str], Expr]:
    """c_ij = dQi/dVj, with the sign turned for i != j. Each row sums to zero."""
    found = {}
    for row, charge in charges.items():
        for column in nodes:
            sign = m.card.polarity * (1 if row == column else -1)
            voltage = m.probe(f"v_{column}", column)
            found[row, column] = m.let(f"c_{row}{column}", sign * slope(charge, voltage))
        found[row, "s"] = found[row, row] - sum(found[row, n] for n in nodes if n != row)
    return found


@effect("Operating-point outputs")
def threshold_voltage(
    m: Scope, film: Film, layers: Layers, bias: Bias, lowering: Sequence[Expr]
) -> Expr:
    """Gate 1's threshold. A second gate moves it by the capacitive divider at the centroid."""
    own = film.gates[0].flatband + film.threshold - lowering[0]
    if film.tied:
        return own
    front, back = (film.eps_si / gate.cox + film.t_film / 2 for gate in film.gates)  # as silicon
    deficit = m.let("deficit", film.threshold - bias.drive[1] - lowering[1])
    tilt = m.let("tilt", deficit * film.t_film / (2 * film.phit * back))
    # ln(sinh f / f) / f goes from f/6 to 1; confinement stiffens the first.
    stiffness = 6 + 9 * sp.sqrt(film.confinement) + 30 * film.confinement
    offset = m.let("centroid", film.t_film / 2 * tilt / sp.sqrt(tilt**2 + stiffness**2))
    return own + shift_at_threshold(m, film, layers, deficit, (front - offset) / (back + offset))


@effect("Operating-point outputs")
def saturation_voltage(m: Scope, film: Film, channel: Channel, transport: Transport) -> Expr:
    """Vov/(1 + Vov/(2 Ec L)), and 3 kT/q in weak inversion."""
    overdrive = m.let("overdrive", sp.Max(*channel.q) / film.c_gates)
    return overdrive / (1 + overdrive * transport.inverse_v_critical / 2) + 3 * film.phit
