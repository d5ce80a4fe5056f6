"""Find the readings that show the instrument and not the device."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from dgcompact.arrays import Array

Mask = NDArray[np.bool_]

FLOOR_SIGMAS = 3  # the floor stands this many deviations of the noise above zero
_MEDIAN_OF_NOISE = 0.75  # deviations: the median size of the readings that give noise away
_DECILE, _DECILE_OF_NOISE = 0.9, 1.645  # this share of normal noise lies within so many deviations
_ZIGZAG = 1.2  # a reading this many times above or below both neighbours is not the device's
_ORDER = 4
_FEWEST_SIGNS = 3  # one dip is the valley between leakage and channel current
_OFF = 1e-2  # of the largest current: noise is looked for below this
_LEVEL_RATIO, _LEVEL_VOLTS = 1.2, 0.15  # a current that stays this level for so long is an offset
_VALLEY_DEPTH = 1.5  # an offset does not fall by this factor further along
_FAR_OFF = 1e-3  # of the curve's largest current: an offset is looked for below this
_AT_LIMIT = 0.98  # instruments clip a little under the stated limit
_CLIP_SPREAD, _FEWEST_CLIPPED = 2e-3, 3
_CORNER = 5  # the slope falls by this factor where clipping starts
_ACCUMULATION = 0.1  # of the peak: a rise of this much on the off side is the body's charge


def noise_floor(sweeps: list[Array], signs: list[Array] | None = None) -> float:
    """The current below which readings scatter; 0 for clean data.

    `signs` gives the direction in which each current must flow, where that is known.
    """
    largest = max(np.abs(current).max() for current in sweeps)
    suspects = []
    for index, current in enumerate(sweeps):
        size = np.abs(current)
        low, high = np.minimum(size[:-2], size[2:]), np.maximum(size[:-2], size[2:])
        peaks = np.pad(size[1:-1] > _ZIGZAG * high, 1)
        dips = np.pad(size[1:-1] * _ZIGZAG < low, 1)
        # A smooth curve may have one dip and one peak: a leakage current that changes sign.
        erratic = (peaks | dips) & (peaks.sum() > 1 or (peaks.any() and signs is not None))
        if signs is not None:
            erratic |= current * signs[index] < 0
        # Noise may ride on a leakage current, and is then only the departure from it.
        departure = np.abs(np.pad(np.diff(current, 2) / 2, 1, mode="edge"))
        wanted = erratic & (size > 0) & ((size < _OFF * largest) | (signs is None))
        suspects.append(np.minimum(size, departure)[wanted])
    readings = np.concatenate(suspects)
    if len(readings) < _FEWEST_SIGNS:
        return 0.0
    sigma = np.median(readings) / _MEDIAN_OF_NOISE
    if signs is not None:
        sigma = max(sigma, _reversals(sweeps, signs, _OFF * largest))
    return float(FLOOR_SIGMAS * sigma)


def _reversals(sweeps: list[Array], signs: list[Array], limit: float) -> float:
    """The deviation of readings that keep changing sign: mains hum is too smooth to zigzag."""
    flows = [current * sign for current, sign in zip(sweeps, signs, strict=True)]
    spells = sum(int((np.diff((flow < 0).astype(int)) > 0).sum()) for flow in flows)
    against = -np.concatenate([flow[(-limit < flow) & (flow < 0)] for flow in flows])
    if min(spells / len(flows), len(against)) < _FEWEST_SIGNS:
        return 0.0
    return float(np.quantile(against, _DECILE) / _DECILE_OF_NOISE)


def offset_floor(gate: Array, current: Array) -> float:
    """The floor of a transfer curve that levels out at its off end; 0 if it does not."""
    order = np.argsort(gate)
    size = np.abs(current[order])
    count = max(int(np.searchsorted(gate[order], gate.min() + _LEVEL_VOLTS)), _FEWEST_SIGNS + 1)
    low, high = sorted(float(np.median(half)) for half in np.array_split(size[:count], 2))
    level = high <= _LEVEL_RATIO * low and high < _FAR_OFF * size.max()
    # Noise can make leakage look level for a while, but leakage falls on towards the threshold.
    flow = current[order] * np.sign(current[np.argmax(np.abs(current))])
    valley = median_filter(flow, count).min()
    leaks = np.median(flow[:count]) > 0 and 0 <= valley * _VALLEY_DEPTH < low
    return FLOOR_SIGMAS * high if level and not leaks else 0.0


def scatter(current: Array, floor: float) -> float:
    """The relative noise of a sweep, from differences of an order that its own shape lacks."""
    size = np.abs(current)
    rough = np.abs(np.diff(np.log(size[size > max(floor / _OFF, _FAR_OFF * size.max())]), _ORDER))
    gain = math.sqrt(math.comb(2 * _ORDER, _ORDER))  # of such a difference, for white noise
    return float(np.median(rough) / _MEDIAN_OF_NOISE / gain) if len(rough) else _OFF


def at_stated_limit(current: Array, limit: float | None) -> Mask:
    return np.abs(current) >= _AT_LIMIT * abs(limit or np.inf)


def looks_like_a_limit(top: float, tops: list[float]) -> bool:
    """An output curve also flattens by itself: a limit is the highest top, and round or shared."""
    highest = [other for other in tops if other >= (1 - _CLIP_SPREAD) * max(tops)]
    is_round = abs(float(f"{top:.0e}") - top) < _CLIP_SPREAD * top
    return top >= (1 - _CLIP_SPREAD) * max(tops) and (is_round or len(highest) > 1)


def clipped(current: Array) -> Mask:
    """The flat top of a sweep, if it starts at a corner."""
    size = np.abs(current)
    top = size >= (1 - _CLIP_SPREAD) * size.max()
    rising = size if size[-1] >= size[0] else size[::-1]
    count = int(top.sum())
    if count < _FEWEST_CLIPPED or count > len(size) - 2 or rising[-count:].min() < size[top].min():
        return np.zeros_like(top)
    approach = rising[-count - 1] - rising[-count - 2]
    # The first point of the top may be a true reading that only comes close to the limit.
    drift = np.ptp(rising[-count + 1 :]) / np.sqrt(count - 2)
    return top & (approach > _CORNER * drift)


def accumulated(gate: Array, capacitance: Array) -> Mask:
    """The off side of a C-V curve's valley, if it rises again as a device with a body does."""
    beyond = gate < gate[np.argmin(capacitance)]
    rise = capacitance[beyond].max(initial=0) - capacitance.min()
    return beyond & (rise > _ACCUMULATION * capacitance.max())
