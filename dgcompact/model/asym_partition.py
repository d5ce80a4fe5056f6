"""The terminal charges of `dgasym`: Ward-Dutton averages from the two ends of the channel.

Position follows from dy ~ (Q/C + phit) dQ, and each gate's charge is linear in Q, on either side
of a knee. There the surface under the weaker gate turns on, and that gate's charge changes sign.
The knee counts in second order of Vds, so the capacitances at Vds = 0 are exact and reciprocal
whatever the constants are.
"""

import sympy as sp

from dgcompact.model.channel import ENDS
from dgcompact.model.program import Expr, Program

# Quantum, then classical. They minimise the fourth power of the capacitances' errors against the
# exact integrals, over random cards of 3-20 nm and random biases.
_CONSTANTS = {
    "depth": (1.36, 0.571),  # nm of silicon in series with each oxide
    "even": (19, 11),  # _ROOM_PHIT between the drives, within which neither gate is the weaker
    "early": (2.52, 3.34),  # the weaker gate's charge at the knee is -early C_film kT/q
    "round_oxides": (1.33, 0.938),  # the knee's width: in kT/q times the oxides' harmonic mean C,
    "round_film": (10.9, 9.96),  # in kT/q times C_film,
    "round_thin": (3.94, 0.69),  # and in _ROOM_PHIT times C_film, for each unit of thinness
    "thermal": (1.3, 1.46),  # on phit in dy: the carriers' depth changes as they fill
    "slower": (0.897, 0.927),  # share of the ideal step in 1/C at the knee,
    "slower_thin": (0.707, 0),  # and how thinness takes from it
    "bend": (0.827, 0.79),  # the same two for the step in gate 1's share of the charge
    "bend_thin": (0.207, 0),
}
_THICK = 10e-9  # m; thinness is this over the film's thickness
_ROOM_PHIT = 0.026  # V
_SPREAD = 0.5  # of Q below the knee; 2/3 for a sharp knee, and fitted like the others


def _prepare(m: Program) -> None:
    """Set-up: two sheets of carriers, one under each gate."""
    for name, (quantum, classical) in _CONSTANTS.items():
        m.let(f"wd_{name}", sp.Piecewise((quantum, m.qmmod >= 3), (classical, True)))
    inset = m.let("wd_inset", 1e-9 * m.wd_depth)
    with m.when(sp.Eq(m.qmmod, 1)):
        m.add("wd_inset", m.cl_oxide * m.t_film)
    film, thin = m.let("wd_film", m.eps_si / m.t_film), m.let("wd_thin", _THICK / m.t_film)
    c1, c2 = (
        m.let(f"wd_c{n}", 1 / (1 / cox + inset / m.eps_si)) for n, cox in ((1, m.cox), (2, m.cox2))
    )
    both = m.let("wd_both", c1 + c2, "dQ/dV with both channels on")
    series = m.let("wd_series", c1 * c2 / both)
    m.let("wd_stretch", 1 + series / film, "dQ by the weaker gate's charge: below over above")
    m.let("wd_offset", m.wd_early * film * m.phit)
    thermal = (2 * m.wd_round_oxides * series + m.wd_round_film * film) * m.phit
    m.let("wd_width", thermal + m.wd_round_thin * _ROOM_PHIT * thin * film)
    step1, step2 = (
        m.wd_slower / (1 + m.wd_slower_thin * thin) * (both / (on + 1 / (1 / off + 1 / film)) - 1)
        for on, off in ((c1, c2), (c2, c1))
    )
    m.let("wd_step", (step1 + step2) / 2, "what dV/dQ gains below the knee, relative")
    m.let("wd_step_by_side", (step1 - step2) / 2)
    m.let("wd_share", c1 / both, "gate 1's, of the charge added with both channels on")
    m.let("wd_bent", m.wd_bend / (1 + m.wd_bend_thin * thin))
    m.let("wd_diffusion", 2 * m.wd_thermal * both * m.phit)


def _knee(m: Program) -> tuple[Expr, Expr]:
    """The share of the drop in Q that lies above the knee, and a rounded sign of that drop."""
    tilt = m.let("wd_tilt", m.drive - m.drive2)
    even = m.let("wd_even_squared", (m.wd_even * _ROOM_PHIT) ** 2)
    side = m.let("wd_side", tilt / sp.sqrt(tilt**2 + even), "1 if gate 2 is the weaker, or -1")
    weight = m.let("wd_weight", (1 + side) / 2)
    source, drain = (
        m.let(f"wd_past_{end}", weight * m[f"q_{end}"] - side * m[f"wd_qg_{end}"] + m.wd_offset)
        for end in ENDS
    )
    width = m.let("wd_width_squared", m.wd_width**2)
    span = m.let("wd_span", sp.sqrt(source**2 + width) + sp.sqrt(drain**2 + width))
    past = m.let("wd_past", source + drain, "the weaker gate's charge, from the knee")
    above = m.let("wd_above", span + past)
    upper = m.let("wd_upper", above / (above + m.wd_stretch * (span - past)))
    return upper, m.let("wd_sign", (source - drain) / span)


def partition_between_gates(m: Program) -> None:
    """Assign the channel's mean charge, the drain's share of it, and each gate's mean charge."""
    m.section("Ward-Dutton partition")
    _prepare(m)
    for end in ENDS:
        m.let(f"wd_qg_{end}", m[f"qg_{end}"])
    with m.when(sp.Eq(m.qmmod, 1)):
        moved = m.let(
            "wd_moved",
            m.cl_unit * (m.cl_bare_field - m.cl_thick_field),
            "Wang's corrections move charge between the gates, which does not move the knee",
        )
        for end in ENDS:
            m.add(f"wd_qg_{end}", m.cl_lean * m[f"q_{end}"] - moved)

    upper, sign = _knee(m)
    total, drop = m.let("wd_sum", m.q_s + m.q_d), m.let("wd_drop", m.q_s - m.q_d)
    low = m.let("wd_low", upper * sign, "middle of the part below the knee: 1 at the drain's Q")
    slow = m.let("wd_slow", (m.wd_step + m.wd_side * m.wd_step_by_side) * (1 - upper))
    length = m.let("wd_length", total + m.wd_diffusion + slow * (total - drop * low))
    moment = m.let("wd_moment", drop / 3 - low * (total + _SPREAD * drop * (sign - 2 * low)))
    lean = m.let(
        "wd_lean",
        (drop / 3 + slow * moment) / length,
        "how far the channel's mean leans to the source: 1/3 at pinch-off with no knee",
    )
    m.let("q_mean", (total + lean * drop) / 2)
    m.let("q_to_drain", m.q_mean / 2 - drop * (sp.Rational(1, 12) - sp.Rational(3, 20) * lean**2))
    gate_drop = m.let("wd_gate_drop", m.wd_qg_s - m.wd_qg_d)
    bulge = m.let("wd_bulge", m.wd_bent * low * (gate_drop - m.wd_share * drop), "over the chord")
    m.let("qg_mean", (m.wd_qg_s + m.wd_qg_d + lean * gate_drop + bulge) / 2)
    with m.when(sp.Eq(m.qmmod, 1)):
        m.add("qg_mean", moved - m.cl_lean * m.q_mean)
    m.let("qg2_mean", m.q_mean - m.qg_mean)
