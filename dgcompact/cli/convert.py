"""`dgcompact convert`, and the two flags that settle an ambiguous measurement file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from dgcompact.errors import DgcompactError
from dgcompact.numbers import parse_number

ColumnFlags = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="NAME=HEADER",
        help="Which column holds vg, vg2, vd, vs, vb, id, ig, cgg, ...: its header, or its "
        "number from 1. May be repeated.",
    ),
]
BiasFlags = Annotated[
    list[str] | None,
    typer.Option(
        "--bias",
        metavar="NAME=VOLTS",
        help="A terminal voltage that the file does not state, such as vd=50m. May be repeated.",
    ),
]


def convert(
    file: Annotated[
        Path, typer.Argument(help="The file, as the instrument or simulator wrote it.")
    ],
    column: ColumnFlags = None,
    bias: BiasFlags = None,
) -> None:
    """Print a measurement file as tidy CSV: one row a point, SI units, signs as measured.

    Reads IC-CAP .mdm, Keysight EasyEXPERT CSV, Keithley 4200 workbooks, Sentaurus .plt, ngspice
    raw and wrdata, ESDED JSON and plain columns. The format is found from the content. What was
    assumed or left out is reported on stderr.
    """
    from dgcompact.measurements.biases import missing_bias
    from dgcompact.measurements.read import read_table
    from dgcompact.measurements.table import csv_text

    table = read_table(file, columns=parse_columns(column), bias=parse_biases(bias))
    for note in table.notes:
        print(f"note: {note}", file=sys.stderr)
    if problem := missing_bias(table):
        print(f"warning: {problem}", file=sys.stderr)
    sys.stdout.writelines(csv_text(table))


def parse_columns(flags: list[str] | None) -> dict[str, str]:
    """The `--column` flags as `read_measurement` takes them."""
    return _pairs(flags, "--column", "NAME=HEADER, such as --column id=DrainI")


def parse_biases(flags: list[str] | None) -> dict[str, float]:
    """The `--bias` flags as `read_measurement` takes them."""
    volts = {}
    for name, text in _pairs(flags, "--bias", "NAME=VOLTS, such as --bias vd=0.05").items():
        try:
            volts[name] = parse_number(text)
        except DgcompactError:
            raise DgcompactError(
                f"--bias {name}: {text!r} is not a voltage; write it as 0.05 or 50m."
            ) from None
    return volts


def _pairs(flags: list[str] | None, flag: str, form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in flags or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise DgcompactError(f"{flag} {text}: expected {form}.")
        if pairs.setdefault(name.lower(), value) != value:
            raise DgcompactError(f"{flag} gives {name} twice; keep one.")
    return pairs
