"""A program in single-assignment form, which is all that a netlist can hold."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import IntEnum

import sympy as sp

from dgcompact.symbolic.expressions import AMBIENT, Condition, Expr, with_numbers
from dgcompact.symbolic.program import Program
from dgcompact.symbolic.statements import Assignment, Mark


class Stage(IntEnum):
    """The most changeable thing that a value depends on."""

    CARD = 0
    TEMPERATURE = 1
    BIAS = 2


@dataclass(eq=False)
class Value:
    """One assignment. It means something only where each of its `guards` is true."""

    variable: str
    name: str  # the variable, numbered to be unique
    expr: Expr
    reads: dict[Expr, "Value"]  # every symbol of `expr` that is no input of the model
    guards: tuple["Value", ...]
    stage: Stage
    root: "Root | None" = None  # if set, `expr` is only a first guess


@dataclass(frozen=True)
class Root:
    """The unknown that makes `residual` zero: a positive one, or the logarithm of such."""

    residual: Value
    is_logarithm: bool


class Values:
    """Gives each assignment a name of its own, and joins the branches where they are read."""

    def __init__(self, model: Program, statements: Iterable[Assignment]) -> None:
        self.model = model
        self._inputs = {sp.Symbol(name): Stage.BIAS for name in model.probes}
        self._inputs[AMBIENT] = Stage.TEMPERATURE
        self._all: list[Value] = []
        self._counts: Counter[str] = Counter()
        self._history: dict[Expr, list[Value]] = {}
        self._shared: dict[object, Value] = {}
        self.marked: dict[Value, Mark] = {}
        for s in statements:
            value = self.define(s.target.name, s.expr, s.guards)
            if s.mark:
                self.marked[value] = s.mark
            self._history.setdefault(s.target, []).append(value)

    def define(self, variable: str, expr: Expr, conditions: Iterable[Condition] = ()) -> Value:
        """The value of `expr` after the statements so far."""
        guards: tuple[Value, ...] = ()
        expr = with_numbers(expr)
        for condition in map(with_numbers, conditions):
            reads = self._reads(condition, guards)
            key = (condition, *reads.values())
            if key not in self._shared:
                self._shared[key] = self._add("if", _indicator(condition), reads, ())
            guards += (self._shared[key],)
        return self._add(variable, expr, self._reads(expr, guards), guards)

    def set_to_zero(self, zeros: Iterable[Value]) -> None:
        """Take values out of all that reads them, and so every number that this leaves."""
        numbers = dict.fromkeys(zeros, sp.S.Zero)
        for value in self._all:
            gone = {
                symbol: numbers[read] for symbol, read in value.reads.items() if read in numbers
            }
            if gone:
                value.expr = value.expr.subs(gone)
                value.reads = {s: read for s, read in value.reads.items() if value.expr.has(s)}
                if value.expr.is_Number:
                    numbers[value] = value.expr

    def part(self, whole: Value, expr: Expr) -> Value:
        """A subexpression of `whole` as a value of its own."""
        reads = {
            symbol: read for symbol, read in whole.reads.items() if symbol in expr.free_symbols
        }
        return self._add(whole.variable, expr, reads, whole.guards)

    def stage(self, expr: Expr, reads: Mapping[Expr, Value]) -> Stage:
        stages = (
            reads[symbol].stage if symbol in reads else self._inputs.get(symbol, Stage.CARD)
            for symbol in expr.free_symbols
        )
        return max(stages, default=Stage.CARD)

    def is_zero(self, value: Value) -> bool:
        """Whether it is 0 on every card, as far as the constants that it reads can show."""
        known = {symbol: read.expr for symbol, read in value.reads.items() if read.expr == 0}
        return bool(value.expr.xreplace(known) == 0)

    def needed(self, wanted: Iterable[Value]) -> list[Value]:
        """`wanted` and all that it depends on, each after what it reads."""
        live: set[Value] = set()
        pending = list(wanted)
        while pending:
            value = pending.pop()
            if value not in live:
                live.add(value)
                pending += [*value.reads.values(), *value.guards]
                pending += [value.root.residual] if value.root else []
        return [value for value in self._all if value in live]

    def _add(
        self, variable: str, expr: Expr, reads: dict[Expr, Value], guards: tuple[Value, ...]
    ) -> Value:
        stem = variable.lower().partition("__")[0]
        self._counts[stem] += 1
        name = f"{stem}_{self._counts[stem]}"
        self._all.append(Value(variable, name, expr, reads, guards, self.stage(expr, reads)))
        return self._all[-1]

    def _reads(self, expr: Expr, guards: tuple[Value, ...]) -> dict[Expr, Value]:
        symbols = sorted(expr.free_symbols & self._history.keys(), key=str)
        return {symbol: self._latest(symbol, guards) for symbol in symbols}

    def _latest(self, symbol: Expr, guards: tuple[Value, ...]) -> Value:
        """What a variable holds for a reader under `guards`: its last assignment that ran."""
        candidates = []
        for value in reversed(self._history[symbol]):
            candidates.append(value)
            if set(value.guards) <= set(guards):
                break
        if set(candidates[0].guards) <= set(guards):
            return candidates[0]
        assumed = tuple(g for g in guards if any(g in value.guards for value in candidates))
        key = (assumed, *candidates)
        if key not in self._shared:
            self._shared[key] = self._join(candidates, assumed)
        return self._shared[key]

    def _join(self, candidates: list[Value], assumed: tuple[Value, ...]) -> Value:
        reads: dict[Expr, Value] = {}

        def read(value: Value) -> Expr:
            reads[sp.Symbol(value.name)] = value
            return sp.Symbol(value.name)

        def runs(value: Value) -> Condition:
            return sp.And(*(read(g) > 0 for g in value.guards if g not in assumed))

        *later, first = candidates
        joined = sp.Piecewise((read(first), runs(first)), (0, True))  # 0 as in Verilog-A
        for value in reversed(later):
            own = sp.Symbol(value.variable)
            terms = value.expr.args if value.expr.is_Add or value.expr.is_Mul else ()
            rest = value.expr.func(*(term for term in terms if term != own)) if terms else own
            if own in terms and not rest.has(own):
                # `x = x + y` need not spell x in both arms.
                change = read(self.part(value, rest)), runs(value)
                neutral = value.expr.func.identity, True
                joined = value.expr.func(joined, sp.Piecewise(change, neutral))
            else:
                joined = sp.Piecewise((read(value), runs(value)), (joined, True), evaluate=False)
        used = {symbol: value for symbol, value in reads.items() if joined.has(symbol)}
        return self._add(first.variable, joined, used, assumed)


def _indicator(condition: Condition) -> Expr:
    return sp.Piecewise((1, condition), (0, True), evaluate=False)
