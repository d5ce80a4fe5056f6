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


@dataclass
class Block:
    """Rows measured together.

    `stated` holds the biases that the set-up gives, by header; a recorded column comes first.
    `limits` holds current limits, by the header of the terminal's voltage or current.
    `grounded` holds the names of sources: called Vgs or not, these are voltages against ground.
    `curve` tells apart the curves within the block, where the file counts them.
    """

    label: str
    columns: list[Column]
    stated: dict[str, float | Array] = field(default_factory=dict)
    limits: dict[str, float] = field(default_factory=dict)
    grounded: set[str] = field(default_factory=set)
    temperature: float | None = None
    curve: Array | None = None

    @property
    def rows(self) -> int:
        return max(
            (len(c.data.texts if isinstance(c.data, Cells) else c.data) for c in self.columns),
            default=0,
        )


@dataclass
class Contents:
    """Everything that a reader found in one file."""

    format: str
    blocks: list[Block] = field(default_factory=list)
    device: dict[str, float] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
