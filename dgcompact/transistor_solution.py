"""The 2-D reference solver on a `Device`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.errors import DgcompactError
from dgcompact.evaluation import terminal_voltages
from dgcompact.solution import current_scale
from dgcompact.solvers.transistor import Transistor
from dgcompact.solvers.transports import transistor_solver


@dataclass(frozen=True)
class TransistorSolution:
    """The leading axes have the biases' shape."""

    id: Array  # A into the drain
    qg1: Array  # C on each gate, edges included
    qg2: Array
    x: Array  # [node], m along the channel; the gates run from 0 to l
    valleys: tuple[str, ...]  # [subband], the lowest of each valley first
    subbands: Array  # [..., subband, node], eV past the source's Fermi level, away from the gap
    charges: Array  # [..., subband, node], magnitude of the mobile charge in C/m^2


def transistor_of(device: Device, temp: float) -> Transistor:
    """What the 2-D solver knows of a card."""
    underlap = device.settings.get("lun", 0.0)
    return Transistor(device.film(temp), device.channel_length, device["nsd"], underlap)


def solve_transistor(
    device: Device,
    vg: ArrayLike,
    vd: ArrayLike,
    vs: ArrayLike = 0.0,
    vg2: ArrayLike | None = None,
    *,
    transport: str = "scattering",
    temp: float = ROOM_TEMPERATURE,
    quantum: bool = True,
    advance: Callable[[], None] = lambda: None,
) -> TransistorSolution:
    """Poisson's equation in 2-D and Schrödinger's across the film, from source to drain.

    The arguments are those of `evaluate`. `transport` is "diffusive", "scattering" or
    "ballistic". Only geometry, materials, `nsd` and `u0` take part. `advance` is called after
    each bias.
    """
    voltages = terminal_voltages(device, vg, vd, vs, vg2)
    shape = voltages["s"].shape
    if not voltages["s"].size:
        raise DgcompactError("There is no bias to solve: give at least one voltage.")
    solver = transistor_solver(transistor_of(device, temp), transport, device["u0"], quantum)
    states = []
    for bias in zip(*((voltages[n] - voltages["s"]).flat for n in ("g", "d", "g2")), strict=True):
        states.append(solver.solve(*bias))
        advance()

    def stacked(rows: list[ArrayLike]) -> Array:
        return np.reshape(np.array(rows), shape + np.shape(rows[0]))

    width = current_scale(device) * device.channel_length / device["u0"]
    return TransistorSolution(
        id=width * stacked([state.current for state in states]),
        qg1=width * stacked([state.qg1 for state in states]),
        qg2=width * stacked([state.qg2 for state in states]),
        x=states[0].channel.x,
        valleys=tuple(valley.name for valley in states[0].channel.valleys),
        subbands=stacked([state.channel.edges for state in states]),
        charges=stacked([state.flow.charges for state in states]),
    )
