"""Cut a table's rows into sweeps, and tell the ramps that lead up to them."""

from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from dgcompact.arrays import Array

Rows = NDArray[np.intp]

SAME_VOLTS = 2e-3  # a monitored bias wanders by less than this
_FEWEST_POINTS = 4
_MINOR_STEP = 0.25  # a terminal that moves by less than this part of the largest step is at rest
_RAMP_CURRENT = 0.02  # of the block's largest: a ramp runs with the device off


def split(voltages: Array, block: Rows) -> list[Rows]:
    """The rows of each run in which the same terminals move the same way.

    `voltages` is [row, terminal]. Rows that make no run as they stand are sorted.
    """
    sweeps = []
    order = np.argsort(block, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(block[order])) + 1):
        sweeps += _runs(voltages, rows)
    if 2 * sum(map(len, sweeps)) < len(block):
        sweeps = []  # those came about by chance
    for _ in range(voltages.shape[1]):
        rest = unswept(voltages, sweeps)
        if len(rest) < _FEWEST_POINTS:
            break
        sorted_out = [_along(axis, voltages, rest) for axis in range(voltages.shape[1])]
        sweeps += max(sorted_out, key=lambda runs: sum(len(run) - 1 for run in runs))
    return sweeps


def unswept(voltages: Array, sweeps: list[Rows]) -> Rows:
    """The rows at a bias that no sweep visits."""
    _, bias = np.unique(voltages, axis=0, return_inverse=True)
    visited = bias[np.concatenate([np.empty(0, np.intp), *sweeps])]
    return np.flatnonzero(~np.isin(bias, visited))


def _along(axis: int, voltages: Array, rows: Rows) -> list[Rows]:
    """The sweeps of one terminal that rows in any order hold."""
    levels = np.round(voltages[rows] / SAME_VOLTS)
    held = [column for column in levels.T if not np.array_equal(column, levels[:, axis])]
    runs = _runs(voltages, rows[np.lexsort([voltages[rows, axis], *held])])
    return [run for run in runs if np.ptp(voltages[run, axis]) > SAME_VOLTS]


def _runs(voltages: Array, rows: Rows) -> list[Rows]:
    moved = np.abs(np.diff(voltages[rows], axis=0)).max(axis=1, initial=0) > 0
    rows = rows[np.append(moved, True)]  # of repeated readings, the last has settled
    steps = np.diff(voltages[rows], axis=0)
    major = np.abs(steps) > _MINOR_STEP * np.abs(steps).max(axis=1, keepdims=True, initial=0)
    headings = (np.sign(steps) * major) @ 3.0 ** np.arange(steps.shape[1])
    runs, start = [], 0
    for _, group in groupby(headings.tolist()):
        count = len(list(group))
        run = rows[start : start + count + 1]
        if len(run) >= _FEWEST_POINTS:
            runs.append(run)
        start += count
    return runs


def axis_of(voltages: Array) -> int:
    """The terminal that a sweep moves; of several that move together, the first."""
    spans = np.ptp(voltages, axis=0)
    return int(np.argmax(spans > spans.max() / 2))


def ramps(sweeps: list[Rows], voltages: Array, current: Array) -> set[int]:
    """The sweeps that only bring one terminal to the bias at which another's sweep starts."""
    size = np.nan_to_num(np.abs(current))
    found = set()
    for index, (this, following) in enumerate(pairwise(sweeps)):
        joined = np.allclose(voltages[this[-1]], voltages[following[0]], atol=SAME_VOLTS)
        turns = axis_of(voltages[this]) != axis_of(voltages[following])
        if joined and turns and size[this].max() <= _RAMP_CURRENT * size.max():
            found.add(index)
    return found


def is_return(first: Array, second: Array) -> bool:
    """Whether the second sweep's voltages retrace the first's."""
    return np.allclose(first[[0, -1]], second[[-1, 0]], atol=SAME_VOLTS)


def hysteresis(x: Array, current: Array, x_back: Array, current_back: Array) -> float:
    """The median shift in voltage between two sweeps, over the points where they are steepest."""
    order = np.argsort(x_back)
    there, back = np.log(current), np.log(current_back)
    slope = np.gradient(there, x)
    steep = np.abs(slope) >= np.median(np.abs(slope))
    gap = np.interp(x, x_back[order], back[order]) - there
    return float(abs(np.median(gap[steep] / slope[steep])))


def spread(count: int, most: int) -> Rows:
    """At most `most` indices, evenly spread from the first to the last of `count`."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(np.intp))
