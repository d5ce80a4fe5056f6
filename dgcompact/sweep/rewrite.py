"""A circuit written out again with changed values.

Instances that must differ get their own copy of their card or subcircuit. The hierarchy stays,
and with it the names of all nodes and elements.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from dgcompact.errors import DgcompactError
from dgcompact.netlist.circuit import Circuit, Instance, Line, Scope
from dgcompact.numbers import parse_number
from dgcompact.physics.constants import ZERO_CELSIUS
from dgcompact.sweep.plan import Change
from dgcompact.sweep.targets import IDENTIFIER, declared

Edits = Mapping[Instance | Line | None, Mapping[str, list[Change]]]
# The name given to each form of a definition: a card's changed settings, or a subcircuit's lines.
_Forms = dict[tuple[Any, ...], str]
_Versions = Mapping[Scope, dict[tuple[str, str], _Forms]]

_DEFAULT_CELSIUS = "27"  # ngspice's
_TEMPERATURE_OPTION = re.compile(r"""\btemp\s*=\s*(?:\{[^}]*\}|'[^']*'|\S+)""", re.IGNORECASE)


def rewrite(circuit: Circuit, edits: Edits) -> tuple[list[str], set[str]]:
    """The circuit's lines, and the names of the cards that had to be copied."""
    writer = _Writer(edits)
    lines = writer.scope(circuit.top, circuit.children, {})
    if None in edits:
        lines = [_without_temperature(line) for line in lines]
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


def literal(text: str) -> float | None:
    """The value of a plain number."""
    try:
        return parse_number(text)
    except DgcompactError:
        return None


def new_value(instance: Instance, name: str, changes: Mapping[str, list[Change]]) -> str:
    """A parameter's text after the changes, starting from the module's default if need be."""
    text = instance.written(name)
    if text is None:
        default = declared(instance.module)[name].default
        follows = str(default) in declared(instance.module)  # as tox2 follows tox
        text = new_value(instance, str(default), changes) if follows else repr(float(default))
    elif instance.is_call and name not in instance.line.settings:
        text = _seen_from_outside(instance, text, changes, {name})
    return changed(text, changes.get(name, ()))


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
            else:
                changes = self.edits.get(line, {}).items()
                lines.append(line.text({}, {k: changed(line.settings[k], v) for k, v in changes}))
        return lines

    def _element(self, instance: Instance, versions: _Versions) -> str:
        line, definition = instance.line, instance.definition
        words, on_line, on_card = {}, {}, {}
        changes = self.edits.get(instance, {})
        for name in changes:
            value = new_value(instance, name, changes)
            if name == "value" and line.value_index:
                words[line.value_index] = value
            elif _belongs_on_line(instance, name):
                on_line[name] = value
            else:
                on_card[name] = value
        if definition and instance.home:
            form: tuple[Any, ...] = tuple(on_card.items())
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
    return instance.written(name) is None and declared(instance.module)[name].instance


def _definition(line: Line, first: Line, forms: _Forms) -> list[str]:
    """Every form of a card or subcircuit. They were made from the `first` of its name."""
    if not forms or (line.body and line is not first):
        return _as_written(line)
    if any(forms) and line.settings != first.settings:
        raise line.statement.error(
            f"the card {line.defines} is defined twice, so a sweep cannot change it. "
            "Keep one, or put each in a .lib section."
        )
    lines = []
    for form, name in forms.items():
        renamed = {} if name == line.defines else {1: name}
        if line.body:
            lines += [line.text(renamed, {}), *form, ".ends"]
        else:
            lines.append(line.text(renamed, dict(form)))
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


def _without_temperature(line: str) -> str:
    if line.startswith(".opt"):
        return _TEMPERATURE_OPTION.sub("", line)
    return "*" if re.match(r"\.temp\b", line) else line
