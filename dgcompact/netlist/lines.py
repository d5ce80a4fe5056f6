"""A statement as words and `name=value` settings, and the values that ngspice would misread."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from dgcompact.errors import DgcompactError
from dgcompact.netlist.expressions import misread_expression, misread_number
from dgcompact.netlist.statements import Statement
from dgcompact.numbers import parse_number

if TYPE_CHECKING:
    from dgcompact.netlist.circuit import Scope

MODULES = ("dgsym", "dgasym")
# No pattern looks past the next brace, so that unclosed ones cost no more than other letters.
FORMULA = re.compile(r"\{[^{}]*\}|'[^']*'")
_GROUP = rf'{FORMULA.pattern}|"[^"]*"'
_NAME_EQUALS = re.compile(rf"{_GROUP}|\b([a-z_]\w*+)\s*+=(?!=)", re.IGNORECASE)
_WORD = re.compile(rf"(?:{_GROUP}|\S)++")
_VALUE_PIECE = re.compile(rf"{_GROUP}|[\w.+-]+|.")
_CARD_HEAD = re.compile(r"([^\s(),]++)[\s,]++(\w+)")
_CARD_NAME = re.compile(r"([a-z_]\w*+)(?:\s*+(=)\s*+|\s++)", re.IGNORECASE)
_SEPARATORS = re.compile(r"[\s(),]*+")
_EQUALS = re.compile(r"\s*+=")
_NUMBER_FIRST = re.compile(r"[-+]?\.?\d")
_WITH_SETTINGS = (".param", ".csparam", ".subckt", ".opt")


@dataclass(eq=False)
class Line:
    """A statement as leading `words`, the first in lower case, and `name=value` settings."""

    statement: Statement
    words: list[str]
    pairs: list[tuple[str, str]] = field(default_factory=list)  # the settings, repeats included
    stray: str = ""  # of a card: the text from where it stops being settings
    body: "Scope | None" = None  # of a `.subckt`
    conditional: bool = False  # it stands under `.if`

    def __post_init__(self) -> None:
        self.settings = dict(self.pairs)
        self.keyword = self.words[0]

    @property
    def is_options(self) -> bool:
        return self.keyword.startswith(".opt")

    @property
    def is_param(self) -> bool:
        return self.keyword.startswith(".param")

    @property
    def is_element(self) -> bool:
        return not self.keyword.startswith(".")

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

    @property
    def lost_setting(self) -> str:
        """The name that ngspice skips in `.model n dgsym(tsi=5n ...)`."""
        head = _CARD_HEAD.match(self.statement.rest) if self.module else None
        glued = head and self.statement.rest[head.end() : head.end() + 2]
        lost = glued and glued[0] == "(" and not glued[-1].isspace() and self.pairs
        return self.pairs[0][0] if lost and self.pairs[0][0] != "level" else ""

    def text(self, words: Mapping[int, str], settings: Mapping[str, str]) -> str:
        """The line with some words and settings replaced; with none, as it was written."""
        if not (words or settings or self.module):  # written anew, our cards lose no setting
            return f"{self.statement.keyword} {self.statement.rest}".rstrip()
        head = [words.get(index, word) for index, word in enumerate(self.words)]
        pairs = [(name, settings.get(name, value)) for name, value in self.pairs]
        pairs += [pair for pair in settings.items() if pair[0] not in self.settings]
        return " ".join([*head, *(f"{name}={value}" for name, value in pairs)])

    def misread(self, text: str) -> str:
        """How ngspice misreads this value of one of the settings, and the remedy; or nothing."""
        braces = f"Write {{{text[:60].strip(chr(34))}}}."
        end = _value_end(text, 0)
        if text[end:].strip(" \t(),") and not (self.is_param and len(self.pairs) == 1):
            return f"ngspice reads no further than {text[:end][:60]}. {braces}"
        if self.is_param or self.keyword == ".subckt" or self.keyword[0] == "x":
            return "" if text.startswith('"') else misread_expression(text)
        # On cards and devices, what starts as a number is never worked out.
        plain = text[:end].strip('"')
        if _NUMBER_FIRST.match(plain):
            reason = f"ngspice cannot read {text[:60]} past its first number. A formula needs {{}}."
            return reason if literal(plain) is None else misread_number(plain)
        if text.startswith('"'):
            return f"ngspice works out nothing between double quotes. {braces}"
        if (formula := FORMULA.search(text)) and formula[0] != text[:end]:
            return f"ngspice works out only {formula[0][:60]}. Put all of the value in one {{}}."
        return misread_expression(text)


def literal(text: str) -> float | None:
    """The value of a plain number."""
    try:
        return parse_number(text)
    except DgcompactError:
        return None


def parse(statement: Statement) -> Line:
    """Split a statement. A setting's value is all the text up to the next setting."""
    keyword, rest = statement.keyword, statement.rest
    if keyword == ".model":
        return _parse_card(statement)
    if keyword.startswith(".") and not keyword.startswith(_WITH_SETTINGS):
        return Line(statement, [keyword, *rest.split()])
    words, pairs = _split(rest)
    if keyword == ".subckt" and not words:
        raise statement.error("cannot read the name of this .subckt.")
    return Line(statement, [keyword, *words], pairs)


def _split(text: str) -> tuple[list[str], list[tuple[str, str]]]:
    marks = [mark for mark in _NAME_EQUALS.finditer(text) if mark[1]] if "=" in text else []
    starts = [*(mark.start() for mark in marks), len(text)]
    pairs = [
        (mark[1].lower(), text[mark.end() : end].strip(" \t,"))
        for mark, end in zip(marks, starts[1:], strict=True)
    ]
    return _WORD.findall(text[: starts[0]]), pairs


def _parse_card(statement: Statement) -> Line:
    """A card may leave out `=`, and may hold its settings in parentheses."""
    if (head := _CARD_HEAD.match(statement.rest)) is None:
        raise statement.error(".model needs a name and a type.")
    words, body = [".model", head[1], head[2]], statement.rest[head.end() :].strip()
    settings = list(_card_settings(body))
    stray = body[_after_separators(body, settings[-1][2] if settings else 0) :]
    if not stray:
        return Line(statement, words, [(name, value) for name, value, _ in settings])
    flags, pairs = _split(body[1:-1] if body.startswith("(") and body.endswith(")") else body)
    return Line(statement, [*words, *flags], pairs, stray)


def _card_settings(body: str) -> Iterator[tuple[str, str, int]]:
    """Each name, its value, and where that ends, for as long as the text has this form."""
    end = 0
    while name := _CARD_NAME.match(body, _after_separators(body, end)):
        end = _value_end(body, name.end())
        value = body[name.end() : end]
        has_value = name[2] or _NUMBER_FIRST.match(value) or FORMULA.match(value)
        if not (value and has_value) or _EQUALS.match(body, end):
            return
        yield name[1].lower(), value, end


def _after_separators(text: str, position: int) -> int:
    separators = _SEPARATORS.match(text, position)
    return separators.end() if separators else position


def _value_end(text: str, start: int) -> int:
    """A value runs to the first space or comma outside its own brackets and quotes."""
    depth = 0
    for piece in _VALUE_PIECE.finditer(text, start):
        if depth == 0 and (piece[0] in (",", ")", "=") or piece[0].isspace()):
            return piece.start()
        depth += (piece[0] in ("(", "{")) - (piece[0] in (")", "}"))
    return len(text)
