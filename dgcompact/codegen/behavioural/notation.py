"""Expressions as ngspice reads them in a `.param` and in a B-source."""

import math
from collections.abc import Callable, Mapping

import sympy as sp

from dgcompact.codegen.behavioural.values import Value
from dgcompact.codegen.infix import InfixPrinter
from dgcompact.symbolic.expressions import Expr

_TINY = 1e-100  # keeps a logarithm finite; the model's charges stop above it
# ngspice adds 1e-32 to every divisor, those of its own derivatives too. A charge can be smaller,
# so a quotient is written as a power, and the argument of a logarithm is magnified.
_MAGNIFIED = 1e80


def logarithm(text: str) -> str:
    """ln, for any value that a node may hold before Newton's method has converged."""
    return f"(ln({_MAGNIFIED}*abs({text}) + {_MAGNIFIED * _TINY:g}) - {math.log(_MAGNIFIED)})"


class ParameterPrinter(InfixPrinter):
    """Prints parts of `value` for a `.param`. `inputs` respells some of the model's inputs."""

    def __init__(self, value: Value, inputs: Mapping[str, str]) -> None:
        super().__init__()
        self._value, self._inputs = value, inputs

    def __call__(self, expr: Expr) -> str:
        if expr.is_Relational:  # `.param` misreads a sign that follows an operator
            return f"({self(expr.lhs)}) {expr.rel_op} ({self(expr.rhs)})"
        return super().__call__(expr)

    def symbol(self, name: str) -> str:
        read = self._value.reads.get(sp.Symbol(name))
        return read.name if read else self._inputs.get(name, name)

    def number(self, value: float) -> str:
        return repr(value).removesuffix(".0")

    def choice(self, condition: str, if_true: str, if_false: str) -> str:
        return f"(({condition}) ? ({if_true}) : ({if_false}))"

    def frozen(self, text: str) -> str:
        return text

    def _clause(self, expr: Expr) -> str:
        return f"({self(expr)})"


class SourcePrinter(ParameterPrinter):
    """Prints parts of `value` for a B-source.

    `spell` gives the text of a value that it reads, and `hoist` that of a steady part: one that
    changes less often than `value` does, as `steady` tells.
    """

    def __init__(
        self,
        value: Value,
        inputs: Mapping[str, str],
        spell: Callable[[Value], str],
        steady: Callable[[Expr], bool],
        hoist: Callable[[Expr], str],
    ) -> None:
        super().__init__(value, inputs)
        self._spell, self._steady, self._hoist = spell, steady, hoist

    def __call__(self, expr: Expr) -> str:
        if isinstance(expr, sp.Expr) and not expr.is_Atom and self._steady(expr):
            return self._hoist(expr)
        if expr.is_Add or expr.is_Mul:
            steady = [term for term in expr.args if self._steady(term)]
            if len(steady) > 1 or (steady and not steady[0].is_Atom):
                rest = expr.func(*(term for term in expr.args if term not in steady))
                operator = " + " if expr.is_Add else "*"
                return f"{self._hoist(expr.func(*steady))}{operator}({self(rest)})"
        if isinstance(expr, (sp.Rel, sp.And, sp.Or, sp.Not)) and self._steady(expr):
            # ngspice drops the other arm from its derivatives only if the test is a bare number.
            return self._hoist(sp.Piecewise((1, expr), (0, True)))
        return super().__call__(expr)

    def symbol(self, name: str) -> str:
        read = self._value.reads.get(sp.Symbol(name))
        return self._spell(read) if read else super().symbol(name)

    def call(self, name: str, *arguments: str) -> str:
        first, *rest = arguments
        if name == "log":
            return logarithm(first)
        if name == "pow":
            first = f"abs({first}) + {_TINY}"
        return super().call(name, first, *rest)

    def _quotient(self, factors: list[Expr], lead: list[str]) -> str:
        powers = (
            self._power(*factor.as_base_exp()) if factor.is_Pow else [self._atom(factor)]
            for factor in factors
        )
        return "*".join([*lead, *(text for power in powers for text in power)])

    def _power(self, base: Expr, exponent: Expr) -> list[str]:
        if exponent == sp.S.Half:
            terms = (term for term in sp.Add.make_args(base) if not self._steady(term))
            squares = all(term.is_Pow and term.exp.is_even for term in terms)
            return [f"sqrt({self(base)})" if squares else f"sqrt(abs({self(base)}))"]
        if not exponent.is_Integer:
            return [self.call("pow", self(base), self(exponent))]
        if exponent == -1 and base.is_Add and sp.S.One in base.args:
            return [f"(1/({self(base)}))"]
        shifted = f"{self(base)} + {_TINY}" if exponent < 0 else self(base)
        return [f"{'pwr' if exponent % 2 else 'pow'}({shifted}, {exponent})"]  # pow drops the sign
