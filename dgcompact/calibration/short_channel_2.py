"""The barrier, effective length and underlap of revision 2, from the 2-D solver's currents."""

from collections.abc import Callable, Sequence

import numpy as np

from dgcompact.arrays import Array
from dgcompact.calibration import transistor_fit
from dgcompact.calibration.refit import Refit
from dgcompact.calibration.transistor_fit import stacked
from dgcompact.solvers.reference_curves import ReferenceCurves

STEPS = transistor_fit.STEPS
_SHIFT, _SHARE = 0.0063, 0.07  # V below threshold; of the current above it
_UNDERLAP_SHIFT, _UNDERLAP_SHARE = 0.009, 0.2
_RARE = 0.6  # the weight of holes, whose bands are rough, and of cold devices' steep curves
_START = {
    "buried_level": 0.78,
    "buried_spill": 3.4,
    "buried_step": 1.2,
    "buried_tilt": 2.8,
    "buried_tilt_fade": 0.32,
    "buried_underlap": 0.85,
    "charged_end": 0.13,
    "depletion": 0.41,
    "depletion_drain": 0.97,
    "depletion_oxide": 0.98,
    "depth": 1.0,
    "depth_buried": 0.18,
    "ending": 0.79,
    "ending_bow": 0.22,
    "ending_buried": -0.29,
    "ending_debye": 0.78,
    "ending_decay": -0.65,
    "ending_short": 1.6,
    "fringe": 4.3,
    "fringe_film": 0.54,
    "fringe_length": 19.0,
    "fringe_load": 3.3,
    "fringe_spread": 9.1,
    "gated_share": 0.25,
    "knee": 4.4,
    "knee_drain": 0.084,
    "last_level": 0.16,
    "last_step": 0.48,
    "level": 0.25,
    "level_thickness": 0.11,
    "modulation": 0.96,
    "oxide_step": 1.1,
    "pinch_off": 0.19,
    "reach": 1.1,
    "relief": 0.97,
    "relief_debye": 0.6,
    "relief_doping": 0.023,
    "relief_underlap": 1.1,
    "spill": 1.2,
    "spilt_charge": 23.0,
    "spilt_length": 4.9,
    "step_offset": 0.018,
    "step_stiffening": 0.25,
    "stiffening": 0.0079,
    "tilt_step": 0.29,
}
# These keep the couplings bounded in a gate of any length.
_LEAST = {"fringe_load": 2.6, "last_step": 0.3, "relief": 0.85, "knee": 2}


def errors(curves: Sequence[ReferenceCurves], results: Array) -> Array:
    """The limit passes from a shift to a share as the curve flattens."""
    exact = np.log(stacked(curves, lambda each: np.abs(each.current)))
    slope = np.abs(
        np.gradient(exact, axis=2) / np.gradient(stacked(curves, lambda c: c.vg), axis=2)
    )
    steepness = slope / slope.max(axis=2, keepdims=True)
    underlap = stacked(curves, lambda each: each.card["lun"]) > 0
    limit = np.where(
        underlap,
        np.maximum(_UNDERLAP_SHARE, _UNDERLAP_SHIFT * slope),
        np.maximum(_SHARE, _SHIFT * slope * steepness),
    )
    cold = stacked(curves, lambda each: each.card["temp"]) < 200
    holes = stacked(curves, lambda each: each.card["polarity"]) < 0
    return (np.log(results[0]) - exact) / limit * np.where(holes | cold, _RARE, 1)


def calibrate(advance: Callable[[], None]) -> Refit:
    return transistor_fit.refit("short_channel_2", "sce2", errors, _START, _LEAST, advance)
