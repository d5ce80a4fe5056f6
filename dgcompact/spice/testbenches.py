"""The testbenches: the shipped netlists, and circuits of any `Device` built with PySpice.

The PySpice circuits get their device lines from `place` alone, which a caller may replace.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PySpice.Spice.Netlist import Circuit

from dgcompact.arrays import Array
from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.netlist.lines import parse
from dgcompact.netlist.statements import split_statements
from dgcompact.physics.constants import ZERO_CELSIUS
from dgcompact.spice import placement
from dgcompact.spice.ngspice import simulate
from dgcompact.spice.result import Analysis
from dgcompact.spice.waveforms import delay

Placer = Callable[[Any, str, Device, object, object, object, object], None]

_PRINTED = re.compile(r"^(\w+)\s*=\s*([-+]?\d[\d.]*e[-+]\d+)", re.MULTILINE)
# The defaults would accept any current under a picoampere, and shunt junctions by 1e-12 S.
_EXACT = ".options reltol=1e-7 abstol=1e-24 gmin=1e-30"
_FREQUENCY = 1e9  # Hz; the model is quasi-static, so any serves
_STAGES = 6
_STEPS_PER_STAGE = 200


@dataclass(frozen=True)
class Run:
    """A shipped netlist's analyses, and the figures that it printed."""

    analyses: tuple[Analysis, ...]
    figures: dict[str, float]


def run_netlist(folder: Path, name: str) -> Run:
    """Run `<name>.cir` as it stands in a folder that `build` wrote."""
    text = (folder / f"{name}.cir").read_text(encoding="utf-8")
    result = simulate(text, folder=folder)
    figures = {key: float(value) for key, value in _PRINTED.findall(result.output)}
    # A raw file writes a derived current `x` as i(x), which reads back as a source's branch.
    derived = (
        parse(each).words[2:3] if each.keyword == "meas" else list(parse(each).settings)[:1]
        for each in split_statements(text, folder, titled=True)
        if each.keyword in ("let", "meas")
    )
    names = {f"{vector}#branch": vector for found in derived for vector in found}
    analyses = (
        Analysis(each.name, ((names.get(k, k), each.quantities[k], v) for k, v in each.items()))
        for each in result.analyses
    )
    return Run(tuple(analyses), figures)


def _circuit(title: str, temp: float) -> Any:
    circuit = Circuit(title)
    circuit.raw_spice += f".temp {temp - ZERO_CELSIUS!r}\n"
    return circuit


def terminal_curves(
    device: Device,
    vg: ArrayLike,
    vd: ArrayLike,
    vg2: float | None = None,
    temp: float = ROOM_TEMPERATURE,
    place: Placer = placement.place,
) -> tuple[Array, Array]:
    """Drain current and gate capacitance at biases that broadcast, as the terminals show them.

    Each bias gets a device of its own, so one operating point and one AC point give them all.
    Gate 2 of `dgasym` is tied to gate 1 unless `vg2` holds it.
    """
    gates, drains = np.broadcast_arrays(np.asarray(vg, float), np.asarray(vd, float))
    circuit = _circuit("terminal curves", temp)
    circuit.raw_spice += f"{_EXACT}\n"
    circuit.V("back", "back", 0, vg2 or 0.0)
    for index, (gate, drain) in enumerate(zip(gates.flat, drains.flat, strict=True)):
        circuit.V(f"g{index}", f"g{index}", 0, f"dc {float(gate)!r} ac 1")
        circuit.V(f"d{index}", f"d{index}", 0, float(drain))
        place(
            circuit, str(index), device, f"d{index}", f"g{index}", 0, vg2 if vg2 is None else "back"
        )
    steady, small = simulate(circuit, ["op", f"ac lin 1 {_FREQUENCY:g} {_FREQUENCY:g}"]).analyses
    current = np.array([-steady[f"i(vd{index})"][0] for index in range(gates.size)])
    admittance = np.array([-small[f"i(vg{index})"][0] for index in range(gates.size)])
    capacitance = admittance.imag / (2 * np.pi * _FREQUENCY)
    return current.reshape(gates.shape), capacitance.reshape(gates.shape)


@dataclass(frozen=True)
class StepResponse:
    """Two successive stages of an inverter chain, and the mean delay of one stage."""

    time: Array
    rising: Array
    falling: Array
    delay: float


def step_response(
    n: Device, p: Device, vdd: float, stage_time: float, place: Placer = placement.place
) -> StepResponse:
    """A step through a chain of inverters. `stage_time` is an upper estimate of one delay."""
    circuit = _circuit("inverter chain", ROOM_TEMPERATURE)
    circuit.V("supply", "supply", 0, vdd)
    circuit.V("step", "s0", 0, f"pwl(0 0 {stage_time / 10!r} {vdd!r})")
    for stage in range(1, _STAGES + 1):
        place(circuit, f"n{stage}", n, f"s{stage}", f"s{stage - 1}", 0, None)
        place(circuit, f"p{stage}", p, f"s{stage}", f"s{stage - 1}", "supply", None)
    result = simulate(circuit, [f"tran {stage_time / _STEPS_PER_STAGE!r} {_STAGES * stage_time!r}"])
    time = result["time"]
    # The first stages shape the edge, and the last ones are the load.
    pair = delay(time, result["s2"], result["s4"], vdd / 2)
    return StepResponse(time, rising=result["s2"], falling=result["s3"], delay=pair / 2)
