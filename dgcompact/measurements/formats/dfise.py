"""Sentaurus DF-ISE text plots (.plt): contact currents and small-signal matrices."""

import re
from dataclasses import replace

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.measurements.blocks import Block, Column, Contents
from dgcompact.measurements.names import is_bipolar, recognise
from dgcompact.measurements.text import shown

SIGNATURE = re.compile(r"^[ \t]*DF-ISE\b", re.IGNORECASE | re.MULTILINE)
_DATASETS = re.compile(r"\bdatasets\s*=\s*\[([^\]]*)\]", re.IGNORECASE)
_DATA = re.compile(r"\bData\s*\{", re.IGNORECASE)
_CHANNEL_SHARE = 1e-3  # a contact with less than this share of the largest current is a gate
_TRANSIENT_SHARE = 0.01


def read_dfise(text: str) -> Contents:
    """Read the applied (outer) voltage and total current of each contact, or the capacitances."""
    datasets, start = _DATASETS.search(text), _DATA.search(text)
    if not datasets or not start or not re.search(r"\bxyplot\b", text[: start.start()], re.I):
        raise DgcompactError(
            "this DF-ISE file is not an xyplot with datasets and Data. "
            "Give the .plt file of currents that Sentaurus Device writes."
        )
    headers = [a or b for a, b in re.findall(r'"([^"]*)"|(\S+)', datasets[1])]
    body, closed, rest = text[start.end() :].partition("}")
    if SIGNATURE.search(rest):
        raise DgcompactError("it holds several DF-ISE files joined together. Give them one by one.")
    values = _numbers(body, text.count("\n", 0, start.end()) + 1)
    if not closed or not headers or values.size % len(headers):
        raise DgcompactError(
            f"its {values.size} values do not fill rows of {len(headers)} datasets up to a closing "
            "brace: the file is cut short. Let the simulation finish, or copy the file again."
        )
    table = values.reshape(-1, len(headers))
    contents = Contents("dfise")
    first = text.count("\n", 0, start.end()) + 1
    contents.took(range(first, first + body.count("\n") + 1))
    columns = [Column(header, table[:, k], k + 1) for k, header in enumerate(headers)]
    if len(table):
        by_header = {header.lower(): table[:, k] for k, header in enumerate(headers)}
        aliases = _contacts_by_behaviour(by_header, contents.notes)
        _refuse_transient(by_header)
        columns = [replace(c, alias=aliases.get(c.header.lower(), "")) for c in columns]
    contents.blocks.append(Block("the data", columns))
    return contents


def _numbers(body: str, first_line: int) -> Array:
    body = body.replace(",", ".")
    try:
        return np.array(body.split(), dtype=np.float64)
    except ValueError:
        for number, line in enumerate(body.split("\n"), start=first_line):
            try:
                np.array(line.split(), dtype=np.float64)
            except ValueError:
                raise DgcompactError(f"line {number}: {shown(line)} is not all numbers.") from None
        raise


def _contacts_by_behaviour(data: dict[str, Array], notes: list[str]) -> dict[str, str]:
    """Aliases for contacts with names of their own, where what they do leaves no doubt.

    Two contacts carry the current, and the one at 0 V is the source. The gate is the only other
    contact, or the only other one that is swept; two that are swept together are both gates.
    """
    voltage = {h.removesuffix(" outervoltage"): v for h, v in data.items() if " outervoltage" in h}
    named = {c: meaning.name[1:] for c in voltage if (meaning := recognise(f"{c} voltage"))}
    if {"g", "d"} <= set(named.values()) or any(map(is_bipolar, voltage)):
        return {}
    peak = {c: np.abs(data.get(f"{c} totalcurrent", np.zeros(1))).max() for c in voltage}
    channel = [c for c in voltage if peak[c] > _CHANNEL_SHARE * max(peak.values())]
    sources = [c for c in channel if not voltage[c].any()]
    others = [c for c in voltage if c not in channel and named.get(c) != "b"]
    gates = others if len(others) == 1 else [c for c in others if np.ptp(voltage[c]) > 0]
    tied = len(gates) == 2 and np.array_equal(voltage[gates[0]], voltage[gates[1]])
    if len(channel) != 2 or len(sources) != 1 or not (len(gates) == 1 or tied):
        return {}
    drain = channel[1 - channel.index(sources[0])]
    roles = dict(zip(gates, ("g", "g2"), strict=False)) | {drain: "d", sources[0]: "s"}
    if any(named.get(contact, role) != role for contact, role in roles.items()):
        return {}
    notes.append(
        f"By their behaviour, contact {shown(gates[0])} was read as the gate, {shown(drain)} as "
        f"the drain and {shown(sources[0])} as the source; --column NAME=HEADER overrides this."
    )
    notes += [
        f"Contact {shown(c)} was left out; if it is a second gate, add --column "
        f"{shown(f'vg2={c} OuterVoltage')}."
        for c in others
        if c not in roles and c not in named
    ]
    return {
        f"{contact} {dataset}": kind + role
        for contact, role in roles.items()
        for dataset, kind in (("outervoltage", "v"), ("totalcurrent", "i"))
    }


def _refuse_transient(data: dict[str, Array]) -> None:
    def peak(dataset: str) -> float:
        return max((np.abs(v).max() for h, v in data.items() if h.endswith(dataset)), default=0)

    if peak("displacementcurrent") > _TRANSIENT_SHARE * peak("totalcurrent") > 0:
        raise DgcompactError(
            "this is a time record, not a DC sweep: displacement current makes up more than "
            f"{_TRANSIENT_SHARE:.0%} of the total. Simulate with Quasistationary, or a slower ramp."
        )
