"""Whether a table states every bias that a fit needs."""

from dataclasses import replace

import numpy as np

from dgcompact.arrays import Array
from dgcompact.measurements.table import Measurement

_ZERO_VOLTS = 1e-6
_CHANNEL_AMPERES = 1e-8  # above the offset current of a source-measure unit
_OFFSET_AMPERES = 1e-5  # 1 mV across 100 Ω
_LEAKAGE_MARGIN = 10  # gate leakage also reaches the drain; a channel current is well above it
_TERMINAL_WORDS = {"vg": "gate", "vg2": "second gate", "vd": "drain"}


def missing_bias(table: Measurement) -> str:
    """A message that names the missing bias and the flags that supply it; '' if there is none."""
    absent = np.full(len(table), np.nan)
    get = table.columns.get
    channel = np.where(np.isfinite(get("id", absent)), get("id", absent), get("is", absent))
    everywhere = np.ones(len(table), dtype=bool)
    needed = {
        "vg": everywhere,
        "vg2": everywhere & ("vg2" in table.columns),
        "vd": np.isfinite(channel),
    }
    for name, rows in needed.items():
        lacking = rows & np.isnan(get(name, absent))
        if lacking.any():
            where = "" if lacking.all() else " for some of its blocks"
            count = int(table.block.max()) + 1
            each = f" (one for each of its {count} curves, with commas between)" * (count > 1)
            return (
                f"the file does not state the {_TERMINAL_WORDS[name]} voltage{where}. Give it with "
                f"--bias {name}=VOLTS{each}, or name its column with --column {name}=HEADER."
            )
    if "vs" not in table.columns and source_is_lifted(
        get("vg", absent), get("vd", absent), channel, get("ig", absent)
    ):
        return (
            "the full current flows at vd = 0, so the source cannot be at 0 V, and the file "
            "does not state its voltage. Give it with --bias vs=VOLTS, or name its column "
            "with --column vs=HEADER."
        )
    return ""


def source_is_lifted(vg: Array, vd: Array, channel: Array, gate: Array | float = 0.0) -> bool:
    """Whether much of the largest current flows with the drain at 0 V, and no offset explains it.

    An instrument's offset drives a small current once the gate has turned the device on. With
    the source at a supply, the device is on with its gate at 0 V.
    """
    size = np.nan_to_num(np.abs(channel))
    leakage = _LEAKAGE_MARGIN * np.nan_to_num(np.abs(gate))
    large = size > np.maximum(max(size.max() / 2, _CHANNEL_AMPERES), leakage)
    grounded = np.abs(vd) < _ZERO_VOLTS
    if grounded.all() and size.max() < _OFFSET_AMPERES:
        large &= ~(np.abs(vg) > np.abs(vg).min())
    return bool((large & grounded).any())


def with_grounded_terminals(table: Measurement) -> Measurement:
    """Put 0 V where a block has no source or substrate voltage, or a C-V block no drain voltage."""
    columns, notes = dict(table.columns), list(table.notes)
    for name in ("vs", "vb"):
        if name in columns and np.isnan(columns[name]).any():
            columns[name] = np.nan_to_num(columns[name])
            notes.append(f"Where the file gives no {name}, it was taken as 0 V.")
    drain = columns.get("vd", np.full(len(table), np.nan))
    if np.isnan(drain).any():
        columns["vd"] = np.where(np.isnan(drain), columns.get("vs", 0.0), drain)
        notes.append("Where the file gives no vd, the drain was taken as tied to the source.")
    return replace(table, columns=columns, notes=tuple(notes))
