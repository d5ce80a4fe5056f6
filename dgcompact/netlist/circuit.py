"""A netlist's structure: its subcircuits, what their names and `.param`s mean, its instances."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from dgcompact.errors import DgcompactError
from dgcompact.netlist.expressions import evaluate, names_in
from dgcompact.netlist.lines import Line, literal, parse
from dgcompact.netlist.statements import Statement

MOST_INSTANCES = 100_000
_MOST_EXPANDED = 100_000_000  # characters, with each line counted as at least 100
_TOO_MANY = f"a sweep takes {MOST_INSTANCES:,} elements at most."
_MOST_NAMESAKES = 50
_DEEPEST = 50  # subcircuits within subcircuits


class Link(NamedTuple):
    """The card or subcircuit of an element."""

    definition: Line
    home: "Scope"  # where that is defined
    reference: int  # which of the element's words names it


@dataclass(eq=False)
class Scope:
    """The lines of the netlist or of one subcircuit, and what they define."""

    outer: "Scope | None" = None
    lines: list[Line] = field(default_factory=list)
    # By keyword and name. ngspice takes the first that `.if` leaves in.
    definitions: dict[tuple[str, str], list[Line]] = field(default_factory=dict)
    params: dict[str, Line] = field(default_factory=dict)  # the line whose value counts
    functions: set[str] = field(default_factory=set)
    binned: set[str] = field(default_factory=set)
    _values: dict[str, float] = field(default_factory=dict)

    def add(self, line: Line) -> None:
        self.lines.append(line)
        if line.keyword in (".model", ".subckt"):
            known = self.definitions.setdefault((line.keyword, line.defines), [])
            # A library that is included again repeats its definitions.
            if not known or known[0].conditional or known[0].statement.rest != line.statement.rest:
                known.append(line)
            if len(known) > _MOST_NAMESAKES:
                raise line.statement.error(
                    f"a name may have {_MOST_NAMESAKES} definitions at most."
                )
            self.binned.add(line.defines.rpartition(".")[0])
        elif line.keyword == ".func" or (line.is_param and len(line.words) > 1):
            self.functions.add(line.statement.rest.partition("(")[0].strip().lower())
        if line.is_param:
            for name in line.settings:
                if name not in self.params or self.params[name].is_param:  # a default comes first
                    self.params[name] = line

    def outward(self) -> Iterator["Scope"]:
        """This scope and those round it."""
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.outer

    def walk(self) -> Iterator[tuple[Line, "Scope"]]:
        """Every line with its scope, those of subcircuits included, once each."""
        for line in self.lines:
            yield line, self
            if line.body:
                yield from line.body.walk()

    def find(self, keyword: str, name: str) -> "tuple[Line, Scope] | None":
        """The `.model` or `.subckt` that this name means here, and the scope that holds it."""
        key = keyword, name.lower()
        return next(
            ((s.definitions[key][0], s) for s in self.outward() if key in s.definitions), None
        )

    def link(self, element: Line) -> Link | None:
        """The card or subcircuit that one of this scope's elements names."""
        letter = element.keyword[0]
        if letter in ".bvi":  # they have no card, whatever their nodes are called
            return None
        last = _last_word(element)
        for index in [last] if letter in "xn" else range(last, 2, -1):
            if found := self.find(".subckt" if letter == "x" else ".model", element.words[index]):
                return Link(*found, index)
        return None

    def undefined(self, element: Line) -> str:
        """What a device or a call lacks. ngspice must judge binned cards and `.if` lines."""
        letter, name = element.keyword[0], element.words[_last_word(element)]
        if letter not in "xn" or element.conditional or self.link(element):
            return ""
        if any(name.lower() in scope.binned for scope in self.outward()):
            return ""
        return f"there is no {'.subckt' if letter == 'x' else '.model'} {name[:60]}."

    def called_with(self, values: Mapping[str, float]) -> "Scope":
        """This subcircuit as one call sees it."""
        return replace(self, _values=dict(values))

    def value(self, text: str) -> float:
        """A setting's value, with this scope's `.param`s and a subcircuit's defaults."""
        if (number := literal(text.strip('"'))) is not None:
            return number
        try:
            return self._evaluate(text)
        except RecursionError:
            raise DgcompactError("its .param is circular or nested too deep.") from None

    def _evaluate(self, text: str) -> float:
        for scope in self.outward():
            if own := scope.functions and scope.functions & names_in(text):
                raise DgcompactError(f"the netlist's own function {min(own)} is not supported.")
        return evaluate(text, self._param)

    def _param(self, name: str) -> float:
        if name == "temper":
            raise DgcompactError("temper is the temperature of a simulation, so it has no value.")
        if name not in self.params:
            if self.outer is None:
                raise DgcompactError(f"{name} is neither a number nor defined by a .param.")
            return self.outer._param(name)
        if name not in self._values:
            line = self.params[name]
            if line.conditional:
                raise DgcompactError(f".param {name} is set under .if, which is not supported.")
            if reason := line.statement.misread or line.misread(line.settings[name]):
                raise DgcompactError(f"in {name} ({line.statement.place}), {reason}")
            self._values[name] = self._evaluate(line.settings[name])
        return self._values[name]


def _last_word(element: Line) -> int:
    return len(element.words) - 1 - (element.words[-1].lower() == "params:")


def nest(lines: Iterable[Line]) -> Scope:
    """The lines sorted into their subcircuits."""
    scope, open_conditions = Scope(), 0
    opened: list[Line] = []
    for line in lines:
        keyword = line.keyword.partition("(")[0]
        open_conditions += (keyword == ".if") - (keyword == ".endif")
        line.conditional = open_conditions > 0
        if keyword == ".ends":
            if scope.outer is None:
                raise line.statement.error(".ends has no .subckt.")
            scope = scope.outer
            opened.pop()
            continue
        scope.add(line)
        if keyword == ".subckt":
            line.body = scope = Scope(scope, params=dict.fromkeys(line.settings, line))
            opened.append(line)
            if len(opened) > _DEEPEST:
                raise line.statement.error("subcircuits are nested too deep; is .ends missing?")
    if opened:
        raise opened[-1].statement.error(".subckt has no .ends.")
    return scope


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

    @property
    def alternatives(self) -> list[Line]:
        """Its definition and the others of that name, between which `.if` may choose."""
        if not (self.definition and self.home):
            return []
        return self.home.definitions[self.definition.keyword, self.definition.defines]

    def written(self, name: str) -> str | None:
        """The text of a parameter on its line, or else on its card or subcircuit."""
        if name == "value" and (index := self.line.value_index):
            return self.line.words[index]
        inherited = self.definition.settings if self.definition else {}
        return self.line.settings.get(name, inherited.get(name))


def refuse_too_many(statements: Iterable[Statement]) -> None:
    """Refuse, before any work is spent on it, a circuit that is too large even unexpanded."""
    depth = count = 0
    for statement in statements:
        depth += (statement.keyword == ".subckt") - (statement.keyword == ".ends")
        count += depth == 0 and not statement.keyword.startswith(".")
        if count > MOST_INSTANCES:
            raise statement.error(_TOO_MANY)


class Circuit:
    """`top` holds the lines; `instances` is every element, with subcircuits expanded."""

    def __init__(self, statements: Iterable[Statement]) -> None:
        self.top = nest(map(parse, statements))
        self.instances: list[Instance] = []
        self._size = 0
        self.children = self._expand(self.top, ())

    def _expand(self, scope: Scope, within: tuple[Instance, ...]) -> dict[Line, Instance]:
        children = {}
        for line in scope.lines:
            self._size += max(100, len(line.statement.rest))
            if self._size > _MOST_EXPANDED:
                raise line.statement.error(
                    "with its subcircuits expanded, the circuit tops 100 MB."
                )
            if not line.is_element:
                continue
            if len(self.instances) >= MOST_INSTANCES:
                raise line.statement.error(_TOO_MANY)
            if len(within) > _DEEPEST:
                raise line.statement.error("this subcircuit calls itself, or is nested too deep.")
            if (link := scope.link(line)) is None and (lack := scope.undefined(line)):
                raise line.statement.error(lack)
            path = f"{within[-1].path}.{line.keyword}" if within else line.keyword
            children[line] = instance = Instance(path, line, within, *link or ())
            self.instances.append(instance)
            if link and link.definition.body:
                instance.children = self._expand(link.definition.body, (*within, instance))
        return children
