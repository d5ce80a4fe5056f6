"""`balmod`, from the 2-D solver's ballistic waves and its phonon scattering."""

from collections.abc import Callable, Sequence

import numpy as np

from dgcompact.arrays import Array
from dgcompact.calibration.transistor_fit import fit, stacked
from dgcompact.calibration.transistor_samples import drawn
from dgcompact.physics.constants import thermal_voltage
from dgcompact.solvers.reference_curves import ReferenceCurves, solved_curves

FITTED, UNSEEN = range(150), range(200, 220)
# Waves need more devices than scattering: these add only abrupt (100) electron channels.
_WAVES_ONLY = range(54, 150)
STEPS = len(FITTED) + 1
FREE_MOBILITY = 10.0  # m^2/Vs, the most that a card takes
_OVERDRIVES = np.array([-0.35, -0.1, 0.12, 0.34, 0.55])  # V
_LONGEST_WAVE = 45e-9  # m
_MOBILITIES = {1: (0.03, 0.03, 0.015, 0.03, 0.05), -1: (0.012, 0.03)}  # by polarity
_SHIFT, _SHARE, _UNDERLAP_SHARE = 0.012, 0.15, 0.3  # V below threshold; of the current above it
_IDEALITY = 1.3  # turns the shift into a share
_START = {
    "degeneracy": 0.4,
    "ground_degeneracy": 0.05,
    "underlap": 40,
    "speed": 3,
    "reflection": 2,
    "fermi_speed": 1.5,
    "collapse": 2.3,
    "diffusing": 1,
    "knee": 5,
    "knee_speed": 0.004,
    "phonon": 1.2e-5,
    "phonon_field": 2.3e-6,
    "tunnelling": 0.3,
    "narrowing": 1.6,
    "flattening": 20,
    "buried": 1.6,
    "buried_degeneracy": 16,
    "tilt": 0.002,
}


def sample(number: int) -> list[ReferenceCurves]:
    """A seeded device: waves if it is short, and scattering at up to 20 times its length."""
    kind, card, back, threshold, vd, rng = drawn(number)
    sign = int(card["polarity"])
    name, bias = f"{kind} {number}", (np.round(threshold + sign * _OVERDRIVES, 2), back, vd)
    curves = []
    plain = (sign, card["surface"], card["lun"]) == (1, 100, 0)
    if card["l"] < _LONGEST_WAVE and (plain or number not in _WAVES_ONLY):
        curves.append(solved_curves(name, "ballistic", card | {"u0": FREE_MOBILITY}, *bias))
    if number in _WAVES_ONLY:
        return curves
    length = card["l"] * np.exp(rng.uniform(0, 1.5 * (number % 3)))
    mobility = _MOBILITIES[sign][number % len(_MOBILITIES[sign])]
    card |= {"l": float(f"{length:.3g}"), "u0": mobility}
    return [*curves, solved_curves(name, "scattering", card, *bias)]


def errors(curves: Sequence[ReferenceCurves], results: Array) -> Array:
    """In units of the limits."""
    share = stacked(curves, lambda each: _UNDERLAP_SHARE if each.card["lun"] else _SHARE)
    slope = stacked(curves, lambda each: 1 / (_IDEALITY * thermal_voltage(each.card["temp"])))
    limit = np.where(_OVERDRIVES < 0, _SHIFT * slope, share)
    return np.log(results[0] / stacked(curves, lambda each: np.abs(each.current))) / limit


def calibrate(advance: Callable[[], None]) -> dict[str, float]:
    curves = []
    for number in FITTED:
        curves += sample(number)
        advance()
    found = fit(curves, errors, "bal", _START, {})
    advance()
    return found
