"""The terminal charges of `dgasym`: Ward-Dutton averages from the two ends of the channel.

Position follows from dy ~ (Q/C + phit) dQ, and each gate's charge is linear in Q, on either side
of a knee. There the surface under the weaker gate turns on, and that gate's charge changes sign.
The knee counts in second order of Vds, so the capacitances at Vds = 0 are exact and reciprocal
whatever the constants are.
"""

from types import SimpleNamespace
from typing import NamedTuple

import sympy as sp

from dgcompact.model.constants import tuned
from dgcompact.model.cores.asymmetric.classical import Shift
from dgcompact.model.records import Bias, Channel, Ends, Film
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.scope import Scope, effect, equations

_MEANINGS = {
    "depth": "nm of silicon in series with each oxide",
    "even": "ROOM_PHIT between the drives, within which neither gate is the weaker",
    "early": "the weaker gate's charge at the knee is minus this times C_film kT/q",
    "round_oxides": "the knee's width, in kT/q times the oxides' harmonic mean C",
    "round_film": "and in kT/q times C_film",
    "round_thin": "and in ROOM_PHIT times C_film, for each unit of thinness",
    "thermal": "multiplies phit in dy: the carriers' depth changes as they fill",
    "slower": "share of the ideal step in 1/C at the knee",
    "slower_thin": "and how thinness takes from it",
    "bend": "share of the ideal step in gate 1's part of the charge",
    "bend_thin": "and how thinness takes from that",
}
_TUNED = tuned(
    "partition",
    "knee",
    spread="of Q below the knee; 2/3 for a sharp knee",
    **{f"{mode}_{k}": why for mode in ("quantum", "classical") for k, why in _MEANINGS.items()},
)
_THICK = constant("thick_film", 10e-9, "m; thinness is this over the film's thickness")
_ROOM_PHIT = constant("room_phit", 0.026, "V")


class Knee(NamedTuple):
    even: Expr  # squared, V^2
    offset: Expr  # of the weaker gate's charge
    width: Expr  # squared
    stretch: Expr  # dQ by the weaker gate's charge: below the knee over above
    step: Expr  # what dV/dQ gains below the knee, relative
    step_by_side: Expr
    share: Expr  # gate 1's, of the charge added with both channels on
    bend: Expr
    diffusion: Expr


@equations
def knee_constants(m: Scope, film: Film, shift: Shift) -> Knee:
    """Two sheets of carriers, one under each gate, and the knee where the second turns on."""

    def mode(name: str) -> list[Expr]:
        return [getattr(_TUNED, f"{name}_{key}") for key in _MEANINGS]

    pairs = zip(_MEANINGS, mode("quantum"), mode("classical"), strict=True)
    c = SimpleNamespace(
        **{k: m.let(k, sp.Piecewise((a, m.card.qmmod >= 3), (b, True))) for k, a, b in pairs}
    )
    inset = m.let("inset", 1e-9 * c.depth + shift.inset)
    body, thin = m.let("c_film", film.eps_si / film.t_film), m.let("thin", _THICK / film.t_film)
    c1, c2 = m.let("c_sheet", [1 / (1 / gate.cox + inset / film.eps_si) for gate in film.gates])
    both = m.let("c_both", c1 + c2, "dQ/dV with both channels on")
    series = m.let("c_series", c1 * c2 / both)
    thermal = (2 * c.round_oxides * series + c.round_film * body) * film.phit
    step1, step2 = m.let(
        "step",
        [
            c.slower / (1 + c.slower_thin * thin) * (both / (on + 1 / (1 / off + 1 / body)) - 1)
            for on, off in ((c1, c2), (c2, c1))
        ],
    )
    return Knee(
        even=(c.even * _ROOM_PHIT) ** 2,
        offset=c.early * body * film.phit,
        width=(thermal + c.round_thin * _ROOM_PHIT * thin * body) ** 2,
        stretch=1 + series / body,
        step=(step1 + step2) / 2,
        step_by_side=(step1 - step2) / 2,
        share=c1 / both,
        bend=c.bend / (1 + c.bend_thin * thin),
        diffusion=2 * c.thermal * both * film.phit,
    )


@effect("Ward-Dutton partition")
def partition(m: Scope, film: Film, bias: Bias, channel: Channel, shift: Shift) -> Channel:
    """The mean charges from dy ~ (Q/C + phit) dQ, with a knee in C where the weaker gate's
    channel turns on (after Ward and Dutton 1978).
    """
    knee, q, is_wang = knee_constants(m, film, shift), channel.q, sp.Eq(m.card.qmmod, 1)
    qg: Ends = m.let("qg", channel.qg)
    with m.when(is_wang):
        m.update(
            qg,
            qg.map(lambda gate, mobile: gate + shift.moved_share * mobile - shift.moved, q),
            "Wang's corrections move charge between the gates, which does not move the knee",
        )
    tilt = m.let("tilt", bias.drive[0] - bias.drive[1])
    side = m.let("side", tilt / sp.sqrt(tilt**2 + knee.even), "1 if gate 2 is the weaker, or -1")
    weight = m.let("weight", (1 + side) / 2)
    past = m.let(
        "past",
        q.map(lambda mobile, gate: weight * mobile - side * gate + knee.offset, qg),
        "the weaker gate's charge, from the knee",
    )
    span = m.let("span", sum(sp.sqrt(x**2 + knee.width) for x in past))
    centre = m.let("past_sum", sum(past))
    above = m.let("above", span + centre)
    upper = m.let(
        "upper", above / (above + knee.stretch * (span - centre)), "share of the drop in Q"
    )
    sign = m.let("direction", past.drop / span)

    total, drop = m.let("q_sum", sum(q)), m.let("q_drop", q.drop)
    low = m.let("low", upper * sign, "middle of the part below the knee: 1 at the drain's Q")
    slow = m.let("slow", (knee.step + side * knee.step_by_side) * (1 - upper))
    length = m.let("length", total + knee.diffusion + slow * (total - drop * low))
    moment = m.let("moment", drop / 3 - low * (total + _TUNED.spread * drop * (sign - 2 * low)))
    skew = m.let(
        "skew",
        (drop / 3 + slow * moment) / length,
        "of the mean towards the source: 1/3 at pinch-off with no knee",
    )
    mean = m.let("q_mean", (total + skew * drop) / 2)
    gate_drop = m.let("qg_drop", qg.drop)
    bulge = m.let("bulge", knee.bend * low * (gate_drop - knee.share * drop), "over the chord")
    gate_mean = m.let("qg_mean", (sum(qg) + skew * gate_drop + bulge) / 2)
    with m.when(is_wang):
        m.update(gate_mean, gate_mean + shift.moved - shift.moved_share * mean)
    to_drain = mean / 2 - drop * (sp.Rational(1, 12) - sp.Rational(3, 20) * skew**2)
    return channel._replace(q_mean=mean, q_to_drain=to_drain, qg_mean=gate_mean)
