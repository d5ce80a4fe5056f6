"""Cards that were ported before: the shipped libraries, or the output of an earlier port."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from dgcompact.errors import DgcompactError
from dgcompact.netlist.cards import Card, read_cards
from dgcompact.netlist.deck import read_deck
from dgcompact.netlist.statements import decode
from dgcompact.port.design import Use
from dgcompact.resources import shipped

SHIPPED = ("asap7", "gt2n")
SOURCE_COMMENT = "Source card "  # and its fingerprint
_NEAR = 1.06  # this far past a fitted length, Ion is still within a per cent or two
_LENGTHS = re.compile(r"at l = (\d+(?:\.\d+)?(?:, \d+(?:\.\d+)?)*) nm")
_SOURCE = re.compile(rf"\* {SOURCE_COMMENT}(\w+)")


@dataclass(frozen=True)
class ReadyCard:
    card: Card
    section: str | None
    comments: list[str]
    fingerprint: str  # of the card that it was ported from, if it says

    def doubt_of_lengths(self, lengths: Iterable[float]) -> str:
        """A warning if any lies outside those that its comments say it was fitted at."""
        stated = _LENGTHS.search(" ".join(self.comments))
        fitted = [1e-9 * float(text) for text in stated[1].split(", ")] if stated else []
        low, high = min(fitted, default=0) / _NEAR, max(fitted, default=math.inf) * _NEAR
        outside = next((length for length in lengths if not low <= length <= high), None)
        if not (stated and outside):
            return ""
        return (
            f"The ready {self.card.name} was fitted at l = {stated[1]} nm, but a device has "
            f"l={outside:g}. Fit it there, with --with and --vdd."
        )


class ReadyLibrary:
    """`name` is a file, or one of `SHIPPED`. `corner` picks a `.lib` section."""

    def __init__(self, name: str, corner: str | None) -> None:
        self.path, short = Path(name), name.lower().removesuffix(".lib")
        if not self.path.is_file():
            if short not in SHIPPED:
                raise DgcompactError(
                    f"--cards {name}: there is no such file. Name a library of dgsym or dgasym "
                    f"cards, or one of ours: {', '.join(SHIPPED)}."
                )
            self.path = shipped("netlists") / f"{short}.lib"
        self._lines: dict[Path, list[str]] = {}
        self._corner = corner
        self.cards: list[ReadyCard] = []
        faults = []
        for section in [corner] if corner else read_deck(self.path).passed_over or [None]:  # type: ignore[list-item]
            try:
                self.cards += [self._ready(c, section) for c in read_cards(self.path, section)]
            except DgcompactError as fault:
                faults.append(fault)
        if not self.cards:
            raise faults[0]

    def _ready(self, card: Card, section: str | None) -> ReadyCard:
        if card.file not in self._lines:
            self._lines[card.file] = decode(card.file.read_bytes()).split("\n")
        above = self._lines[card.file][: card.line - 1]
        start = next((i for i in range(len(above), 0, -1) if above[i - 1][:1] != "*"), 0)
        marks = [(i, m[1]) for i in range(start, len(above)) if (m := _SOURCE.match(above[i]))]
        first, fingerprint = marks[-1] if marks else (len(above), "")
        return ReadyCard(card, section, [line[2:] for line in above[first:]], fingerprint)

    def choose(self, use: Use) -> tuple[ReadyCard, str]:
        """The card for this one, and any doubt about it."""
        named = [each for each in self.cards if each.card.name == use.name]
        fingerprint = use.card.fingerprint if use.card else None
        for each in (*named, *self.cards):
            if each.fingerprint == fingerprint:
                return each, ""
        if not named:
            names = ", ".join(dict.fromkeys(each.card.name for each in self.cards))
            statement = use.line.statement if use.line else use.devices[0].line.statement
            raise statement.error(
                f"{self.path} has no card {use.name[:60]}; it has {names[:400]}. "
                "Name another library, or fit the card with --with and --vdd."
            )
        chosen = next((each for each in named if each.section == use.section), named[0])
        doubts = []
        if fingerprint and chosen.fingerprint:
            doubts.append(f"The ready {use.name} was ported from a card with other values.")
        if len(named) > 1 and chosen.section != use.section:
            others = ", ".join(str(each.section) for each in named if each is not chosen)
            doubts.append(
                f"{use.name} is from the section {chosen.section}; --corner takes {others}."
            )
        return chosen, " ".join(doubts)
