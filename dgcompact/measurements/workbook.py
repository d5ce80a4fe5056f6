"""Excel workbooks (.xls and .xlsx), each sheet as tab-separated text."""

import io
import warnings
import zipfile
from collections.abc import Iterable

from dgcompact.errors import DgcompactError
from dgcompact.measurements.blocks import MAX_BYTES

XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
XLSX_SIGNATURE = b"PK\x03\x04"
_MAX_CELLS = 20_000_000


def read_sheets(data: bytes) -> dict[str, str]:
    """The text of each sheet, by name. Formulas give the value that was last calculated."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _xls_sheets(data) if data.startswith(XLS_SIGNATURE) else _xlsx_sheets(data)
    except DgcompactError:
        raise
    except Exception as error:  # on a damaged file the two libraries raise errors of any type
        raise DgcompactError(
            f"it is damaged, encrypted or no Excel workbook ({type(error).__name__}). "
            "Save it again as .xlsx or CSV."
        ) from error


def _xls_sheets(data: bytes) -> dict[str, str]:
    import xlrd

    # Keithley's files break rules of the container, which xlrd would report on standard output.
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


def _xlsx_sheets(data: bytes) -> dict[str, str]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise DgcompactError(
                f"it unpacks to more than {MAX_BYTES // 10**6} MB. Split it or save it as CSV."
            )
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    sheets = {}
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state a wrong size, which would cut the data
        sheets[sheet.title] = _as_text(sheet.iter_rows(values_only=True))
    return sheets


def _as_text(rows: Iterable[Iterable[object]]) -> str:
    lines, count = [], 0
    for row in rows:
        cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        count += len(cells) + 1
        if count > _MAX_CELLS:
            raise DgcompactError(f"a sheet has more than {_MAX_CELLS:,} cells. Split it.")
        lines.append("\t".join(cells))
    return "\n".join(lines)
