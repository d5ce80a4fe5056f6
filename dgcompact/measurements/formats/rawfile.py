"""ngspice raw files, binary or ASCII, with one plot or several. spicelib's reader is GPL."""

import re

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.measurements.biases import source_is_lifted
from dgcompact.measurements.blocks import Block, Column, Contents
from dgcompact.measurements.names import kind_by_look, recognise
from dgcompact.measurements.text import shown

SIGNATURE = re.compile(rb"^[ \t]*No\. Variables:", re.IGNORECASE | re.MULTILINE)
BINARY = re.compile(rb"^Binary:\r?\n", re.IGNORECASE | re.MULTILINE)
_START = re.compile(rb"^[ \t]*(Binary|Values):[ \t]*\r?\n", re.IGNORECASE | re.MULTILINE)
_NEXT_PLOT = re.compile(rb"^[ \t]*(?:Title|Plotname):", re.IGNORECASE | re.MULTILINE)
_BYTES_PER_VALUE = 8


def read_rawfile(data: bytes) -> Contents:
    """Read each DC sweep; the other analyses are left out."""
    contents = Contents("ngspice")
    position, plots = 0, 0
    while start := _START.search(data, position):
        plots += 1
        fields, names = _read_header(data[position : start.start()].decode(errors="replace"))
        points, is_complex = int(fields["no. points"]), "complex" in fields.get("flags", "").lower()
        width = len(names) * (2 if is_complex else 1)
        if start[1].lower() == b"binary":
            position = start.end() + points * width * _BYTES_PER_VALUE
            if position > len(data):
                raise _cut_short(plots, points)
            table = np.frombuffer(data, "<f8", points * width, start.end()).reshape(points, width)
        else:
            following = _NEXT_PLOT.search(data, start.end())
            position = following.start() if following else len(data)
            body = data[start.end() : position].replace(b",", b" " if is_complex else b".")
            table = _read_values(body, plots, points, width)
        analysis = fields.get("plotname", "")
        if names[0].lower() == "time":
            contents.notes.append(f"Plot {plots} is a time record; left out.")
        elif is_complex or names[0].lower() == "frequency" or points < 2:
            contents.notes.append(f"Plot {plots}, {shown(analysis)}, is no DC sweep; left out.")
        else:
            source = _lifted_source(dict(zip(names, table.T, strict=True)), contents.notes)
            columns = [
                Column(name, table[:, k], k + 1, alias="vs" if name == source else "")
                for k, name in enumerate(names)
            ]
            contents.blocks.append(Block(f"plot {plots}", columns))
    if data[position:].strip():
        contents.notes.append(f"Not read: {len(data) - position:,} bytes after plot {plots}.")
    return contents


def _lifted_source(vectors: dict[str, Array], notes: list[str]) -> str:
    """Where the source cannot be at ground, it is the circuit's one unnamed node at a supply."""
    known = {meaning.name: v for name, v in vectors.items() if (meaning := recognise(name))}
    if "vs" in known or not {"vd", "id"} <= known.keys():
        return ""
    supplies = [
        name
        for name, values in vectors.items()
        if kind_by_look(name) == "v" and not recognise(name)
        if values[0] != 0 and np.allclose(values, values[0])
    ]
    gate = known.get("vg", np.zeros_like(known["vd"]))
    if len(supplies) != 1 or not source_is_lifted(gate, known["vd"], known["id"]):
        return ""
    notes.append(
        f"Current flows at vd = 0, so the only supply node, {shown(supplies[0])}, was read as the "
        "source; --column vs=HEADER overrides this."
    )
    return supplies[0]


def _read_header(header: str) -> tuple[dict[str, str], list[str]]:
    fields: dict[str, str] = {}
    names = []
    for line in header.split("\n"):
        if "variables" not in fields:
            key, _, value = line.partition(":")
            fields[key.strip().lower()] = value.strip()
        elif len(words := line.split()) > 2:
            # Tabs part index, name and type; a name that is an expression may hold blanks.
            cells = line.strip().split("\t")
            names.append(cells[1].strip() if len(cells) > 2 else words[1])
    counted = re.fullmatch("[0-9]{1,12}", fields.get("no. points", ""))
    if not counted or not names or fields.get("no. variables") != str(len(names)):
        raise DgcompactError(
            "the header of this raw file does not list its variables and points. Write it again."
        )
    return fields, names


def _read_values(body: bytes, plot: int, points: int, width: int) -> Array:
    try:
        values = np.array(body.split(), dtype=np.float64)
    except ValueError:
        raise DgcompactError(f"plot {plot} holds text among its values. Write it again.") from None
    if values.size != points * (width + 1):  # each point starts with its index
        raise _cut_short(plot, points)
    return values.reshape(points, width + 1)[:, 1:]


def _cut_short(plot: int, points: int) -> DgcompactError:
    return DgcompactError(
        f"plot {plot} does not hold the {points} points that it announces: the file is cut short "
        "or was changed as text. Write it again."
    )
