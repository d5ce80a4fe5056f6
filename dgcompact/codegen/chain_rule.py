"""Derivatives of a list of assignments, one statement at a time (forward mode)."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import sympy as sp

from dgcompact.model.program import Expr, Statement, freeze, slope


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
    # sympy takes a plain symbol for complex, which spoils the derivative of abs.
    return expr.replace(sp.Abs, lambda x: sp.Max(x, -x)).diff(variable)


def with_gradients(statements: list[Statement], voltages: Sequence[Expr]) -> list[Statement]:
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
