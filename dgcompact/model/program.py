"""A compact model as an ordered list of named sympy assignments.

Every printer reads this one list. An assignment that does not depend on bias is set-up work:
it runs once, before all the others.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from dgcompact.model.parameter import Parameter

# sympy is untyped; these names only tell the reader what is meant.
Expr = Any
Condition = Any

AMBIENT = sp.Symbol("ambient")  # the simulator's temperature, K
MULTIPLIER = sp.Symbol("m")  # the simulator's count of parallel devices
FREEZE_GRID = 2**40


class freeze(sp.Function):
    """x rounded to 2^-40, which has no derivative: the compiler does not differentiate past it."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return sp.S.Zero


class slope(sp.Function):
    """slope(y, v): the derivative of the variable y by the terminal voltage v."""


class given(sp.Function):
    """given(p): 1 if the user set the parameter p, else 0."""


@dataclass(frozen=True)
class Statement:
    """`target = expr`, run only where every guard holds."""

    target: Expr
    expr: Expr
    comment: str = ""
    section: str = ""
    guards: tuple[Condition, ...] = ()


@dataclass(frozen=True)
class Check:
    """A message for a card on which every guard holds. A fatal one refuses the card."""

    guards: tuple[Condition, ...]
    message: str
    fatal: bool


@dataclass(frozen=True)
class Noise:
    """A named current source of density `power` / f^`exponent`, A^2/Hz."""

    name: str
    nodes: tuple[str, str]
    power: Expr
    exponent: Expr = 0


@dataclass(frozen=True)
class Gate:
    """One gate terminal. Its variables end in `suffix`; `surfaces` counts the oxides it drives."""

    node: str
    suffix: str
    surfaces: int


@dataclass
class Program:
    """Builds the list. `m.name` is the symbol of the parameter or variable of that name."""

    name: str
    summary: str
    terminals: tuple[str, ...]
    gates: tuple[Gate, ...]
    parameters: dict[str, Parameter] = field(default_factory=dict)
    probes: dict[str, str] = field(default_factory=dict)  # variable: node, against the source
    statements: list[Statement] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    currents: dict[tuple[str, str], Expr] = field(default_factory=dict)  # first node to second
    charges: dict[str, Expr] = field(default_factory=dict)  # the source holds the balance
    noises: list[Noise] = field(default_factory=list)
    outputs: dict[str, tuple[str, str]] = field(default_factory=dict)  # name: unit, meaning
    _names: set[str] = field(default_factory=lambda: {AMBIENT.name, MULTIPLIER.name})
    _section: str = ""
    _guards: tuple[Condition, ...] = ()

    def __getattr__(self, name: str) -> Expr:
        if name.startswith("_") or name not in self._names:
            raise AttributeError(f"the model has no variable {name} yet")
        return sp.Symbol(name)

    def __getitem__(self, name: str) -> Expr:
        return self.__getattr__(name)

    def section(self, title: str) -> None:
        self._section = title

    def parameter(self, name: str, default: Expr, unit: str, meaning: str, **limits: Any) -> Expr:
        """Declare a parameter; `limits` are the other fields of `Parameter`."""
        self.parameters[name] = Parameter(name, default, unit, meaning, self._section, **limits)
        self._names.add(name)
        return self[name]

    def probe(self, name: str, node: str) -> Expr:
        """The voltage of `node` against the source."""
        self.probes[name] = node
        self._names.add(name)
        return self[name]

    def let(self, name: str, expr: Expr, comment: str = "") -> Expr:
        """Assign a variable. The same name may be assigned again."""
        if name in self.parameters or name in self.probes or name in self.terminals:
            raise ValueError(f"{name} is an input of the model and cannot be assigned")
        self.statements.append(
            Statement(sp.Symbol(name), sp.sympify(expr), comment, self._section, self._guards)
        )
        self._names.add(name)
        return self[name]

    def add(self, name: str, expr: Expr, comment: str = "") -> Expr:
        """Add to a variable."""
        return self.let(name, self[name] + expr, comment)

    def output(self, name: str, expr: Expr, unit: str, meaning: str) -> Expr:
        """A variable that the simulator shows as `@n1[name]`."""
        self.outputs[name] = unit, meaning
        return self.let(name, expr)

    def refuse(self, condition: Condition, message: str) -> None:
        """Refuse a card on which `condition` holds; `message` names the parameters."""
        self.checks.append(Check((*self._guards, condition), message, fatal=True))

    def warn(self, condition: Condition, message: str) -> None:
        self.checks.append(Check((*self._guards, condition), message, fatal=False))

    @contextmanager
    def when(self, condition: Condition) -> Iterator[None]:
        """Assignments that run only if `condition`, which may not depend on bias, holds."""
        outer = self._guards
        self._guards = (*outer, condition)
        yield
        self._guards = outer

    def biased(self) -> set[Expr]:
        """The variables that depend on a node voltage in any of their assignments."""
        found = {sp.Symbol(name) for name in self.probes}
        reads = [(s.target, s.expr.free_symbols) for s in self.statements]
        while True:
            more = {target for target, read in reads if target not in found and read & found}
            if not more:
                return found
            found |= more

    def stages(self) -> tuple[list[Statement], list[Statement]]:
        """The set-up assignments, and those that run at every bias."""
        biased = self.biased()
        setup, bias = [], []
        readers: dict[Expr, list[Statement]] = {}
        for s in self.statements:
            if any(guard.free_symbols & biased for guard in s.guards):
                raise ValueError(f"the condition on {s.target} depends on bias: use Piecewise")
            if s.target in biased:
                bias.append(s)
                for symbol in s.expr.free_symbols:
                    readers.setdefault(symbol, []).append(s)
            elif all(_exclusive(s, reader) for reader in readers.get(s.target, ())):
                setup.append(s)
            else:
                raise ValueError(f"set-up variable {s.target} changes after the bias stage read it")
        return setup, bias


def _exclusive(first: Statement, second: Statement) -> bool:
    """Whether no card runs both statements."""
    if any(sp.Not(guard) in second.guards for guard in first.guards):
        return True
    return bool(sp.And(*first.guards, *second.guards).simplify() == sp.false)


def needed(statements: list[Statement], wanted: set[Expr]) -> list[Statement]:
    """The statements that the variables in `wanted` depend on."""
    live = set(wanted)
    kept = []
    for s in reversed(statements):
        if s.target in live:
            kept.append(s)
            if not s.guards:
                live.discard(s.target)
            live.update(s.expr.free_symbols, *(guard.free_symbols for guard in s.guards))
    return kept[::-1]


def specialised(statements: list[Statement], known: Mapping[Expr, float]) -> list[Statement]:
    """The statements that remain when some parameters have fixed values."""
    kept = []
    for s in statements:
        guards = [guard.xreplace(known) for guard in s.guards]
        if not any(guard in (False, sp.false) for guard in guards):
            rest = tuple(guard for guard in guards if guard not in (True, sp.true))
            kept.append(Statement(s.target, s.expr, s.comment, s.section, rest))
    return kept
