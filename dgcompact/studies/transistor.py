"""The 2-D solver on one device, over the biases of `dgcompact solve`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.studies.film import Bias
from dgcompact.transistor_solution import TransistorSolution, solve_transistor


@dataclass(frozen=True)
class SolvedTransistor:
    """The solution's leading axes are [vd, vg]."""

    device: Device
    transport: str
    vg: Array
    vg2: Array
    vd: Array
    shown: int  # the gate voltage whose profiles are plotted
    solution: TransistorSolution


def solve_sweep(
    device: Device,
    transport: str,
    temp: float,
    quantum: bool,
    bias: Bias,
    advance: Callable[[], None],
) -> SolvedTransistor:
    """Every gate voltage at every drain voltage."""
    vg, shown = bias.gate_voltages(int(device["polarity"]))
    vd = np.array(bias.vd)
    if bias.vg2 is not None:
        device = Device("dgasym", **device.settings)
    solution = solve_transistor(
        device,
        vg,
        vd[:, None],
        vg2=bias.vg2,
        transport=transport,
        temp=temp,
        quantum=quantum,
        advance=advance,
    )
    return SolvedTransistor(device, transport, vg, bias.second_gate(vg), vd, shown, solution)
