"""Derivatives of a list of assignments by all the node voltages at once (forward mode)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import sympy as sp

from dgcompact.symbolic.expressions import Expr, freeze, slope
from dgcompact.symbolic.statements import Assignment
from dgcompact.symbolic.tangents import derivative


def gradient(variable: Expr) -> Expr:
    """The variable that holds the derivatives of `variable` by every node voltage."""
    return sp.Symbol(f"d_{variable.name}")


@cache
def _live_inputs(expr: Expr) -> frozenset[Expr]:
    if expr.func in (freeze, slope):
        return frozenset()
    if expr.is_Symbol:
        return frozenset([expr])
    return frozenset().union(*(_live_inputs(arg) for arg in expr.args))


@cache
def _partial(expr: Expr, variable: Expr) -> Expr:
    return derivative(expr, {variable: 1})


def with_gradients(statements: Sequence[Assignment], voltages: Sequence[Expr]) -> list[Assignment]:
    """`statements`, each after the assignment of its gradient. The voltages' own are inputs."""
    live = set(voltages)
    while more := {s.target for s in statements if _live_inputs(s.expr) & live} - live:
        live |= more
    result = []
    for s in statements:
        if not s.expr.has(slope):
            inputs = sorted(_live_inputs(s.expr) & live, key=str)
            total = sp.Add(*(_partial(s.expr, x) * gradient(x) for x in inputs))
            result.append(replace(s, target=gradient(s.target), expr=total))
        result.append(s)
    return result
