"""The behavioural library, and netlists rewritten to use it in place of the compiled module."""

import re
from collections.abc import Mapping
from functools import cache

from dgcompact.codegen.behavioural import assignments, defaults, subcircuit, wrap
from dgcompact.model.modules import program
from dgcompact.netlist.cards import Card, check_name, read_cards
from dgcompact.resources import shipped

MODULE = "dgsym"  # dgasym prints too, but its long core does not converge in circuits
LIBRARY = f"{MODULE}.lib"

_CARDS = re.compile(r"^\.include cards\.lib$", re.MULTILINE)
_LOADING = re.compile(r"^pre_osdi .*\n", re.MULTILINE)
_DEVICE = re.compile(r"^n\w*(?: \S+){4} \w", re.MULTILINE)
_CONTROL = re.compile(r"(^\.control$.*?^\.endc$)", re.MULTILINE | re.DOTALL)


def card_subcircuit(name: str, parameters: Mapping[str, float]) -> str:
    """A card as a subcircuit. It passes on every parameter: ngspice would drop an unlisted one."""
    check_name(name)
    nodes = " ".join(program(MODULE).terminals)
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
    """The text of `dgsym.lib`: the module, and its cards from `cards.lib`."""
    cards = [
        f"* The card {card.name} of cards.lib\n{card_subcircuit(card.name, card.parameters)}"
        for card in _cards()
    ]
    return "\n".join([subcircuit(MODULE), *cards])


def without_osdi(testbench: str, folder: str = "") -> str:
    """A netlist in the style of the shipped ones, with each device `n1` as the subcircuit `xn1`.

    `folder` holds the library, and ends in a slash.
    """
    parts = _CONTROL.split(_LOADING.sub("", testbench))
    parts[::2] = [_DEVICE.sub(r"x\g<0>", part) for part in parts[::2]]
    return _CARDS.sub(f".include {folder}{LIBRARY}", "".join(parts))


def testbenches() -> dict[str, str]:
    """The shipped testbenches that the library can run, by file name, for a folder beside it."""
    texts = {
        file.name: file.read_text(encoding="utf-8")
        for file in sorted(shipped("netlists").glob("*.cir"))
    }
    return {
        name: without_osdi(text, "../").replace(
            "the folder that", "behavioural/ of the folder that"
        )
        for name, text in texts.items()
        if "dgasym" not in text and "@n" not in text
    }


def _cards() -> list[Card]:
    return [card for card in read_cards(shipped("netlists") / "cards.lib") if card.module == MODULE]
