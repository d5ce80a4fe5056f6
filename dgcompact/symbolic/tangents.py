"""Derivatives as statements of the model (forward mode), for charges that are an energy's slope."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy as sp

from dgcompact.symbolic.expressions import Expr, is_positive, stem
from dgcompact.symbolic.statements import Assignment, Call, Function, Statement, fresh

Slopes = dict[str, dict[Expr, Expr]]  # direction: variable: its derivative
_SHORT = 3  # operations; a longer partial derivative gets a name if several directions share it


def derivative(expr: Expr, known: Mapping[Expr, Expr], values: Mapping[Expr, Expr] = {}) -> Expr:
    """By the chain rule, in one walk. `values` has names for parts of `expr`."""
    expr = sp.sympify(expr)
    if expr.is_Atom:
        return sp.sympify(known.get(expr, 0))
    if expr.is_Piecewise:
        return sp.Piecewise(*((derivative(value, known), when) for value, when in expr.args))
    slopes = ((n, derivative(part, known)) for n, part in enumerate(expr.args))
    return sp.Add(*(_partial(expr, n, values.get(expr, expr)) * s for n, s in slopes if s != 0))


def _partial(expr: Expr, n: int, value: Expr) -> Expr:
    """The derivative of one operation by its argument number n. It reuses the result, `value`."""
    if expr.is_Add:
        return sp.S.One
    if expr.is_Mul:
        return sp.Mul(*expr.args[:n], *expr.args[n + 1 :])
    if expr.func is sp.exp:
        return value
    if expr.func is sp.Abs:
        return 1 - 2 * is_positive(-expr.args[0])
    if expr.func in (sp.Max, sp.Min):  # a tie goes to the first
        leads = [(expr.args[n] - x) * (1 if expr.func is sp.Max else -1) for x in expr.args]
        return sp.Mul(*map(is_positive, leads[:n]), *(1 - is_positive(-x) for x in leads[n + 1 :]))
    if not expr.is_Pow:
        return expr.fdiff(n + 1)
    if n:
        return value * sp.log(expr.base)
    if expr.exp == sp.S.Half:
        return 1 / (2 * value)
    if expr.exp == -1:
        return -(value**2)
    if expr.exp.is_Integer:
        return expr.exp * expr.base ** (expr.exp - 1)
    return expr.exp * value / expr.base


def extended(
    body: Sequence[Statement],
    wanted: set[Expr],
    seeds: Mapping[str, Mapping[Expr, Expr]],
    derived: dict[Any, Any],
) -> tuple[list[Statement], Slopes]:
    """`body` with the derivatives that `wanted` needs, and their names. `derived` is a cache."""
    seeded = {variable for start in seeds.values() for variable in start}
    useful = set(wanted)
    while more := {x for s in body if (useful - seeded) & {*s.writes} for x in s.reads} - useful:
        useful |= more
    useful -= seeded
    known = {d: {x: v for x, v in start.items() if v != 0} for d, start in seeds.items()}

    def moved(s: Statement, by: Mapping[Expr, Expr]) -> list[Expr]:
        if isinstance(s, Call):
            inside = _dependent(s.function.body, _moving_inputs(s, by))
            return [mine for theirs, mine in s.results.items() if theirs in inside]
        return [*s.writes] if any(x.free_symbols & by.keys() for x in s.expressions) else []

    for direction, by in known.items():
        while more := {x for s in body for x in moved(s, by) if x in useful} - by.keys():
            by |= {x: fresh(f"{stem(x)}_by_{direction}") for x in sorted(more, key=str)}

    result: list[Statement] = []
    for s in body:
        if not useful.intersection(s.writes):
            result.append(s)
        elif isinstance(s, Call):
            result += _through_call(s, known, useful, derived)
        elif isinstance(s, Assignment):
            result += _through_assignment(s, known)
    return result, known


def _moving_inputs(call: Call, by: Mapping[Expr, Expr]) -> list[Expr]:
    return [name for name, value in call.arguments.items() if value.free_symbols & by.keys()]


def _dependent(body: Sequence[Statement], inputs: Sequence[Expr]) -> set[Expr]:
    """The variables that `inputs` may move."""
    found = set(inputs)
    while more := {x for s in body if s.reads & found for x in s.writes} - found:
        found |= more
    return found


def _through_assignment(s: Assignment, known: Slopes) -> list[Statement]:
    def beside(target: Expr, expr: Expr) -> Assignment:
        return Assignment(target, expr, guards=s.guards)

    directions = [by for by in known.values() if s.target in by]
    is_update = s.target in s.reads
    partials: dict[Expr, Expr] = {}
    added = []
    for x in sorted(s.expr.free_symbols, key=str):
        if uses := sum(x in by for by in directions):
            partials[x] = derivative(s.expr, {x: 1}, {} if is_update else {s.expr: s.target})
            if uses > 1 and sp.count_ops(partials[x]) > _SHORT:
                added.append(beside(fresh(f"{stem(s.target)}_by_{stem(x)}"), partials[x]))
                partials[x] = added[-1].target
    for by in directions:
        added.append(beside(by[s.target], sp.Add(*(p * by.get(x, 0) for x, p in partials.items()))))
    # The slopes of an update read the variable's former value.
    return _with_shared_parts([*added, s] if is_update else [s, *added], stem(s.target))


def _with_shared_parts(group: list[Assignment], name: str) -> list[Statement]:
    """A statement and its slopes, with a name for each long part that they repeat."""
    written = {s.target for s in group}
    while True:
        uses = Counter(part for s in group for part in _parts(s.expr))
        repeated = [x for x, n in uses.items() if n > 1 and not x.free_symbols & written]
        sizes = {x: sp.count_ops(x) for x in repeated}
        long = [x for x in repeated if sizes[x] * (uses[x] - 1) > 2 * _SHORT]
        if not long:
            return list(group)
        part = max(long, key=lambda x: (sizes[x] * (uses[x] - 1), str(x)))
        named = Assignment(fresh(f"{name}_part"), part, guards=group[0].guards)
        group = [named, *(replace(s, expr=_renamed(s.expr, part, named.target)) for s in group)]


def _parts(expr: Expr) -> Iterator[Expr]:
    """The sums, roots and calls in `expr`, but not those that a choice may leave out."""
    if expr.is_Atom or expr.is_Piecewise:
        return
    if expr.is_Pow and expr.exp.is_Rational and expr.exp.q == 2:
        yield sp.sqrt(expr.base)
    elif not expr.is_Mul and not (expr.is_Pow and expr.exp.is_Integer):
        yield expr
    for part in expr.args:
        yield from _parts(part)


def _renamed(expr: Expr, part: Expr, name: Expr) -> Expr:
    changes = {part: name}
    if part.is_Pow and part.exp == sp.S.Half:
        changes |= {part**n: name**n for n in (-5, -3, -1, 3)}
    return expr.xreplace(changes)


def _through_call(
    call: Call, known: Slopes, useful: set[Expr], derived: dict[Any, Any]
) -> list[Statement]:
    moving = {direction: tuple(_moving_inputs(call, by)) for direction, by in known.items()}
    key = call.function, *moving.items()
    if key not in derived:
        seeds = {d: {x: fresh(f"{stem(x)}_by_{d}") for x in inputs} for d, inputs in moving.items()}
        body, inner = extended(call.function.body, set(call.results), seeds, derived)
        derived[key] = replace(call.function, body=body), inner
    function: Function = derived[key][0]
    arguments, results, still = dict(call.arguments), dict(call.results), []
    for direction, by in known.items():
        inner = derived[key][1][direction]
        arguments |= {inner[x]: derivative(call.arguments[x], by) for x in moving[direction]}
        for theirs, mine in call.results.items():
            if mine not in by or mine not in useful:
                continue
            if theirs in inner:
                results[inner[theirs]] = by[mine]
            else:
                still.append(Assignment(by[mine], sp.S.Zero, guards=call.guards))
    if not any(moving.values()):
        return [call, *still]
    return [replace(call, function=function, arguments=arguments, results=results), *still]
