"""CSV exports of Keysight EasyEXPERT (B1500A, B1505A, 4155/4156)."""

import re
from dataclasses import dataclass, field

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.measurements import statements
from dgcompact.measurements.blocks import Block, Cells, Contents
from dgcompact.measurements.cells import make_columns, split_line
from dgcompact.measurements.names import recognise
from dgcompact.measurements.text import shown
from dgcompact.measurements.units import parse_unit, parse_value

SIGNATURE = re.compile(r'^[ \t]*"?DataName"? *([,;\t|])', re.IGNORECASE | re.MULTILINE)
_SETTING = re.compile(
    r"setuptitle|(?:primitive|application)test|(?:test|dut)parameter|metadata|analysissetup"
    r"|dimension[12]|dataname|dataunit"
)


@dataclass
class _Record:
    """One test record. Settings go by lower-case key, such as `channel.vname` or `dimension1`."""

    line: int
    settings: dict[str, list[str]] = field(default_factory=dict)
    headers: list[str] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def text(self, key: str, index: int = 0) -> str:
        values = self.settings.get(key, [])
        return values[index] if index < len(values) else ""

    def number(self, key: str, index: int = 0) -> float | None:
        return parse_value(self.text(key, index))

    def pairs(self, kind: str) -> dict[str, str]:
        """The Name and Value lines of an application test."""
        names, values = (self.settings.get(f"{kind}.{key}", []) for key in ("name", "value"))
        return dict(zip(names, values, strict=False))


def read_easyexpert(text: str, separator: str) -> Contents:
    """Read every test record, with the biases that only its set-up gives."""
    contents = Contents("easyexpert")
    for record in _records(text, separator, contents):
        contents.took(record.lines)
        test = record.text("primitivetest") or record.text("applicationtest")
        if "sampling" in test.lower():
            contents.notes.append(f"The test at line {record.line} is a time record; left out.")
        elif record.rows:
            contents.blocks.append(_block(record, separator, contents))
    return contents


def _records(text: str, separator: str, contents: Contents) -> list[_Record]:
    records = [_Record(1)]
    for number, line in enumerate(text.split("\n"), start=1):
        tag, _, rest = line.partition(separator)
        tag, record = tag.strip(' \t"').lower(), records[-1]
        if tag == "datavalue":
            if not record.headers:
                raise DgcompactError(f"line {number}: DataValue has no DataName line above it.")
            record.rows.append(rest if rest.strip() else separator)
            record.lines.append(number)
            continue
        if record.headers and "datavalue" in tag:
            raise DgcompactError(f"line {number} is damaged: {shown(line)}. Repair or delete it.")
        if tag == "setuptitle" or (record.rows and tag in ("dimension1", "dataname")):
            record = _Record(number, {} if tag == "setuptitle" else dict(record.settings))
            records.append(record)
        if _SETTING.fullmatch(tag):
            contents.took([number])
        if tag == "analysissetup":
            continue
        cells = split_line(rest, separator)
        if tag == "dataname":
            record.headers = cells
        elif tag in ("testparameter", "dutparameter") and cells:
            key = cells[0].lower()
            record.settings[f"{tag}.{key}" if key in ("name", "value") else key] = cells[1:]
        else:
            record.settings[tag] = cells
    return records


def _block(record: _Record, separator: str, contents: Contents) -> Block:
    units = [record.text("dataunit", k) for k in range(len(record.headers))]
    headers = [
        f"{h} ({u})" if parse_unit(u) else h for h, u in zip(record.headers, units, strict=True)
    ]
    block = Block(
        f"line {record.line}", make_columns(headers, record.rows, record.lines, separator)
    )
    block.lines = record.lines
    points, steps = (_dimension(record, key) for key in ("dimension1", "dimension2"))
    rows = len(record.rows)
    if points and steps and rows != points * steps:
        contents.notes.append(
            f"The test at line {record.line} has {rows} of {points * steps} announced points."
        )
    if points and (steps <= 1 or rows == points * steps or _stopped_early(record, block, points)):
        block.curve = (np.arange(rows) // points * (steps > 1)).astype(np.float64)
    _add_channels(record, block, points)
    _add_application_parameters(record, block, contents)
    return block


def _stopped_early(record: _Record, block: Block, points: int) -> bool:
    """Whether the missing rows are the last ones: then the first sweep still repeats in step."""
    sweeps = [c.data for c in block.columns if not isinstance(c.data, Cells)]
    if (start := record.number("measurement.primary.start")) is not None:
        sweeps = [sweep for sweep in sweeps if np.isclose(sweep[0], start)]
    return block.rows < points * _dimension(record, "dimension2") and any(
        np.ptp(sweep) > 0 and np.allclose(sweep[points:], sweep[:-points], rtol=1e-9, atol=0)
        for sweep in sweeps
    )


def _dimension(record: _Record, key: str) -> int:
    counts = [
        int(text) for text in record.settings.get(key, []) if re.fullmatch("[0-9]{1,9}", text)
    ]
    return max(counts, default=0)


def _add_channels(record: _Record, block: Block, points: int) -> None:
    """The sources of a classic test: one entry a channel in each Channel and Bias line."""
    names = record.settings.get("channel.vname", [])
    block.grounded.update(names)
    functions = [record.text("channel.func", k).upper() for k in range(len(names))]
    for k, (name, function) in enumerate(zip(names, functions, strict=True)):
        mode = record.text("channel.mode", k).upper()
        if mode == "COMMON":
            block.stated[name] = 0.0
        if not mode.startswith("V"):
            continue
        value: float | Array | None = None
        section, index = "bias", k
        if function == "CONST":
            if len(record.settings.get("measurement.bias.source", [])) < len(names):
                index = functions[:k].count("CONST")
            value = record.number("measurement.bias.source", index)
        elif function == "VAR2":
            section, index = "secondary", 0
            start, step = (record.number(f"measurement.secondary.{x}") for x in ("start", "step"))
            if start is not None and record.number("measurement.secondary.count") == 1:
                value = start
            elif start is not None and step is not None and block.curve is not None:
                value = np.round(start + step * block.curve, 12)
        elif function == "VAR1":
            section, index = "primary", functions[:k].count("VAR1")
            value = _primary_sweep(record, points, index)
        if value is not None and (mode == "V" or function != "CONST"):  # a pulse has two levels
            block.stated[name] = value
        if limit := record.number(f"measurement.{section}.compliance", index):
            block.limits[name] = block.limits[record.text("channel.iname", k)] = abs(limit)


def _primary_sweep(record: _Record, points: int, index: int) -> Array | None:
    """A swept voltage that the export does not list. `index` counts the swept channels."""
    start, stop, step = (
        record.number(f"measurement.primary.{key}", index) for key in ("start", "stop", "step")
    )
    if start is None or stop is None or not points or len(record.rows) % points:
        return None
    count = abs((stop - start) / step) + 1 if step else record.number("measurement.primary.count")
    double = record.text("measurement.primary.locus").lower() == "double"
    one_way = points // 2 if double else points
    linear = record.text("measurement.primary.scale").upper() == "LINEAR"
    if not linear or count is None or not abs(count - one_way) < 0.01:
        return None
    sweep = np.round(np.linspace(start, stop, one_way), 12)
    return np.resize(np.concatenate([sweep, sweep[::-1]]) if double else sweep, len(record.rows))


def _add_application_parameters(record: _Record, block: Block, contents: Contents) -> None:
    """An application test has parameters such as Vd, VdStart and IgLimit instead of channels."""
    device = record.pairs("dutparameter")
    contents.device |= statements.device_facts(device)
    for name, text in device.items():
        block.temperature = statements.temperature(name, text, celsius=True) or block.temperature
    # These tests force the stated value times the polarity.
    sign = statements.device_facts(device).get("polarity", 1.0)
    values = {
        name.lower(): value
        for name, text in record.pairs("testparameter").items()
        if (value := parse_value(text)) is not None
    }
    recorded = {meaning.name for header in record.headers if (meaning := recognise(header))}
    stepped = []
    for name, value in values.items():
        stem = re.sub("_?(?:start|limit|comp(?:liance)?)$", "", name)
        meaning = recognise(stem)
        if not meaning:
            continue
        if meaning.name[0] == "i" and stem != name and not name.endswith("start") and value:
            block.limits[stem] = abs(value)
        elif meaning.name[0] == "v" and meaning.name not in recorded:
            if stem == name or values.get(name.replace("start", "stop")) == value:
                if stem == name or name.endswith("start"):
                    block.stated[stem] = sign * value + 0.0
            elif name.endswith("start") and name.replace("start", "step") in values:
                stepped.append((stem, value, values[name.replace("start", "step")], name))
    if len(stepped) == 1 and block.curve is not None and any(n[0] == "v" for n in recorded):
        stem, start, step, name = stepped[0]
        step = np.copysign(step, values.get(name.replace("start", "stop"), start + step) - start)
        block.stated[stem] = np.round(sign * (start + step * block.curve), 12) + 0.0
    if sign < 0 and values and block.stated:
        contents.notes.append("Biases from the test's parameters were multiplied by its polarity.")
