"""What a format reader hands over: columns under the file's own headers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from dgcompact.arrays import Array

MAX_BYTES = 200_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 16_384  # the width of an Excel sheet
MAX_BLOCKS = 20_000


@dataclass(frozen=True)
class Cells:
    """A column still in text. It is parsed only if used, so remarks and dates do no harm."""

    texts: Sequence[str]
    lines: Sequence[int]
    decimal_mark: str
    place: str = "line"


@dataclass(frozen=True)
class Column:
    """`number` counts from 1 in the file; `alias` is a standard header that the reader deduced."""

    header: str
    data: Array | Cells
    number: int = 0
    alias: str = ""

    def content(self) -> object:
        """Equal for columns that hold the same values, and hashable."""
        return tuple(self.data.texts) if isinstance(self.data, Cells) else self.data.tobytes()


@dataclass
class Block:
    """Rows measured together.

    `stated` holds the biases that the set-up gives, by header; a recorded column comes first.
    `limits` holds current limits, by the header of the terminal's voltage or current.
    `grounded` holds the names of sources: called Vgs or not, these are voltages against ground.
    `per_width` is the width in metres that the text says the readings hold for.
    `curve` tells apart the curves within the block, where the file counts them.
    `lines` holds each row's number in the file, of which `place` is the unit.
    `whole` is the table that this block was cut from, if its curves stand side by side.
    """

    label: str
    columns: list[Column]
    stated: dict[str, float | Array] = field(default_factory=dict)
    limits: dict[str, float] = field(default_factory=dict)
    grounded: set[str] = field(default_factory=set)
    temperature: float | None = None
    per_width: float | None = None
    curve: Array | None = None
    lines: Sequence[int] = ()
    place: str = "line"
    whole: "Block | None" = None

    @property
    def table(self) -> "Block":
        return self.whole or self

    def where(self, row: int) -> str:
        """A row as messages name it."""
        if self.lines:
            return f"{self.place} {self.lines[row]}"
        return f"{self.label}, point {row + 1}"

    @property
    def rows(self) -> int:
        return max(
            (len(c.data.texts if isinstance(c.data, Cells) else c.data) for c in self.columns),
            default=0,
        )


@dataclass
class Contents:
    """Everything that a reader found in one file.

    `lines_read` holds the numbers of the lines that it understood, by sheet; a text is sheet ''.
    """

    format: str
    blocks: list[Block] = field(default_factory=list)
    device: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    lines_read: dict[str, list[Sequence[int]]] = field(default_factory=dict)

    def took(self, *lines: Sequence[int], sheet: str = "") -> None:
        self.lines_read.setdefault(sheet, []).extend(lines)
