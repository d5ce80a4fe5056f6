"""Gate tunnelling: to the channel, split between source and drain, and through the overlaps."""

import math

import sympy as sp

from dgcompact.model import gate_stack, gate_supply
from dgcompact.model.channel import ENDS
from dgcompact.model.program import MULTIPLIER, Expr, Gate, Noise, Program, given
from dgcompact.model.smooth import positive_part
from dgcompact.physics.constants import Q

_NEAR = (1 - 1 / math.sqrt(3)) / 2  # a 2-point Gauss node, in channel lengths from its own end
_SECANT = 1.35  # Thomas-Fermi screening over a volt of bias, against its value at flat band
_OTHER = {"s": "d", "d": "s"}


def gate_leakage(m: Program) -> None:
    m.section("Gate tunnelling")
    m.parameter("igmod", 0, "", "1 turns gate tunnelling on", choices=(0, 1))
    m.parameter("igmult", 1, "", "Multiplier of every gate current", low=0, high=1e9)
    m.parameter(
        "lov", 0, "m", "Tunnelling overlap at each edge; cov/Cox if not given", low=0, high=1e-5
    )
    branches = [(gate.node, end) for gate in m.gates for end in ENDS]
    for node, end in branches:
        m.let(f"i_{node}{end}", 0)
        m.let(f"shot_{node}{end}", 0)
    with m.when(m.igmod > 0):
        gate_stack.layers(m)
        gate_supply.ladders(m)
        _gauss_points(m)
        _contact_material(m)
        for gate in m.gates:
            _through_channel(m, gate)
            _through_overlaps(m, gate)
    for node, end in branches:
        current = m.currents[node, end] = m.polarity * m[f"i_{node}{end}"]
        m.noises.append(Noise(f"shot_{node}{end}", (node, end), 2 * Q * m[f"shot_{node}{end}"]))
        meaning = f"Tunnelling current from terminal {node} to terminal {end}"
        m.output(f"i{node}{end}", MULTIPLIER * current, "A", meaning)


def _gauss_points(m: Program) -> None:
    """The film's charge and quasi-Fermi level at the Gauss node near each end.

    With dy ~ (Q + C phit) dQ, Q (Q + 2 C phit) is linear along the channel.
    """
    knee = m.c_gates * m.phit
    swing = m.let("ig_swing", m.vds / (2 * m.phit))
    for end, sign in zip(ENDS, (1, -1), strict=True):
        near, far = m[f"q_{end}"], m[f"q_{_OTHER[end]}"]
        product = (1 - _NEAR) * near * (near + 2 * knee) + _NEAR * far * (far + 2 * knee)
        product = m.let(f"ig_product_{end}", product)
        charge = m.let(f"ig_q_{end}", product / (sp.sqrt(product + knee**2) + knee))
        m.let(f"ig_way_{end}", _NEAR * (near + far + 2 * knee) / (near + charge + 2 * knee))
        # exp(-V/phit) is linear along a weakly inverted channel; sqrt(1 + x^2) - 1 is ln cosh x.
        lean = sp.log(1 + sign * (1 - 2 * _NEAR) * sp.tanh(swing))
        m.let(f"ig_v_{end}", m.vds / 2 - m.phit * (sp.sqrt(1 + swing**2) - 1 + lean))


def _gate_charges(m: Program, gate: Gate, end: str) -> tuple[Expr, Expr]:
    """The carriers' image on this gate and on the other, at the Gauss node near `end`."""
    charge = m[f"ig_q_{end}"]
    if len(m.gates) == 1:
        return charge / 2, charge / 2
    near, far = m[f"qg_{end}"], m[f"qg_{_OTHER[end]}"]
    first = near + m[f"ig_way_{end}"] * (far - near)
    own = m.let(f"ig_own{gate.suffix}_{end}", charge - first if gate.suffix else first)
    return own, charge - own


def _gate_barrier(m: Program, g: str) -> Expr:
    """From the gate's Fermi level up to the silicon's band edge at flat band, eV."""
    return m.polarity * (m[f"phig{g}"] - m.band_edge)


def _through_channel(m: Program, gate: Gate) -> None:
    """The flows each way are in the ratio exp(V/phit), so the net is their sum times a tanh."""
    g, node = gate.suffix, gate.node
    vgs = m[f"vg{g}s"]
    images = {end: _gate_charges(m, gate, end) for end in ENDS}
    mean = m.let(f"ig_mean{g}", (images["s"][0] + images["d"][0]) / 2 + m.ig_dopants)
    fermi = m[f"lowering{g}"] - m.delvt - _gate_barrier(m, g) - mean / m[f"cox{g}"]
    fermi = m.let(f"ig_fermi{g}", fermi, "the gate's Fermi level above the surface's band edge")
    tail = m.phit if len(m.gates) == 1 else m.let(f"ig_tail{g}", gate_supply.tail_width(m, mean))
    inward = gate_supply.injection(m, f"j_in{g}", g, mean, fermi, tail)

    half_area = m.igmult * gate.surfaces * m.width * m.l / 2
    total, net = {}, {}
    for end in ENDS:
        outward = gate_supply.escape(m, f"j_out{g}_{end}", g, m[f"ig_q_{end}"], *images[end])
        total[end] = m.let(f"ig_total{g}_{end}", half_area * (outward + inward))
        balance = sp.tanh((vgs - m[f"ig_v_{end}"]) / (2 * m.phit))
        net[end] = m.let(f"ig_net{g}_{end}", total[end] * balance)
    for end in ENDS:
        for name, flow in (("i", net), ("shot", total)):
            m.let(f"{name}_{node}{end}", (1 - _NEAR) * flow[end] + _NEAR * flow[_OTHER[end]])


def _contact_material(m: Program) -> None:
    """Set-up: the Fermi level and the screening of the source and drain."""
    ratio = m.let("contact_ratio", m.nsd * sp.exp(-m.log_nc))
    # The Fermi-Dirac integral of order 1/2, inverted between its two limits.
    sea = m.let("contact_sea", (3 * math.sqrt(math.pi) / 4 * ratio) ** sp.Rational(2, 3))
    m.let("contact_fermi", m.phit * (sea + sp.log(ratio / (1 + ratio))))
    m.let("contact_depletion", 2 * Q * m.eps_si * m.nsd)
    stiffness = m.phit * sp.sqrt(1 + (2 * sea / 3) ** 2)
    m.let("contact_screening", _SECANT * sp.sqrt(m.contact_depletion / (2 * stiffness)), "F/m^2")


def _through_overlaps(m: Program, gate: Gate) -> None:
    """Between the gate's Fermi sea and that of the source or drain, from whichever is higher."""
    g, node = gate.suffix, gate.node
    cox = m[f"cox{g}"]
    # cov is one number for both gates; it says nothing of how far a thick back oxide overlaps.
    length = m.let(f"lov{g}_used", sp.Piecewise((m.lov, given(m.lov) > 0), (m.cov / m.cox, True)))
    with m.when(length > 0):
        series = m.let(f"contact_c{g}", 1 / (1 / cox + 1 / m.contact_screening))
        offset = _gate_barrier(m, g)
        for end, potential in zip(ENDS, (0, m.vds), strict=True):
            tag = f"j_ov{g}_{end}"
            voltage = m.let(f"{tag}_v", m[f"vg{g}s"] - potential)
            bias = m.let(f"{tag}_bias", voltage - offset - m.contact_fermi, "from flat band")
            depleted = 4 * series**2 * positive_part(-bias, 4 * m.phit) / m.contact_depletion
            charge = m.let(f"{tag}_charge", 2 * series * bias / (1 + sp.sqrt(1 + depleted)))
            fermi = positive_part(voltage, 2 * m.phit) - offset - charge / cox
            flow = gate_supply.injection(m, tag, g, charge, m.let(f"{tag}_fermi", fermi), m.phit)
            sea = m[f"{tag}_sea1"]
            window = m.phit + sea / (2 + sea * m[f"steepness{g}"])  # holds most of the flow
            conductance = m.let(
                f"{tag}_conductance",
                m.igmult
                * gate.surfaces
                * m.width
                * length
                * flow
                / sp.sqrt(voltage**2 + window**2),
            )
            m.add(f"i_{node}{end}", conductance * voltage)
            m.add(f"shot_{node}{end}", conductance * sp.sqrt(voltage**2 + 4 * m.phit**2))
