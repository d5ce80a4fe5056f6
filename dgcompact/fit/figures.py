"""How far a card is from the data, as the figures of `Fit.errors`."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from dgcompact.arrays import Array
from dgcompact.fit.curves import DRAIN, GATE
from dgcompact.fit.signs import CAPACITANCES
from dgcompact.fit.simulation import Comparison

MEANINGS = {
    "id_on": "drain current above threshold, rms",
    "id_decades": "drain current at all points, rms",
    "gm": "gm above threshold, rms",
    "gds": "gds in saturation, rms",
    "c_peak": "capacitance, worst point over the peak",
    "ig_decades": "gate current, rms",
}
_RESOLVED = 30  # times its noise, which a rise of the current must be to give a slope
_LEAST_GM = 0.1  # of the curve's largest: gm passes through zero where the mobility falls
_SATURATED = 0.5  # gds is under this share of Id/Vds
_SATURATED_VOLTS = 0.2


def shown(figure: str, value: float) -> str:
    """An entry of `Fit.errors` with its unit."""
    return f"{value:.3f} decades" if figure.endswith("decades") else f"{100 * value:.2f}%"


def errors(comparisons: Sequence[Comparison]) -> dict[str, float]:
    """The figures, over the points that were not left out."""
    gaps: dict[str, list[Array]] = {name: [] for name in MEANINGS}
    for each in comparisons:
        curve = each.curve
        model, data = each.model[curve.used], curve.values[curve.used]
        if curve.quantity in CAPACITANCES:
            gaps["c_peak"].append((model - data) / data.max())
            continue
        ratio = np.maximum(np.abs(model / data), np.finfo(float).tiny)
        gaps[f"{curve.quantity}_decades"].append(np.log10(ratio))
        if curve.quantity == "id":
            gaps["id_on"].append((model / data - 1)[each.above_threshold[curve.used]])
            if curve.axis in (GATE, DRAIN):
                gaps["gm" if curve.axis == GATE else "gds"].append(_slope_errors(each))
    if not gaps["gds"]:
        gaps["gds"] = list(_between_transfer_curves(comparisons))
    joined = {name: np.concatenate([[], *pieces]) for name, pieces in gaps.items()}
    return {
        name: float(f"{np.abs(gap).max() if name == 'c_peak' else np.sqrt(np.mean(gap**2)):.4g}")
        for name, gap in joined.items()
        if len(gap)
    }


def _slope_errors(each: Comparison) -> Array:
    """Relative errors of gm or gds, each over the fewest points that rise clear of the noise."""
    curve = each.curve
    kept = curve.used & (each.above_threshold if curve.axis == GATE else True)
    order = np.argsort(curve.x[kept])
    x, data, model = (array[kept][order] for array in (curve.x, curve.values, each.model))
    noise = np.hypot(curve.scatter * data, curve.floor / 3)
    clear = np.triu(np.abs(data - data[:, None]) > _RESOLVED * noise[:, None], 1)
    first = np.flatnonzero(clear.any(axis=1))
    if not len(first):
        return np.empty(0)
    last = clear[first].argmax(axis=1)
    rise = data[last] - data[first]
    slope = rise / (x[last] - x[first])
    if curve.axis == GATE:
        wanted = np.abs(slope) > _LEAST_GM * np.abs(slope).max()
    else:
        wanted = (slope > 0) & (slope * x[first] / data[first] < _SATURATED) & (x[first] > 0)
    return ((model[last] - model[first]) / rise - 1)[wanted]


def _between_transfer_curves(comparisons: Sequence[Comparison]) -> Iterator[Array]:
    """With no output curve, gds is the step from one drain bias to the next, above threshold."""
    points: dict[object, dict[float, tuple[float, float]]] = {}
    for each in (each for each in comparisons if each.curve.quantity == "id"):
        curve = each.curve
        for k in np.flatnonzero(curve.used & each.above_threshold):
            *gates, drain = curve.voltages[k].round(2)
            own = points.setdefault((curve.specimen, *gates), {})
            if drain >= _SATURATED_VOLTS:
                own.setdefault(drain, (curve.values[k], each.model[k]))
    for own in points.values():
        for (low, (data, model)), (high, (data2, model2)) in pairwise(sorted(own.items())):
            if 1 / _RESOLVED < data2 / data - 1 < _SATURATED * (high / low - 1):
                yield np.array([(model2 - model) / (data2 - data) - 1])
