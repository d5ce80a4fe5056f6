"""What a model is made of: assignments, calls of functions, and checks of the card."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from itertools import count
from typing import Self

import sympy as sp

from dgcompact.symbolic.expressions import Condition, Expr, substitute

_numbers = count()


class ModelError(Exception):
    """A mistake in the model's source, found while it is built."""


class Mark(Enum):
    """The part that an assignment plays in a solver, for a printer that solves in its own way."""

    GUESS = auto()  # the start of a positive unknown
    LOG_GUESS = auto()  # the start of such an unknown's logarithm
    RESIDUAL = auto()  # what the steps bring to zero; it falls as the unknown rises


def fresh(name: str) -> Expr:
    """A variable that no other is equal to. Its digits sort by age, so printing is repeatable."""
    return sp.Symbol(f"{name}__{next(_numbers):07d}")


@dataclass(frozen=True, kw_only=True)
class Statement:
    """Runs only where every guard holds. Guards may not depend on bias."""

    guards: tuple[Condition, ...] = ()
    comment: str = ""
    section: str = ""  # the title of the effect
    about: tuple[str, ...] = ()  # the summaries of the functions that it came from

    @property
    def expressions(self) -> Sequence[Expr]:
        return ()

    @property
    def writes(self) -> Sequence[Expr]:
        return ()

    @cached_property
    def reads(self) -> frozenset[Expr]:
        parts = (*self.expressions, *self.guards)
        return frozenset().union(*(part.free_symbols for part in parts))

    def changed(self, changes: Mapping[Expr, Expr]) -> Self:
        """The statement with variables renamed, or replaced where they are only read."""
        found = {old: changes[old] for old in (*self.reads, *self.writes) if old in changes}
        return self._changed(found) if found else self

    def _changed(self, changes: Mapping[Expr, Expr]) -> Self:
        return replace(self, guards=tuple(substitute(guard, changes) for guard in self.guards))


@dataclass(frozen=True)
class Assignment(Statement):
    target: Expr
    expr: Expr
    mark: Mark | None = None
    is_named: bool = False  # by `let`: a printer keeps it as a line of its own

    @property
    def expressions(self) -> Sequence[Expr]:
        return (self.expr,)

    @property
    def writes(self) -> Sequence[Expr]:
        return (self.target,)

    def _changed(self, changes: Mapping[Expr, Expr]) -> Self:
        target = changes.get(self.target, self.target)
        return replace(
            super()._changed(changes), target=target, expr=substitute(self.expr, changes)
        )


@dataclass(frozen=True)
class Check(Statement):
    """A message for a card on which every guard holds. A fatal one refuses the card."""

    message: str
    fatal: bool
    is_lack: bool = False  # of a build for certain cards; the message is the parameters' names


@dataclass(frozen=True, eq=False)
class Function:
    """Besides its inputs, the body may read parameters, probes and named constants."""

    name: str
    summary: str
    body: Sequence[Statement]
    section: str = ""  # an effect has one
    is_table: bool = False


@dataclass(frozen=True)
class Call(Statement):
    function: Function
    arguments: Mapping[Expr, Expr]  # the function's input: the caller's expression
    results: Mapping[Expr, Expr]  # the function's variable: the caller's

    @property
    def expressions(self) -> Sequence[Expr]:
        return tuple(self.arguments.values())

    @property
    def writes(self) -> Sequence[Expr]:
        return tuple(self.results.values())

    def _changed(self, changes: Mapping[Expr, Expr]) -> Self:
        return replace(
            super()._changed(changes),
            arguments={name: substitute(value, changes) for name, value in self.arguments.items()},
            results={name: changes.get(value, value) for name, value in self.results.items()},
        )


def functions(body: Sequence[Statement]) -> list[Function]:
    """Every function that `body` reaches, each after those that it calls."""
    found: dict[Function, None] = {}

    def visit(statements: Sequence[Statement]) -> None:
        for call in calls(statements):
            if call.function not in found:
                visit(call.function.body)
                found[call.function] = None

    visit(body)
    return list(found)


def calls(body: Sequence[Statement]) -> Iterator[Call]:
    return (s for s in body if isinstance(s, Call))


def everywhere(body: Sequence[Statement]) -> list[Statement]:
    """The statements of `body` and of every function that it reaches."""
    return [*body, *(s for function in functions(body) for s in function.body)]
