"""From the terminals to the core's drives, and from the core's results back to the terminals."""

from collections.abc import Sequence

import sympy as sp

from dgcompact.model.records import Bias, Channel, Ends, Film, Transport
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.program import Flows
from dgcompact.symbolic.scope import Scope, effect

SIGN_WIDTH = 2  # kT/q over which an effect passes from one end to the other


def rounded_vds(film: Film, bias: Bias) -> Expr:
    """|Vds| with its corner rounded; it is SIGN_WIDTH kT/q at Vds = 0."""
    return sp.sqrt(bias.vds**2 + (SIGN_WIDTH * film.phit) ** 2)


def vds_size(film: Film, bias: Bias) -> Expr:
    """The same, less its value at Vds = 0."""
    return rounded_vds(film, bias) - SIGN_WIDTH * film.phit


@effect("Terminal voltages")
def voltages(m: Scope, film: Film) -> Bias:
    """In the n-channel frame. A gate's drive is how far it pulls the band edge down."""
    polarity = m.card.polarity
    vds = m.let("vds", polarity * m.probe("v_d", "d"))
    vgs = m.let("vgs", [polarity * m.probe(f"v_{gate.node}", gate.node) for gate in film.gates])
    return Bias(vds, vgs, tuple(v - g.flatband for v, g in zip(vgs, film.gates, strict=True)))


@effect("Drives")
def drives(m: Scope, bias: Bias, lowering: Sequence[Expr]) -> Ends:
    """Each gate's drive against the quasi-Fermi level at each end, with the barrier's lowering."""
    source = m.let("drive_s", [a + b for a, b in zip(bias.drive, lowering, strict=True)])
    return Ends(source, m.let("drive_d", [drive - bias.vds for drive in source]))


def tilt(drive: Ends) -> Expr:
    """Gate 1's drive over gate 2's, which is the same all along the channel."""
    return drive.map(lambda gates: gates[0] - gates[1]).mean


def shifted(drive: Ends, shifts: list[Expr]) -> Ends:
    """The drives, with each gate's moved alike at both ends."""
    return drive.map(lambda gates: [a + b for a, b in zip(gates, shifts, strict=True)])


@effect("Channel current")
def current(m: Scope, transport: Transport) -> tuple[Expr, Expr]:
    """I = mobility W/L times the integral of Q dV (Pao and Sah 1966; Wang 2007, eq. 2.25).

    Returns that factor, and the current.
    """
    gain = m.let("gain", transport.beta / transport.slowdown)
    return gain, m.let("i_channel", gain * transport.integral)


@effect("Channel charge")
def charges(m: Scope, film: Film, channel: Channel) -> Flows:
    """The mean charges times the area. The source holds the balance."""
    p = m.card
    m.parameter(
        "dlc", 0, "m", "Length at each edge that holds no channel charge", low=-1e-2, high=1e-2
    )
    m.refuse(
        2 * p.dlc >= film.length, "dlc leaves no channel: it must be under half of l, less lint."
    )
    area = m.let("area", film.width * (film.length - 2 * p.dlc))
    on_gates = {"g": channel.q_mean}
    if not film.tied:
        on_gates = {"g": channel.qg_mean, "g2": channel.q_mean - channel.qg_mean}
    per_area = {"d": -channel.q_to_drain} | on_gates
    return Flows(charges={node: area * charge for node, charge in per_area.items()})
