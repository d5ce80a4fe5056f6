"""The edge charges of revision 2, from the 2-D solver's gate charges."""

from collections.abc import Callable, Sequence

import numpy as np

from dgcompact.arrays import Array
from dgcompact.calibration import transistor_fit
from dgcompact.calibration.refit import Refit
from dgcompact.calibration.transistor_fit import stacked
from dgcompact.solvers.reference_curves import ReferenceCurves

STEPS = transistor_fit.STEPS
_LIMIT, _UNDERLAP_LIMIT = 0.06, 0.09  # of the peak of Cgg
_OTHERS = 0.6  # the weight of gate 2's charge and of Cgd
_START = {
    "depletion": 3.6,
    "facing": 0.92,
    "facing_depth": 2.2,
    "inner": 0.8,
    "inner_bow": -0.2,
    "inner_oxide": 0.65,
    "inner_underlap": 1.2,
    "knee": -0.99,
    "knee_junction": 0.13,
    "knee_rounding": 0.15,
    "knee_tilt": 0.9,
    "knee_width": 3.7,
    "length": 0.38,
    "length_onset": 0.79,
    "outer": 0.89,
    "outer_reach": 5.3,
    "outer_underlap": 1.6,
    "pinched": 1.4,
    "pinched_onset": 0.088,
    "pinched_step": 0.22,
    "saturation": 0.22,
}
# A knee that lags a tilted film's threshold would couple the gates with the wrong sign.
_LEAST = {"knee_width": 1, "knee_tilt": 0.8, "knee_rounding": 0.12}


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


def calibrate(advance: Callable[[], None]) -> Refit:
    return transistor_fit.refit("edge_charge", "edge", errors, _START, _LEAST, advance)
