"""Channel thermal noise and flicker noise."""

from dgcompact.model.program import Noise, Program
from dgcompact.physics.constants import Q


def noise(m: Program) -> None:
    m.section("Noise")
    m.parameter("ntnoi", 1, "", "Multiplier of the channel's thermal noise", low=0, high=100)
    m.parameter("kf", 0, "C^2/m^2", "Flicker noise: S_vg = kf/(Cox^2 area f^ef)", low=0, high=1e-15)
    m.parameter("ef", 1, "", "Frequency exponent of flicker noise", low=0.1, high=3)
    thermal = m.let(
        "thermal_power",
        4 * Q * m.phit * m.ntnoi * m.gain * m.q_mean,
        "4kT times the mobility and the channel's charge over L^2: 4kT gds at Vds = 0",
    )
    m.let("flicker_power", 0)
    with m.when(m.kf > 0):
        m.let(
            "flicker_power",
            m.kf / (m.c_gates**2 * m.area / 2) * (m.gain * (m.q_s - m.q_d)) ** 2,
            "trapped charge moves the flat-band voltage of both surfaces",
        )
    m.noises.append(Noise("thermal", ("d", "s"), thermal))
    m.noises.append(Noise("flicker", ("d", "s"), m.flicker_power, m.ef))
