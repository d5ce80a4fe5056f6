"""Model cards: read as people write them, and written so that any SPICE reads them."""

import itertools
import math
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from dgcompact.errors import DgcompactError
from dgcompact.netlist.circuit import Scope, nest
from dgcompact.netlist.deck import read_deck
from dgcompact.netlist.lines import MODULES, Line, literal, parse
from dgcompact.netlist.statements import CARD_FORMAT, FORMAT_COMMENT
from dgcompact.netlist.usage import declared

UNJOINED = "a line that continues a card must start with `+`."
_WIDTH = 80  # of a written line
_SMALLEST_PLAIN, _LARGEST_PLAIN = 1e-3, 1e4  # a number outside these gets an exponent
_NAME = re.compile(r"[a-z_][a-z0-9_]{0,99}", re.IGNORECASE | re.ASCII)
_STRAY_SETTING = re.compile(r",?\s*+\w++\s*+=")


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
    names = [line.defines for line, _ in models]
    if name is None and len(set(names)) > 1:
        raise DgcompactError(f"{path} holds the cards {', '.join(names)}; name one of them.")
    wanted = (name or names[0]).lower()
    chosen = [model for model, its_name in zip(models, names, strict=True) if its_name == wanted]
    if not chosen:
        raise DgcompactError(f"{path} has no card {name}; it has {', '.join(names)}.")
    if len(chosen) > 1 and not chosen[0][0].conditional:
        raise chosen[1][0].statement.error(
            f"the card {wanted} is defined twice; remove or rename one."
        )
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


def card_faults(card: Line) -> Iterator[str]:
    """Where ngspice would read a card of ours otherwise than it is written."""
    if card.stray:
        yield f"expected NAME=VALUE at {card.stray[:30]!r}. An expression needs braces."
    else:
        yield from setting_faults(card, card.module)


def setting_faults(line: Line, module: str) -> Iterator[str]:
    """The settings of a line that ngspice would misread, or that it gives twice."""
    known = declared(module)
    seen: dict[str, str] = {}
    for written, text in line.pairs:
        name = known[written].name if written in known else written
        if reason := line.misread(text):
            yield f"{written}: {reason}"
        first = seen.setdefault(name, text)
        if first != text and (literal(text) is None or literal(text) != literal(first)):
            yield f"{name} is set twice, to {first[:60]} and to {text[:60]}. Keep one."


def spacing_fault(line: Line) -> str:
    """How ngspice would misread a line for its spacing or comments alone; or nothing."""
    if name := line.lost_setting:
        return f"ngspice drops {name}, the first setting. Put a space before the parenthesis."
    return line.statement.misread


def unjoined_settings(top: Scope) -> Iterator[Line]:
    """The lines that go on with a card of ours, but lack their `+`."""
    for (card, _), (line, _) in itertools.pairwise(top.walk()):
        if card.module and _STRAY_SETTING.match(f"{line.keyword} {line.statement.rest}"):
            yield line


def _find_models(path: Path, section: str | None) -> list[tuple[Line, Scope]]:
    deck = read_deck(path, section)
    top = nest(map(parse, deck.circuit))
    for line in unjoined_settings(top):
        raise line.statement.error(UNJOINED)
    if models := [(line, scope) for line, scope in top.walk() if line.module]:
        return models
    corners = deck.passed_over
    if section is None and len(corners) == 1:
        return _find_models(path, corners[0])
    hint = f" Choose one of its .lib sections: {', '.join(corners)}." if corners else ""
    raise DgcompactError(f"{path} has no `.model NAME {' or '.join(MODULES)}` card.{hint}")


def _card(line: Line, scope: Scope) -> Card:
    statement = line.statement
    if line.conditional:
        raise statement.error("a card under .if is not supported; use .lib sections.")
    if fault := next(card_faults(line), spacing_fault(line)):
        raise statement.error(fault)
    parameters = {}
    for name, text in line.settings.items():
        try:
            parameters[name] = scope.value(text)
        except DgcompactError as error:
            raise statement.error(f"{name}: {error}") from None
    return Card(line.defines, line.module, parameters, statement.file, statement.line)
