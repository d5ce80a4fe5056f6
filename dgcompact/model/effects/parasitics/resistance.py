"""Source and drain resistance, folded into the current so that it needs no internal node."""

from dgcompact.model.records import Channel, Film, Transport
from dgcompact.symbolic.scope import Scope, effect


@effect("Series resistance")
def series_resistance(m: Scope, film: Film, channel: Channel, transport: Transport) -> Transport:
    """Half the drop I R at each end costs (Qs + Qd)/2 of the integral for each volt."""
    rdsw = m.parameter(
        "rdsw", 0, "ohm m", "Source plus drain resistance, times w*nfin", low=0, high=1e3
    )
    resistance = m.let("resistance", rdsw / film.width)
    slowdown = m.let("slowdown", transport.slowdown)
    with m.when(rdsw > 0):
        m.update(
            slowdown, slowdown + transport.beta * resistance * m.let("q_middle", channel.q.mean)
        )
    return transport._replace(
        slowdown=slowdown, channel_slowdown=transport.slowdown, resistance=resistance
    )
