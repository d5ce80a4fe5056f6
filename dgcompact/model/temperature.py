"""The device's temperature, and the band gap at it."""

import sympy as sp

from dgcompact.model.constants import K_OVER_Q, ZERO_CELSIUS
from dgcompact.model.records import Film
from dgcompact.model.series import TEMPERATURE_RANGE
from dgcompact.symbolic.expressions import AMBIENT
from dgcompact.symbolic.scope import Scope, effect

UNSET_TEMPERATURE = -300  # degC; the default of `temp`, which then is the circuit's
_COLDEST, _HOTTEST = 20, 1000  # K; past these the model is refused


@effect("Temperature")
def temperature(m: Scope) -> Film:
    """kT/q, and the gap Eg(T) = Eg(0) - alpha T^2/(T + beta) of Varshni (1967)."""
    p = m.card
    m.parameter(
        "tnom",
        27,
        "degC",
        "The card's temperature; else .option tnom",
        low=-260,
        high=700,
        is_option=True,
    )
    m.parameter("ute", 0, "", "Mobility goes as (T/tnom)^ute", low=-5, high=5)
    m.parameter("vte", 0, "", "Saturation velocity goes as (T/tnom)^vte", low=-5, high=5)
    m.parameter(
        "tbgasub", 0, "eV/K", "Varshni's alpha of the gap; 4.73e-4 in silicon", low=0, high=2e-3
    )
    m.parameter("kt1", 0, "V", "The threshold rises by kt1 (T/tnom - 1)", low=-2, high=2)
    m.parameter("tbgbsub", 636, "K", "Varshni's beta of the gap", low=0, high=1e4)

    own = sp.Piecewise((AMBIENT, p.temp < UNSET_TEMPERATURE + 1), (p.temp + ZERO_CELSIUS, True))
    kelvin = m.let("kelvin", own + p.dtemp)
    m.refuse(
        (kelvin < _COLDEST) | (kelvin > _HOTTEST),
        f"the temperature plus dtemp is outside {_COLDEST} to {_HOTTEST} K: change either.",
    )
    coldest, hottest = TEMPERATURE_RANGE
    m.warn(
        (kelvin < coldest - 1) | (kelvin > hottest + 1),
        f"the temperature is outside the calibrated {coldest:g} to {hottest:g} K: extrapolating.",
    )
    nominal = m.let("nominal", p.tnom + ZERO_CELSIUS)
    narrowing = kelvin**2 / (kelvin + p.tbgbsub) - nominal**2 / (nominal + p.tbgbsub)
    return Film(kelvin, K_OVER_Q * kelvin, kelvin / nominal, p.bg0sub - p.tbgasub * narrowing)
