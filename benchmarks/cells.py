"""Each standard cell under the same inputs on both models: its logic, and its delays."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from benchmarks.kit import SUPPLY, Kit, Library
from dgcompact.arrays import Array
from dgcompact.netlist.lines import Line
from dgcompact.spice.messages import SimulationError
from dgcompact.spice.result import Result
from dgcompact.spice.waveforms import crossings

_STEPS, _PERIOD, _EDGE = 16, 120e-12, 20e-12  # one input changes in each period
_TIMEOUT = 60.0  # s; the peer may crawl where it does not abort
_LOAD = 1e-15  # F
_PULL = 1e7  # ohm, to ground: an output that is switched off has a level too
_RAILS = {"vdd": "vdd", "vss": "0"}
_MARGIN = 0.1  # of the supply, within which an output has settled


@dataclass(frozen=True)
class Outcome:
    """`delay_errors` is empty, and `seconds` are 0, where the peer aborts."""

    name: str
    correct: bool
    peer_runs: bool
    delay_errors: Array
    seconds: tuple[float, float]  # ours, and the peer's


def cells_of(kit: Kit) -> list[Line]:
    """The kit's own cells that have an output."""
    cells = [line for line in kit.top.lines if line.body and _pins(line)[1]]
    return [cell for cell in cells if "asap7" in cell.defines] or cells


def _pins(cell: Line) -> tuple[list[str], list[str]]:
    """The inputs and the outputs."""
    pins = [pin.lower() for pin in cell.words[2:] if pin.lower() not in _RAILS]
    outputs = [pin for pin in pins if pin in ("y", "q", "qn", "sn", "con", "gclk", "h", "l")]
    return [pin for pin in pins if pin not in outputs], outputs


def _vectors(inputs: list[str]) -> Array:
    """[step, input]. A clock cycle has one other change; a set and a reset are mostly off."""
    random = np.random.default_rng(len(inputs))
    idle = [name in ("resetn", "setn") for name in inputs]
    states = [np.array([*idle], dtype=float)]
    others = [k for k, name in enumerate(inputs) if name != "clk"]
    for step in range(1, _STEPS):
        state = states[-1].copy()
        pressed = [k for k in others if idle[k] and not state[k]]
        if inputs:
            clocked = "clk" in inputs and (step % 3 != 2 or step < 5 or not others)
            chosen = inputs.index("clk") if clocked else random.choice(pressed or others)
            state[chosen] = 1 - state[chosen]
        states.append(state)
    return np.array(states)


def _run(library: Library, cell: Line) -> tuple[Result, float]:
    inputs, outputs = _pins(cell)
    nodes = " ".join(_RAILS.get(pin.lower(), pin) for pin in cell.words[2:])
    lines = [f"x1 {nodes} {cell.defines}"]
    for pin, levels in zip(inputs, SUPPLY * _vectors(inputs).T, strict=True):
        corners = (
            f"{k * _PERIOD:.6g} {levels[k - 1]} {k * _PERIOD + _EDGE:.6g} {levels[k]}"
            for k in range(1, _STEPS)
        )
        lines.append(f"v{pin} {pin} 0 pwl(0 {levels[0]} {' '.join(corners)})")
    for pin in outputs:
        lines += [f"c{pin} {pin} 0 {_LOAD}", f"r{pin} {pin} 0 {_PULL}", f".save v({pin})"]
    return library.run([cell.defines], lines, f"tran 1p {_STEPS * _PERIOD}", _TIMEOUT)


def _levels(result: Result, pin: str, first: int) -> Array:
    ends = _PERIOD * np.arange(first + 1, _STEPS + 1)
    return np.interp(ends, result["time"], result[pin]) / SUPPLY


def _delays(ours: Result, peer: Result, pin: str, first: int) -> Iterator[float]:
    """The relative error of each delay, from the middle of the input's edge."""
    edges = [crossings(each["time"], each[pin], SUPPLY / 2) for each in (ours, peer)]
    for step in range(max(first, 1), _STEPS):
        mine, theirs = (e[e // _PERIOD == step] - step * _PERIOD - _EDGE / 2 for e in edges)
        if len(mine) == len(theirs) == 1:
            yield mine[0] / theirs[0] - 1


def compare(kit: Kit, cell: Line) -> Outcome:
    """Correct means that every output ends each period at the peer's level."""
    inputs, outputs = _pins(cell)
    first = 5 * ("clk" in inputs)  # a cell with memory wakes in either state
    try:
        ours, seconds = _run(kit.ours, cell)
    except SimulationError:
        return Outcome(cell.defines, False, False, np.zeros(0), (0, 0))
    peer = None
    with contextlib.suppress(SimulationError):
        peer = _run(kit.peer, cell)
    reference = (peer or _run(kit.lenient, cell))[0]
    correct = all(
        np.abs(_levels(ours, pin, first) - _levels(reference, pin, first)).max() < _MARGIN
        for pin in outputs
    )
    if peer is None:
        return Outcome(cell.defines, correct, False, np.zeros(0), (0, 0))
    errors = [error for pin in outputs for error in _delays(ours, reference, pin, first)]
    return Outcome(cell.defines, correct, True, np.array(errors), (seconds, peer[1]))
