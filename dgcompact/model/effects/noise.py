"""Channel thermal noise and flicker noise."""

from collections.abc import Mapping

import sympy as sp

from dgcompact.model.constants import K_OVER_Q, Q
from dgcompact.model.records import Bias, Channel, Film
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.program import Flows, Noise
from dgcompact.symbolic.scope import Scope, effect


@effect("Noise")
def noise(
    m: Scope, film: Film, bias: Bias, channel: Channel, gain: Expr, g: Mapping[str, Expr]
) -> Flows:
    """Thermal: 4kT mobility Q/L^2 (van der Ziel 1962), which is 4kT gds at Vds = 0. Flicker:
    trapped charge moves the flat-band voltage, so it is gm^2 times a constant.
    """
    p = m.card
    m.parameter("ntnoi", 1, "", "Multiplier of the channel's thermal noise", low=0, high=100)
    m.parameter("kf", 0, "C^2/m^2", "Flicker noise: S_vg = kf/(Cox^2 area f^ef)", low=0, high=1e-15)
    m.parameter("ef", 1, "", "Frequency exponent of flicker noise", low=0.1, high=3)
    thermal = m.let("thermal", 4 * Q * K_OVER_Q * film.kelvin * p.ntnoi * gain * channel.q_mean)
    at_gate = m.let(
        "at_gate", p.kf / (film.c_gates**2 * film.width * film.length / 2), "V^2/Hz at 1 Hz"
    )
    flicker = at_gate * sum(g[gate.node] for gate in film.gates) ** 2
    sign = sp.Piecewise((-1, bias.vds < 0), (1, True))
    return Flows(
        noises=(
            Noise("thermal", ("d", "s"), thermal),
            Noise("flicker", ("d", "s"), flicker, p.ef, sign, at_gate),
        )
    )
