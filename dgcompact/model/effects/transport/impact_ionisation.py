"""Impact ionisation in the high field at the drain. There is no floating body: the carriers of the
other kind leave through the source at once, so there is no kink and no bipolar action.
"""

import sympy as sp

from dgcompact.model.channel import rounded_vds
from dgcompact.model.constants import Q
from dgcompact.model.records import Bias, Channel, Film, Transport
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.program import Flows, Noise
from dgcompact.symbolic.scope import Scope, effect
from dgcompact.symbolic.smoothing import positive_part

_ROUNDING = constant("ionisation_rounding", 0.05, "V, of the onset at Vdsat")
_TITLE = "Impact ionisation"


@effect(_TITLE)
def impact_ionisation(
    m: Scope, film: Film, bias: Bias, channel: Channel, transport: Transport
) -> tuple[Transport, Expr]:
    """The current grows by M - 1 = (alpha0/L + alpha1) V exp(-beta0/V), with V = |Vds| - Vdsat
    (Chan, Ko and Hu 1984). Also returns M - 1, which is set only where iimod > 0.
    """
    p = m.card
    m.parameter("iimod", 0, "", "1 turns impact ionisation on", choices=(0, 1))
    m.parameter("alpha0", 0, "m/V", "Ionisation's prefactor, times the length", low=0, high=1e-3)
    m.parameter("alpha1", 0, "1/V", "and the part that no length changes", low=0, high=1e4)
    m.parameter("beta0", 0, "V", "Ionisation goes as exp(-beta0/(Vds - Vdsat))", low=0, high=100)
    slowdown = m.let("slowdown", transport.slowdown)
    with m.when(p.iimod > 0):
        m.warn(p.alpha0 + p.alpha1 <= 0, "iimod=1 does nothing without alpha0 or alpha1.")
        size = m.let("vds_size", rounded_vds(film, bias))
        fuller = channel.q.mean + bias.vds / size * channel.q.drop / 2
        overdrive = m.let("ii_overdrive", fuller / film.c_gates)
        knee = overdrive / (1 + overdrive * transport.inverse_v_critical / 2) + 3 * film.phit
        past = m.let("past_vdsat", positive_part(size - knee, _ROUNDING))
        rate = (p.alpha0 / film.length + p.alpha1) * past * sp.exp(-p.beta0 / past)
        pairs = m.let("pairs", rate * (bias.vds / size) ** 2, "M - 1, and none in equilibrium")
        m.update(slowdown, slowdown / (1 + pairs), "this multiplies the thermal noise by M too")
    return transport._replace(slowdown=slowdown), pairs


@effect(_TITLE)
def avalanche_noise(m: Scope, pairs: Expr, current: Expr, channel: Flows) -> Flows:
    """In all, M^2 times the channel's noise and 2 q I (M - 1) (van der Ziel and Chenette 1978)."""
    thermal = next(source.power for source in channel.noises if source.name == "thermal")
    power = m.let("avalanche", 0)
    with m.when(m.card.iimod > 0):
        m.update(power, pairs * (thermal + 2 * Q * sp.Abs(current)))
    return Flows(noises=(Noise("avalanche", ("d", "s"), power),))
