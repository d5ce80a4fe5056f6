"""A netlist gathered into one piece, with all that it needs to run in any folder."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from dgcompact.errors import DgcompactError
from dgcompact.netlist.statements import Library, Statement
from dgcompact.resources import shipped

_ANALYSES = ("op", "dc", "ac", "tran", "noise", "tf", "pz", "sens", "disto", "sp")
_DRAWING = ("plot", "asciiplot", "hardcopy", "gnuplot")
_WRITING = ("write", "wrdata", "wrs2p")
_BLOCK = re.compile(r"^[ \t]*\.control\b.*\n((?s:.*?))^[ \t]*\.endc\b.*|^\*#(.*)", re.I | re.M)
_INCLUDE = re.compile(r"^[ \t]*\.(?:inc|lib).*", re.I | re.M)
# The card reader takes every `$` for a comment; in a netlist `N$1` is a node.
_INNER_DOLLAR, _HIDDEN_DOLLAR = re.compile(r"(?<=[^\s,])\$(?=\w)"), "\ue000"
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


def read_source(path: Path, section: str = "") -> Source:
    """`section` replaces the one in each `.lib FILE SECTION` call whose file offers it."""
    reader = _Reader(main=path, wanted=section)
    statements = list(reader.read(path, None))
    if section and not reader.found:
        raise DgcompactError(
            f"lib={section}: no `.lib FILE SECTION` line of {path} names a file with that section."
        )
    source = Source(reader.title)
    for statement in statements:
        if statement.keyword == ".control":
            if not statement.rest.isdecimal():
                raise statement.error(".control has no .endc.")
            source.control += _commands(reader.blocks[int(statement.rest)], statement)
        elif statement.keyword != ".end":
            keyword = statement.keyword.replace(_HIDDEN_DOLLAR, "$")
            rest = statement.rest.replace(_HIDDEN_DOLLAR, "$")
            source.circuit.append(replace(statement, keyword=keyword, rest=rest))
    _detach(source, path.parent)
    _complete(source, path)
    return source


@dataclass
class _Reader(Library):
    """The reader of cards, taught the title line, control blocks and ngspice's search for files."""

    main: Path = Path()
    wanted: str = ""
    found: bool = False
    title: str = ""
    blocks: list[str] = field(default_factory=list)

    def _text(self, path: Path) -> str:
        text = re.sub(r"\r*\n|\r", "\n", super()._text(path))
        if path.samefile(self.main):
            first, _, rest = text.partition("\n")
            # ngspice obeys a dot card on the title line, too.
            self.title, text = ("", text) if first.startswith(".") else (first, f"\n{rest}")
        text = _BLOCK.sub(self._set_aside, text)
        text = _INCLUDE.sub(lambda line: os.path.expandvars(line[0]), text)
        return _INNER_DOLLAR.sub(_HIDDEN_DOLLAR, text)

    def _set_aside(self, block: re.Match[str]) -> str:
        self.blocks.append(block[1] or block[2] or "")
        return f".control {len(self.blocks) - 1}" + "\n" * block[0].count("\n")

    def _follow(
        self, call: Statement, words: list[str], within: tuple[tuple[Path, str | None], ...]
    ) -> Iterator[Statement]:
        words = [word.replace(_HIDDEN_DOLLAR, "$") for word in words]
        section = words[-1:] if call.keyword == ".lib" and len(words) > 1 else []
        name = " ".join(words[: len(words) - len(section)]).replace("\\", "/")
        if file := _locate(name, call.file.parent, self.main.parent):
            if section and self.wanted and len(within) == 1:
                survey = _Reader(main=self.main)
                heading = rf"^[ \t]*\.lib[ \t]+{re.escape(self.wanted)}[ \t]*(?:[;$].*)?$"
                if re.search(heading, survey._text(file), re.I | re.M):
                    section, self.found = [self.wanted], True
            words = [str(file.absolute()), *section]
        return super()._follow(call, words, within)


def _locate(name: str, *folders: Path) -> Path | None:
    """Beside the file that names it, beside the netlist, or in the working folder."""
    given = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's own raises for an unknown user)
    return next((f / given for f in (*folders, Path()) if (f / given).is_file()), None)


def _commands(block: str, place: Statement) -> Iterator[Statement]:
    joined = re.sub(r"\n[ \t]*\+", "\0", block)  # NUL marks a join, to keep count of lines
    number = place.line + 1
    for line in joined.split("\n"):
        words = line.replace("\0", " ").split(maxsplit=1)
        if words and not words[0].startswith(("*", "#", ";")):
            yield Statement(words[0].lower(), "".join(words[1:]).strip(), place.file, number)
        number += 1 + line.count("\0")


def _detach(source: Source, folder: Path) -> None:
    """Take in the files that the netlist reads. Runs side by side must not write the same one."""
    rereads = any(command.keyword == "load" for command in source.control)
    dropped = ("pre_osdi", "osdi", *_DRAWING, *(() if rereads else _WRITING))
    for command in source.control:
        if command.keyword in ("pre_osdi", "osdi"):
            named = os.path.expandvars(re.split(r"\s(?:;|\$\s|//)", command.rest)[0])
            words = re.findall(r""""[^"]*"|'[^']*'|\S+""", named)
            places = (command.file.parent, folder)
            for name in [named] if _locate(named, *places) else (w.strip("'\"") for w in words):
                source.osdi.append(_locate(name, *places) or folder / name)
    source.control = [command for command in source.control if command.keyword not in dropped]
    written = " ".join(command.rest for command in source.control if command.keyword in _WRITING)

    def attach(line: Statement) -> Statement:
        def renamed(match: re.Match[str]) -> str:
            name = match[2].strip("'\"")
            if name in written or (file := _locate(name, line.file.parent, folder)) is None:
                return match[0]
            if file.stat().st_size + sum(map(len, source.data.values())) > _MOST_ATTACHED_BYTES:
                raise line.error(f"data files may hold {_MOST_ATTACHED_BYTES // 10**6} MB in all.")
            source.data[alias := f"data{len(source.data)}"] = file.read_bytes()
            return match[0].replace(match[2], match[2].replace(name, alias))

        text = _DATA_FILE.sub(renamed, f"{line.keyword} {line.rest}")
        return replace(line, rest=text.partition(" ")[2])

    source.circuit = list(map(attach, source.circuit))
    source.control = list(map(attach, source.control))


def _complete(source: Source, path: Path) -> None:
    """Run the dot analyses as `ngspice -b` would, and refuse a netlist that tells nothing."""
    cards = {line.keyword[1:] for line in source.circuit if line.keyword.startswith(".")}
    commands = {command.keyword for command in source.control}
    simulates = bool(commands & {"run", "source", *_ANALYSES})
    if not simulates and not cards & {*_ANALYSES}:
        raise DgcompactError(f"{path} runs no analysis. Add one, such as .op, .dc or .tran.")
    tells = {"meas", "measure", "print", "echo", "source", "op", "tf"}
    if not (commands | cards - {"print"}) & tells:
        raise DgcompactError(
            f"{path} gives no number to collect. Add a .meas line, or `meas` or `print` in "
            "a .control block."
        )
    if "run" not in commands and (not simulates or (source.measures and cards & {*_ANALYSES})):
        source.control = [line for line in source.control if line.keyword not in ("quit", "exit")]
        if source.measures:
            _run_one_by_one(source)
        else:
            source.control.append(Statement("run", "", path, 0))


def _run_one_by_one(source: Source) -> None:
    """After `run`, ngspice would work out only the `.meas` cards of the last analysis."""
    source.circuit = [line for line in source.circuit if line.keyword != ".op"]
    cards = [line for line in source.circuit if line.keyword in [f".{a}" for a in _ANALYSES]]
    if len(cards) <= 1:
        source.control.append(replace(source.circuit[0], keyword="run", rest=""))
        return

    def as_vector(formula: re.Match[str]) -> str:
        name = f"argument__{len(source.circuit)}"  # commands see a .param only through .csparam
        rest = f"{name}={{{formula[0][1:-1]}}}"
        source.circuit.append(replace(cards[0], keyword=".csparam", rest=rest))
        return f"$&{name}"

    for card in cards:
        arguments = re.sub(r"\{[^}]*\}|'[^']*'", as_vector, card.rest)
        source.control.append(replace(card, keyword=card.keyword[1:], rest=arguments))
