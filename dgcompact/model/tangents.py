"""Assignments that carry their own derivatives, for charges that are the slope of an energy."""

from collections.abc import Mapping
from typing import Protocol

import sympy as sp

from dgcompact.model.program import Expr


class Scope(Protocol):
    def let(self, name: str, expr: Expr, comment: str = "") -> Expr: ...


class Inline:
    """A scope that assigns nothing, and so leaves one expression."""

    def let(self, name: str, expr: Expr, comment: str = "") -> Expr:
        return expr


def _partial(expr: Expr, n: int) -> Expr:
    """The derivative of one operation by its argument number n."""
    if expr.is_Add:
        return sp.S.One
    if expr.is_Mul:
        return sp.Mul(*expr.args[:n], *expr.args[n + 1 :])
    if expr.is_Pow:
        return expr * sp.log(expr.base) if n else expr.exp * expr.base ** (expr.exp - 1)
    return expr.fdiff(n + 1)


class Tangents:
    """Assigns `x_by_<direction>` with every `x`, by the chain rule.

    `seeds` gives, for each direction, the derivatives of the variables that already exist.
    """

    def __init__(self, scope: Scope, seeds: Mapping[str, Mapping[Expr, Expr]]) -> None:
        self._scope = scope
        self._known = {direction: dict(known) for direction, known in seeds.items()}

    def by(self, direction: str, expr: Expr) -> Expr:
        """The derivative in one walk; sympy's `diff` for each symbol would slow every start."""
        if expr.is_Atom:
            return sp.sympify(self._known[direction].get(expr, 0))
        if expr.is_Piecewise:
            return sp.Piecewise(*((self.by(direction, value), when) for value, when in expr.args))
        terms = []
        for n, part in enumerate(expr.args):
            if (slope := self.by(direction, part)) != 0:
                terms.append(_partial(expr, n) * slope)
        return sp.Add(*terms)

    def declare(self, variable: Expr, direction: str, slope: Expr) -> None:
        """Give the derivative of a variable that was assigned outside this scope."""
        self._known[direction][variable] = slope

    def let(self, name: str, expr: Expr, comment: str = "") -> Expr:
        """A number starts a sum that branches add to, so it gets all its derivatives."""
        expr, variable = sp.sympify(expr), sp.Symbol(name)
        # The slopes come first, because they may read the variable's former value.
        for direction, known in self._known.items():
            slope = self.by(direction, expr)
            if slope != 0 or expr.is_Number:
                known[variable] = self._scope.let(f"{name}_by_{direction}", slope, comment)
                comment = ""
        return self._scope.let(name, expr, comment)
