"""Source and drain resistance, folded into the current so that it needs no internal node."""

from dgcompact.model.program import Program


def series_resistance(m: Program) -> None:
    m.section("Series resistance")
    m.parameter("rdsw", 0, "ohm m", "Source plus drain resistance, times w*nfin", low=0, high=1e3)
    resistance = m.let("resistance", m.rdsw / m.width)
    m.let("channel_slowdown", m.slowdown)
    with m.when(m.rdsw > 0):
        m.add(
            "slowdown",
            m.beta * resistance * m.q_middle,
            "half the drop at each end costs (q_s + q_d)/2 of the integral for each volt",
        )
