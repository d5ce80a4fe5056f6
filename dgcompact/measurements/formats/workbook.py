"""Workbooks (.xls, .xlsx and OpenDocument), each sheet as tab-separated text."""

import io
import zipfile
from collections.abc import Iterable, Sequence

from python_calamine import CalamineWorkbook

from dgcompact.errors import DgcompactError

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
XLSX_SIGNATURE = b"PK\x03\x04"
_MAX_CELLS = 20_000_000
_MAX_UNPACKED = 600_000_000  # bytes; a cell takes about 50 in .xlsx, and 130 in .ods
_SHEET_MEMBERS = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")


def read_sheets(data: bytes) -> dict[str, str]:
    """The text of each sheet, by name. Formulas give the value that was last calculated."""
    try:
        return _xls_sheets(data) if data.startswith(XLS_SIGNATURE) else _zipped_sheets(data)
    except DgcompactError:
        raise
    except Exception as error:  # on a damaged file the two libraries raise errors of any type
        raise DgcompactError(
            "it is damaged, encrypted or no Excel or OpenDocument workbook. "
            "Save it again as .xlsx, .ods or CSV."
        ) from error


def _xls_sheets(data: bytes) -> dict[str, str]:
    import xlrd

    # Keithley's files break rules of the container, which only xlrd can be told to overlook.
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), ignore_workbook_corruption=True
    )
    # An error cell holds a small integer code, which must not pass for a reading.
    return {
        sheet.name: _as_text(
            ["#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else cell.value for cell in row]
            for row in sheet.get_rows()
        )
        for sheet in book.sheets()
    }


def _zipped_sheets(data: bytes) -> dict[str, str]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED:
            raise DgcompactError(
                f"it unpacks to more than {_MAX_UNPACKED // 10**6} MB. Split it or save it as CSV."
            )
        if not any(name.lower() in _SHEET_MEMBERS for name in archive.namelist()):
            raise DgcompactError("this zip archive is no workbook. Unpack it, and give its files.")
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {n: _as_text(book.get_sheet_by_name(n).to_python(False)) for n in book.sheet_names}


def _as_text(rows: Iterable[Sequence[object]]) -> str:
    lines, count = [], 0
    for row in rows:
        line = "\t".join(map(str, row))
        if line.count("\t") >= len(row) or " " in line or "\n" in line or "\r" in line:
            line = "\t".join(" ".join(str(cell).split()) for cell in row)
        count += len(row) + 1
        if count > _MAX_CELLS:
            raise DgcompactError(f"a sheet has more than {_MAX_CELLS:,} cells. Split it.")
        lines.append(line)
    return "\n".join(lines)
