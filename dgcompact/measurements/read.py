"""Read a measurement file of any known format, chosen by content."""

import math
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np

from dgcompact.errors import DgcompactError
from dgcompact.measurements.biases import missing_bias, with_grounded_terminals
from dgcompact.measurements.blocks import MAX_BYTES, Contents
from dgcompact.measurements.formats import dfise, easyexpert, esded, mdm, rawfile, workbook
from dgcompact.measurements.formats.keithley import read_workbook
from dgcompact.measurements.formats.plain import read_columns
from dgcompact.measurements.table import NAMES, VOLTAGES, Measurement
from dgcompact.measurements.text import decode, shown
from dgcompact.measurements.tidy import tidy

_SNIFFED = 1_000_000  # every format shows its signature within this many characters


def read_measurement(
    path: str | PathLike[str],
    *,
    columns: Mapping[str, str] | None = None,
    bias: Mapping[str, float] | None = None,
) -> Measurement:
    """Read one device's sweeps at one temperature, with every bias known.

    Args:
        path: An IC-CAP, EasyEXPERT, Keithley, DF-ISE, ngspice, ESDED or plain-column file.
        columns: For a tidy name, the header or number (from 1) of its column: `{"id": "I2"}`.
        bias: Terminal voltages that the file does not state: `{"vd": 0.05}`.

    Returns:
        The table. It has `vg` and `vd`, and no voltage is NaN.

    Raises:
        DgcompactError: The file is unreadable, ambiguous or not a MOSFET sweep.
    """
    table = read_table(path, columns=columns, bias=bias)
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
    columns: Mapping[str, str] | None = None,
    bias: Mapping[str, float] | None = None,
) -> Measurement:
    """Read what the file holds, as `read_measurement` does, but let a bias be missing."""
    mapping = {_known(name, NAMES, "--column"): header for name, header in (columns or {}).items()}
    volts = {_known(name, VOLTAGES, "--bias"): float(v) for name, v in (bias or {}).items()}
    for name, value in volts.items():
        if not math.isfinite(value):
            raise DgcompactError(f"--bias {name} must be a finite voltage, not {value}.")
    try:
        with np.errstate(all="ignore"):  # overflow marks are found by value afterwards
            return tidy(_parse(_load(Path(path))), Path(path), mapping, volts)
    except DgcompactError as error:
        raise DgcompactError(f"{path}: {error}") from None


def _known(name: str, names: tuple[str, ...], flag: str) -> str:
    key = name.strip().lower()
    if key not in names:
        usual = [n for n in names if n[0] != "c" or n in ("cgg", "cgd", "cgs", "cgc")]
        raise DgcompactError(f"{flag}: {shown(name)} is not a name such as {', '.join(usual)}.")
    return key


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
        sheets = {name: decode(text.encode()) for name, text in workbook.read_sheets(data).items()}
        joined = "\n".join(sheets.values())
        if easyexpert.SIGNATURE.search(joined, 0, _SNIFFED):
            return easyexpert.read_easyexpert(joined, "\t")
        return read_workbook(sheets)
    if rawfile.SIGNATURE.search(data, 0, _SNIFFED) and rawfile.BINARY.search(data):
        return rawfile.read_rawfile(data)
    text = decode(data)
    head = text[:_SNIFFED]
    if rawfile.SIGNATURE.search(head.encode()):
        return rawfile.read_rawfile(text.encode())
    if mdm.SIGNATURE.search(head):
        return mdm.read_mdm(text)
    if dfise.SIGNATURE.search(head):
        return dfise.read_dfise(text)
    if found := easyexpert.SIGNATURE.search(head):
        return easyexpert.read_easyexpert(text, found[1])
    if esded.SIGNATURE.search(head):
        return esded.read_esded(text)
    return read_columns(text)
