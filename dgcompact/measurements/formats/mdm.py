"""IC-CAP measured-data files (.mdm)."""

import re
from collections.abc import Iterator

from dgcompact.errors import DgcompactError
from dgcompact.measurements import statements
from dgcompact.measurements.blocks import Block, Cells, Contents
from dgcompact.measurements.cells import BLANKS, make_columns, read_cells
from dgcompact.measurements.text import shown
from dgcompact.measurements.units import parse_value

SIGNATURE = re.compile(r"^[ \t]*BEGIN_(?:HEADER|DB)\b", re.IGNORECASE | re.MULTILINE)
_SECTIONS = ("USER_INPUTS", "ICCAP_INPUTS", "ICCAP_OUTPUTS", "ICCAP_VALUES")
# A voltage input reads: name, V, + node, - node, instrument, compliance, sweep type, its values.
_REFERENCE, _COMPLIANCE, _SWEEP = 3, 5, 6

_Lines = Iterator[tuple[int, str]]


def read_mdm(text: str) -> Contents:
    """Terminals go by variable name, because node names often follow the probe card."""
    stripped = (line.strip() for line in text.split("\n"))
    lines = ((n, line) for n, line in enumerate(stripped, start=1) if line and line[0] != "!")
    contents = Contents("mdm")
    inputs: list[list[str]] = []
    values: dict[str, str] = {}
    for number, line in lines:
        keyword = line.split()[0].upper()
        if keyword == "BEGIN_HEADER":
            inputs, values = _read_header(lines, contents)
            contents.device |= statements.device_facts(values)
        elif keyword == "BEGIN_DB":
            block = _read_block(lines, number, values, contents)
            _add_inputs(block, inputs)
            contents.blocks.append(block)
        elif keyword == "END_DB":
            raise DgcompactError(f"line {number}: END_DB has no BEGIN_DB. Export the file again.")
    return contents


def _read_header(lines: _Lines, contents: Contents) -> tuple[list[list[str]], dict[str, str]]:
    inputs: list[list[str]] = []
    values: dict[str, str] = {}
    section = ""
    for number, line in lines:
        words = line.split()
        contents.took([number] if line[0] not in "+-.0123456789" else [])
        if words[0].upper() == "END_HEADER":
            return inputs, values
        if words[0].upper() in _SECTIONS:
            section = words[0].upper()
        elif section == "ICCAP_INPUTS" and len(words) > _SWEEP and words[1].upper() == "V":
            inputs.append(words)
        elif section == "ICCAP_VALUES":
            values[words[0]] = " ".join(words[1:]).strip('" ')
    raise DgcompactError("END_HEADER is missing: the file is cut short. Export it again.")


def _read_block(lines: _Lines, start: int, values: dict[str, str], contents: Contents) -> Block:
    block = Block(f"line {start}", [])
    settings = dict(values)
    headers: list[str] = []
    rows, numbers = [], []
    for number, line in lines:
        if headers and line[0] in "+-.0123456789":
            rows.append(line)
            numbers.append(number)
            continue
        words = line.split()
        keyword = words[0].upper()
        if keyword == "END_DB":
            break
        if keyword in ("ICCAP_VAR", "USER_VAR") and len(words) > 2:
            value = parse_value(words[2])
            if value is None and keyword == "ICCAP_VAR":
                raise DgcompactError(f"line {number}: {shown(words[2])} is not a number.")
            if value is not None:
                block.stated[words[1]] = value
            settings[words[1]] = words[2]
            if (
                statements.is_geometry(words[1])
                and parse_value(values.setdefault(words[1], words[2])) != value
            ):
                raise DgcompactError(f"its blocks differ in {words[1]}. Export one device a file.")
        elif line[0] == "#":
            headers = headers if rows else line[1:].split()
        elif headers and keyword != "BEGIN_DB":
            rows.append(line)
            numbers.append(number)
        else:
            raise DgcompactError(
                f"line {number}: {shown(line)} is out of place in a data block, which holds "
                "ICCAP_VAR lines, a header that starts with #, the data and END_DB."
            )
    else:
        raise DgcompactError(
            f"the block at line {start} has no END_DB: the file is cut short. Export it again."
        )
    for name, text in settings.items():
        block.temperature = statements.temperature(name, text, celsius=True) or block.temperature
    contents.device |= statements.device_facts(settings)
    if rows:
        block.columns, block.lines = make_columns(headers, rows, numbers, BLANKS), numbers
        contents.took(numbers)
    return block


def _add_inputs(block: Block, inputs: list[list[str]]) -> None:
    """Add the limits, and the constant and synchronised inputs that the block does not repeat."""
    known = {name.lower(): value for name, value in block.stated.items()}
    recorded = {column.header.lower(): column for column in block.columns}
    for words in sorted(inputs, key=lambda words: words[_SWEEP].upper() == "SYNC"):
        name, sweep, arguments = words[0], words[_SWEEP].upper(), words[_SWEEP + 1 :]
        if words[_REFERENCE].upper() == "GROUND":
            block.grounded.add(name)
        if limit := parse_value(words[_COMPLIANCE]):
            block.limits[name] = abs(limit)
        if name.lower() in known or name.lower() in recorded or not arguments:
            continue
        first = parse_value(arguments[0])
        if sweep == "CON" and first is not None:
            block.stated[name] = known[name.lower()] = first
        elif sweep == "SYNC" and len(arguments) == len(("ratio", "offset", "master")):
            offset, master = parse_value(arguments[1]), arguments[2].lower()
            followed = recorded[master].data if master in recorded else known.get(master)
            if isinstance(followed, Cells):
                followed = read_cells(followed, master, "v", 0)[0]
            if first is not None and offset is not None and followed is not None:
                block.stated[name] = first * followed + offset
