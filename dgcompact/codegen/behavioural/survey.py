"""Which values fall exponentially below threshold, found by running the model on many cards.

Newton's method extrapolates every node along a straight line. That suits such a value only if
the node holds its logarithm.
"""

from dataclasses import dataclass
from functools import cache
from types import CodeType

import numpy as np

from dgcompact.arrays import Array
from dgcompact.codegen.behavioural.values import Stage, Value
from dgcompact.codegen.numpy_model import NumpyPrinter, resolved
from dgcompact.symbolic.expressions import AMBIENT, MULTIPLIER, Expr
from dgcompact.symbolic.program import Program

_POINTS = 2000
_LARGEST_BIAS = 1.2  # V
# Short devices with the common effects on, each value spread over a factor of 4.
_TYPICAL = {"l": 40e-9, "tsi": 7e-9, "ua": 1e-8, "vsat": 1e5, "rdsw": 1e-4, "cov": 1e-10}
# As parts of a value's usual size:
_FADED = 1e-5  # far below threshold
_KNEE = 0.05  # near threshold
_NOTICED = 1e-2  # the least change that matters in a value that does not fade


@dataclass(frozen=True)
class Fading:
    """A value that falls exponentially, and whose digits matter all the way down."""

    knee: float  # about where it turns from exponential to linear
    positive: bool


def survey(model: Program, values: list[Value], wanted: list[Value]) -> dict[Value, Fading]:
    """The fading ones among `values`, which are all that `wanted` needs, in order."""
    inputs = _inputs(model)
    samples: dict[Value, Array] = {}

    def run(value: Value, halved: Value | None = None) -> Array:
        reads = {
            symbol.name: samples[read] / 2 if read is halved else samples[read]
            for symbol, read in value.reads.items()
        }
        result = np.broadcast_to(eval(_compiled(value.expr), inputs, reads), _POINTS)
        runs = np.all([np.isfinite(result), *(samples[guard] > 0 for guard in value.guards)], 0)
        return np.where(runs, result, np.nan)

    with np.errstate(all="ignore"):
        for value in values:
            samples[value] = run(value)
        usual = {value: _usual_size(samples[value]) for value in values}
        faded = {
            value: (abs(samples[value]) < _FADED * usual[value]) & (samples[value] != 0)
            for value in values
        }
        found = set(wanted)
        for value in reversed(values):
            size = abs(samples[value]) if value in found else usual[value]
            for read in value.reads.values():
                if read.stage is Stage.BIAS and faded[read].sum() > _POINTS / 200:
                    noticed = abs(run(value, halved=read) - samples[value]) > _NOTICED * size
                    if np.any(noticed & faded[read]):
                        found.add(read)
    return {
        value: Fading(float(f"{_KNEE * usual[value]:.0e}"), not np.any(samples[value] < 0))
        for value in found - set(wanted)
    }


def _inputs(model: Program) -> dict[str, object]:
    random = np.random.default_rng(0)
    drawn = {}
    for name, parameter in model.parameters.items():
        if parameter.choices:
            drawn[name] = random.choice(parameter.choices, _POINTS)
        elif name in _TYPICAL:
            drawn[name] = _TYPICAL[name] * 2 ** random.uniform(-1, 1, _POINTS)
    inputs = {"np": np, AMBIENT.name: 300, MULTIPLIER.name: 1, **resolved(model.name, drawn)}
    for name, node in model.probes.items():
        inputs[name] = random.uniform(-1, 1, _POINTS) * _LARGEST_BIAS * (node in model.terminals)
    return inputs


@cache
def _compiled(expr: Expr) -> CodeType:
    return compile(NumpyPrinter()(expr), "<survey>", "eval")


def _usual_size(samples: Array) -> float:
    known = samples[np.isfinite(samples)]
    return float(np.percentile(abs(known), 90)) if known.size else 0.0
