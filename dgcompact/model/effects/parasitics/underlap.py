"""The resistance of an undoped underlap. What it does to the barrier is in `short_channel`."""

import sympy as sp

from dgcompact.model.constants import Q, tuned
from dgcompact.model.records import Channel, Film, Transport
from dgcompact.symbolic.scope import Scope, effect

_C = tuned(
    "short_channel_2",
    "sce2",
    spilt_charge="what a junction spills into an underlap, in eps kT tsi/(q length^2)",
    spilt_length="Debye lengths that add to the underlap in that length",
    gated_share="of the channel's charge, drawn into the underlap by the gates' edges",
)


@effect("Underlap")
def underlap_resistance(m: Scope, film: Film, channel: Channel, transport: Transport) -> Transport:
    """Each underlap is lun of channel that holds what the junction spills, and the gates draw."""
    p = m.card
    slowdown = m.let("slowdown", transport.slowdown)
    with m.when(p.lun > 0):
        length = p.lun + _C.spilt_length * sp.sqrt(film.eps_si * film.phit / (Q * p.nsd))
        spilt = m.let("q_spilt", _C.spilt_charge * film.eps_si * film.phit * p.tsi / length**2)
        share, charge = m.let("share", 2 * p.lun / film.length), m.let("q_middle", channel.q.mean)
        m.update(slowdown, slowdown + share * charge / (spilt + _C.gated_share * charge))
    return transport._replace(slowdown=slowdown)
