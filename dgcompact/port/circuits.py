"""A ring oscillator and an amplifier of an n and a p card, on either model."""

import resource
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.port.curves import Transistor, simulate
from dgcompact.spice.batch import run_batch
from dgcompact.spice.result import Result
from dgcompact.spice.waveforms import crossings

STAGES = 15
_DELAYS, _STEPS_A_DELAY = 6 * STAGES, 4  # of the run, in stage delays as CV/I gives them
_TIMEOUT = 300.0  # s

Pair = tuple[Transistor, Transistor]


@dataclass(frozen=True)
class Behaviour:
    """`gain` is the largest of an inverter; `seconds` is the CPU time of the ring."""

    period: float
    seconds: float
    time: Array
    wave: Array
    gain: float


def timed(
    netlist: str, command: str, models: Sequence[Path], timeout: float = _TIMEOUT
) -> tuple[Result, float]:
    """The result, and the CPU seconds of ngspice: other work on the machine does not count."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    result = run_batch(netlist, [command], models, timeout=timeout)
    return result, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def stage_delay(pair: Pair, vdd: float, celsius: float) -> float:
    """A rough one, to size the run."""
    on = [simulate(device, vdd * np.array([[1, 0.5, 0]]), celsius) for device in pair]
    return float(sum(c.cgg[0] for c in on) * vdd * np.mean([1 / c.id[0] for c in on]))


def _inverters(pair: Pair, vdd: float, celsius: float, wiring: list[tuple[str, str]]) -> list[str]:
    n, p = pair
    lines = ["inverters", f".model nch {n.card}", f".model pch {p.card}", f".temp {celsius}"]
    lines.append(f"vdd vdd 0 {vdd}")
    for source, out in wiring:
        lines.append(n.line(f"n{out}", f"{out} {source} 0 0", "nch"))
        lines.append(p.line(f"p{out}", f"{out} {source} vdd vdd", "pch"))
    return lines


def behaviour(pair: Pair, vdd: float, celsius: float, delay: float) -> Behaviour:
    models = [device.osdi for device in pair]
    wiring = [(f"s{stage}", f"s{(stage + 1) % STAGES}") for stage in range(STAGES)]
    lines = [*_inverters(pair, vdd, celsius, wiring), ".save v(s0)"]
    lines += [f".ic v(s{stage})={vdd * (stage % 2)}" for stage in range(STAGES)]
    run = f"tran {delay / _STEPS_A_DELAY} {delay * _DELAYS} uic"
    (_, start_up), (ring, seconds) = (
        timed("\n".join(lines), command, models) for command in (f"tran {delay} {delay} uic", run)
    )
    edges = crossings(ring["time"], ring["s0"], vdd / 2)
    if len(edges) < 4:
        raise DgcompactError("the ring does not oscillate.")
    lines = [*_inverters(pair, vdd, celsius, [("in", "out")]), "vin in 0 0"]
    sweep = run_batch("\n".join(lines), [f"dc vin 0 {vdd} {vdd / 2000}"], models, timeout=_TIMEOUT)
    gain = float(np.max(-np.gradient(sweep["out"], sweep["in"])))
    return Behaviour(
        float(edges[-1] - edges[-3]), seconds - start_up, ring["time"], ring["s0"], gain
    )
