"""Find single readings that disagree with their neighbours, such as an unsettled first point."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from dgcompact.arrays import Array
from dgcompact.fit.curves import AXES, DRAIN, Curve, grouped
from dgcompact.fit.objective import Card, predict
from dgcompact.fit.screening import Mask
from dgcompact.fit.signs import CAPACITANCES

_NEIGHBOURS = 6
_LEAST_JUMP = {"id": 0.25, "c": 0.08}  # in ln(Id); of the peak capacitance
_DEVIATIONS = 10  # times the median deviation among the neighbours
_CLEAR_OF_FLOOR = 5  # floors
_NAMED = 8
USUAL_SHARE = 0.03  # of the points; more are no longer a few glitches


def without_strays(module: str, card: Card, curves: list[Curve]) -> list[Curve]:
    """The curves with their strays marked and unused.

    The model only takes the shape out of a curve. Its own error changes smoothly from point to
    point, however large it is, and so marks nothing.
    """
    marked = {}
    for (specimen, quantity), group in grouped(curves).items():
        if quantity == "ig":
            continue
        voltages = np.concatenate([curve.voltages for curve in group])
        model = predict(module, card, specimen, quantity, voltages)
        if quantity == "id" and card.get("igmod"):
            model += predict(module, card, specimen, "leak", voltages)
        cuts = np.cumsum([len(curve.x) for curve in group])[:-1]
        for curve, own in zip(group, np.split(model, cuts), strict=True):
            if (stray := _strays(curve, own)).any():
                marked[curve] = replace(curve, used=curve.used & ~stray, strays=(*curve.x[stray],))
    return [marked.get(curve, curve) for curve in curves]


def _strays(curve: Curve, model: Array) -> Mask:
    data, model = np.abs(curve.values[curve.used]), np.abs(model[curve.used])
    stray = np.zeros_like(curve.used)
    if len(data) <= _NEIGHBOURS:
        return stray
    if curve.quantity in CAPACITANCES:
        residuals, least = (data - model) / np.median(data), _LEAST_JUMP["c"]
    else:
        residuals, least = np.log(data / (model + np.finfo(float).tiny)), _LEAST_JUMP["id"]
    index = np.arange(len(data))
    nearest = np.argsort(np.abs(index - index[:, None]), axis=1, kind="stable")
    around = residuals[nearest[:, 1 : _NEIGHBOURS + 1]]
    expected = np.median(around, axis=1)
    deviation = np.median(np.abs(around - expected[:, None]), axis=1)
    jumps = np.abs(residuals - expected) > np.maximum(least, _DEVIATIONS * deviation)
    # Leakage that the model lacks bends the off end of a curve in the same way.
    leaking = (residuals > expected) & (curve.x <= curve.x[curve.used][np.argmin(data)])[curve.used]
    jumps &= ~(leaking & (curve.quantity == "id") & (curve.axis != DRAIN))
    stray[curve.used] = jumps & (np.maximum(data, model) > _CLEAR_OF_FLOOR * curve.floor)
    return stray


def share(curves: Sequence[Curve]) -> float:
    count = sum(len(curve.strays) for curve in curves)
    return count / (count + sum(int(c.used.sum()) for c in curves if c.quantity != "ig") or 1)


def account(curves: Sequence[Curve], polarity: int, two_gates: bool) -> str:
    """A sentence that names the strays by their biases; '' if there are none."""
    places = []
    for curve in curves:
        for x in curve.strays:
            bias = curve.bias(polarity, two_gates) | {AXES[curve.axis]: polarity * x + 0.0}
            volts = ", ".join(f"{name} = {value:.4g} V" for name, value in bias.items())
            places.append(f"{curve.quantity} at {volts} in {Path(curve.file).name}")
    more = f"; and {len(places) - _NAMED} more" if len(places) > _NAMED else ""
    count = f"{len(places)} stray point{'s' * (len(places) > 1)} ({share(curves):.1%} of all)"
    listed = "; ".join(places[:_NAMED]) + more
    return f"Left out {count}, out of line with the neighbours: {listed}." if places else ""
