"""The edge charges of revision 2, from the 2-D solver's gate charges."""

from collections.abc import Callable, Sequence

import numpy as np

from dgcompact.arrays import Array
from dgcompact.calibration.transistor_fit import fit, stacked
from dgcompact.calibration.transistor_samples import FITTED, sample
from dgcompact.solvers.reference_curves import ReferenceCurves

STEPS = len(FITTED) + 1
_LIMIT, _UNDERLAP_LIMIT = 0.06, 0.09  # of the peak of Cgg
_OTHERS = 0.6  # the weight of gate 2's charge and of Cgd
_START = {
    "length": 0.43,
    "length_onset": 0.53,
    "facing": 0.85,
    "facing_depth": 1.4,
    "outer": 0.78,
    "outer_reach": 8,
    "outer_underlap": 2.6,
    "inner": 1.1,
    "inner_bow": -0.7,
    "inner_oxide": 0.1,
    "inner_underlap": 1.2,
    "knee": -1,
    "knee_junction": 0.12,
    "knee_thickness": -0.016,
    "knee_tilt": 0.3,
    "knee_width": 3.2,
    "depletion": 3.4,
    "saturation": 0.2,
    "pinched": 0.4,
    "pinched_onset": 0.4,
    "pinched_step": 0.18,
}


def errors(curves: Sequence[ReferenceCurves], results: Array) -> Array:
    """Of Cgg, of gate 2's slope and of Cgd, each between neighbouring biases."""
    sign = stacked(curves, lambda each: each.card["polarity"])
    exact = sign * np.array([stacked(curves, lambda c: c.qg1), stacked(curves, lambda c: c.qg2)])
    found = results[1:] if len(results) == 3 else np.array([results[1] / 2] * 2)
    tied = stacked(curves, lambda each: each.vg2 is None)
    by_gate = np.abs(np.diff(stacked(curves, lambda each: each.vg)))
    by_drain = np.abs(np.diff(stacked(curves, lambda each: each.vd[:, None]), axis=1))
    peak = (np.diff(exact[0] + tied * exact[1]) / by_gate).max(axis=2, keepdims=True)
    limit = peak * np.where(stacked(curves, lambda c: c.card["lun"]) > 0, _UNDERLAP_LIMIT, _LIMIT)
    first, second = found - exact
    driven = first + tied * second
    parts = (
        np.diff(driven) / by_gate / limit,
        _OTHERS * np.diff(second) / by_gate / limit,
        _OTHERS * (np.diff(driven, axis=1) / by_drain / limit[:, :1])[:, :, 1:],
    )
    return np.concatenate(parts, axis=1)


def calibrate(advance: Callable[[], None]) -> dict[str, float]:
    curves = []
    for number in FITTED:
        curves.append(sample(number))
        advance()
    found = fit(curves, errors, "edge", _START, {"knee_width": 1})
    advance()
    return found
