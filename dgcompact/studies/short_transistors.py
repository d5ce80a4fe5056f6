"""Cards of revision 2 in ngspice, unfitted, against 2-D Poisson-Schrödinger solutions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.solvers.reference_curves import ReferenceCurves
from dgcompact.spice.testbenches import terminal_curves

_NUDGE = 1e-3  # V, for the slope


@dataclass(frozen=True)
class Match:
    """Arrays are [vd, vg], per metre of width."""

    reference: ReferenceCurves
    current: Array
    slope: Array  # |gm/Id|, 1/V
    cgg: Array
    cgg_error: float = 0.0  # the largest, as a share of the peak; 0 where it is not compared

    @property
    def below(self) -> np.ndarray:
        """Under the threshold, which is where gm/Id has fallen to half of its peak."""
        return self.slope > self.slope.max(axis=1, keepdims=True) / 2

    @property
    def errors(self) -> tuple[float, float]:
        """The largest shift below threshold in V, and the largest relative error above it."""
        known = np.isfinite(self.reference.current)
        ratio = np.nan_to_num(self.current / self.reference.current, nan=np.inf)
        shift = np.abs(np.log(np.abs(ratio)) / self.slope)[known & self.below]
        error = np.abs(ratio - 1)[known & ~self.below]
        return float(shift.max(initial=0)), float(error.max(initial=0))


@dataclass(frozen=True)
class MatchedGroup:
    """Devices that share a row of the table, and its limits on `Match.errors`."""

    title: str
    matches: Sequence[Match]
    limits: tuple[float, float] | None  # with none, the error is only stated
    cgg_limit: float = np.inf

    @property
    def errors(self) -> tuple[float, float]:
        shift, error = np.max([each.errors for each in self.matches], axis=0)
        return shift, error

    @property
    def broken(self) -> list[Match]:
        limits = self.limits or (np.inf, np.inf)
        return [
            each
            for each in self.matches
            if not np.less_equal((*each.errors, each.cgg_error), (*limits, self.cgg_limit)).all()
        ]


def match(reference: ReferenceCurves, **changes: float) -> Match:
    """The reference's own card, with `changes`, at its biases."""
    width = 1e-6
    device = Device(reference.module, revision=2, w=width, **{**reference.settings, **changes})
    vg = reference.vg + np.array([0, _NUDGE])[:, None, None]
    current, cgg = terminal_curves(
        device, vg, reference.vd[:, None], reference.vg2, reference.card["temp"]
    )
    slope = np.abs(np.log(current[1] / current[0])) / _NUDGE
    return Match(reference, current[0] / width, slope, cgg[0] / width)
