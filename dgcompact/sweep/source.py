"""A netlist gathered into one piece, with all that it needs to run in any folder."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path

from dgcompact.errors import DgcompactError
from dgcompact.netlist.deck import LOADING, Deck, locate
from dgcompact.netlist.lines import FORMULA
from dgcompact.netlist.statements import ANALYSES, Statement
from dgcompact.resources import shipped

_DRAWING = ("plot", "asciiplot", "hardcopy", "gnuplot")
_WRITING = ("write", "wrdata", "wrs2p")
_DATA_FILE = re.compile(
    r"""(\b(?:\w+_)?file\s*=\s*|^(?:source|load)\s+)("[^"]+"|'[^']+'|[^\s()]+)""", re.I
)
_MOST_ATTACHED_BYTES = 200_000_000


@dataclass
class Source:
    """The circuit's statements and the control commands, and the files that they read."""

    title: str
    circuit: list[Statement] = field(default_factory=list)
    control: list[Statement] = field(default_factory=list)
    osdi: list[Path] = field(default_factory=list)  # as named; some may not exist
    data: dict[str, bytes] = field(default_factory=dict)  # by the name that the statements now use

    @property
    def measures(self) -> list[str]:
        """The names of the `.meas` cards."""
        cards = [line.rest.lower().split() for line in self.circuit if line.keyword[:5] == ".meas"]
        return [words[1] for words in cards if len(words) > 1]

    @property
    def deciding(self) -> list[Statement]:
        """The statements by which a journal knows its netlist: all but the cards that no line
        names and that state a `revision`, which cards.lib has gained since the first release."""
        lines = [*self.circuit, *self.control]
        others = " ".join(line.rest for line in lines if line.keyword != ".model").lower()

        def spare(card: str) -> bool:
            return "revision=" in card and card.split()[0].partition(".")[0] not in others

        return [line for line in lines if line.keyword != ".model" or not spare(line.rest.lower())]


def testbenches() -> dict[str, Path]:
    """The shipped netlists by name."""
    return {file.stem: file for file in sorted(shipped("netlists").glob("*.cir"))}


def find_netlist(name: str) -> Path:
    """The user's file, or else the shipped testbench of this name."""
    if Path(name).is_file():
        return Path(name)
    if found := testbenches().get(name.lower()):
        return found
    raise DgcompactError(
        f"There is no netlist {name}. Name a file, or a testbench: {', '.join(testbenches())}."
    )


def source_of(deck: Deck) -> Source:
    """The deck, made to run by itself and to tell its results."""
    source = Source(deck.title, deck.circuit, deck.control, deck.osdi)
    _detach(source, deck.file.parent)
    _complete(source, deck.file)
    return source


def _detach(source: Source, folder: Path) -> None:
    """Take in the files that the netlist reads. Runs side by side must not write the same one."""
    rereads = any(command.keyword == "load" for command in source.control)
    dropped = (*LOADING, *_DRAWING, *(() if rereads else _WRITING))
    source.control = [command for command in source.control if command.keyword not in dropped]
    written = " ".join(command.rest for command in source.control if command.keyword in _WRITING)

    def attach(line: Statement) -> Statement:
        def renamed(match: re.Match[str]) -> str:
            name = match[2].strip("'\"")
            if name in written or (file := locate(name, line.file.parent, folder)) is None:
                return match[0]
            if file.stat().st_size + sum(map(len, source.data.values())) > _MOST_ATTACHED_BYTES:
                raise line.error(f"data files may hold {_MOST_ATTACHED_BYTES // 10**6} MB in all.")
            source.data[alias := f"data{len(source.data)}"] = file.read_bytes()
            return match[0].replace(match[2], match[2].replace(name, alias))

        text = _DATA_FILE.sub(renamed, f"{line.keyword} {line.rest}")
        rest = text.partition(" ")[2]
        return line if rest == line.rest else replace(line, rest=rest)

    source.circuit = list(map(attach, source.circuit))
    source.control = list(map(attach, source.control))


def _complete(source: Source, path: Path) -> None:
    """Run the dot analyses as `ngspice -b` would, and refuse a netlist that tells nothing."""
    cards = {line.keyword[1:] for line in source.circuit if line.keyword.startswith(".")}
    commands = {command.keyword for command in source.control}
    simulates = bool(commands & {"run", "source", *ANALYSES})
    if not simulates and not cards & {*ANALYSES}:
        raise DgcompactError(f"{path} runs no analysis. Add one, such as .op, .dc or .tran.")
    tells = {"meas", "measure", "print", "echo", "source", "op", "tf"}
    if not (commands | cards - {"print"}) & tells:
        raise DgcompactError(
            f"{path} gives no number to collect. Add a .meas line, or `meas` or `print` in "
            "a .control block."
        )
    if "run" not in commands and (not simulates or (source.measures and cards & {*ANALYSES})):
        source.control = [line for line in source.control if line.keyword not in ("quit", "exit")]
        if source.measures:
            _run_one_by_one(source)
        else:
            source.control.append(Statement("run", "", path, 0))


def _run_one_by_one(source: Source) -> None:
    """After `run`, ngspice would work out only the `.meas` cards of the last analysis."""
    source.circuit = [line for line in source.circuit if line.keyword != ".op"]
    cards = [line for line in source.circuit if line.keyword in [f".{a}" for a in ANALYSES]]
    if len(cards) <= 1:
        source.control.append(replace(source.circuit[0], keyword="run", rest=""))
        return

    def as_vector(formula: re.Match[str]) -> str:
        name = f"argument__{len(source.circuit)}"  # commands see a .param only through .csparam
        rest = f"{name}={{{formula[0][1:-1]}}}"
        source.circuit.append(replace(cards[0], keyword=".csparam", rest=rest))
        return f"$&{name}"

    for card in cards:
        arguments = FORMULA.sub(as_vector, card.rest)
        source.control.append(replace(card, keyword=card.keyword[1:], rest=arguments))
