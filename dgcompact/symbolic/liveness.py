"""Which statements are needed, and when each has to run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import sympy as sp

from dgcompact.symbolic.expressions import Condition, Expr, stem
from dgcompact.symbolic.statements import Call, Check, Function, ModelError, Statement, functions

S = TypeVar("S", bound=Statement)


def needed(body: Sequence[S], wanted: Iterable[Expr]) -> list[S]:
    """The checks, and the statements that they and the variables in `wanted` depend on."""
    return _backwards(body, wanted, None, {})[0]


def _backwards(
    body: Sequence[S],
    wanted: Iterable[Expr],
    inputs: Mapping[Function, set[Expr]] | None,
    outputs: dict[Function, set[Expr]],
) -> tuple[list[S], set[Expr]]:
    """Also what is read from outside. `inputs` are those that each function is known to need."""
    live, kept = set(wanted), []
    for s in reversed(body):
        checks = isinstance(s, Check) or (isinstance(s, Call) and has_checks(s.function))
        if not checks and live.isdisjoint(s.writes):
            continue
        kept.append(s)
        reads = set(s.reads)
        if isinstance(s, Call) and inputs is not None:
            used = {theirs for theirs, mine in s.results.items() if mine in live}
            outputs.setdefault(s.function, set()).update(used)
            passed = (x for name, x in s.arguments.items() if name in inputs.get(s.function, ()))
            reads = set().union(*(x.free_symbols for x in (*passed, *s.guards)))
        if not s.guards:
            live.difference_update(s.writes)
        live |= reads
    return kept[::-1], live


def has_checks(function: Function) -> bool:
    return any(
        isinstance(s, Check) or (isinstance(s, Call) and has_checks(s.function))
        for s in function.body
    )


def trimmed(body: Sequence[Statement], wanted: set[Expr]) -> list[Statement]:
    """`needed` through every function: each keeps what any of its calls needs."""
    order = functions(body)
    inputs: dict[Function, set[Expr]] = {}
    outputs: dict[Function, set[Expr]] = {}
    kept: dict[Function, list[Statement]] = {}
    known = -1
    while known < (known := sum(map(len, (*inputs.values(), *outputs.values()))) + len(outputs)):
        top, _ = _backwards(body, wanted, inputs, outputs)
        for f in reversed(order):
            if f in outputs:
                kept[f], inputs[f] = _backwards(f.body, outputs[f], inputs, outputs)
    new: dict[Function, Function] = {}

    def rebuilt(s: Statement) -> Statement:
        if not isinstance(s, Call):
            return s
        return replace(
            s,
            function=new[s.function],
            arguments={k: v for k, v in s.arguments.items() if k in inputs[s.function]},
            results={k: v for k, v in s.results.items() if k in outputs[s.function]},
        )

    for f in order:
        if f in kept:
            new[f] = replace(f, body=[rebuilt(s) for s in kept[f]])
    return [rebuilt(s) for s in top]


def dependent(body: Sequence[Statement], sources: Iterable[Expr]) -> set[Expr]:
    """`sources`, and the variables that depend on them in any of their assignments."""
    found = set(sources)
    while more := {x for s in body if not found.isdisjoint(s.reads) for x in s.writes} - found:
        found |= more
    return found


def stages(body: Sequence[S], biased: set[Expr]) -> tuple[list[S], list[S]]:
    """The set-up statements, which run once, and those that run at every bias."""
    setup, bias = [], []
    read: set[Expr] = set()
    for s in body:
        if any(not biased.isdisjoint(guard.free_symbols) for guard in s.guards):
            raise ModelError(f"the condition {s.guards} depends on bias: use Piecewise")
        if not biased.isdisjoint(s.writes):
            bias.append(s)
            read |= s.reads
        elif late := read.intersection(s.writes):
            raise ModelError(f"{stem(late.pop())} changes in set-up after the bias stage read it")
        else:
            setup.append(s)
    return setup, bias


def set_in_branches(
    body: Sequence[Statement], results: Iterable[Expr] = (), strict: bool = False
) -> list[Expr]:
    """The variables that are read outside the branch that sets them. `results` are read last.

    If `strict`, reading one under a condition that does not imply the branch's is an error.
    """
    places: dict[Expr, list[tuple[int, ...]]] = {x: [] for s in body for x in s.writes}
    conditions: list[Condition] = []  # of each branch, by its number
    opposite: dict[int, int] = {}  # an `else`: its `if`
    path: tuple[int, ...] = ()
    found: dict[Expr, None] = {}

    def read(variable: Expr, where: tuple[int, ...]) -> None:
        if any(place == where[: len(place)] for place in places[variable]):
            return
        holding = {part for n in where for part in sp.And.make_args(conditions[n])}
        is_set = any(all(_follows(conditions[n], holding) for n in p) for p in places[variable])
        if strict and not is_set:
            raise ModelError(f"{stem(variable)} is read where it may not have been set")
        found[variable] = None

    for s in body:
        for level, guard in enumerate(s.guards):
            if level >= len(path) or conditions[path[level]] != guard:
                for variable in sorted(guard.free_symbols & places.keys(), key=str):
                    read(variable, path[:level])
                if level < len(path) and sp.Not(conditions[path[level]]) == guard:
                    opposite[len(conditions)] = path[level]
                path = (*path[:level], len(conditions))
                conditions.append(guard)
        path = path[: len(s.guards)]
        for variable in sorted(s.reads & places.keys(), key=str):
            read(variable, path)
        for variable in s.writes:
            place = path
            while place and (*place[:-1], opposite.get(place[-1])) in places[variable]:
                place = place[:-1]
            places[variable].append(place)
    for variable in results:
        if () not in places.get(variable, [()]):
            found[variable] = None
    return list(found)


def _follows(condition: Condition, holding: set[Condition]) -> bool:
    if condition in holding:
        return True
    combine = {sp.And: all, sp.Or: any}.get(condition.func)
    return combine is not None and combine(_follows(part, holding) for part in condition.args)
