"""What a netlist or library holds of BSIM-CMG and BSIM-IMG: its cards, and their devices."""

import contextlib
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from dgcompact.errors import DgcompactError
from dgcompact.netlist.circuit import Scope, nest
from dgcompact.netlist.deck import Deck, read_deck, read_every_section
from dgcompact.netlist.lines import Line, literal, parse
from dgcompact.netlist.statements import Statement
from dgcompact.port.source import (
    BOOKKEEPING,
    CMG,
    IMG,
    Family,
    Geometry,
    SourceCard,
    family_named,
)

_ROOM = 27.0  # degC, ngspice's default
_DEEPEST, _MOST_CALLS = 50, 100_000  # subcircuits within subcircuits; calls that differ
_SHORTEST = 1e-9  # m, the least length that either model takes
_FEWEST_NODES = 3
_SLASH = re.compile(r"(?<=\s)/\s*(?=[a-z_]\S*(?:\s+\w+\s*=|\s*$))", re.IGNORECASE)


@dataclass(eq=False)
class DeviceLine:
    """A transistor's line. `geometries` are those that its instances take, as far as is known."""

    line: Line
    scope: Scope
    reference: int  # which word names the card
    scale: float  # of its lengths
    geometries: dict[Geometry, None] = field(default_factory=dict)


@dataclass(eq=False)
class Use:
    """A card and the lines that name it. Where the file has no such card, `line` is None."""

    name: str
    section: str | None
    line: Line | None
    card: SourceCard | None
    devices: list[DeviceLine] = field(default_factory=list)

    @property
    def label(self) -> str:
        return f"{self.name} ({self.section})" if self.section else self.name


@dataclass(eq=False)
class View:
    """The file as a simulator reads it; a library has one view for each `.lib` section."""

    deck: Deck
    section: str | None
    top: Scope
    uses: list[Use]
    unused: list[Line]  # cards that no device names
    foreign: list[Line]  # transistors of other models


@dataclass(frozen=True)
class Design:
    file: Path
    views: list[View]
    is_netlist: bool  # it has elements outside its subcircuits

    @property
    def celsius(self) -> float:
        """The temperature that it simulates at."""
        top = self.views[0].top
        stated = [line.words[-1].lstrip("=") for line in top.lines if line.keyword == ".temp"]
        for text in (*stated, *_options(top, "temp")):
            with contextlib.suppress(DgcompactError):
                return top.value(text)
        return _ROOM


def read_design(path: Path, family: Family | None = None) -> Design:
    """`family` is that of a card whose module has a name of its own, or whose level is missing."""
    deck = read_deck(path)
    top = _nested(deck)
    if any(line.is_element for line in top.lines):
        return Design(path, [_view(deck, None, top, family, True)], True)
    views, faults = [], []
    for section, each in zip([None, *deck.passed_over], read_every_section(path), strict=False):
        try:
            views.append(_view(each, section, _nested(each), family, False))
        except DgcompactError as fault:
            faults.append((fault, each))
    # A section that other sections call may rest on their `.param`s.
    read = {use.line.statement for view in views for use in view.uses if use.line}
    for error, each in faults:
        if not views or any(s.keyword == ".model" and s not in read for s in each.circuit):
            raise error
    return Design(path, views, False)


def is_foreign_comment(statement: Statement) -> bool:
    return statement.keyword.startswith("/*")


def without_slash(statement: Statement) -> Statement:
    """CDL writes a call as `X1 a b / cell`."""
    if statement.keyword[0] != "x" or "/" not in statement.rest:
        return statement
    return replace(statement, rest=_SLASH.sub("", statement.rest, count=1))


def _nested(deck: Deck) -> Scope:
    return nest(parse(without_slash(s)) for s in deck.circuit if not is_foreign_comment(s))


def _options(top: Scope, name: str) -> list[str]:
    lines = (line for line in top.lines if line.is_options and name in line.settings)
    return [line.settings[name].split()[0] for line in lines]


def _view(
    deck: Deck, section: str | None, top: Scope, family: Family | None, is_netlist: bool
) -> View:
    scale = next((top.value(text) for text in reversed(_options(top, "scale"))), 1.0)
    families = {
        line: (found, scope)
        for line, scope in top.walk()
        if line.keyword == ".model" and (found := _family(line, family))
    }
    uses: dict[Line | str, Use] = {}

    def use_of(card: Line) -> Use:
        if card not in uses:
            uses[card] = Use(card.defines, section, card, _source_card(card, *families[card]))
        return uses[card]

    foreign = []
    for line, scope in top.walk():
        if line.keyword[0] not in "mn":
            continue
        device, card = _device(line, scope, scale)
        if card is None:
            name = line.words[device.reference].lower()
            uses.setdefault(name, Use(name, section, None, None)).devices.append(device)
        elif card in families:
            use_of(card).devices.append(device)
        elif not card.module:
            foreign.append(line)
    in_use = bool(uses)
    for card in () if is_netlist else families:
        if not in_use or card.statement.file == deck.file:
            use_of(card)
    _find_geometries(top, list(uses.values()))
    unused = [card for card in families if card not in uses]
    return View(deck, section, top, list(uses.values()), unused, foreign)


def _family(card: Line, assumed: Family | None) -> Family | None:
    kind = card.words[2].lower()
    if kind in ("nmos", "pmos") and "level" in card.settings:
        level = literal(card.settings["level"])
        return next((family for family in (CMG, IMG) if level in family.levels), None)
    telling = {"tfin", "hfin", "geomod", "eot1", "eot2", "phig1"} & card.settings.keys()
    own_kind = None if card.module or not telling else assumed
    return family_named(kind) or own_kind


def _source_card(line: Line, family: Family, scope: Scope) -> SourceCard:
    if line.stray and line.stray.strip("() ") and not line.pairs:
        raise line.statement.error(f"expected NAME=VALUE at {line.stray[:30]!r}.")
    values = {}
    for name, text in line.settings.items():
        try:
            values[name] = 0.0 if name == "version" else scope.value(text)
        except DgcompactError as error:
            raise line.statement.error(f"{name}: {error}") from None
    holes = values.get("type", 1) < 0 or values.get("devtype") == 0
    polarity = -1 if holes or line.words[2].lower() == "pmos" else 1
    parameters = {name: value for name, value in values.items() if name not in BOOKKEEPING}
    return SourceCard(line.defines, family, polarity, parameters)


def _device(line: Line, scope: Scope, scale: float) -> tuple[DeviceLine, Line | None]:
    """The line, and its card if the file has one."""
    if len(line.words) < _FEWEST_NODES + 2 and line.keyword[0] == "m":
        raise line.statement.error("a transistor needs its nodes and the name of its card.")
    with contextlib.suppress(DgcompactError, KeyError):
        # ngspice never scales a compiled device, so its line may be in metres all the same.
        if line.keyword[0] == "n" and scale * scope.value(line.settings["l"]) < _SHORTEST:
            scale = 1.0
    for index in range(len(line.words) - 1, _FEWEST_NODES if line.keyword[0] == "m" else 0, -1):
        found = scope.find(".model", line.words[index])
        if card := found[0] if found else _bin(line, scope, line.words[index].lower(), scale):
            return DeviceLine(line, scope, index, scale), card
        if line.words[index].lower() != "off":
            break
    return DeviceLine(line, scope, index, scale), None


def _bin(device: Line, scope: Scope, name: str, scale: float) -> Line | None:
    """The card `name.N` whose ranges hold the device."""
    bins = [
        (cards[0], home)
        for home in scope.outward()
        if name in home.binned
        for (keyword, card), cards in home.definitions.items()
        if keyword == ".model" and card.rpartition(".")[0] == name
    ]
    if not bins:
        return None
    units = {"l": scale, "w": scale, "nfin": 1}
    try:
        sizes = {k: scope.value(v) * units[k] for k, v in device.settings.items() if k in units}
    except DgcompactError as error:
        raise device.statement.error(f"cannot choose a bin of {name}: {error}") from None
    for card, home in bins:
        bounds = {k: home.value(v) for k, v in card.settings.items() if k.endswith(("min", "max"))}
        if all(
            bounds.get(f"{key}min", 0) <= size * (1 + 1e-9) < bounds.get(f"{key}max", float("inf"))
            for key, size in sizes.items()
        ):
            return card
    return bins[-1][0] if _family(bins[-1][0], None) is None else _no_bin(device, name)


def _no_bin(device: Line, name: str) -> Line:
    raise device.statement.error(f"no bin of {name} holds this device. Change its size.")


def _find_geometries(top: Scope, uses: list[Use]) -> None:
    devices = {device.line: (device, use.card) for use in uses for device in use.devices}

    def note(line: Line, scope: Scope) -> None:
        device, card = devices[line]
        with contextlib.suppress(DgcompactError):
            if card or "l" in line.settings:  # with no card, only the length means anything
                card = card or SourceCard("", CMG, 1, {})
                names = [name for name in card.family.sizes if name in line.settings]
                values = {name: scope.value(line.settings[name]) for name in names}
                device.geometries[card.geometry(values, device.scale)] = None

    for line, scope in _instances(top, {}, 0):
        if line in devices:
            note(line, scope)
    for line, (device, _) in devices.items():
        if not device.geometries:  # nothing calls its subcircuit
            note(line, device.scope)


def _instances(scope: Scope, seen: dict[object, None], depth: int) -> Iterator[tuple[Line, Scope]]:
    """Each element, once for every set of values that its subcircuit is called with."""
    for line in scope.lines:
        yield line, scope
        link = scope.link(line) if line.keyword[0] == "x" else None
        if link is None or link.definition.body is None:
            continue
        values = _passed(line, scope)
        if (key := (link.definition, *values.items())) in seen:
            continue
        if depth > _DEEPEST or len(seen) > _MOST_CALLS:
            raise line.statement.error("this subcircuit calls itself, or is nested too deep.")
        seen[key] = None
        yield from _instances(link.definition.body.called_with(values), seen, depth + 1)


def _passed(call: Line, scope: Scope) -> Mapping[str, float]:
    values = {}
    for name, text in call.settings.items():
        with contextlib.suppress(DgcompactError):
            values[name] = scope.value(text)
    return values
