"""What a netlist uses: its live lines and `.param`s, and the settings of our cards and devices."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from dgcompact.device import parameters_of
from dgcompact.errors import DgcompactError
from dgcompact.netlist.circuit import Scope, nest
from dgcompact.netlist.commands import alterations
from dgcompact.netlist.deck import Deck, read_every_section
from dgcompact.netlist.expressions import names_in
from dgcompact.netlist.lines import Line, literal, parse
from dgcompact.symbolic.parameter import Parameter


@dataclass(frozen=True)
class CardUse:
    """A card of ours, and the settings of the devices that name it. `None` is any value."""

    name: str
    module: str
    file: Path
    line: int
    settings: dict[str, float | None]
    devices: tuple[dict[str, float | None], ...]


@cache
def declared(module: str) -> dict[str, Parameter]:
    """The parameters of a module of ours, by name and by alias; of any other, none."""
    known = parameters_of(module, in_netlist=True) if module else {}
    return known | {parameter.alias: parameter for parameter in known.values() if parameter.alias}


def live_lines(top: Scope) -> list[Line]:
    """All but the cards and subcircuits that the circuit does not use."""
    scopes, used = [top], set[tuple[Scope, str, str]]()
    for scope in scopes:
        for link in filter(None, map(scope.link, scope.lines)):
            key = link.definition.keyword, link.definition.defines
            if (link.home, *key) not in used:
                used.add((link.home, *key))
                scopes += [each.body for each in link.home.definitions[key] if each.body]
    return [
        line
        for scope in scopes
        for line in scope.lines
        if line.keyword not in (".model", ".subckt")
        or (scope, line.keyword, line.defines) in used
        or ("." in line.defines and not line.module)  # a binned card `n.1` serves devices of `n`
    ]


def used_names(lines: Iterable[Line]) -> set[str]:
    """The names that these lines' values depend on. A node `vdd` is no use of `.param vdd`."""
    pending: list[str] = []
    formulas: dict[str, list[str]] = {}
    for line in lines:
        if line.is_param and len(line.words) == 1:
            for name, formula in line.pairs:
                formulas.setdefault(name, []).append(formula)
            continue
        pending += [*line.settings.values(), *(w for w in line.words if "{" in w or "'" in w)]
        if line.keyword[0] in "rclvi":
            pending += line.words[3:]
        elif line.keyword[0] in "efgh":
            pending += line.words[-1:]
        elif not line.is_element and line.keyword not in (".subckt", ".model", ".global"):
            pending += line.words
    used: set[str] = set()
    pending = list(set(pending))
    while pending:
        for name in names_in(pending.pop()) - used:
            used.add(name)
            pending += formulas.get(name, [])
    return used


def dependents(lines: Iterable[Line], names: Iterable[str]) -> set[str]:
    """These names, and the `.param`s and defaults among the lines that follow from them."""
    readers: dict[str, list[str]] = {}
    for line in (line for line in lines if line.is_param or line.body):
        for name, formula in line.pairs:
            for read in names_in(formula):
                readers.setdefault(read, []).append(name)
    found, pending = set(), list(names)
    while pending:
        found.add(name := pending.pop())
        pending += readers.pop(name, [])
    return found


class Survey:
    """A deck's lines, with its cards of ours and the devices that name them."""

    def __init__(self, deck: Deck) -> None:
        self.deck = deck
        self.top = nest(map(parse, deck.circuit))
        self.scopes = dict(self.top.walk())
        self.alterations = list(alterations(deck.control))
        # The cards of one name in one scope share one list of devices.
        self.cards: dict[Line, list[Line]] = {}
        self.card_of: dict[Line, Line] = {}
        first_cards: dict[Line, list[Line]] = {}
        for line, scope in self.scopes.items():
            if line.module:
                first = scope.definitions[".model", line.defines][0]
                devices = first_cards.setdefault(first, [])
                if line in scope.definitions[".model", line.defines]:  # not a mere repetition
                    self.cards[line] = devices
        for line, scope in self.scopes.items():
            if (link := scope.link(line)) and link.definition in first_cards:
                first_cards[link.definition].append(line)
                if link.definition.module:
                    self.card_of[line] = link.definition
        # A call may set any name for the subcircuits below it, whether they declare it or not.
        passed = {name for line in self.scopes if line.keyword[0] == "x" for name in line.settings}
        moved = {
            name
            for each in self.alterations
            if each.command.keyword == "alterparam"
            for name in each.parameters
        }
        self._moved = dependents(self.scopes, moved)
        self._passed = dependents(self.scopes, moved | passed)

    def known_value(self, line: Line, text: str) -> float | None:
        """The value of a setting, if it is the same in every instance and at all times."""
        scope = self.scopes[line]
        unsettled = self._moved if scope is self.top else self._passed
        if line.misread(text) or (literal(text) is None and unsettled & names_in(text)):
            return None
        try:
            return scope.value(text)
        except DgcompactError:
            return None


def card_uses(path: str | Path) -> list[CardUse]:
    """Every card of ours in a file and its includes, in each `.lib` section and `.if` branch.

    A card that stands outside the sections comes once for each meaning that they give it.
    """
    uses = (use for deck in read_every_section(Path(path)) for use in _uses(Survey(deck)))
    return list({repr(use): use for use in uses}.values())


def _uses(survey: Survey) -> Iterator[CardUse]:
    # A command may name its card through a variable or a device, so it counts for every card.
    altered = {
        name
        for each in survey.alterations
        if each.command.keyword != "alterparam"
        for name in each.parameters[:1]
    }
    for card, devices in survey.cards.items():
        if card.stray:
            raise card.statement.error(f"expected NAME=VALUE at {card.stray[:30]!r}.")
        known = declared(card.module)
        anything = any("$" in name or name == "file" for name in altered)
        settings = _values(survey, card, card.module)
        settings |= {known[name].name: None for name in known if anything or name in altered}
        on_devices = tuple(_values(survey, device, card.module) for device in devices)
        place = card.statement
        yield CardUse(card.defines, card.module, place.file, place.line, settings, on_devices)


def _values(survey: Survey, line: Line, module: str) -> dict[str, float | None]:
    known = declared(module)
    values: dict[str, float | None] = {}
    for written, text in line.pairs:
        name = known[written].name if written in known else written
        value = None if written == line.lost_setting else survey.known_value(line, text)
        values[name] = value if values.get(name, value) == value else None
    return values
