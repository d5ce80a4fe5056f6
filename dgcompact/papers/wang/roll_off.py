"""Threshold, roll-off, DIBL and swing of a short channel (Wang 2007, sections 5.3 and 5.4)."""

import math
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from dgcompact.errors import DgcompactError
from dgcompact.papers.wang.channel import Channel
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.papers.wang.subthreshold import ChargeModel, log_conductance
from dgcompact.physics.film import Film

# The threshold is where a long channel would hold this charge, C/m^2: about 100 nA W/L.
# It bends the bands by a millivolt or two, so Laplace's equation still holds.
THRESHOLD_CHARGE = 1e-4
LONG = 1e-3  # m: a gate with no roll-off
_NUDGE = 1e-4  # V, for slopes and as the tolerance of the threshold before its last step
_FIRST_DRIVE = -0.3  # V: the search starts on the off side, where the curve is nearly straight
_HIGHEST_VOLTAGE = 10.0
_MAX_STEPS = 30


@dataclass(frozen=True)
class TurnOn:
    """The subthreshold curve at one drain voltage."""

    threshold: float  # V
    swing: float  # V a decade, at the threshold


def swing(channel: Channel, model: ChargeModel, vg: float, vd: float) -> float:
    """The subthreshold swing, in volts a decade; infinite if the gate has no control."""
    below, above = (
        log_conductance(channel, model, vg + channel.film.polarity * nudge, vd)
        for nudge in (-_NUDGE, _NUDGE)
    )
    return 2 * _NUDGE * math.log(10) / (above - below) if above > below else math.inf


def turn_on(channel: Channel, model: ChargeModel, vd: float) -> TurnOn:
    """The constant-current threshold, and the swing there."""
    film = channel.film
    vg = film.polarity * (_FIRST_DRIVE - max(film.gate_drives(0.0, 0.0)))
    for _ in range(_MAX_STEPS):
        slope = swing(channel, model, vg, vd)
        missing = math.log(THRESHOLD_CHARGE) - log_conductance(channel, model, vg, vd)
        step = slope * missing / math.log(10)
        vg += film.polarity * step
        if not abs(vg) < _HIGHEST_VOLTAGE:
            break
        if abs(step) < _NUDGE:
            return TurnOn(vg, slope)
    raise DgcompactError(f"A gate of {channel.length:g} m cannot turn this film off: lengthen it.")


def roll_off(channel: Channel, model: ChargeModel, vd: float) -> float:
    """How much sooner than a long channel this one turns on, in volts."""
    long, short = (turn_on(c, model, vd) for c in (replace(channel, length=LONG), channel))
    return channel.film.polarity * (long.threshold - short.threshold)


def dibl(channel: Channel, model: ChargeModel, low_vd: float, high_vd: float) -> float:
    """The threshold lost for each volt on the drain."""
    low, high = (turn_on(channel, model, vd) for vd in (low_vd, high_vd))
    return (low.threshold - high.threshold) / (high_vd - low_vd)


def shortest_gate(film: Film, model: ChargeModel, allowed: float, vd: float) -> float:
    """The gate length, in m, whose roll-off between ideal contacts is `allowed` volts."""
    scale = scale_length(film)
    long = turn_on(Channel(film, LONG), model, vd).threshold

    def excess(lengths: float) -> float:
        short = turn_on(Channel(film, lengths * scale), model, vd).threshold
        return math.log(film.polarity * (long - short) / allowed)

    shortest, longest = 1.0, 5.0  # scale lengths: about 0.5 V to 1 mV of roll-off
    try:
        return scale * brentq(excess, shortest, longest, xtol=1e-3)
    except ValueError:
        raise DgcompactError(
            f"No gate of {shortest:g} to {longest:g} scale lengths rolls off by {allowed:g} V."
        ) from None
