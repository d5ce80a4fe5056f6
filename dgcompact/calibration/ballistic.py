"""`balmod`, from the 2-D solver's waves and phonon scattering, and the ballistic tables."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from dgcompact.arrays import Array
from dgcompact.calibration.refit import Quantity, Refit, Score
from dgcompact.calibration.transistor_fit import fit, largest, stacked
from dgcompact.calibration.transistor_samples import drawn
from dgcompact.model.constants import coefficients
from dgcompact.solvers.reference_curves import ReferenceCurves, solved_curves, stored_curves

FITTED, UNSEEN = range(88), range(200, 212)
# Waves need more devices than scattering: these add only abrupt (100) electron channels.
_WAVES_ONLY = range(54, 88)
STEPS = len(FITTED) + len(UNSEEN) + 1
FREE_MOBILITY = 10.0  # m^2/Vs, the most that a card takes
_OVERDRIVES = np.array([-0.35, -0.1, 0.12, 0.34, 0.55])  # V
_LONGEST_WAVE = 45e-9  # m
_MOBILITIES = {1: (0.03, 0.03, 0.015, 0.03, 0.05), -1: (0.012, 0.03)}  # by polarity
_SHIFT, _SHARE, _UNDERLAP_SHARE = 0.012, 0.15, 0.3  # V below threshold; of the current above it
_TABLES_MARGIN = 0.7  # of the limits, for the tables and the shortest fin
_STEEP = 0.6  # of the steepest slope: below threshold
_START = {
    "degeneracy": 0.1,
    "ground_degeneracy": 0.1,
    "spill": 15,
    "underlap": 58,
    "speed": 2.3,
    "reflection": 3.2,
    "fermi_speed": 0.23,
    "collapse": 0.3,
    "diffusing": 0.04,
    "phonon": 5.5e-06,
    "phonon_field": 3e-06,
    "junctions": 2.2,
    "narrowing": 10,
    "tunnelling": 0.6,
    "buried": 3.5,
    "buried_degeneracy": 7,
    "tilt": 0.001,
}
_LEAST = {"diffusing": 0.02}  # keeps the current below threshold thermionic
_FIN = {"tsi": 5e-9, "tox": 1e-9, "tox2": 1e-9, "phig": 4.5, "phig2": 4.5, "nsd": 2e26}
_FIN_GATES = (0.2, 0.5, 0.7, 0.9)


def with_scattering(length: float, drains: Sequence[float]) -> ReferenceCurves:
    """A 5 nm fin of silicon's mobility."""
    card = {**_FIN, "l": length, "u0": 0.03, "temp": 300.0}
    return solved_curves(f"L = {length * 1e9:.0f} nm", "scattering", card, _FIN_GATES, None, drains)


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
    """In units of the limits; 0 where a table has no point."""
    exact = np.log(stacked(curves, lambda each: np.abs(each.current)))
    model, vg = np.log(results[0]), stacked(curves, lambda each: each.vg)
    exact = np.where(np.isfinite(exact), exact, model)
    slope = np.abs(np.gradient(exact, axis=2) / np.gradient(vg, axis=2))
    share = stacked(curves, lambda each: _UNDERLAP_SHARE if each.card.get("lun") else _SHARE)
    below = slope > _STEEP * slope.max(axis=2, keepdims=True)
    shifts = (model - exact) / np.maximum(_SHIFT * slope, _SHARE)
    error = np.where(below, shifts, np.expm1(model - exact) / share)
    return error if vg.shape[2] == len(_OVERDRIVES) else error / _TABLES_MARGIN


def calibrate(advance: Callable[[], None]) -> Refit:
    tables = stored_curves("ballistic")
    fitted = [replace(table, card={**table.card, "u0": FREE_MOBILITY}) for table in tables]
    fitted.append(with_scattering(14e-9, (0.05, 0.2, 0.7)))
    unseen: list[ReferenceCurves] = []
    for number in (*FITTED, *UNSEEN):
        (fitted if number in FITTED else unseen).extend(sample(number))
        advance()
    values = fit(fitted, errors, "bal", _START, _LEAST)
    both = (largest(unseen, errors, "bal", each) for each in (coefficients("ballistic"), values))
    advance()
    return Refit(values, [Score(Quantity("current", "limits", 1), *both)])
