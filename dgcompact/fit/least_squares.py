"""Bounded, robust least squares with a prior on each parameter."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import lsq_linear

from dgcompact.arrays import Array
from dgcompact.fit.objective import Card
from dgcompact.symbolic.parameter import Parameter

_OUTLIER = 3.0  # units of misfit, past which a residual counts linearly and not squared
_PRIOR_FREEDOM = 10
_NO_VALUE = 1e4  # the residual of a point at which the model is not finite
_STEP = 1e-5  # of a prior's width, for the Jacobian
_AT_BOUND = 1e-6  # of a prior's width
_SETTLED = 1e-3  # the share of the cost that two steps must gain for a third to be taken
_FIRST_DAMPING, _DAMPING_FACTOR, _RETRIES = 10.0, 5.0, 12
_FEWEST_INDEPENDENT = 12  # points
_FIRST_INDEPENDENT = 60  # points, before any residuals are known
_LEAST_WEIGHT = 0.7  # a poor fit must not leave the priors to decide, which would keep it poor
_LEAST_SCATTER = 1e-3  # units of misfit: exact data must not give an infinite weight


@dataclass(frozen=True)
class Prior:
    """A parameter that may be fitted: its usual value, and how far it usually lies from that.

    With `logarithmic`, `width` is in natural logarithms. `low` and `high` only narrow the range.
    """

    name: str
    usual: float
    width: float
    low: float = -math.inf
    high: float = math.inf
    logarithmic: bool = False
    start: float | None = None  # for an effect that is usually off, and would stay so from there

    def within(self, parameter: Parameter) -> "Prior":
        return replace(self, low=max(self.low, parameter.low), high=min(self.high, parameter.high))

    def to_widths(self, value: float) -> float:
        gap = math.log(value / self.usual) if self.logarithmic else value - self.usual
        return gap / self.width

    def to_value(self, widths: float) -> float:
        gap = widths * self.width
        value = self.usual * math.exp(gap) if self.logarithmic else self.usual + gap
        return min(max(value, self.low), self.high)


@dataclass(frozen=True)
class Solution:
    """`deviation` is each parameter's standard deviation, over that of its prior."""

    card: dict[str, float]
    cost: float
    weight: float  # the weight of a residual that these residuals bear out
    deviation: dict[str, float]
    at_bound: dict[str, float]


def solve(
    objective: Callable[[Card], tuple[Array, Array]],
    priors: Sequence[Prior],
    card: Card,
    weight: float | None,
    steps: int,
    together: Callable[[Sequence[Card]], Array] | None = None,
) -> Solution:
    """Fit `priors`, from their values on `card`. `weight` weighs the data against the priors.

    `together` gives the objective's residuals for many cards, a row each, if that is faster.
    """
    if weight is None:
        weight = math.sqrt(min(_FIRST_INDEPENDENT / len(objective(card)[0]), 1))

    def card_at(x: Array) -> dict[str, float]:
        return {**card, **{k.name: k.to_value(float(at)) for k, at in zip(priors, x, strict=True)}}

    def residuals(x: Array) -> Array:
        return np.concatenate([weight * _soft_l1(np.concatenate(objective(card_at(x)))), _prior(x)])

    def rows(xs: Array) -> Array:
        if together is None:
            return np.array([residuals(x) for x in xs])
        return np.hstack([weight * _soft_l1(together([card_at(x) for x in xs])), _prior(xs)])

    low = np.array([prior.to_widths(prior.low) for prior in priors])
    high = np.array([prior.to_widths(prior.high) for prior in priors])

    start = [k.to_widths(min(max(card.get(k.name, k.usual), k.low), k.high)) for k in priors]
    best, misfit, jacobian = _descend(rows, np.array(start), low, high, steps)
    supported = _weight(objective(card_at(best))[0])
    of_data = jacobian[: -len(priors)] * supported / weight
    covariance = np.linalg.inv(of_data.T @ of_data + np.eye(len(priors)))
    return Solution(
        card_at(best),
        float(np.mean((misfit[: -len(priors)] / weight) ** 2)),
        max(supported, _LEAST_WEIGHT * math.sqrt(_FEWEST_INDEPENDENT / len(misfit))),
        {k.name: math.sqrt(abs(v)) for k, v in zip(priors, np.diag(covariance), strict=True)},
        {
            prior.name: bound
            for prior, at in zip(priors, best, strict=True)
            for bound in (prior.low, prior.high)
            if abs(prior.to_widths(bound) - at) < _AT_BOUND
        },
    )


def _descend(
    rows: Callable[[Array], Array], x: Array, low: Array, high: Array, steps: int
) -> tuple[Array, Array, Array]:
    """Levenberg-Marquardt with each step solved inside the bounds: x, residuals and Jacobian.

    Many effects rest at a bound of zero. SciPy's interior method (lmfit's too) stalls there.
    """
    here, damping = rows(x[None])[0], _FIRST_DAMPING
    costs = [np.inf, float(here @ here)]
    for _ in range(steps):
        moves = np.where(x + _STEP > high, -_STEP, _STEP)
        jacobian = (rows(x + np.diag(moves)) - here).T / moves
        orthogonal, triangle = np.linalg.qr(jacobian)
        target = np.concatenate([-orthogonal.T @ here, np.zeros(len(x))])
        for _ in range(_RETRIES):
            damped = np.vstack([triangle, math.sqrt(damping) * np.eye(len(x))])
            step = lsq_linear(damped, target, (low - x, high - x), method="bvls").x
            trial = rows((x + step)[None])[0]
            if trial @ trial < costs[-1]:
                break
            damping *= _DAMPING_FACTOR
        else:
            break
        x, here, damping = np.clip(x + step, low, high), trial, damping / _DAMPING_FACTOR
        costs.append(float(here @ here))
        if costs[-3] - costs[-1] < _SETTLED * costs[-1]:
            break
    return x, here, jacobian


def _prior(widths: Array) -> Array:
    """Residuals whose squares are Student's t: clear data can pull a parameter a long way."""
    return np.sign(widths) * np.sqrt(_PRIOR_FREEDOM * np.log1p(widths**2 / _PRIOR_FREEDOM))


def _soft_l1(residuals: Array) -> Array:
    """Residuals whose squares are the soft-L1 loss."""
    finite = np.clip(np.nan_to_num(residuals, nan=_NO_VALUE), -_NO_VALUE, _NO_VALUE)
    return finite * np.sqrt(2 / (1 + np.hypot(1, finite / _OUTLIER)))


def _weight(residuals: Array) -> float:
    """One over the scatter, less for residuals that follow their neighbours.

    A model's own error is smooth along a curve, so more points do not average it away. With a
    correlation r between neighbours, (1 - r)/(1 + r) of the points are independent.
    """
    soft = _soft_l1(residuals)
    variance = max(float(np.mean(soft**2)), _LEAST_SCATTER**2)
    follows = float(np.clip(np.mean(soft[1:] * soft[:-1]) / variance, 0, 1))
    independent = max((1 - follows) / (1 + follows), min(_FEWEST_INDEPENDENT / len(soft), 1))
    # A small, smooth misfit is small partly because the parameters have bent to hide it.
    return math.sqrt(independent / max(variance, variance ** (1 - follows / 2)))
