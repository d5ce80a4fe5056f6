"""Bring data of any sign convention into the frame of an n-channel device."""

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.fit.sweeps import SAME_VOLTS
from dgcompact.measurements.table import Measurement

Columns = dict[str, Array]
CAPACITANCES = ("cgg", "cgc", "cgd", "cgs")


def against_source(table: Measurement) -> Columns:
    """The table's columns with every voltage measured from the source, and `id` if it can be."""
    source = table.columns.get("vs", 0.0)
    columns = {
        name: values - source if name.startswith("v") else values
        for name, values in table.columns.items()
    }
    if "id" not in columns and "is" in columns:
        columns["id"] = -columns["is"] - np.nan_to_num(columns.get("ig", 0.0))
    return columns


def gate_sense(columns: Columns) -> int:
    """1 if a rising gate turns the device on, -1 if a falling one does, 0 if nothing shows it."""
    name = next((name for name in ("id", "cgc", "cgg") if name in columns), None)
    if name is None:
        return 0
    known = np.isfinite(columns[name])
    if name == "id":
        known &= np.abs(columns["vd"]) > SAME_VOLTS
    if not known.any():
        return 0
    _, group = np.unique(np.round(columns["vd"][known] / SAME_VOLTS), return_inverse=True)
    size = np.abs(columns[name][known])
    for gate in (columns[node][known] for node in ("vg", "vg2") if node in columns):
        offset = gate - (np.bincount(group, gate) / np.bincount(group))[group]
        if np.abs(offset).max() > SAME_VOLTS:
            return int(np.sign(offset @ size))
    return int(np.sign(columns["vg"][known] @ size)) if name == "id" else 0


def polarity_of(tables: list[Measurement]) -> int:
    """What the headers say, or else what the drain currents show, or else the capacitances."""
    stated = {int(table.device["polarity"]) for table in tables if "polarity" in table.device}
    columns = [against_source(table) for table in tables]
    with_current = [c for c in columns if "id" in c and np.abs(c["vd"]).max() > SAME_VOLTS]
    senses = stated or {gate_sense(c) for c in with_current or columns} - {0}
    if len(senses) > 1:
        raise DgcompactError(
            "Some files hold an n-channel device and some a p-channel one. Fit them apart; or, if "
            "they are p-channel data in two sign conventions, add --set polarity=-1."
        )
    return senses.pop() if senses else 1


def in_n_frame(columns: Columns, polarity: int) -> tuple[Columns, list[str]]:
    """Columns in which a positive gate turns a positive current on, and what was assumed."""
    notes = []
    has_current = "id" in columns and np.abs(columns["vd"]).max() > SAME_VOLTS
    # A body's accumulation can reverse the trend of a C-V curve, so only a clear one counts.
    sense = gate_sense(columns) if has_current or _monotonic(columns) else 0
    if polarity == 1 and sense == -1:
        raise DgcompactError(
            "a falling gate voltage turns this device on, so it is not n-channel. "
            "Use --set polarity=-1."
        )
    gate_sign = drain_sign = sense or polarity
    if gate_sign != polarity:
        notes.append("The voltages were read as Vsg and Vsd of a p-channel device.")
    peak = int(np.nanargmax(np.abs(columns["id"]))) if has_current else 0
    if has_current and (gate_sign * columns["vd"]).max() < SAME_VOLTS:
        signed_otherwise = columns["id"][peak] * columns["vd"][peak] < 0
        if polarity == -1 and (signed_otherwise or gate_sign == 1):
            drain_sign = -gate_sign
            notes.append("The drain voltage was read with the opposite sign to the gate's.")
        else:
            notes.append("The drain acts as the source here; check the sign of the drain voltage.")

    turned = dict(columns)
    for name in columns.keys() & {"vg", "vg2", "vb"}:
        turned[name] = gate_sign * columns[name] + 0.0
    turned["vd"] = drain_sign * columns["vd"] + 0.0
    if has_current:
        turned["id"] = np.sign(columns["id"][peak] * turned["vd"][peak]) * columns["id"]
        if np.nanmin(turned["id"]) >= 0 or np.nanmax(turned["id"]) <= 0:  # magnitudes
            turned["id"] = np.sign(turned["vd"]) * np.abs(turned["id"])
    for name in columns.keys() & set(CAPACITANCES):
        turned[name] = np.abs(columns[name])
    return turned, notes


def _monotonic(columns: Columns) -> bool:
    """Whether the capacitance at one end of the gate's range is near its lowest."""
    values = np.abs(columns.get("cgc", columns.get("cgg", np.full(1, np.nan))))
    if not np.isfinite(values).any():
        return False
    gate, values = columns["vg"][np.isfinite(values)], values[np.isfinite(values)]
    lower_end = values[[np.argmin(gate), np.argmax(gate)]].min()
    return bool(lower_end - values.min() < np.ptp(values) / 10)
