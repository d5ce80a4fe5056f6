"""The device's temperature, and the laws that take card values from tnom to it."""

from dgcompact.model.program import AMBIENT, Program
from dgcompact.model.series import TEMPERATURE_RANGE
from dgcompact.physics.constants import ZERO_CELSIUS, thermal_voltage

_COLDEST, _HOTTEST = 20, 1000  # K; past these the model is refused
_VARSHNI_BETA = 636.0  # K, silicon


def device_temperature(m: Program) -> None:
    m.section("Temperature")
    m.parameter(
        "tnom", 27, "degC", "Temperature at which the card's values hold", low=-260, high=700
    )
    m.parameter("ute", 0, "", "Mobility goes as (T/tnom)^ute", low=-5, high=5)
    m.parameter("vte", 0, "", "Saturation velocity goes as (T/tnom)^vte", low=-5, high=5)
    m.parameter(
        "tbgasub",
        0,
        "eV/K",
        "Varshni's alpha of the band gap; 4.73e-4 in silicon",
        low=0,
        high=2e-3,
    )
    m.parameter("tbgbsub", _VARSHNI_BETA, "K", "Varshni's beta of the band gap", low=0, high=1e4)

    temp = m.let("temp", AMBIENT + m.dtemp)
    m.refuse(
        (temp < _COLDEST) | (temp > _HOTTEST),
        f"the temperature plus dtemp is outside {_COLDEST} to {_HOTTEST} K: change either.",
    )
    coldest, hottest = TEMPERATURE_RANGE
    m.warn(
        (temp < coldest - 1) | (temp > hottest + 1),
        f"the temperature is outside the calibrated {coldest:g} to {hottest:g} K: extrapolating.",
    )
    m.let("phit", thermal_voltage(1.0) * temp, "kT/q")
    nominal = m.let("temp_nominal", m.tnom + ZERO_CELSIUS)
    m.let("warming", temp / nominal)
    m.let(
        "band_gap",
        m.bg0sub - m.tbgasub * (temp**2 / (temp + m.tbgbsub) - nominal**2 / (nominal + m.tbgbsub)),
        "Varshni's law",
    )
