"""Bounded, robust least squares with a prior on each parameter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from dgcompact.arrays import Array
from dgcompact.fit.objective import Card, Objective

_OUTLIER = 3.0  # units of misfit, past which a residual counts linearly and not squared
_NO_VALUE = 1e4  # the residual of a point at which the model is not finite
_STEP = 1e-5  # of a prior's width, for the Jacobian
_AT_BOUND = 2e-3  # of a prior's width
_FEWEST_INDEPENDENT = 20  # points
_LEAST_SCATTER = 1e-3  # units of misfit: exact data must not give an infinite weight


@dataclass(frozen=True)
class Knob:
    """A parameter that may be fitted: its usual value, how far it usually strays, and its bounds.

    With `logarithmic`, `width` is in natural logarithms.
    """

    name: str
    usual: float
    width: float
    low: float
    high: float
    logarithmic: bool = False

    def to_widths(self, value: float) -> float:
        gap = math.log(value / self.usual) if self.logarithmic else value - self.usual
        return gap / self.width

    def to_value(self, widths: float) -> float:
        gap = widths * self.width
        value = self.usual * math.exp(gap) if self.logarithmic else self.usual + gap
        return min(max(value, self.low), self.high)


@dataclass(frozen=True)
class Solution:
    """`doubt` is each parameter's standard deviation, over that of its prior."""

    card: dict[str, float]
    cost: float
    trust: float  # the weight of a residual that these residuals bear out
    doubt: dict[str, float]
    at_bound: dict[str, float]


def solve(
    objective: Objective, knobs: Sequence[Knob], card: Card, trust: float | None, steps: int
) -> Solution:
    """Fit `knobs`, from their values on `card`. `trust` weighs the data against the priors."""
    if trust is None:
        trust = math.sqrt(min(5 * _FEWEST_INDEPENDENT / len(objective(card)[0]), 1))

    def card_at(x: Array) -> dict[str, float]:
        return {**card, **{k.name: k.to_value(float(at)) for k, at in zip(knobs, x, strict=True)}}

    def residuals(x: Array) -> Array:
        return np.concatenate([trust * _softened(np.concatenate(objective(card_at(x)))), x])

    low = np.array([knob.to_widths(knob.low) for knob in knobs])
    high = np.array([knob.to_widths(knob.high) for knob in knobs])

    def jacobian(x: Array) -> Array:
        here, moves = residuals(x), np.where(x + _STEP > high, -_STEP, _STEP)
        return np.column_stack([residuals(x + move) - here for move in np.diag(moves)]) / moves

    start = [k.to_widths(min(max(card.get(k.name, k.usual), k.low), k.high)) for k in knobs]
    # The solver's first step is no longer than its start is far from 0, so that is moved off.
    origin = np.clip(start, low + 10 * _AT_BOUND, high - 10 * _AT_BOUND) - 1
    found = least_squares(
        lambda x: residuals(x + origin),
        np.ones(len(knobs)),
        lambda x: jacobian(x + origin),
        bounds=(low - origin, high - origin),
        ftol=1e-4,
        xtol=1e-6,
        max_nfev=steps,
    )
    best = found.x + origin
    borne_out = _trust(objective(card_at(best))[0])
    of_data = found.jac[: -len(knobs)] * borne_out / trust
    covariance = np.linalg.inv(of_data.T @ of_data + np.eye(len(knobs)))
    return Solution(
        card_at(best),
        float(np.mean((found.fun[: -len(knobs)] / trust) ** 2)),
        borne_out,
        {k.name: math.sqrt(abs(v)) for k, v in zip(knobs, np.diag(covariance), strict=True)},
        {
            knob.name: bound
            for knob, at in zip(knobs, best, strict=True)
            for bound in (knob.low, knob.high)
            if abs(knob.to_widths(bound) - at) < _AT_BOUND
        },
    )


def _softened(residuals: Array) -> Array:
    """Residuals whose squares are the soft-L1 loss."""
    finite = np.clip(np.nan_to_num(residuals, nan=_NO_VALUE), -_NO_VALUE, _NO_VALUE)
    return finite * np.sqrt(2 / (1 + np.hypot(1, finite / _OUTLIER)))


def _trust(residuals: Array) -> float:
    """One over the scatter, less for residuals that follow their neighbours.

    A model's own error is smooth along a curve, so more points do not average it away. With a
    correlation r between neighbours, (1 - r)/(1 + r) of the points are independent.
    """
    soft = _softened(residuals)
    variance = max(float(np.mean(soft**2)), _LEAST_SCATTER**2)
    follows = float(np.clip(np.mean(soft[1:] * soft[:-1]) / variance, 0, 1))
    independent = max((1 - follows) / (1 + follows), min(_FEWEST_INDEPENDENT / len(soft), 1))
    return math.sqrt(independent / variance)
