"""The channel's charge lags behind its quasi-static value, and its noise reaches the gate.

One node holds the lag, as the voltage that it makes across the oxides. The time constant and the
noise are those of a distributed channel to the lowest order in frequency (Tsividis and McAndrew
2011, "Operation and Modeling of the MOS Transistor", chapter 8; van der Ziel 1963). They are
exact at Vds = 0, in weak inversion and in strong saturation, and interpolated in between.
"""

import sympy as sp

from dgcompact.model.records import Channel, Film
from dgcompact.symbolic.elements import Lag
from dgcompact.symbolic.expressions import Expr, constant, freeze, slope
from dgcompact.symbolic.program import Flows
from dgcompact.symbolic.scope import Scope, effect

_TINY = constant("tiny", 1e-100, "keeps the ratios finite in a device that is fully off")
_SLOPE_RATIO = 0.1, 2  # bounds on dQ/dV over its estimate, for biases far from any real one


@effect("Non-quasi-static charge")
def non_quasi_static(
    m: Scope, film: Film, channel: Channel, gain: Expr, noise: Flows
) -> tuple[Lag, Flows]:
    """dQ/dt = (Q_static - Q)/tau, where tau G/C goes from 1/12 at Vds = 0 to 2/15 in saturation;
    G is the channel's conductance, and C its capacitance to the gates.

    Also returns `noise`, less the thermal noise that now passes through the lag's node.
    """
    p, q, c_gates = m.card, channel.q_mean, film.c_gates
    m.parameter("nqsmod", 0, "", "1 adds the charge's lag and induced gate noise", choices=(0, 1))
    thermal = next(source for source in noise.noises if source.name == "thermal")
    direct = m.let("thermal_direct", thermal.power)
    with m.when(p.nqsmod > 0):
        lag = m.let("q_lag", p.polarity * c_gates * m.probe("v_nqs", "nqs"))
        area = film.width * (film.length - 2 * p.dlc)
        middle = m.let("q_ends", channel.q.mean + _TINY)
        bow = m.let(
            "profile_bow",
            sp.Min(sp.Max(3 * (q / middle - 1), 0), 1),
            "0 where the charge is linear along the channel, 1 in strong inversion and saturation",
        )
        slopes = [p.polarity * slope(q, m.probe(f"v_{g.node}", g.node)) for g in film.gates]
        ratio = (sum(slopes) * (film.phit + q / c_gates) + _TINY) / (q + _TINY)
        ratio = m.let(
            "slope_ratio",
            freeze(sp.Min(sp.Max(ratio, _SLOPE_RATIO[0]), _SLOPE_RATIO[1])),
            "dQ/dV over the estimate Q/(kT/q + Q/Cox), which lacks confinement and degeneracy",
        )
        mobile = c_gates * film.phit + sp.Max(q + lag / 2, 0)
        # This scale on both flows gives the gate its Nyquist noise at Vds = 0.
        scale = 1 / sp.sqrt(12.0)
        current = m.let(
            "lag_current",
            12 * scale * gain * lag * mobile / (c_gates * ratio * (1 + 0.6 * bow)),
            "the charge moves with the conductance midway between its present and its static value",
        )
        stored = m.let("lag_stored", scale * area * (q + lag))

        m.update(direct, thermal.power * bow / (2 + 4 * bow), "the rest passes through the node")
        skew = m.let(
            "noise_skew",
            channel.q.drop * (1 - bow**2 / 4) / (sp.sqrt(12.0) * middle),
            "the fuller end is the noisier, which correlates the gate's noise with the drain's",
        )
        shared = 2 * (thermal.power - direct)
        noises = m.let("thermal", {"s": shared * (1 - skew), "d": shared * (1 + skew)})
        charges = {"d": -area * lag / 2, "g": area * lag}
        if not film.tied:
            share = (slopes[0] + _TINY) / (sum(slopes) + 2 * _TINY)
            share = m.let("lag_share", freeze(sp.Min(sp.Max(share, 0), 1)), "that of gate 1")
            charges |= {"g": area * lag * share, "g2": area * lag * (1 - share)}
        found = Lag(p.nqsmod > 0, current, stored, noises, m.let("lag_on", charges))
    others = (n._replace(power=direct) if n is thermal else n for n in noise.noises)
    return found, noise._replace(noises=tuple(others))
