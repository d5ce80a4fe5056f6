"""Channel thermal noise and flicker noise."""

import sympy as sp

from dgcompact.model.constants import Q
from dgcompact.model.records import Channel, Film
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.program import Flows, Noise
from dgcompact.symbolic.scope import Scope, effect


@effect("Noise")
def noise(m: Scope, film: Film, channel: Channel, gain: Expr) -> Flows:
    """Thermal: 4kT mobility Q/L^2 (van der Ziel 1962), which is 4kT gds at Vds = 0. Flicker:
    trapped charge moves the flat-band voltage of both surfaces.
    """
    p = m.card
    m.parameter("ntnoi", 1, "", "Multiplier of the channel's thermal noise", low=0, high=100)
    m.parameter("kf", 0, "C^2/m^2", "Flicker noise: S_vg = kf/(Cox^2 area f^ef)", low=0, high=1e-15)
    m.parameter("ef", 1, "", "Frequency exponent of flicker noise", low=0.1, high=3)
    thermal = m.let("thermal", 4 * Q * film.phit * p.ntnoi * gain * channel.q_mean)
    flicker, sign = m.let("flicker", 0), m.let("flicker_sign", 1)
    with m.when(p.kf > 0):
        at_gate = p.kf / (film.c_gates**2 * film.width * p.l / 2)
        m.update(flicker, at_gate * (gain * channel.q.drop) ** 2)
        m.update(sign, sp.Piecewise((-1, p.polarity * channel.q.drop < 0), (1, True)))
    nodes = "d", "s"
    return Flows(
        noises=(Noise("thermal", nodes, thermal), Noise("flicker", nodes, flicker, p.ef, sign))
    )
