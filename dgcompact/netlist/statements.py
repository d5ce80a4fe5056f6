"""A SPICE file as statements: decoded, comments dropped, lines joined, includes followed."""

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from dgcompact.errors import DgcompactError

CARD_FORMAT = 1
FORMAT_COMMENT = "* dgcompact card format "

_MOST_BYTES = 50_000_000  # of a file and all that it includes
_MOST_INCLUDES = 1000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What word processors and file concatenation leave in text.
_PLAIN = str.maketrans("‘’“”\xa0", "''\"\" ", "\ufeff\u200b\x1a")
_CODE = re.compile(r"""(?:"[^"]*"|'[^']*'|(?!;|\$|//).)*+""")
_WORD = re.compile(r""""([^"]*)"|'([^']*)'|(\S+)""")


@dataclass(frozen=True)
class Statement:
    """One logical line: a lower-case `keyword`, such as `.model`, and the `rest`."""

    keyword: str
    rest: str
    file: Path
    line: int

    def error(self, message: str) -> DgcompactError:
        """An error that points at this statement."""
        return DgcompactError(f"{self.file}, line {self.line}: {message}")


@dataclass
class Library:
    """Reads a file and those it includes, and notes the `.lib` sections it passes over."""

    skipped_sections: list[str] = field(default_factory=list)
    _bytes: int = 0
    _includes: int = 0

    def read(
        self, path: Path, section: str | None, within: tuple[tuple[Path, str | None], ...] = ()
    ) -> Iterator[Statement]:
        """The statements of one section and those outside any.

        As in ngspice, a `.lib FILE SECTION` call takes the section alone.
        """
        within = (*within, (path.resolve(), section))
        section_only = section is not None and len(within) > 1
        current, sections = None, []
        for statement in _statements(self._text(path), path):
            calls = statement.keyword in (".lib", ".inc", ".include")
            words = ["".join(word) for word in _WORD.findall(statement.rest)] if calls else []
            if statement.keyword == ".lib" and len(words) == 1 and not _is_file_name(words[0]):
                sections.append(current := words[0].lower())
            elif statement.keyword == ".endl":
                current = None
            elif current == section or (current is None and not section_only):
                yield from self._follow(statement, words, within) if calls else [statement]
        if section is not None and section not in sections:
            known = ", ".join(sections) or "none"
            raise DgcompactError(f"{path} has no .lib section {section}; it has: {known}.")
        if section is None:
            self.skipped_sections += sections

    def _follow(
        self, call: Statement, words: list[str], within: tuple[tuple[Path, str | None], ...]
    ) -> Iterator[Statement]:
        if not words:
            raise call.error(f"{call.keyword} needs a file name.")
        section = words.pop().lower() if call.keyword == ".lib" and len(words) > 1 else None
        name = " ".join(words).replace("\\", "/")
        target = Path(name).expanduser() if name.startswith("~/") else call.file.parent / name
        if not target.is_file():
            raise call.error(f"there is no file {target} to include.")
        if (target.resolve(), section) in within:
            raise call.error(f"{target} includes itself.")
        self._includes += 1
        if self._includes > _MOST_INCLUDES:
            raise call.error(f"more than {_MOST_INCLUDES} files are included.")
        return self.read(target, section, within)

    def _text(self, path: Path) -> str:
        try:
            with path.open("rb") as stream:
                data = stream.read(_MOST_BYTES - self._bytes + 1)
        except OSError as error:
            raise DgcompactError(f"Cannot read {path}: {error.strerror}.") from error
        self._bytes += len(data)
        if self._bytes > _MOST_BYTES:
            raise DgcompactError(f"{path}: a library may hold {_MOST_BYTES // 10**6} MB at most.")
        return _decode(data).translate(_PLAIN)


def _is_file_name(word: str) -> bool:
    """Other simulators write `.lib FILE` for `.include FILE`."""
    return "/" in word or word.lower().endswith((".lib", ".mod", ".inc", ".sp", ".spice"))


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", errors="replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        # Outside comments, only µ matters; from another code page it is refused, not misread.
        return data.decode("cp1252", errors="replace")


def _statements(text: str, path: Path) -> Iterator[Statement]:
    joined: list[tuple[int, list[str]]] = []
    continued = False
    for number, raw in enumerate(re.split(r"\r*\n|\r", text), start=1):
        line = raw.strip()
        version = re.fullmatch(rf"{re.escape(FORMAT_COMMENT)}(\d{{1,9}})", line)
        if version and int(version[1]) > CARD_FORMAT:
            raise DgcompactError(f"{path} is in card format {version[1]}. Upgrade dgcompact.")
        code = "" if line.startswith(("*", "#")) else _CODE.findall(line)[0].strip()
        if not code:
            continue
        if joined and (continued or code.startswith("+")):
            joined[-1][1].append(code.removeprefix("+").rstrip("\\"))
        else:
            joined.append((number, [code.rstrip("\\")]))
        continued = code.endswith("\\")
    for number, parts in joined:
        keyword, *rest = " ".join(parts).split(maxsplit=1) or [""]
        yield Statement(keyword.lower(), "".join(rest), path, number)
