"""A netlist or library in one piece: its includes and `.lib` sections followed, within limits."""

import itertools
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from dgcompact.errors import DgcompactError
from dgcompact.netlist.statements import Statement, decode, split_statements, title_of

LONGEST_LINE = 100_000  # characters; `+` continues a longer statement
# These hold for a file together with all that it includes.
MOST_BYTES = 50_000_000
MOST_LINES = 2_000_000
MOST_STATEMENTS = 500_000
MOST_INCLUDES = 1000

LOADING = ("pre_osdi", "osdi")
_INCLUDING = (".lib", ".inc", ".include")
_LONG_LINE = re.compile(rf"^(?!\*).{{{LONGEST_LINE + 1}}}", re.MULTILINE)
_START_UP_FILES = (".spiceinit", "spice.rc")

_Parts = list[tuple[str | None, list[Statement]]]  # a file's runs of statements, by `.lib` section


@dataclass
class Deck:
    """The statements of the circuit, and the commands of its `.control` blocks."""

    file: Path
    title: str
    circuit: list[Statement]
    control: list[Statement]
    passed_over: list[str]  # the `.lib` sections that nothing picked

    @property
    def osdi(self) -> list[Path]:
        """The compiled models that it loads. Some may not exist."""
        files = []
        for command in (command for command in self.control if command.keyword in LOADING):
            named = os.path.expandvars(re.split(r"\s(?:;|\$\s|//)", command.rest)[0])
            places = [*_folder_in("NGSPICE_OSDI_DIR"), command.file.parent, self.file.parent]
            names = Statement("", named, command.file, command.line).file_names
            for name in [named] if locate(named, *places) else names:
                files.append(locate(name, *places) or self.file.parent / name)
        return files


def read_deck(path: Path, section: str | None = None, corner: str = "") -> Deck:
    """The file with its own `.lib` section of this name, and what stands outside any.

    `corner` replaces the section in each of its `.lib FILE SECTION` lines whose file has that one.
    """
    reader = _Reader(path, corner)
    deck = reader.deck(section and section.lower())
    if corner and not reader.found_corner:
        raise DgcompactError(
            f"lib={corner}: no `.lib FILE SECTION` line of {path} names a file with that section."
        )
    return deck


def read_every_section(path: Path) -> Iterator[Deck]:
    """The file without its own `.lib` sections, and then with each of them."""
    reader = _Reader(path)
    yield reader.deck(None)
    yield from map(reader.deck, reader.sections(path))


def read_statements(path: Path) -> list[Statement]:
    """All of one file, for rewriting it: nothing is followed, and the first line counts too."""
    return list(split_statements(_Reader(path).text(path), path))


def start_up_commands(netlist: Path) -> list[Statement]:
    """Those of the `.spiceinit` that `ngspice -b` would read for this netlist."""
    folders = [netlist.parent, *_folder_in("SPICE_USERINIT_DIR"), Path(), *_folder_in("HOME")]
    files = (folder / name for folder in folders for name in _START_UP_FILES)
    return next((read_statements(file) for file in files if _is_file(file)), [])


def locate(name: str, *folders: Path) -> Path | None:
    """The file of this name in the first of the folders that has it, or in the working folder."""
    given = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's own raises for an unknown user)
    return next((f / given for f in (*folders, Path()) if _is_file(f / given)), None)


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path's own raises for a name that is too long)


def _folder_in(variable: str) -> list[Path]:
    return [Path(folder)] if (folder := os.environ.get(variable)) else []


@dataclass
class _Reader:
    main: Path
    corner: str = ""
    found_corner: bool = False
    _title: str = ""
    _files: dict[Path, _Parts] = field(default_factory=dict)
    _passed_over: dict[str, None] = field(default_factory=dict)
    _spent: dict[str, int] = field(default_factory=dict)

    def deck(self, section: str | None) -> Deck:
        self._passed_over, self._spent["includes"] = {}, 0
        statements = list(self._read(self.main, section, ()))
        circuit = [each for each in statements if not each.is_command]
        control = [each for each in statements if each.is_command]
        return Deck(self.main, self._title, circuit, control, list(self._passed_over))

    def sections(self, path: Path) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self._parts(path) if name))

    def text(self, path: Path) -> str:
        try:
            with path.open("rb") as stream:
                data = stream.read(MOST_BYTES + 1)
        except OSError as error:
            raise DgcompactError(f"Cannot read {path}: {error.strerror}.") from error
        self._spend(len(data), MOST_BYTES, "bytes")
        self._spend(max(data.count(b"\n"), data.count(b"\r")), MOST_LINES, "lines")
        text = decode(data)
        if "\0" in text.rstrip("\0"):
            raise DgcompactError(f"{path} is not a text file. Name a netlist or a card library.")
        if long := _LONG_LINE.search(text):
            number = 1 + text.count("\n", 0, long.start())
            raise DgcompactError(
                f"{path}, line {number}: a line may have {LONGEST_LINE:,} characters at most. "
                "Continue it with `+`."
            )
        return text

    def _spend(self, amount: int, limit: int, what: str) -> None:
        self._spent[what] = self._spent.get(what, 0) + amount
        if self._spent[what] > limit:
            raise DgcompactError(
                f"{self.main}, with all that it includes, has more than {limit:,} {what.split()[0]}"
                ", which is the limit. Leave out what the circuit does not use."
            )

    def _parts(self, path: Path) -> _Parts:
        if (key := path.resolve()) not in self._files:
            text, is_main = self.text(path), not self._files
            self._title = title_of(text) if is_main else self._title
            statements = []
            for statement in split_statements(text, path, titled=is_main):
                self._spend(1, MOST_STATEMENTS, "statements read")
                statements.append(statement)
            self._files[key] = _by_section(statements)
        return self._files[key]

    def _read(
        self, path: Path, section: str | None, within: tuple[tuple[Path, str | None], ...]
    ) -> Iterator[Statement]:
        """As in ngspice, a `.lib FILE SECTION` line takes the section alone."""
        if section is None:
            self._passed_over |= dict.fromkeys(self.sections(path))
        elif section not in self.sections(path):
            known = ", ".join(self.sections(path)) or "none"
            raise DgcompactError(f"{path} has no .lib section {section}; it has: {known}.")
        wanted = (section,) if within else (section, None)
        within = (*within, (path.resolve(), section))
        for name, statements in self._parts(path):
            self._spend(len(statements) if name in wanted else 1, MOST_STATEMENTS, "statements")
            for statement in statements if name in wanted else ():
                if statement.keyword in _INCLUDING and not statement.is_command:
                    yield from self._follow(statement, within)
                else:
                    yield statement

    def _follow(
        self, call: Statement, within: tuple[tuple[Path, str | None], ...]
    ) -> Iterator[Statement]:
        words = call.file_names
        if not words:
            raise call.error(f"{call.keyword} needs a file name.")
        section = words.pop().lower() if call.keyword == ".lib" and len(words) > 1 else None
        name = " ".join(words).replace("\\", "/")
        file = locate(name, call.file.parent, self.main.parent, *_folder_in("NGSPICE_INPUT_DIR"))
        if file is None:
            raise call.error(f"there is no file {call.file.parent / name[:300]} to include.")
        if section and self.corner and len(within) == 1 and self.corner in self.sections(file):
            section, self.found_corner = self.corner, True
        if (file.resolve(), section) in within:
            raise call.error(f"{file} includes itself.")
        if len(within) > MOST_INCLUDES // 10:
            raise call.error(f"includes may be nested {MOST_INCLUDES // 10} deep at most.")
        self._spend(1, MOST_INCLUDES, "includes")
        return self._read(file, section, within)


def _by_section(statements: list[Statement]) -> _Parts:
    """Other simulators write `.lib FILE` for `.include FILE`; a section is what `.endl` closes."""
    marks = [each for each in statements if each.keyword == ".endl" or _names_one_word(each)]
    closed = {a.line for a, b in itertools.pairwise(marks) if b.keyword == ".endl"}
    parts: _Parts = [(None, [])]
    control = None
    for statement in statements:
        if statement.keyword.startswith("\x1b"):
            raise statement.error("this line starts with a terminal's colour code. Remove it.")
        if statement.keyword in (".control", ".endc"):
            if control and statement.keyword == ".control":
                break
            control = statement if statement.keyword == ".control" else None
        elif statement.keyword == ".endl":
            parts.append((None, []))
        elif _names_one_word(statement) and (
            not _looks_like_file(name := statement.file_names[0].lower())
            or (statement.line in closed and parts[-1][0] is None)
        ):
            parts.append((name, []))
        elif statement.keyword not in (".end", ""):
            parts[-1][1].append(statement)
    if control:
        raise control.error(".control has no .endc.")
    return parts


def _names_one_word(statement: Statement) -> bool:
    return statement.keyword == ".lib" and len(statement.file_names) == 1


def _looks_like_file(word: str) -> bool:
    return "/" in word or word.endswith((".lib", ".mod", ".inc", ".sp", ".spice"))
