"""The commands that change a value while ngspice runs: `alter`, `altermod` and `alterparam`."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from dgcompact.netlist.lines import parse
from dgcompact.netlist.statements import Statement

_BRACKETED = re.compile(r"@([^\s\[]+)\[\s*(\w+)\s*\]")


@dataclass(frozen=True)
class Alteration:
    """`owner` is a card, a device or a subcircuit, in lower case and with its path."""

    command: Statement
    owner: str
    parameters: tuple[str, ...]  # `alter` and `altermod` change the first alone

    @property
    def name(self) -> str:
        """The owner without its path: `nch` of `x1:nch`, and `n1` of `n.x1.n1`."""
        return self.owner.rpartition(":" if ":" in self.owner else ".")[2]


def alterations(control: Iterable[Statement]) -> Iterator[Alteration]:
    """What each such command names. A `$variable` is left as it is."""
    for command in (c for c in control if c.keyword in ("alter", "altermod", "alterparam")):
        text = re.split(r";|\s\$\s|//", command.rest.lower())[0]
        line = parse(Statement(command.keyword, _BRACKETED.sub(r"\1 \2", text), command.file, 0))
        words = [*line.words[1:], *line.settings]
        if command.keyword == "alterparam":
            yield Alteration(command, "".join(line.words[1:2]), tuple(line.settings))
        elif words:
            # In `alter r1=2k` and `alter r1 2k` the value has no name.
            names = [word for word in words[1:2] if word.isidentifier() or "$" in word]
            later = [name for name in line.settings if name not in words[:2]]
            yield Alteration(command, words[0], (*(names or ["value"]), *later))
