"""A circuit written out again with changed values.

Instances that must differ get their own copy of their card or subcircuit. The hierarchy stays,
and with it the names of all nodes and elements.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from dgcompact.codegen.infix import InfixPrinter
from dgcompact.netlist.circuit import Circuit, Instance, Scope
from dgcompact.netlist.expressions import IDENTIFIER
from dgcompact.netlist.lines import FORMULA, Line, literal
from dgcompact.netlist.usage import declared
from dgcompact.physics.constants import ZERO_CELSIUS
from dgcompact.sweep.plan import Change
from dgcompact.symbolic.expressions import substitute

Edits = Mapping[Instance | Line | None, Mapping[str, list[Change]]]
# The name given to each form of a definition: a card's changed settings, or a subcircuit's lines.
_Forms = dict[tuple[Any, ...], str]
_Versions = Mapping[Scope, dict[tuple[str, str], _Forms]]

_DEFAULT_CELSIUS = "27"  # ngspice's


def rewrite(circuit: Circuit, edits: Edits) -> tuple[list[str], set[str]]:
    """The circuit's lines, and the names of the cards that had to be copied."""
    writer = _Writer(edits)
    lines = writer.scope(circuit.top, circuit.children, {})
    if None in edits:
        celsius = changed(_celsius(circuit), _in_celsius(edits[None]["temp"]))
        lines.append(f".temp {celsius}")
    return lines, writer.copied_cards


def _in_celsius(changes: list[Change]) -> list[Change]:
    """Changes in kelvin, as changes to a value in degrees Celsius."""
    return [Change("", "+=", ZERO_CELSIUS), *changes, Change("", "+=", -ZERO_CELSIUS)]


def changed(text: str, changes: Iterable[Change]) -> str:
    """A number if the result is known here, or else an expression for ngspice to work out."""
    value = literal(text)
    formula = _bare(text)
    for change in changes:
        if change.operator == "=":
            value = change.value
        elif value is None:
            formula = f"({formula}){change.operator[0]}({change.value!r})"
        else:
            value = value + change.value if change.operator == "+=" else value * change.value
    return f"{{{formula}}}" if value is None else repr(value).removesuffix(".0")


def _bare(expression: str) -> str:
    return expression.strip("'\"").replace("{", "(").replace("}", ")")


def new_value(instance: Instance, name: str, changes: Mapping[str, list[Change]]) -> str:
    """A parameter's text after the changes, starting from the module's default if need be."""
    text = instance.written(name)
    if text is None:
        default = declared(instance.module)[name].default
        text = _default(instance, default, changes)
    elif instance.is_call and name not in instance.line.settings:
        text = _seen_from_outside(instance, text, changes, {name})
    return changed(text, changes.get(name, ()))


def _default(instance: Instance, default: Any, changes: Mapping[str, list[Change]]) -> str:
    """A default may follow from other parameters, as tox2 does from tox or from the layers."""
    if isinstance(default, int | float):
        return repr(float(default))
    texts = {x: _bare(new_value(instance, x.name, changes)) for x in default.free_symbols}
    numbers = {x: number for x, text in texts.items() if (number := literal(text)) is not None}
    formula = substitute(default, numbers)
    if formula.is_Number:
        return repr(float(formula))
    spelled = {x: sp.Symbol(f"({text})") for x, text in texts.items()}
    return f"{{{InfixPrinter()(substitute(formula, spelled))}}}"


def _seen_from_outside(
    call: Instance, default: str, changes: Mapping[str, list[Change]], pending: set[str]
) -> str:
    """A default such as `wp={2*wn}` means the subcircuit's `wn`, which the caller cannot see."""

    def value(match: re.Match[str]) -> str:
        name = match[0].lower()
        if name in pending or (text := call.written(name)) is None:
            return match[0]
        if name not in call.line.settings:
            text = _seen_from_outside(call, text, changes, pending | {name})
        return f"({_bare(changed(text, changes.get(name, ())))})"

    return IDENTIFIER.sub(value, default)


@dataclass
class _Writer:
    edits: Edits
    copied_cards: set[str] = field(default_factory=set)

    def scope(
        self, scope: Scope, children: Mapping[Line, Instance], versions: _Versions
    ) -> list[str]:
        """`versions` gathers, for each open scope, the forms in which its definitions are used."""
        versions = {**versions, scope: {}}
        elements = {line: self._element(each, versions) for line, each in children.items()}
        lines = []
        for line in scope.lines:
            if line in elements:
                lines.append(elements[line])
            elif line.keyword in (".model", ".subckt"):
                key = line.keyword, line.defines
                lines += _definition(line, scope.definitions[key], versions[scope].get(key, {}))
            elif None in self.edits and _sets_temperature(line):
                lines.append(_without_temperature(line))
            else:
                changes = self.edits.get(line, {}).items()
                lines.append(line.text({}, {k: changed(line.settings[k], v) for k, v in changes}))
        return lines

    def _element(self, instance: Instance, versions: _Versions) -> str:
        line, definition = instance.line, instance.definition
        words, on_line, on_card = {}, {}, []
        changes = self.edits.get(instance, {})
        if changes and definition:
            _refuse_ambiguous(instance)
        for name in changes:
            if name == "value" and line.value_index:
                words[line.value_index] = new_value(instance, name, changes)
            elif _belongs_on_line(instance, name):
                on_line[name] = new_value(instance, name, changes)
            else:
                on_card.append(name)
        if definition and instance.home:
            form: tuple[Any, ...] = tuple(
                (card, name, new_value(replace(instance, definition=card), name, changes))
                for name in on_card
                for card in instance.alternatives
            )
            if definition.body:
                form = tuple(self.scope(definition.body, instance.children, versions))
            forms = versions[instance.home].setdefault((definition.keyword, definition.defines), {})
            fresh = f"{definition.defines}__{len(forms)}" if forms else definition.defines
            if (name := forms.setdefault(form, fresh)) != definition.defines:
                words[instance.reference] = name
                if not definition.body:
                    self.copied_cards.add(definition.defines)
        return line.text(words, on_line)


def _belongs_on_line(instance: Instance, name: str) -> bool:
    """A value is changed where it is written, since its `.param`s may mean others elsewhere."""
    if instance.is_call or name in instance.line.settings:
        return True
    on_card = any(name in card.settings for card in instance.alternatives)
    return not on_card and declared(instance.module)[name].instance


def _refuse_ambiguous(instance: Instance) -> None:
    """Cards between which `.if` chooses are each changed, so they must be of one kind."""
    first, *others = instance.alternatives
    for card in (card for card in others if not card.body):
        same_kind = card.words[2].lower() == first.words[2].lower()
        if not (same_kind and (first.conditional or card.settings == first.settings)):
            raise card.statement.error(
                f"the card {card.defines} is defined twice, so a sweep cannot change it. "
                "Keep one, or put each in a .lib section."
            )


def _definition(line: Line, alternatives: list[Line], forms: _Forms) -> list[str]:
    """Every form of a card or subcircuit. A subcircuit's were made from the first of its name."""
    first = alternatives[0]
    if not forms or (line.body and line is not first):
        unchanged = list(forms) in ([], [tuple(_as_written(first)[1:-1])])
        if first.conditional and not unchanged:
            raise line.statement.error(
                f".if chooses between subcircuits named {line.defines}, so a sweep cannot change "
                "them. Put each in a .lib section."
            )
        return _as_written(line)
    lines = []
    for form, name in forms.items():
        renamed = {} if name == line.defines else {1: name}
        if line.body:
            lines += [line.text(renamed, {}), *form, ".ends"]
        else:
            lines.append(line.text(renamed, {k: v for card, k, v in form if card is line}))
    return lines


def _as_written(line: Line) -> list[str]:
    inner = [text for each in line.body.lines for text in _as_written(each)] if line.body else []
    return [line.text({}, {}), *inner, *([".ends"] if line.body else [])]


def _celsius(circuit: Circuit) -> str:
    """As in ngspice, `.temp` wins over `.options temp`, and the last of either kind counts."""
    lines = circuit.top.lines
    options = [ln.settings.get("temp") for ln in lines if ln.is_options]
    cards = [ln.statement.rest.lstrip("= ") for ln in lines if ln.keyword == ".temp"]
    return [text for text in (_DEFAULT_CELSIUS, *options, *cards) if text][-1]


def _sets_temperature(line: Line) -> bool:
    return line.keyword == ".temp" or (line.is_options and "temp" in line.settings)


def _without_temperature(line: Line) -> str:
    if line.keyword == ".temp":
        return "*"
    settings = [f"{name}={text}" for name, text in line.pairs if name != "temp"]
    # The options without a value that follow `temp=27` were read as part of its text.
    flags = FORMULA.sub("0", line.settings["temp"]).split()[1:]
    return " ".join([*line.words, *flags, *settings])
