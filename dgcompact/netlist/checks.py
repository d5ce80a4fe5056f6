"""What in a netlist would make ngspice give a wrong answer, or hang, and say little or nothing."""

import difflib
import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from dgcompact.codegen.outline import outline
from dgcompact.errors import DgcompactError
from dgcompact.netlist.cards import (
    UNJOINED,
    card_faults,
    setting_faults,
    spacing_fault,
    unjoined_settings,
)
from dgcompact.netlist.commands import Alteration
from dgcompact.netlist.deck import Deck, read_every_section
from dgcompact.netlist.expressions import names_in
from dgcompact.netlist.lines import MODULES, Line, literal, parse
from dgcompact.netlist.statements import Statement
from dgcompact.netlist.usage import Survey, declared, dependents, live_lines, used_names

MOST_LISTED = 200  # faults of one file
_MOST_QUOTED = 10  # in an error or among a command's warnings
_COMMANDS = ("set", "option", "options", "pre_set", "disto")
_NGSPICES_OWN = ("temp", "dt", "_mfactor")  # it takes these on every compiled device


@dataclass(frozen=True)
class Fault:
    """A `fatal` one stops a command. Of the others it warns: the netlist may be meant so."""

    statement: Statement
    message: str
    fatal: bool

    def __str__(self) -> str:
        return f"{self.statement.place}: {self.message}"


def check_file(path: Path) -> list[Fault]:
    """The faults of a netlist or library, in each of its own `.lib` sections, by file and line."""
    found: dict[str, Fault] = {}
    decks = read_every_section(path)
    for fault in (fault for deck in decks for fault in faults(Survey(deck))):
        found[str(fault)] = fault
        if len(found) == MOST_LISTED:
            break
    return sorted(found.values(), key=lambda each: (each.statement.file, each.statement.line))


def require_sound(deck: Deck) -> list[str]:
    """Refuse a netlist that is about to run if it has a fatal fault. Returns the warnings."""
    fatal: list[str] = []
    others: list[str] = []
    for fault in faults(Survey(deck)):
        (fatal if fault.fatal else others).append(str(fault))
        if len(fatal) == _MOST_QUOTED:
            break
    if fatal:
        raise DgcompactError("\n".join(fatal))
    more = len(others) - _MOST_QUOTED
    return others[:_MOST_QUOTED] + [f"`dgcompact check` lists {more} more faults."] * (more > 0)


def faults(survey: Survey) -> Iterator[Fault]:
    """All faults. None is fatal in a card or subcircuit that the circuit does not use."""
    live = set(live_lines(survey.top))
    used = used_names({*live, *survey.cards, *survey.card_of})
    multipliers = _Multipliers(survey)
    for line in unjoined_settings(survey.top):
        yield Fault(line.statement, UNJOINED, True)
    for line, scope in survey.scopes.items():
        errors: Iterable[str] = ()
        doubts: Iterable[str] = ()
        if line.module:
            errors, doubts = _card_errors(line), _card_doubts(line, survey)
        elif line.keyword[0] == "m" and line in survey.card_of:
            errors = [f"the name of a compiled device starts with n: write n{line.keyword}."]
        elif line.keyword[0] == "n":
            errors, doubts = _device_errors(line, survey), _out_of_range(line, survey)
        elif line.keyword[0] == "x" and (line in live or multipliers.holds_ours(line)):
            errors, doubts = setting_faults(line, ""), _call_doubts(line, used, multipliers)
        elif (line.is_param or line.body) and (line in live or survey.cards):
            errors, doubts = _formula_errors(line, used), _param_doubts(line, used, survey)
        elif line not in live:
            continue
        errors = list(itertools.islice(errors, MOST_LISTED))
        if line in live and not errors:
            errors = list(filter(None, [scope.undefined(line) or _unclosed(line)]))
        yield from (Fault(line.statement, text, line in live) for text in errors)
        for text in filter(None, (spacing_fault(line), *(() if errors else doubts))):
            yield Fault(line.statement, text, False)
    if not live.isdisjoint(survey.card_of):
        yield from _ignored_by_our_devices(survey)
    yield from _failing_alterations(survey)


def _unclosed(line: Line) -> str:
    rest = f"{line.keyword} {line.statement.rest}"
    unpaired = line.keyword != ".title" and rest.count("{") > rest.count("}")
    return "a `{` has no `}`." if unpaired else ""


def _unknown(module: str, name: str) -> str:
    if others := [other for other in MODULES if name in declared(other)]:
        return f"{module} has no parameter {name}; {others[0]} has."
    near = difflib.get_close_matches(name[:60], declared(module), n=1)
    hint = f"Did you mean {near[0]}?" if near else "See docs/parameters.md for the list."
    return f"{module} has no parameter {name[:60]}. {hint}"


def _card_errors(card: Line) -> Iterator[str]:
    yield from card_faults(card)
    for name in card.settings:
        if name not in (*_NGSPICES_OWN, "level") and name not in declared(card.module):
            yield _unknown(card.module, name)


def _card_doubts(card: Line, survey: Survey) -> Iterator[str]:
    if "m" in card.settings and literal(card.settings["m"]) != 1:
        yield "ngspice ignores m on a card. Put it on each device's line."
    if {"rsw", "rdw"} & card.settings.keys() and "rdsmod" not in card.settings:
        yield "rsw and rdw act only with rdsmod=1. Add that, or give their sum as rdsw."
    first = survey.scopes[card].definitions[".model", card.defines][0]
    if not first.conditional and (first.module, first.settings) != (card.module, card.settings):
        yield (
            f"the card {card.defines} is defined twice, and ngspice keeps the first "
            f"({first.statement.place}). Remove or rename one."
        )
    yield from _out_of_range(card, survey)


def _out_of_range(line: Line, survey: Survey) -> Iterator[str]:
    """The model refuses most of these itself, but ngspice rounds a switch before it sees it."""
    known = declared(survey.card_of.get(line, line).module)
    for name, text in line.pairs:
        value = survey.known_value(line, text) if name in known else None
        if value is not None and not known[name].allows(value):
            allowed = f"{known[name].range_text} {known[name].unit}".rstrip()
            yield f"{name}={value:g} is out of range: use {allowed}."


def _device_errors(device: Line, survey: Survey) -> Iterator[str]:
    head = "".join(device.words)
    if "(" in head or ")" in head:
        yield "parentheses among a device's nodes or round its settings hang ngspice. Remove them."
        return
    if (card := survey.card_of.get(device)) is None:
        return
    terminals = outline(card.module).terminals
    fewest = len(terminals) - (terminals[-1] == "b")  # the substrate may float
    if "," in head:
        yield "ngspice miscounts nodes with commas between them. Use spaces."
    elif not fewest <= len(device.words) - 2 <= len(terminals):
        yield f"{card.module} takes the nodes {' '.join(terminals)}, and then the card's name."
    yield from setting_faults(device, card.module)
    known = declared(card.module)
    for name in (name for name in device.settings if name not in _NGSPICES_OWN):
        if name not in known:
            yield _unknown(card.module, name)
        elif not known[name].instance:
            yield f"{name} belongs on the card, not on a device's line."


def _formula_errors(line: Line, used: set[str]) -> Iterator[str]:
    if len(line.words) > 1 and line.is_param:  # it defines a function
        return
    for name, text in line.pairs:
        if name in used and (reason := line.misread(text)):
            yield f"{name}: {reason}"


def _param_doubts(line: Line, used: set[str], survey: Survey) -> Iterator[str]:
    for name in line.settings if line.is_param and line.conditional else ():
        if name in used and survey.scopes[line].params[name] is line:
            yield f"ngspice sets .param {name} whether its .if holds or not. Write {{c ? a : b}}."


class _Multipliers:
    """Where a call's `m` gets to. ngspice applies it to its own devices, not to compiled ones."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self._callers: dict[Line, list[tuple[Line, Line]]] = {}  # each call, and its subcircuit
        owners = {line.body: line for line in survey.scopes if line.body}
        self._from_m = {sub: dependents([sub, *body.lines], ["m"]) for body, sub in owners.items()}
        devices = []
        for line, scope in survey.scopes.items():
            if scope in owners and line in survey.card_of:
                devices.append((line, owners[scope]))
            elif scope in owners and (called := self.called(line)):
                self._callers.setdefault(called, []).append((line, owners[scope]))
        self._holders = self._upward({sub for _, sub in devices}, every_call=True)
        missing = {sub for device, sub in devices if not self._reads_m(device, sub)}
        for called in self._holders:
            for call, sub in self._callers.get(called, ()):
                # ngspice hands m on, over the call's own; but not between two that declare it.
                hidden = "m" in call.settings or ("m" in sub.settings and "m" in called.settings)
                if hidden and not self._reads_m(call, sub):
                    missing.add(sub)
        self._missing = self._upward(missing, every_call=False)

    def called(self, call: Line) -> Line | None:
        link = self.survey.scopes[call].link(call) if call.keyword[0] == "x" else None
        return link.definition if link else None

    def holds_ours(self, call: Line) -> bool:
        return self.called(call) in self._holders

    def loses_m(self, call: Line) -> bool:
        return self.called(call) in self._missing

    def _reads_m(self, line: Line, subcircuit: Line) -> bool:
        return any(self._from_m[subcircuit] & names_in(text) for text in line.settings.values())

    def _upward(self, found: set[Line], every_call: bool) -> set[Line]:
        """With the subcircuits that call these, by any call or by one that does not read m."""
        pending = list(found)
        while pending:
            for call, sub in self._callers.get(pending.pop(), ()):
                if sub not in found and (every_call or not self._reads_m(call, sub)):
                    found.add(sub)
                    pending.append(sub)
        return found


def _call_doubts(call: Line, used: set[str], multipliers: _Multipliers) -> Iterator[str]:
    called = multipliers.called(call)
    if not (called and called.body and multipliers.holds_ours(call)):
        return
    for name, text in call.settings.items():
        if name == "m" and literal(text) != 1 and multipliers.loses_m(call):
            yield (
                f"m={text[:60]} on this subcircuit call does not reach the compiled devices in "
                f"{called.defines}. Write m={{m}} on each device and call inside it."
            )
        elif name != "m" and name not in called.body.params and name not in used:
            near = difflib.get_close_matches(name[:60], itertools.islice(called.body.params, 200))
            hint = f" Did you mean {near[0]}?" if near else ""
            yield f"{called.defines} has no parameter {name[:60]}, so ngspice ignores it.{hint}"


def _ignored_by_our_devices(survey: Survey) -> Iterator[Fault]:
    commands = (each for each in survey.deck.control if each.keyword in _COMMANDS)
    for line in (*survey.scopes, *map(parse, commands)):
        keyword = line.keyword.lstrip(".")
        sets = line.is_options or line.statement.is_command
        if keyword == "disto":
            message = "disto takes a compiled device for linear. Use tran, then fourier or fft."
            yield Fault(line.statement, message, True)
        elif sets and "scale" in line.settings and literal(line.settings["scale"]) != 1:
            message = "the option scale does not reach compiled devices: l and w are in metres."
            yield Fault(line.statement, f"{message} Remove it, and write l=20n.", False)


def _failing_alterations(survey: Survey) -> Iterator[Fault]:
    # Where a name is used at several levels, the netlist's own line comes last and counts.
    lines = sorted(survey.scopes, key=lambda line: survey.scopes[line] is survey.top)
    named = {line.defines: line for line in lines if line.keyword == ".model"}
    named |= {line.keyword: line for line in lines if line.keyword[0] == "n"}
    for each in survey.alterations:
        line = named.get(each.owner) or named.get(each.name)
        if line and each.command.keyword != "alterparam":
            module = survey.card_of.get(line, line).module
            if module and (reason := _alteration_error(each, line, module)):
                yield Fault(each.command, reason, True)


def _alteration_error(alteration: Alteration, owner: Line, module: str) -> str:
    """ngspice holds an instance parameter in the devices, even one that is written on the card."""
    command, (name, *others) = alteration.command.keyword, alteration.parameters
    if "$" in name or name == "file":
        return ""
    if name not in declared(module) and name not in _NGSPICES_OWN:
        return _unknown(module, name)
    on_device = name in _NGSPICES_OWN or declared(module)[name].instance
    if on_device and (command == "altermod" or owner.module):
        return (
            f"{command} {alteration.owner} cannot change {name}, which each device holds for "
            f"itself. Use `alter DEVICE {name}=...`, or a .param with alterparam and reset."
        )
    if not on_device and command == "alter":
        return f"alter cannot change {name}, which is the card's. Use altermod."
    if others:
        return f"{command} changes only {name}, and ignores {others[0]}. Give each its own line."
    return ""
