"""The barrier, effective length and underlap of revision 2, from the 2-D solver's currents."""

from collections.abc import Callable, Sequence

import numpy as np

from dgcompact.arrays import Array
from dgcompact.calibration.transistor_fit import fit, stacked
from dgcompact.calibration.transistor_samples import FITTED, sample
from dgcompact.solvers.reference_curves import ReferenceCurves

STEPS = len(FITTED) + 1
_SHIFT, _SHARE = 0.0063, 0.07  # V below threshold; of the current above it
_UNDERLAP_SHIFT, _UNDERLAP_SHARE = 0.009, 0.14
_START = {
    "reach": 1.6,
    "reach_length": 1.3,
    "fringe": 2.3,
    "fringe_film": 0.4,
    "fringe_spread": 2.1,
    "fringe_load": 3,
    "depth": 0.9,
    "depth_buried": 0.27,
    "level": 0.29,
    "spill": 1.3,
    "step_offset": 0.008,
    "step_thickness": -0.027,
    "last_step": 0.45,
    "last_level": 0.15,
    "knee": 3.8,
    "knee_offset": 0.02,
    "relief": 0.89,
    "relief_debye": 0.8,
    "relief_underlap": 1.1,
    "depletion": 0.43,
    "depletion_oxide": 1.16,
    "tilt_step": 0.2,
    "oxide_step": 0.9,
    "kept_decay": 0.6,
    "buried_level": 0.6,
    "buried_spill": 2.2,
    "buried_tilt": 2.2,
    "buried_underlap": 0.5,
    "ending": 0.78,
    "stiffening": 0.011,
    "step_stiffening": 0.27,
    "pinch_off": 0.15,
    "charged_end": 0.11,
    "ending_debye": 0.9,
    "ending_bow": 0.22,
    "ending_decay": -0.5,
    "ending_buried": -0.28,
    "modulation": 0.95,
    "spilt_charge": 26,
    "spilt_length": 6,
    "gated_share": 0.27,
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
    return (np.log(results[0]) - exact) / limit


def calibrate(advance: Callable[[], None]) -> dict[str, float]:
    curves = []
    for number in FITTED:
        curves.append(sample(number))
        advance()
    found = fit(curves, errors, "sce2", _START, _LEAST)
    advance()
    return found
