"""Equations that are written once and run at both ends of the channel."""

import sympy as sp

from dgcompact.model.channel import ENDS
from dgcompact.model.program import Expr, Program


class BothEnds:
    """Writes each assignment twice: <prefix><name>_s at the source, and ..._d at the drain."""

    sqrt = staticmethod(sp.sqrt)

    def __init__(self, m: Program, prefix: str) -> None:
        self._m, self._prefix = m, prefix
        self._symbols: dict[str, dict[Expr, Expr]] = {end: {} for end in ENDS}

    def pair(self, stem: str) -> Expr:
        """A placeholder for the variables <stem>_s and <stem>_d."""
        placeholder = sp.Symbol(f"{stem}_end")
        for end, symbols in self._symbols.items():
            symbols[placeholder] = sp.Symbol(f"{stem}_{end}")
        return placeholder

    def at(self, end: str, expr: Expr) -> Expr:
        return expr.xreplace(self._symbols[end])

    def let(self, name: str, expr: Expr, comment: str = "") -> Expr:
        stem = self._prefix + name
        for end in ENDS:
            self._m.let(f"{stem}_{end}", self.at(end, expr), comment if end == "s" else "")
        return self.pair(stem)
