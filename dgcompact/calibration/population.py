"""A module on many cards at once, run again cheaply when one named constant moves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from dgcompact.arrays import Array
from dgcompact.codegen.numpy_model import NumpyPrinter, resolved
from dgcompact.model.modules import program
from dgcompact.symbolic.expressions import CONSTANTS
from dgcompact.symbolic.liveness import needed
from dgcompact.symbolic.statements import Assignment


class Population:
    """`inputs` holds card values, `ambient` and the probed voltages, as arrays that broadcast."""

    def __init__(self, module: str, inputs: Mapping[str, Any], results: Sequence[str]) -> None:
        model, show = program(module), NumpyPrinter()
        card = resolved(module, inputs)
        fixed = {sp.Symbol(n): sp.Integer(int(card[n])) for n in ("qmmod", "revision")}
        body = [s for s in model.flat([fixed]) if isinstance(s, Assignment)]
        self._steps = []
        for s in needed(body, {sp.Symbol(name) for name in results}):
            guard = " & ".join(f"({show(condition)})" for condition in s.guards) or "True"
            codes = (compile(text, f"<{module}>", "eval") for text in (guard, show(s.expr)))
            self._steps.append((s.target.name, {x.name for x in s.reads}, *codes))
        self._inputs = {symbol.name: entry.value for symbol, entry in CONSTANTS.items()}
        self._inputs |= {"m": 1.0, "rise": 0.0, **inputs, **card}
        self._results = results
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
