"""The behavioural library, and netlists rewritten to use it in place of the compiled module."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

from dgcompact.codegen.behavioural.subcircuit import assignments, defaults, subcircuit, wrap
from dgcompact.codegen.outline import outline
from dgcompact.netlist.cards import Card, check_name, read_cards
from dgcompact.netlist.statements import split_statements
from dgcompact.resources import shipped

MODULE = "dgsym"  # dgasym prints too, but its long core does not converge in circuits
LIBRARY = f"{MODULE}.lib"


def card_subcircuit(name: str, parameters: Mapping[str, float]) -> str:
    """A card as a subcircuit. It passes on every parameter: ngspice would drop an unlisted one."""
    check_name(name)
    nodes = " ".join(outline(MODULE).terminals)
    others = {key: value for key, value in defaults(MODULE).items() if key not in parameters}
    passed = " ".join(f"{key}={{{key}}}" for key in defaults(MODULE))
    lines = (
        f".subckt {name} {nodes} {assignments(parameters)}",
        f"+ {assignments(others)}",
        f"x{name} {nodes} {MODULE} {passed}",
        f".ends {name}",
    )
    return "".join(f"{wrap(line)}\n" for line in lines)


@cache
def library() -> str:
    """The text of `dgsym.lib`: the module, and its revision-1 cards from `cards.lib`."""
    cards = [
        f"* The card {card.name} of cards.lib\n{card_subcircuit(card.name, card.parameters)}"
        for card in filter(_is_in_library, _cards())
    ]
    return "\n".join([subcircuit(MODULE), *cards])


def without_osdi(testbench: str, folder: str = "") -> str:
    """A netlist in the style of the shipped ones, with each device `n1` as the subcircuit `xn1`.

    `folder` holds the library, and ends in a slash.
    """
    lines = testbench.splitlines(keepends=True)
    for each in split_statements(testbench, Path("testbench"), titled=True):
        if each.keyword == "pre_osdi":
            lines[each.line - 1] = ""
        elif (each.keyword, each.rest) == (".include", "cards.lib"):
            lines[each.line - 1] = f".include {folder}{LIBRARY}\n"
        elif each.keyword.startswith("n") and not each.is_command:
            lines[each.line - 1] = f"x{lines[each.line - 1].lstrip()}"
    return "".join(lines)


def testbenches() -> dict[str, str]:
    """The shipped testbenches that the library can run, by file name, for a folder beside it."""
    texts = {
        file.name: file.read_text(encoding="utf-8")
        for file in sorted(shipped("netlists").glob("*.cir"))
    }
    lacking = {card.name for card in _cards() if not _is_in_library(card)}
    return {
        name: without_osdi(text, "../").replace(
            "the folder that", "behavioural/ of the folder that"
        )
        for name, text in texts.items()
        if "dgasym" not in text and "@n" not in text and lacking.isdisjoint(text.split())
    }


def _cards() -> list[Card]:
    return list(read_cards(shipped("netlists") / "cards.lib"))


def _is_in_library(card: Card) -> bool:
    return card.module == MODULE and card.parameters.get("revision", 1) == 1
