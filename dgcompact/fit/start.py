"""Starting values from the data: slide and scale the model's curves onto the measured ones."""

from collections.abc import Collection, Sequence
from typing import Literal

import numpy as np
from scipy.ndimage import uniform_filter1d

from dgcompact.arrays import Array
from dgcompact.fit.curves import DRAIN, Curve
from dgcompact.fit.objective import Batch, Card, predict
from dgcompact.fit.screening import Mask
from dgcompact.fit.sweeps import spread

Leakage = Literal["none", "faint", "clear"]

_WORK_FUNCTIONS = np.arange(2.05, 8.0, 0.05)  # eV
_SCAN_POINTS = 80
_SCALE_PENALTY = 0.05  # for each e-fold that the mobility must move: settles a tie
_VALLEY_DEPTH = 1.5  # leakage must rise this many times above the valley to be fitted
_PAST_VALLEY = 5  # times the valley's current, from where the channel's current dominates
_FEWEST_LEAKING = 4
_CLEAR_LEAKAGE = 30  # floors: enough of the curve to show its own slope
_AVERAGED, _CLEAR_RISE = 9, 0.6  # readings; floors, which is four deviations of such a mean
_TINY = 1e-150  # keeps a ratio finite where the model is fully off


def in_channel(batch: Batch) -> Mask:
    """The points whose drain current is the channel's, and not leakage past the curve's valley."""
    masks = []
    for curve in batch.curves:
        size = np.abs(curve.values)
        beyond = curve.x < curve.x[np.argmin(size)]
        rises = curve.axis != DRAIN and size[beyond].max(initial=0) > _VALLEY_DEPTH * size.min()
        masks.append(~(rises & (beyond | (size < _PAST_VALLEY * size.min()))))
    return np.concatenate(masks)


def clear_of_floor(batch: Batch) -> Mask:
    """The points to which no leakage that the floor hides can add much."""
    return np.concatenate([np.abs(c.values) > _PAST_VALLEY * c.floor for c in batch.curves])


def drain_leakage(batches: Sequence[Batch], curves: Sequence[Curve]) -> Leakage:
    """Whether the current rises again in the off state, and how far above the floor."""
    leaks = [np.abs(b.values[~in_channel(b)]) for b in batches if b.quantity == "id"]
    sizes = np.concatenate([[], *leaks])
    if len(sizes) < _FEWEST_LEAKING:
        return "faint" if any(map(_rises_in_the_noise, curves)) else "none"
    floor = max(curve.floor for curve in curves if curve.quantity == "id")
    return "clear" if sizes.max() > _CLEAR_LEAKAGE * floor else "faint"


def _rises_in_the_noise(curve: Curve) -> bool:
    if not (curve.unbiased and curve.floor and curve.axis != DRAIN):
        return False
    flow = (curve.values * np.sign(curve.voltages[:, DRAIN]))[np.argsort(curve.x)]
    mean = uniform_filter1d(flow, _AVERAGED)
    return bool(mean[0] - max(mean.min(), 0) > _CLEAR_RISE * curve.floor)


def threshold_and_gain(
    module: str, card: Card, batches: Sequence[Batch], free: Collection[str]
) -> dict[str, float]:
    """The work function and the mobility at which the model lies closest to the data."""
    trials = _WORK_FUNCTIONS if "phig" in free else np.array([card.get("phig", 0.0)])
    shifts = card["polarity"] * (trials - card.get("phig", 0.0))
    currents = [batch for batch in batches if batch.quantity == "id"]
    chosen = currents or [batch for batch in batches if batch.quantity != "ig"]
    gaps = np.concatenate([_gaps(module, card, batch, shifts) for batch in chosen], axis=1)
    scales = np.median(gaps, axis=1) * ("u0" in free or not currents)
    misfit = np.abs(gaps - scales[:, None]).mean(axis=1) + _SCALE_PENALTY * np.abs(scales)
    best = int(np.nanargmin(misfit))
    start = {"phig": float(trials[best]), "u0": card.get("u0", 0.0) * float(np.exp(scales[best]))}
    return {name: value for name, value in start.items() if name in free}


def _gaps(module: str, card: Card, batch: Batch, shifts: Array) -> Array:
    """[shift, point]: ln(data/model) with the thresholds moved."""
    usable = np.flatnonzero(in_channel(batch)) if batch.quantity == "id" else None
    points = np.arange(len(batch.values)) if usable is None else usable
    points = points[spread(len(points), _SCAN_POINTS)]
    moved = batch.voltages[points] - shifts[:, None, None] * np.array([1, 1, 0])
    specimen = batch.curves[0].specimen
    model = predict(module, card, specimen, batch.quantity, moved.reshape(-1, 3))
    model, data = np.abs(model).reshape(len(shifts), -1), np.abs(batch.values[points])
    if batch.quantity != "id":
        model += data.min()  # the overlap, which is not fitted yet
    return np.log(data / (model + _TINY))


def rescaled(
    module: str, card: Card, batches: Sequence[Batch], masks: Sequence[Mask], name: str
) -> float:
    """The prefactor `name` at which the model's median meets the data's on the masked points."""
    ratios = [
        np.abs(batch.values[mask]) / (np.abs(batch.predict(module, card)[mask]) + _TINY)
        for batch, mask in zip(batches, masks, strict=True)
    ]
    return card[name] * float(np.median(np.concatenate(ratios)))
