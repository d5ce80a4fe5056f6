"""How far our card lies from the source, in ngspice and at biases that were not fitted."""

from typing import NamedTuple

import numpy as np

from dgcompact.arrays import Array
from dgcompact.port.curves import Curves


class Figure(NamedTuple):
    label: str
    goal: float | None


FIGURES = {
    "ion": Figure("Ion", 0.01),
    "ioff": Figure("Ioff", 0.06),
    "id": Figure("Id on, rms", None),
    "gm": Figure("gm in saturation, rms", None),
    "gds": Figure("gds in saturation, rms", 0.08),
    "gain": Figure("gm/gds, worst", 0.06),
    "cgg": Figure("Cgg, worst over its peak", 0.04),
}
MARGIN = 0.85  # of each goal, past which a costlier fit is tried
RING_GOAL, AMPLIFIER_GOAL = 0.02, 0.06
_ON_LEVEL = 3e-3  # of Ion


def errors(theirs: Curves, ours: Curves, vdd: float) -> dict[str, float]:
    """Relative errors. A device is on above 0.3% of Ion, and saturated where gm > 2 gds as well."""
    on_at, off_at = theirs.at(vdd, vdd), theirs.at(0, vdd)
    on = (theirs.id > _ON_LEVEL * theirs.id[on_at]) & (theirs.vb == 0)
    saturated = on & (theirs.vd > 0.4 * vdd) & (theirs.gm > 2 * theirs.gds)
    saturated[on_at] = True
    amplifying = saturated & (theirs.vg < 0.75 * vdd)
    gain = ours.gm / ours.gds * theirs.gds / theirs.gm - 1
    return {
        "ion": float(ours.id[on_at] / theirs.id[on_at] - 1),
        "ioff": float(ours.id[off_at] / theirs.id[off_at] - 1),
        "id": _rms(ours.id[on] / theirs.id[on] - 1),
        "gm": _rms(ours.gm[saturated] / theirs.gm[saturated] - 1),
        "gds": _rms(ours.gds[saturated] / theirs.gds[saturated] - 1),
        "gain": float(np.abs(gain[amplifying if amplifying.any() else saturated]).max()),
        "cgg": float(np.abs(ours.cgg - theirs.cgg)[theirs.vb == 0].max() / theirs.cgg.max()),
    }


def worst_share(found: dict[str, float]) -> float:
    """The largest error, over its goal."""
    return max(abs(found[name]) / figure.goal for name, figure in FIGURES.items() if figure.goal)


def missed(found: dict[str, float]) -> list[str]:
    """The figures that lie outside their goals."""
    goals = {name: figure.goal for name, figure in FIGURES.items() if figure.goal}
    return [name for name, goal in goals.items() if not abs(found[name]) <= goal]


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
