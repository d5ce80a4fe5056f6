"""A netlist's structure: its lines as words and settings, its subcircuits, and its instances."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from dgcompact.netlist.cards import MODULES
from dgcompact.netlist.statements import Statement

MOST_INSTANCES = 100_000
_DEEPEST = 50  # subcircuits within subcircuits
_NAME_EQUALS = re.compile(r"""\{[^}]*\}|'[^']*'|"[^"]*"|\b([a-z_]\w*+)\s*=(?!=)""", re.IGNORECASE)
_WORD = re.compile(r"""(?:\{[^}]*\}|'[^']*'|"[^"]*"|\S)+""")
_CARD_WORD = re.compile(r"""\{[^}]*\}|'[^']*'|"[^"]*"|[^\s(),=]+""")
_WITH_SETTINGS = (".param", ".params", ".csparam", ".subckt", ".model", ".opt")


@dataclass(eq=False)
class Line:
    """A statement as leading `words`, the first in lower case, and `name=value` settings."""

    statement: Statement
    words: list[str]
    settings: dict[str, str]
    body: "Scope | None" = None  # of a `.subckt`

    @property
    def keyword(self) -> str:
        return self.words[0]

    @property
    def is_options(self) -> bool:
        return self.keyword.startswith(".opt")

    @property
    def defines(self) -> str:
        """The name of a card or a subcircuit."""
        return self.words[1].lower()

    @property
    def module(self) -> str:
        """`dgsym` or `dgasym` for a card of ours, and otherwise nothing."""
        kind = self.words[2].lower() if self.keyword == ".model" else ""
        return kind if kind in MODULES else ""

    @property
    def value_index(self) -> int | None:
        """Which word is the value of a resistor, capacitor, inductor or steady source."""
        index = 4 if [word.lower() for word in self.words[3:4]] == ["dc"] else 3
        plain = len(self.words) > index and self.words[index][0] in "0123456789+-.{'"
        return index if plain and self.keyword[0] in "rclvi" else None

    def text(self, words: Mapping[int, str], settings: Mapping[str, str]) -> str:
        """The line with some words and settings replaced; with none, as it was written."""
        # Our cards are always written anew: in `dgsym(tsi=5n ...)` ngspice skips the first setting.
        if not (words or settings or self.module):
            return f"{self.statement.keyword} {self.statement.rest}".rstrip()
        head = [words.get(index, word) for index, word in enumerate(self.words)]
        values = {**self.settings, **settings}
        return " ".join([*head, *(f"{name}={value}" for name, value in values.items())])


@dataclass(eq=False)
class Scope:
    """The lines of the netlist or of one subcircuit, and what they define."""

    outer: "Scope | None" = None
    lines: list[Line] = field(default_factory=list)
    definitions: dict[tuple[str, str], Line] = field(default_factory=dict)

    @property
    def root(self) -> "Scope":
        return self.outer.root if self.outer else self

    def find(self, keyword: str, name: str) -> "tuple[Line, Scope] | None":
        """The `.model` or `.subckt` that this name means here, and the scope that holds it."""
        if line := self.definitions.get((keyword, name.lower())):
            return line, self
        return self.outer.find(keyword, name) if self.outer else None


@dataclass(eq=False)
class Instance:
    """One element of the expanded circuit, under a path such as `x1.nn`."""

    path: str
    line: Line
    within: tuple["Instance", ...]  # the subcircuit calls above it, outermost first
    definition: Line | None = None  # its card or subcircuit
    home: Scope | None = None  # where that is defined
    reference: int = 0  # which word names it
    children: dict[Line, "Instance"] = field(default_factory=dict)

    @property
    def module(self) -> str:
        return self.definition.module if self.definition else ""

    @property
    def is_call(self) -> bool:
        return bool(self.definition and self.definition.body)

    def written(self, name: str) -> str | None:
        """The text of a parameter on its line, or else on its card or subcircuit."""
        if name == "value" and (index := self.line.value_index):
            return self.line.words[index]
        inherited = self.definition.settings if self.definition else {}
        return self.line.settings.get(name, inherited.get(name))


class Circuit:
    """`top` holds the lines; `instances` is every element, with subcircuits expanded."""

    def __init__(self, statements: Iterable[Statement]) -> None:
        self.top = _nest(map(_parse, statements))
        self.instances: list[Instance] = []
        self.children = self._expand(self.top, ())

    def _expand(self, scope: Scope, within: tuple[Instance, ...]) -> dict[Line, Instance]:
        children = {}
        for line in (line for line in scope.lines if not line.keyword.startswith(".")):
            if len(self.instances) >= MOST_INSTANCES:
                raise line.statement.error(f"a sweep takes {MOST_INSTANCES:,} elements at most.")
            if len(within) > _DEEPEST:
                raise line.statement.error("this subcircuit calls itself, or is nested too deep.")
            path = f"{within[-1].path}.{line.keyword}" if within else line.keyword
            children[line] = instance = Instance(path, line, within)
            self.instances.append(instance)
            _link(instance, scope)
            if instance.definition and instance.definition.body:
                instance.children = self._expand(instance.definition.body, (*within, instance))
        return children


def _link(instance: Instance, scope: Scope) -> None:
    words, letter = instance.line.words, instance.line.keyword[0]
    if letter in "bvi":  # they have no card, whatever their nodes are called
        return
    last = len(words) - 1 - (words[-1].lower() == "params:")
    for index in [last] if letter in "xn" else range(last, 2, -1):
        if found := scope.find(".subckt" if letter == "x" else ".model", words[index]):
            (instance.definition, instance.home), instance.reference = found, index
            return
    if letter not in "xn":
        return
    # A binned card, or a line that `.if` leaves out, is for ngspice to judge.
    binned = any(name.startswith(f"{words[last].lower()}.") for _, name in scope.root.definitions)
    conditional = any(line.keyword.startswith(".if") for line in scope.lines)
    if not (binned or conditional):
        kind = ".subckt" if letter == "x" else ".model"
        raise instance.line.statement.error(f"there is no {kind} {words[last]}.")


def _parse(statement: Statement) -> Line:
    keyword, rest = statement.keyword, statement.rest
    if keyword.startswith(".") and not keyword.startswith(_WITH_SETTINGS):
        return Line(statement, [keyword, *rest.split()], {})
    if keyword == ".model":
        words = _CARD_WORD.findall(rest)
        if len(words) < 2:
            raise statement.error(".model needs a name and a type.")
        names = [word.lower() for word in words[2::2]]
        if len(words) % 2 == 0 and all(name.isidentifier() for name in names):
            return Line(
                statement, [keyword, *words[:2]], dict(zip(names, words[3::2], strict=True))
            )
        rest = re.sub(r"^(\S+\s+\w+)\s*\((.*)\)$", r"\1 \2", rest)
    marks = [mark for mark in _NAME_EQUALS.finditer(rest) if mark[1]]
    starts = [*(mark.start() for mark in marks), len(rest)]
    settings = {
        mark[1].lower(): rest[mark.end() : end].strip(" \t,")
        for mark, end in zip(marks, starts[1:], strict=True)
    }
    line = Line(statement, [keyword, *_WORD.findall(rest[: starts[0]])], settings)
    if len(line.words) < {".subckt": 2, ".model": 3}.get(keyword, 1):
        raise statement.error(f"cannot read the name of this {keyword}.")
    return line


def _nest(lines: Iterable[Line]) -> Scope:
    scope = Scope()
    opened: list[Line] = []
    for line in lines:
        if line.keyword == ".ends":
            if scope.outer is None:
                raise line.statement.error(".ends has no .subckt.")
            scope = scope.outer
            opened.pop()
            continue
        scope.lines.append(line)
        if line.keyword in (".model", ".subckt"):
            scope.definitions.setdefault((line.keyword, line.defines), line)
        if line.keyword == ".subckt":
            line.body = scope = Scope(scope)
            opened.append(line)
            if len(opened) > _DEEPEST:
                raise line.statement.error("subcircuits are nested too deep; is .ends missing?")
    if opened:
        raise opened[-1].statement.error(".subckt has no .ends.")
    return scope
