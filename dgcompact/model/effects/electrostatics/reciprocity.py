"""The gates' charges as the slopes of one energy, when effects have moved the core's drives.

The core's energy is that of the empty plates, plus the carriers'. Only the carriers feel the moved
drives, so the plates keep the gates' own, and the carriers' images go back through the chain rule.
"""

from collections.abc import Sequence

from dgcompact.model.channel import tilt
from dgcompact.model.records import Bias, Channel, Ends, Film
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.scope import Scope, effect

_FADE = constant("reciprocal_vds", 0.2, "V; far from Vds = 0 the charges have no common energy")


@effect("Reciprocal gate charges")
def reciprocal_charges(
    m: Scope,
    film: Film,
    bias: Bias,
    drive: Ends,
    slopes: Sequence[Sequence[Expr]],
    channel: Channel,
) -> Channel:
    """Gate i gains the sum of image j times the slope of drive j's shift by gate i."""
    p = m.card
    means = m.let("mean", channel.means)
    with m.when((p.scemod > 0) | ((p.revision > 1) & (p.cit + p.noff > 0))):
        elastance = sum(1 / gate.cox_empty for gate in film.gates) + film.t_film / film.eps_si
        plates = m.let("c_plates", 1 / elastance)
        first = m.let("image", channel.qg_mean - plates * tilt(drive))
        images = first, channel.q_mean - first
        weight = m.let("weight", 1 / (1 + bias.vds**2 / _FADE**2))
        both, second = m.let(
            "gain",
            [
                weight * (sum(s * q for s, q in zip(row, images, strict=True)) - own)
                for row, own in zip(slopes, (channel.q_mean, images[1]), strict=True)
            ],
            "of both gates together, whose slopes cost less, and of gate 2",
        )
        on_first = first + both - second + plates * (bias.drive[0] - bias.drive[1])
        m.update(means, [means[0] + both, means[1] + both / 2, on_first])
    return channel.with_means(means)
