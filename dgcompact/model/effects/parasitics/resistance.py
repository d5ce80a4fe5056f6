"""The resistance of source and drain, folded into the current or on nodes, and that of the gate."""

import sympy as sp

from dgcompact.model.constants import K_OVER_Q, Q
from dgcompact.model.records import Channel, Film, Transport
from dgcompact.symbolic.elements import Resistor
from dgcompact.symbolic.scope import Scope, effect

_LEAST_RGEXT = 1e-5  # ohm; ngspice's `sens` moves a 0 to 1e-6, and stops if that adds a node
_LEAST_RSW = 1e-7  # ohm m, a thousandth of a real one: less would drown small currents in rounding


@effect("Series resistance")
def series_resistance(m: Scope, film: Film, channel: Channel, transport: Transport) -> Transport:
    """Half the drop I R at each end costs (Qs + Qd)/2 of the integral for each volt."""
    rdsw = m.parameter(
        "rdsw", 0, "ohm m", "Source plus drain resistance, times w*nfin", low=0, high=1e3
    )
    on_nodes = m.parameter(
        "rdsmod", 0, "", "0 folds rdsw into the current, 1 puts rsw, rdw on nodes", choices=(0, 1)
    )
    rte = m.parameter("rte", 0, "", "rdsw, rsw and rdw go as (T/tnom)^rte", low=-5, high=5)
    resistance = m.let("resistance", (1 - on_nodes) * rdsw * film.warming**rte / film.width)
    slowdown = m.let("slowdown", transport.slowdown)
    with m.when(rdsw > 0):
        m.update(
            slowdown, slowdown + transport.beta * resistance * m.let("q_middle", channel.q.mean)
        )
    return transport._replace(
        slowdown=slowdown, channel_slowdown=transport.slowdown, resistance=resistance
    )


def terminal_resistors(m: Scope, film: Film) -> dict[str, Resistor]:
    """Each has the noise 4kT/R of Nyquist (1928), at the device's temperature."""
    m.group("Series resistance")
    p, four_kt, found = m.card, 4 * Q * K_OVER_Q * film.kelvin, {}
    for end, name in (("s", "Source"), ("d", "Drain")):
        meaning = f"{name} resistance times w*nfin, if rdsmod=1"
        per_width = m.parameter(f"r{end}w", p.rdsw / 2, "ohm m", meaning, low=0, high=1e3)
        ohms = sp.Max(per_width, _LEAST_RSW) * film.warming**p.rte / film.width
        found[end] = Resistor(p.rdsmod > 0, ohms, four_kt)
    rgext = m.parameter("rgext", 0, "ohm", "Resistance in series with terminal g", low=0, high=1e9)
    return found | {"g": Resistor(rgext > _LEAST_RGEXT, rgext, four_kt)}
