"""`dgcompact convert`, and the flags that settle an ambiguous measurement file."""

import contextlib
import re
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from dgcompact.errors import DgcompactError
from dgcompact.numbers import parse_number

ColumnFlags = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help="Which column holds vg, vg2, vd, vs, vb, id, ig, cgg, ...: its header, or its "
        "number from 1; or one column for each curve, as in id=2,4,6 or id=2-8. May be repeated.",
    ),
]
BiasFlags = Annotated[
    list[str] | None,
    typer.Option(
        "--bias",
        metavar="NAME=VOLTS",
        help="A terminal voltage that the file does not state, such as vd=50m; or one for "
        "each curve, as in vd=50m,0.5,1. May be repeated.",
    ),
]
UnitFlags = Annotated[
    list[str] | None,
    typer.Option(
        "--unit",
        metavar="NAME=UNIT",
        help="The unit of a column, such as id=mA, id=uA/um or cgg=fF; or a factor for its "
        "values, such as id=-1e-3. May be repeated.",
    ),
]


def convert(
    file: Annotated[
        Path, typer.Argument(help="The file, as the instrument or simulator wrote it.")
    ],
    column: ColumnFlags = None,
    bias: BiasFlags = None,
    unit: UnitFlags = None,
) -> None:
    """Print a measurement file as tidy CSV: one row a point, SI units, signs as measured.

    Reads IC-CAP .mdm, Keysight EasyEXPERT CSV, Keithley 4200 workbooks, Sentaurus .plt, ngspice
    raw and wrdata, Cadence CSV and VCSV, Silvaco extract, ESDED JSON, Excel and OpenDocument
    sheets, and plain columns. The format is found from the content. What was assumed or left out
    is reported on stderr.
    """
    from dgcompact.measurements.biases import missing_bias
    from dgcompact.measurements.read import read_table
    from dgcompact.measurements.table import csv_text

    table = read_table(file, **reading_flags(column, bias, unit))
    for note in table.notes:
        print(f"note: {note}", file=sys.stderr)
    if problem := missing_bias(table):
        print(f"warning: {problem}", file=sys.stderr)
    sys.stdout.writelines(csv_text(table))


def reading_flags(
    column: list[str] | None, bias: list[str] | None, unit: list[str] | None
) -> dict[str, Any]:
    """The three flags as the keywords of `read_measurement`."""
    biases = _pairs(bias, "--bias", "NAME=VOLTS, such as --bias vd=0.05")
    return {
        "columns": _pairs(column, "--column", "NAME=HEADER, such as --column id=DrainI"),
        "bias": {name: _volts(name, text) for name, text in biases.items()},
        "units": _pairs(unit, "--unit", "NAME=UNIT, such as --unit id=mA"),
    }


def _volts(name: str, text: str) -> list[float]:
    with contextlib.suppress(DgcompactError):
        if not re.search(r",0\d", text):  # 0,05 has a decimal comma, and is no list
            return [parse_number(item.strip()) for item in text.split(",")]
    raise DgcompactError(f"--bias {name}: {text!r} is not a voltage; write it as 0.05 or 50m.")


def _pairs(flags: list[str] | None, flag: str, form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in flags or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise DgcompactError(f"{flag} {text}: expected {form}.")
        if pairs.setdefault(name.lower(), value) != value:
            raise DgcompactError(f"{flag} gives {name} twice; keep one.")
    return pairs
