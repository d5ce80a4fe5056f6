"""sympy expressions as infix text, in the operation order that is cheapest to run.

Terms and factors that do not depend on bias are printed first and together, so that the
compiler folds them into the set-up stage. Small powers become products and square roots.
"""

from collections.abc import Sequence, Set
from typing import ClassVar

import sympy as sp

from dgcompact.symbolic.expressions import FREEZE_GRID, Expr, freeze, given, is_positive, slope

_LONGEST_PRODUCT = 6


def _factored(terms: Sequence[Expr]) -> list[Expr]:
    """Terms with one number in front share it: sympy has multiplied it out."""
    groups: dict[float, list[Expr]] = {}
    for term in terms:
        size = 1 if term.is_Number else abs(float(term.as_coeff_Mul()[0]))
        groups.setdefault(size, []).append(term)
    found = []
    for size, group in groups.items():
        if size == 1 or len(group) == 1:
            found += group
            continue
        pairs = [term.as_coeff_Mul() for term in group]
        lead = max(number for number, _ in pairs)
        inside = sp.Add(*(rest if number * lead > 0 else -rest for number, rest in pairs))
        found.append(sp.Mul(lead, inside, evaluate=False))
    return found


class InfixPrinter:
    """The C-like notation of Verilog-A. Other languages override the few words that differ."""

    functions: ClassVar[dict[str, str]] = {"log": "ln", "Max": "max", "Min": "min", "Abs": "abs"}
    logic: ClassVar[dict[type, str]] = {sp.And: " && ", sp.Or: " || "}

    def __init__(self, biased: Set[Expr] = frozenset()) -> None:
        self._biased = biased

    def __call__(self, expr: Expr) -> str:
        if expr.is_Symbol:
            return self.symbol(expr.name)
        if expr.is_Number or expr.is_NumberSymbol:
            return self.number(float(expr))
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul or expr.is_Pow:
            return self._product(expr)
        if expr.is_Relational:
            return f"{self(expr.lhs)} {expr.rel_op} {self(expr.rhs)}"
        if expr.func in self.logic:
            return self.logic[expr.func].join(self._clause(arg) for arg in expr.args)
        if expr.func is sp.Not:
            return self(expr.to_nnf())
        if expr.func is sp.Piecewise:
            text = self(expr.args[-1].expr)
            for value, condition in reversed(expr.args[:-1]):
                text = self.choice(self(condition), self(value), text)
            return text
        if expr.func is freeze:
            return self.frozen(self._atom(expr.args[0]))
        if expr.func is is_positive:
            return self.choice(f"{self(expr.args[0])} > 0.0", "1.0", "0.0")
        if expr.func is given:
            return self.given(expr.args[0].name)
        if expr.func is slope:
            return self.slope(expr.args[0].name, expr.args[1].name)
        *others, text = (self(arg) for arg in expr.args)
        for other in reversed(others):  # max and min take two arguments at a time
            text = self.call(expr.func.__name__, other, text)
        return text if others else self.call(expr.func.__name__, text)

    def symbol(self, name: str) -> str:
        return name

    def number(self, value: float) -> str:
        return repr(value)

    def call(self, name: str, *arguments: str) -> str:
        return f"{self.functions.get(name, name)}({', '.join(arguments)})"

    def choice(self, condition: str, if_true: str, if_false: str) -> str:
        return f"({condition} ? {if_true} : {if_false})"

    def frozen(self, text: str) -> str:
        grid = self.number(float(FREEZE_GRID))
        return f"({self.call('floor', f'{text}*{grid}')}/{grid})"

    def slope(self, variable: str, voltage: str) -> str:
        raise NotImplementedError(f"{type(self).__name__} cannot differentiate")

    def given(self, parameter: str) -> str:
        raise NotImplementedError(f"{type(self).__name__} cannot tell what a card sets")

    def _varies(self, expr: Expr) -> bool:
        return not self._biased.isdisjoint(expr.free_symbols)

    def _clause(self, expr: Expr) -> str:
        return f"({self(expr)})" if expr.func in self.logic else self(expr)

    def _atom(self, expr: Expr) -> str:
        compound = expr.is_Add or expr.is_Mul or expr.is_Pow or (expr.is_Number and expr < 0)
        return f"({self(expr)})" if compound else self(expr)

    def _sum(self, expr: Expr) -> str:
        texts = [(self._varies(term), self(term)) for term in _factored(expr.args)]
        if 1 < sum(not varies for varies, _ in texts) < len(texts):
            ordered = sorted(texts, key=lambda pair: pair[0])
        else:  # nothing to fold, so read naturally: a leading minus goes last
            ordered = sorted(texts, key=lambda pair: pair[1].startswith("-"))
        first, *rest = (text for _, text in ordered)
        return first + "".join(f" - {t[1:]}" if t.startswith("-") else f" + {t}" for t in rest)

    def _power(self, base: Expr, exponent: Expr) -> list[str]:
        """The factors of base**exponent, for an exponent that is not a negative number."""
        if exponent.is_Rational and exponent.q <= 2 and exponent <= _LONGEST_PRODUCT:
            root = [self.call("sqrt", self(base))] if exponent.q == 2 else []
            return [self._atom(base)] * (exponent.p // exponent.q) + root
        return [self.call("pow", self(base), self(exponent))]

    def _quotient(self, factors: list[Expr], lead: list[str]) -> str:
        above, below = list(lead), []
        for factor in factors:
            base, exponent = factor.args if factor.is_Pow else (factor, sp.S.One)
            if exponent.is_Number and exponent < 0:
                below += self._power(base, -exponent)
            else:
                above += self._power(base, exponent)
        text = "*".join(above) or self.number(1.0)
        if len(below) > 1:
            return f"{text}/({'*'.join(below)})"
        return f"{text}/{below[0]}" if below else text

    def _product(self, expr: Expr) -> str:
        scale, factors = expr.as_coeff_mul(rational=False)
        number = [] if abs(float(scale)) == 1 else [self(abs(scale))]
        fixed = [factor for factor in factors if not self._varies(factor)]
        varying = [factor for factor in factors if self._varies(factor)]
        text = self._quotient(fixed, number) if fixed or number else ""
        if varying:
            lead = [f"({text})" if "/" in text else text] if text else []
            text = self._quotient(varying, lead)
        return f"-{text}" if scale < 0 else text
