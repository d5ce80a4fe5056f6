"""JSON files of the Emerging Semiconductor Device Electrical Dataset (ESDED)."""

import json
import re
from typing import Any

from dgcompact.errors import DgcompactError
from dgcompact.measurements import statements
from dgcompact.measurements.blocks import Block, Cells, Column, Contents
from dgcompact.measurements.names import recognise
from dgcompact.measurements.text import shown
from dgcompact.measurements.units import parse_value, split_quantity

SIGNATURE = re.compile(r'\A\s*(?:\[\s*)?\{\s*"|"Records"\s*:', re.IGNORECASE)
_NUMBER = re.compile(r"'-?\d[-+.\deE]*'")


def read_esded(text: str) -> Contents:
    """Each record is a curve: its lists are columns, and its single values are biases."""
    try:
        document = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise DgcompactError(f"line {error.lineno} is not valid JSON: {error.msg}.") from None
    except RecursionError:
        raise DgcompactError("this JSON is nested too deeply to be a measurement.") from None
    top = {k.strip().lower(): v for k, v in document.items()} if isinstance(document, dict) else {}
    records = top.get("records")
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise DgcompactError(
            'this JSON has no list of "Records" such as {"Vds": 0.05, "Vgs": [...], "Ids": [...]}.'
        )
    facts = {key: value for key, value in top.items() if isinstance(value, str)}
    for key in facts.keys() & {"l", "w"}:
        quantity = split_quantity(facts[key])
        facts[key] += "n" if quantity and not quantity[1] else ""  # the data set's unit is nm
    contents = Contents("esded", device=statements.device_facts(facts))
    contents.took(range(1, text.count("\n") + 2))
    others = [(key, value) for key, value in top.items() if key != "records"]
    others += [item for record in records for item in record.items() if isinstance(item[1], dict)]
    nested = [k for k, value in others if not isinstance(value, str) and _NUMBER.search(str(value))]
    if nested:
        contents.notes.append(f"Not read: {', '.join(map(shown, dict.fromkeys(nested)))}.")
    for number, record in enumerate(records, start=1):
        block = _block(record, f"record {number}")
        # The Vds of the file as a whole is 0 where the records have their own.
        stated = {meaning.name for name in block.stated if (meaning := recognise(name))}
        if "vd" not in stated and (vds := parse_value(facts.get("vds", ""))):
            block.stated["Vds"] = vds
        contents.blocks.append(block)
    return contents


def _block(record: dict[str, Any], label: str) -> Block:
    block = Block(label, [])
    for key, value in record.items():
        if isinstance(value, list):
            texts = ["" if item is None else " ".join(str(item).split()) for item in value]
            cells = Cells(texts, range(1, len(texts) + 1), ".", place=f"{label}, point")
            block.columns.append(Column(key, cells, len(block.columns) + 1))
        elif isinstance(value, str):
            block.temperature = statements.temperature(key, value) or block.temperature
            if (number := parse_value(value)) is not None:
                block.stated[key] = number
    if len({len(value) for value in record.values() if isinstance(value, list)}) > 1:
        raise DgcompactError(
            f"the lists of {label} differ in length, so its points do not pair up."
        )
    return block
