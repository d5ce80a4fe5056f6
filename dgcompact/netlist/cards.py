"""Model cards: read as people write them, and written so that any SPICE reads them."""

import itertools
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path

from dgcompact.errors import DgcompactError
from dgcompact.netlist.expressions import evaluate
from dgcompact.netlist.statements import CARD_FORMAT, FORMAT_COMMENT, Library, Statement

MODULES = ("dgsym", "dgasym")
_WIDTH = 80  # of a written line
_SMALLEST_PLAIN, _LARGEST_PLAIN = 1e-3, 1e4  # a number outside these gets an exponent
_NAME = re.compile(r"[a-z_][a-z0-9_]{0,99}", re.IGNORECASE | re.ASCII)
_MODEL = re.compile(r"(?P<name>[^\s(),]+)[\s,]+(?P<module>\w+)(?P<body>.*)")
_SEPARATORS = re.compile(r"[\s(),]*")
_SETTING = re.compile(
    r"(?P<name>[a-z_]\w*+)(?:\s*=\s*|\s+)"
    r"""(?P<value>\{[^}]*\}|'[^']*'|"[^"]*"|[^\s(),={}]++)(?!\s*=)""",
    re.IGNORECASE,
)
_DEFINITION = re.compile(r"\b([a-z_]\w*+)\s*=(?!=)", re.IGNORECASE)
_STRAY_SETTING = re.compile(r"\w+\s*=")


@dataclass(frozen=True)
class Card:
    """One `.model` statement, with lower-case names and its expressions worked out."""

    name: str
    module: str
    parameters: dict[str, float]
    file: Path
    line: int


def read_cards(path: str | Path, section: str | None = None) -> list[Card]:
    """Every `dgsym` and `dgasym` card of a library or netlist. `section` picks a `.lib` corner."""
    return [_card(*model) for model in _find_models(Path(path), section)]


def read_card(path: str | Path, name: str | None = None, section: str | None = None) -> Card:
    """The card of this name, or the only one. Faults in other cards do not matter."""
    models = _find_models(Path(path), section)
    names = [head["name"].lower() for head, _, _ in models]
    if name is None and len(set(names)) > 1:
        raise DgcompactError(f"{path} holds the cards {', '.join(names)}; name one of them.")
    wanted = (name or names[0]).lower()
    chosen = [model for model, its_name in zip(models, names, strict=True) if its_name == wanted]
    if not chosen:
        raise DgcompactError(f"{path} has no card {name}; it has {', '.join(names)}.")
    if len(chosen) > 1:
        raise chosen[1][1].error(f"the card {wanted} is defined twice; remove or rename one.")
    return _card(*chosen[0])


def format_card(
    name: str, module: str, parameters: Mapping[str, float], comments: Iterable[str] = ()
) -> str:
    """The text of a card, which reads back to exactly these values."""
    for word in (name, module, *parameters):
        check_name(word)
    lines = [f"{FORMAT_COMMENT}{CARD_FORMAT}"]
    for line in (line for comment in comments for line in comment.splitlines()):
        printable = "".join(letter if letter.isprintable() else " " for letter in line)
        lines.append(f"* {printable}".rstrip("\\ "))  # backslashes would join the next line on
    lines.append(f".model {name} {module}")
    settings = " ".join(_setting(*item) for item in parameters.items())
    lines += textwrap.wrap(
        settings, _WIDTH, initial_indent="+ ", subsequent_indent="+ ", break_long_words=False
    )
    return "\n".join(lines) + "\n"


def check_name(name: str) -> None:
    """Refuse a name that a netlist would read as something else."""
    if not _NAME.fullmatch(name):
        raise DgcompactError(
            f"{name[:60]!r} cannot be a name in a card. "
            "Use up to 100 letters, digits and `_`, and no digit first."
        )


def _setting(name: str, value: float) -> str:
    if not math.isfinite(value):
        raise DgcompactError(f"Cannot write {name}={value} on a card.")
    if abs(value) >= _LARGEST_PLAIN or 0 < abs(value) < _SMALLEST_PLAIN:
        # The digits are those of `repr`, the fewest that read back exactly.
        mantissa, exponent = f"{Decimal(repr(float(value))).normalize():e}".split("e")
        return f"{name}={mantissa}e{int(exponent):+03d}"
    return f"{name}={float(value)!r}".removesuffix(".0")


@dataclass
class _Scope:
    """The `.param`s of the file or of a subcircuit. Only those that a card uses are evaluated."""

    outer: "_Scope | None" = None
    definitions: dict[str, str] = field(default_factory=dict)
    conditional: set[str] = field(default_factory=set)
    values: dict[str, float] = field(default_factory=dict)

    def define(self, text: str, conditional: bool) -> None:
        _, *parts = _DEFINITION.split(text)
        for name, expression in zip(parts[::2], parts[1::2], strict=True):
            self.definitions[name.lower()] = expression.strip().rstrip(",")
            if conditional:
                self.conditional.add(name.lower())

    def value(self, name: str) -> float:
        if name not in self.definitions:
            if self.outer is None:
                raise DgcompactError(f"{name} is neither a number nor defined by a .param.")
            return self.outer.value(name)
        if name in self.conditional:
            raise DgcompactError(f".param {name} is set under .if, which is not supported.")
        if name not in self.values:
            self.values[name] = evaluate(self.definitions[name], self.value)
        return self.values[name]


_Model = tuple[re.Match[str], Statement, _Scope]


def _find_models(path: Path, section: str | None) -> list[_Model]:
    library = Library()
    models = list(_models(library.read(path, section and section.lower())))
    corners = list(dict.fromkeys(library.skipped_sections))
    if models:
        return models
    if section is None and len(corners) == 1:
        return _find_models(path, corners[0])
    hint = f" Choose one of its .lib sections: {', '.join(corners)}." if corners else ""
    raise DgcompactError(f"{path} has no `.model NAME {' or '.join(MODULES)}` card.{hint}")


def _models(statements: Iterable[Statement]) -> Iterator[_Model]:
    scope, open_conditions, in_control = _Scope(), 0, False
    for statement, following in itertools.pairwise([*statements, None]):
        assert statement is not None
        keyword = statement.keyword.partition("(")[0]
        if in_control or keyword == ".control":
            in_control = keyword != ".endc"
        elif keyword in (".if", ".endif"):
            open_conditions += 1 if keyword == ".if" else -1
        elif keyword == ".subckt":
            scope = _Scope(scope)
            scope.define(statement.rest, conditional=False)
        elif keyword == ".ends":
            scope = scope.outer or scope
        elif keyword in (".param", ".params"):
            scope.define(statement.rest, conditional=open_conditions > 0)
        elif keyword == ".model":
            head = _MODEL.match(statement.rest)
            if head is None or head["module"].lower() not in MODULES:
                continue
            if open_conditions > 0:
                raise statement.error("a card under .if is not supported; use .lib sections.")
            if following and _STRAY_SETTING.match(f"{following.keyword} {following.rest}"):
                raise following.error("a line that continues a card must start with `+`.")
            yield head, statement, scope


def _card(head: re.Match[str], statement: Statement, scope: _Scope) -> Card:
    body, position = head["body"], 0
    parameters: dict[str, float] = {}
    while (position := _after_separators(body, position)) < len(body):
        if (setting := _SETTING.match(body, position)) is None:
            raise statement.error(f"expected NAME=VALUE at {body[position : position + 30]!r}.")
        name, position = setting["name"].lower(), setting.end()
        try:
            parameters[name] = evaluate(setting["value"], scope.value)
        except DgcompactError as error:
            raise statement.error(f"{name}: {error}") from None
        except RecursionError:
            raise statement.error(f"{name}: its .param is circular or nested too deep.") from None
    module = head["module"].lower()
    return Card(head["name"].lower(), module, parameters, statement.file, statement.line)


def _after_separators(text: str, position: int) -> int:
    separators = _SEPARATORS.match(text, position)
    return separators.end() if separators else position
