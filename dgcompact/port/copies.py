"""The design's files under their new names, with the edits made and every other line kept."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from dgcompact.netlist.deck import LOADING, MOST_INCLUDES, locate, read_statements
from dgcompact.netlist.statements import Statement, decode, title_of
from dgcompact.port.design import Design, is_foreign_comment, without_slash
from dgcompact.port.rewrite import Edits
from dgcompact.port.source import family_named

_OUTSIDE = "included"  # the folder for files that lie outside the main file's own
_INCLUDING = (".lib", ".inc", ".include")
_REMARK = re.compile(r"(?:^\s*\*|\s[$;]).*")


class Copies:
    """Every file that the design includes or loads, in any `.lib` section."""

    def __init__(self, design: Design, peer: Path | None) -> None:
        self._design, self._peer = design, peer
        self._main = design.file.resolve()
        self.names = {self._main: Path(design.file.name)}
        self._statements: dict[Path, list[Statement]] = {}
        self._read(design.file)
        for name in (".spiceinit", "spice.rc") if design.is_netlist else ():
            if (start_up := design.file.parent / name).is_file():
                self._read(self._named(start_up))

    def _read(self, file: Path) -> None:
        self._statements[file.resolve()] = statements = read_statements(file)
        for statement in statements:
            target = self._target(statement)
            if target and target.resolve() not in self.names:
                if len(self.names) > MOST_INCLUDES:
                    raise statement.error(f"more than {MOST_INCLUDES} files are included.")
                self._named(target)
                if statement.keyword in _INCLUDING:
                    self._read(target)

    def _named(self, file: Path) -> Path:
        folder = self._design.file.parent
        name, count = Path(os.path.relpath(file, folder)), 1
        while name.parts[0] == ".." or name in self.names.values():
            name, count = Path(f"{_OUTSIDE}{count}".removesuffix("1"), file.name), count + 1
        self.names[file.resolve()] = name
        return file

    def _loads_replaced_model(self, statement: Statement) -> bool:
        if statement.keyword not in (*LOADING, ".hdl", ".osdi"):
            return False
        file = Path(" ".join(statement.file_names))
        ours = file.stem in ("dgsym", "dgasym")
        return ours or bool(
            family_named(file.name) or (self._peer and file.stem == self._peer.stem)
        )

    def _target(self, statement: Statement) -> Path | None:
        words = statement.file_names if statement.keyword in (*_INCLUDING, *LOADING) else []
        if not words or self._loads_replaced_model(statement):
            return None
        name = " ".join(words[:-1] if statement.keyword == ".lib" and words[1:] else words)
        name = os.path.expandvars(name).replace("\\", "/")
        return locate(name, statement.file.parent, self._design.file.parent)

    def contents(
        self, edits: Edits, modules: Sequence[str], preface: str, endings: Mapping[str, str]
    ) -> dict[Path, bytes]:
        """`preface` goes below the title, and each of `endings` at the end of its section."""
        changes: dict[Path, dict[int, tuple[Statement, str]]] = {file: {} for file in self.names}
        loads = "\n".join(f"pre_osdi {module}.osdi" for module in modules)
        for file, statements in self._statements.items():
            section = ""
            for statement in statements:
                if statement.keyword == ".lib" and len(statement.file_names) == 1:
                    section = statement.file_names[0].lower()
                is_title = (
                    file == self._main and statement.line == 1 and statement.keyword[0] == "x"
                )
                text = None if is_title else self._plain_edit(statement)
                if self._loads_replaced_model(statement):
                    here = statement.keyword == "pre_osdi" and statement.is_command
                    text = loads if here and loads else f"* {statement.keyword} {statement.rest}"
                    loads = "" if here else loads
                elif statement.keyword == ".endl" and file == self._main and section in endings:
                    text = f"{endings[section]}.endl {statement.rest}"
                if text is not None:
                    changes[file][statement.line] = statement, text
        for statement, text in edits.texts.items():
            changes[statement.file.resolve()][statement.line] = statement, text
        if loads and self._design.is_netlist:
            preface = f".control\n{loads}\n.endc\n{preface}"
        return {
            name: _edited(file, changes[file], preface * (file == self._main))
            for file, name in self.names.items()
        }

    def _plain_edit(self, statement: Statement) -> str | None:
        """What ngspice needs changed, whatever the model."""
        if is_foreign_comment(statement):
            return f"* {statement.keyword} {statement.rest}".rstrip()
        if (call := without_slash(statement)) != statement and not statement.is_command:
            return f"{call.keyword} {call.rest}"
        if (target := self._target(statement)) is None:
            return None
        folder = self.names[statement.file.resolve()].parent
        name = os.path.relpath(self.names[target.resolve()], folder)
        written = statement.file_names
        if os.path.normpath(written[0]) == name:
            return None
        section = written[-1] if statement.keyword == ".lib" and written[1:] else ""
        return f'{statement.keyword} "{name}" {section}'.rstrip()


def _edited(file: Path, changes: Mapping[int, tuple[Statement, str]], preface: str) -> bytes:
    data = file.read_bytes()
    if not (changes or preface):
        return data
    text = decode(data)
    lines = text.split("\n")
    for number in sorted(changes, reverse=True):
        statement, new = changes[number]
        span = slice(number - 1, statement.last_line)
        lines[span] = _in_place_of(lines[span], statement, new)
    if preface:
        lines.insert(bool(title_of(text)), preface.rstrip("\n"))
        lines[:0] = ["* Ported by dgcompact"] * (not title_of(text) and bool(text.split("\n")[0]))
    ending = "\r\n" if b"\r\n" in data else "\n"
    return "\n".join(lines).replace("\n", ending).encode("utf-8", errors="replace")


def _in_place_of(old: list[str], statement: Statement, new: str) -> Iterator[str]:
    """The new text, with the indent, the case of the name and the comments of the old."""
    if old[0].startswith("*#"):
        new = "\n".join(f"*# {line}" for line in new.split("\n"))
    elif statement.keyword != ".model" and not new.startswith("*"):
        written = old[0].split()[0]
        if new[1:].startswith(f"{statement.keyword[1:]} ") and len(written) == len(new.split()[0]):
            new = (
                (new[0].upper() if written[0].isupper() else new[0])
                + written[1:]
                + new[len(written) :]
            )
        remarks = [found[0].strip() for line in old if (found := _REMARK.search(line))]
        yield from (f"* {remark.lstrip('*$; ')}" for remark in remarks)
        new = old[0][: len(old[0]) - len(old[0].lstrip())] + new
    yield new.rstrip("\n")
