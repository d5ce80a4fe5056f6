"""A module on many cards at once, run again cheaply when one named constant moves."""

from collections.abc import Mapping, Sequence
from functools import cache
from types import CodeType
from typing import Any

import numpy as np
import sympy as sp

from dgcompact.arrays import Array
from dgcompact.codegen.numpy_model import NumpyPrinter, resolved
from dgcompact.model.modules import program
from dgcompact.symbolic.expressions import CONSTANTS, Expr, stem
from dgcompact.symbolic.liveness import needed
from dgcompact.symbolic.statements import Assignment


@cache
def _assignments(module: str, qmmod: int, revision: int) -> list[Assignment]:
    fixed = {sp.Symbol("qmmod"): sp.Integer(qmmod), sp.Symbol("revision"): sp.Integer(revision)}
    return [s for s in program(module).flat([fixed]) if isinstance(s, Assignment)]


@cache
def _compiled(expr: Expr, guards: tuple[Expr, ...]) -> tuple[CodeType, CodeType]:
    show = NumpyPrinter()
    guard = " & ".join(f"({show(condition)})" for condition in guards) or "True"
    return compile(guard, "<guard>", "eval"), compile(show(expr), "<expression>", "eval")


class Population:
    """`inputs` holds card values, `ambient` and the probed voltages, as arrays that broadcast.

    A result is an exposed variable, or else the last local of that name.
    """

    def __init__(self, module: str, inputs: Mapping[str, Any], results: Sequence[str]) -> None:
        card = resolved(module, inputs)
        body = _assignments(module, int(card["qmmod"]), int(card["revision"]))
        variables = {stem(s.target): s.target for s in body}
        variables |= {s.target.name: s.target for s in body}
        self._results = [variables[name].name for name in results]
        self._steps = [
            (s.target.name, {x.name for x in s.reads}, *_compiled(s.expr, s.guards))
            for s in needed(body, {variables[name] for name in results})
        ]
        self._inputs = {symbol.name: entry.value for symbol, entry in CONSTANTS.items()}
        self._inputs |= {"m": 1.0, "rise": 0.0, **inputs, **card}
        self._kept: tuple[Mapping[str, float], list[Any]] = {}, []

    def run(self, constants: Mapping[str, float], keep: bool = False) -> list[Array]:
        """The results. Only what differs from the last run with `keep` is computed again."""
        former, kept = self._kept
        moved = {name for name, value in constants.items() if value != former.get(name)}
        values: dict[str, Any] = {**self._inputs, **constants, "np": np}
        trace = []
        with np.errstate(all="ignore"):
            for place, (target, reads, guard, expression) in enumerate(self._steps):
                if kept and target not in moved and moved.isdisjoint(reads):
                    values[target] = kept[place]
                elif np.any(holds := eval(guard, values)):
                    value = eval(expression, values)
                    everywhere = np.all(holds)
                    values[target] = (
                        value if everywhere else np.where(holds, value, values.get(target, 0.0))
                    )
                    moved.add(target)
                trace.append(values.setdefault(target, np.float64(0)))
        if keep:
            self._kept = dict(constants), trace
        return [values[name] for name in self._results]
