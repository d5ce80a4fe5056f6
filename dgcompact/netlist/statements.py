"""SPICE text as statements: decoded, comments dropped and continued lines joined."""

import codecs
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from dgcompact.errors import DgcompactError

ANALYSES = ("op", "dc", "ac", "tran", "noise", "tf", "pz", "sens", "disto", "sp")
CARD_FORMAT = 1
FORMAT_COMMENT = "* dgcompact card format "

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and file concatenation leave in text.
_PLAIN = str.maketrans("‘’“”\xa0", "''\"\" ", "\ufeff\u200b\x1a")
_INVISIBLE = re.compile(r"\u200b|[^\S \t\f\v]")
# In `N$1` the dollar is part of a name; after a number it starts a comment.
_COMMENT = re.compile(
    r""""[^"]*"|'[^']*'|=\s*+[-+.\d][\w.+-]*+(\$)|(;|//|(?<![^\s,])\$)|(\$)(?!\w)"""
)
_MAY_HOLD_COMMENT = re.compile(r"[;$]|//")
_VERSION = re.compile(rf"{re.escape(FORMAT_COMMENT)}(\d{{1,9}})")
_FILE_NAME = re.compile(r""""([^"]*)"|'([^']*)'|(\S+)""")


@dataclass(frozen=True, slots=True)
class Statement:
    """One logical line: a lower-case `keyword`, such as `.model`, and the `rest`."""

    keyword: str
    rest: str
    file: Path
    line: int
    last_line: int = 0
    is_command: bool = False  # of a .control block or a `*#` line
    misread: str = ""  # how ngspice would take its spacing or comments otherwise, and the remedy

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @property
    def file_names(self) -> list[str]:
        """The words of `rest`, each of which may stand in quotes."""
        return ["".join(word) for word in _FILE_NAME.findall(self.rest)]

    def error(self, message: str) -> DgcompactError:
        """An error that points at this statement."""
        return DgcompactError(f"{self.place}: {message}")


def decode(data: bytes) -> str:
    """The text of a file in any usual encoding, with plain line ends."""
    return re.sub(r"\r++\n?", _line_ends, _decoded(data))


def _line_ends(returns: re.Match[str]) -> str:
    return "\n" * (1 if returns[0].endswith("\n") else len(returns[0]))


def _decoded(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Outside comments, only µ matters; from another code page it is refused, not misread.
        return data.decode("cp1252", errors="replace")


def title_of(text: str) -> str:
    """The first line, unless it is a dot card: ngspice obeys one there, too."""
    first = text.partition("\n")[0].translate(_PLAIN)
    return "" if first.lstrip().startswith(".") else first


@dataclass
class _Unfinished:
    """A statement that the next line may continue."""

    line: int
    is_command: bool
    last_line: int = 0
    misread: str = ""
    parts: list[str] = field(default_factory=list)

    def finished(self, file: Path) -> Statement:
        keyword, *rest = " ".join(self.parts).split(maxsplit=1) or [""]
        text = "".join(rest).strip() if self.is_command else "".join(rest)
        return Statement(
            keyword.lower(), text, file, self.line, self.last_line, self.is_command, self.misread
        )


def split_statements(text: str, file: Path, titled: bool = False) -> Iterator[Statement]:
    """The statements of one text, `.control` and `.endc` among them. No include is followed."""
    current: _Unfinished | None = None
    in_control, backslashes, after_semicolon = False, 0, False
    for number, raw in enumerate(text.split("\n"), start=1):
        line = (raw if raw.isascii() and "\x1a" not in raw else raw.translate(_PLAIN)).strip()
        if (version := _VERSION.fullmatch(line)) and int(version[1]) > CARD_FORMAT:
            raise DgcompactError(f"{file} is in card format {version[1]}. Upgrade dgcompact.")
        if number == 1 and titled and title_of(raw):
            continue
        in_control = in_control and line[:5].lower() != ".endc"
        is_command = in_control or raw.startswith("*#")
        line = line[2:].strip() if is_command and not in_control else line
        if not line or line[0] in "*#;":
            after_semicolon |= line[:1] == ";"
            continue
        if "$" in line and line[:4].lower() in (".inc", ".lib"):
            line = os.path.expandvars(line)
        code, misread = (line, "") if is_command else _code(line)
        if not code:
            continue
        if current and current.is_command == is_command and (backslashes or code[0] == "+"):
            code = code.removeprefix("+")
            if after_semicolon:
                misread = "ngspice drops the `+` lines after a `;` line. Start that line with `*`."
        else:
            if current:
                yield current.finished(file)
            current = _Unfinished(number, is_command)
            in_control = in_control or code[:8].lower() == ".control"
        after_semicolon = False
        kept = code if is_command else code.rstrip("\\")
        backslashes = len(code) - len(kept)
        if backslashes == 1 or (backslashes and code != line):
            misread = "ngspice does not continue a line at this `\\`. Start the next with `+`."
        elif not raw.isascii() and (odd := _INVISIBLE.search(_code(raw.rstrip())[0])):
            misread = f"ngspice takes U+{ord(odd[0]):04X} for a letter. Type a plain space."
        current.parts.append(kept)
        current.last_line, current.misread = number, current.misread or misread
    if current:
        yield current.finished(file)


def _code(line: str) -> tuple[str, str]:
    """The line without its comment, and how ngspice would misread that comment."""
    for mark in _COMMENT.finditer(line) if _MAY_HOLD_COMMENT.search(line) else ():
        if mark.lastindex:
            start = mark.start(mark.lastindex)
            obeyed = not mark[2] and "=" in line[start:]
            misread = "ngspice obeys the settings after this `$`. Put a space before it."
            return line[:start].rstrip(), misread if obeyed else ""
    return line, ""
