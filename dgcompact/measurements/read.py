"""Read a measurement file of any known format, chosen by content."""

from os import PathLike
from pathlib import Path

import numpy as np

from dgcompact.errors import DgcompactError
from dgcompact.measurements.biases import missing_bias, with_grounded_terminals
from dgcompact.measurements.blocks import MAX_BYTES, Contents
from dgcompact.measurements.formats import (
    dfise,
    easyexpert,
    esded,
    mdm,
    rawfile,
    silvaco,
    vcsv,
    workbook,
)
from dgcompact.measurements.formats.keithley import read_workbook
from dgcompact.measurements.formats.plain import read_columns
from dgcompact.measurements.hints import BiasHints, ColumnHints, UnitHints, checked_hints
from dgcompact.measurements.table import Measurement
from dgcompact.measurements.text import decode
from dgcompact.measurements.tidy import tidy
from dgcompact.measurements.unread import unread_lines

_SNIFFED = 1_000_000  # every format shows its signature within this many characters
_XML_START = 200  # characters


def read_measurement(
    path: str | PathLike[str],
    *,
    columns: ColumnHints | None = None,
    bias: BiasHints | None = None,
    units: UnitHints | None = None,
) -> Measurement:
    """Read one device's sweeps at one temperature, with every bias known.

    Args:
        path: An instrument's or simulator's file, a workbook, or plain columns.
        columns: For a tidy name, the header or number (from 1) of its column: `{"id": "I2"}`.
            A list gives one column for each curve: `{"id": [2, 4, 6]}`.
        bias: Terminal voltages that the file does not state: `{"vd": 0.05}`, or a list with one
            for each curve.
        units: The unit of a column, or a factor for its values: `{"id": "uA/um"}`.

    Returns:
        The table. It has `vg` and `vd`, and no voltage is NaN.

    Raises:
        DgcompactError: The file is unreadable, ambiguous or not a MOSFET sweep.
    """
    table = read_table(path, columns=columns, bias=bias, units=units)
    if problem := missing_bias(table):
        raise DgcompactError(f"{path}: {problem}")
    if "temp" in table.columns:
        kelvin = table.columns["temp"]
        raise DgcompactError(
            f"{path}: the temperature runs from {np.nanmin(kelvin):g} to {np.nanmax(kelvin):g} K. "
            "Give one file for each temperature."
        )
    return with_grounded_terminals(table)


def read_table(
    path: str | PathLike[str],
    *,
    columns: ColumnHints | None = None,
    bias: BiasHints | None = None,
    units: UnitHints | None = None,
) -> Measurement:
    """Read what the file holds, as `read_measurement` does, but let a bias be missing."""
    hints = checked_hints(columns or {}, bias or {}, units or {})
    try:
        with np.errstate(all="ignore"):  # overflow marks are found by value afterwards
            return tidy(_parse(_load(Path(path))), Path(path), hints)
    except DgcompactError as error:
        raise DgcompactError(f"{path}: {error}") from None


def _load(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the read is bounded too.
            data = None if path.stat().st_size > MAX_BYTES else file.read(MAX_BYTES + 1)
    except OSError as error:
        raise DgcompactError(f"cannot read it ({error.strerror}). Check the path.") from None
    if data is None or len(data) > MAX_BYTES:
        raise DgcompactError(f"it is larger than {MAX_BYTES // 10**6} MB. Split it or thin it out.")
    if not data:
        raise DgcompactError("the file is empty.")
    return data


def _parse(data: bytes) -> Contents:
    if data.startswith((workbook.XLS_SIGNATURE, workbook.XLSX_SIGNATURE)):
        sheets = workbook.read_sheets(data)
        texts = {name: sheet.text for name, sheet in sheets.items()}
        if easyexpert.SIGNATURE.search("\n".join(texts.values()), 0, _SNIFFED):
            joined = "\n".join(sheet.whole_text() for sheet in sheets.values())
            texts, contents = {"": joined}, easyexpert.read_easyexpert(joined, "\t")
        else:
            contents = read_workbook(sheets)
    elif rawfile.SIGNATURE.search(data, 0, _SNIFFED) and rawfile.BINARY.search(data):
        return rawfile.read_rawfile(data)
    else:
        texts = {"": decode(data)}
        if rawfile.SIGNATURE.search(texts[""][:_SNIFFED].encode()):
            return rawfile.read_rawfile(texts[""].encode())
        contents = _parse_text(texts[""])
    contents.notes[:0] = unread_lines(texts, contents)
    return contents


def _parse_text(text: str) -> Contents:
    head = text[:_SNIFFED]
    if silvaco.LOG_SIGNATURE.search(head):
        raise silvaco.refuse_log()
    if "<office:document" in head[:_XML_START]:
        raise DgcompactError("this is a flat OpenDocument file. Save it as .ods or CSV.")
    if mdm.SIGNATURE.search(head):
        return mdm.read_mdm(text)
    if dfise.SIGNATURE.search(head):
        return dfise.read_dfise(text)
    if found := easyexpert.SIGNATURE.search(head):
        return easyexpert.read_easyexpert(text, found[1])
    if esded.SIGNATURE.search(head):
        return esded.read_esded(text)
    if vcsv.SIGNATURE.search(head):
        return vcsv.read_vcsv(text)
    if silvaco.SIGNATURE.search(head):
        return silvaco.read_silvaco(text)
    return read_columns(text)
