"""Workbooks (.xls, .xlsx and OpenDocument), each sheet as tab-separated text."""

import io
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from python_calamine import CalamineWorkbook

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.measurements.text import decode

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
XLSX_SIGNATURE = b"PK\x03\x04"
_ROWS_AS_TEXT = 2000
_MAX_CELLS = 20_000_000
_MAX_UNPACKED = 600_000_000  # bytes; a cell takes about 50 in .xlsx, and 130 in .ods
_SHEET_MEMBERS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")


@dataclass(frozen=True)
class Sheet:
    """The end of a long table of bare numbers is not in `text` but in `tail`, which is quicker."""

    text: str
    tail: Array | None = None

    def whole_text(self) -> str:
        return self.text if self.tail is None else f"{self.text}\n{_as_text(self.tail.tolist())}"


def read_sheets(data: bytes) -> dict[str, Sheet]:
    """Each sheet, by name. Formulas give the value that was last calculated."""
    try:
        return _xls_sheets(data) if data.startswith(XLS_SIGNATURE) else _zipped_sheets(data)
    except DgcompactError:
        raise
    except Exception as error:  # on a damaged file the two libraries raise errors of any type
        raise DgcompactError(
            "it is damaged, encrypted or no Excel or OpenDocument workbook. "
            "Save it again as .xlsx, .ods or CSV."
        ) from error


def _xls_sheets(data: bytes) -> dict[str, Sheet]:
    import xlrd

    # Keithley's files break rules of the container, which only xlrd can be told to overlook.
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ignore_workbook_corruption=True
    )
    # An error cell holds a small integer code, which must not pass for a reading.
    return {
        sheet.name: _sheet(
            [
                ["#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value for cell in row]
                for row in sheet.get_rows()
            ]
        )
        for sheet in book.sheets()
    }


def _zipped_sheets(data: bytes) -> dict[str, Sheet]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise DgcompactError(
                f"it unpacks to more than {_MAX_UNPACKED // 10**6} MB. Split it or save it as CSV."
            )
        if not any(name.lower() in _SHEET_MEMBERS for name in archive.namelist()):
            raise DgcompactError("this zip archive is no workbook. Unpack it, and give its files.")
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {n: _sheet(book.get_sheet_by_name(n).to_python(False)) for n in book.sheet_names}


def _sheet(rows: Sequence[Sequence[object]]) -> Sheet:
    if sum(map(len, rows)) + len(rows) > _MAX_CELLS:
        raise DgcompactError(f"a sheet has more than {_MAX_CELLS:,} cells. Split it.")
    rest, tail = rows[_ROWS_AS_TEXT:], None
    if rest and {float, int} >= set(map(type, chain.from_iterable(rest))):
        rows, tail = rows[:_ROWS_AS_TEXT], np.array(rest, dtype=np.float64)
    return Sheet(decode(_as_text(rows).encode()), tail)


def _as_text(rows: Iterable[Sequence[object]]) -> str:
    lines = []
    for row in rows:
        line = "\t".join(map(str, row))
        if line.count("\t") >= len(row) or " " in line or "\n" in line or "\r" in line:
            line = "\t".join(" ".join(str(cell).split()) for cell in row)
        lines.append(line)
    return "\n".join(lines)
