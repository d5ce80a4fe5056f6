"""The reference solver on a `Device`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.evaluation import terminal_voltages
from dgcompact.solvers.pao_sah import drain_current
from dgcompact.solvers.poisson_schrodinger import FilmSolver


@dataclass(frozen=True)
class Solution:
    """Arrays of the biases' shape. All but `id` describe the film at the source end."""

    id: Array  # A into the drain: a long channel at the constant mobility u0
    charge: Array  # magnitude of the mobile charge, C/m^2
    capacitance: Array  # d(Qg)/d(Vg) of terminal g, F/m^2
    centroid: Array  # m from gate 1's surface


def gate_width(device: Device) -> float:
    """The width of one gate, over all fins, fingers and parallel devices; m."""
    return (device["hfin"] or device["w"]) * device["nfin"] * device["nf"] * device["m"]


def current_scale(device: Device) -> float:
    """Mobility times W/L, which turns the solver's integral into amperes."""
    return device["u0"] * gate_width(device) / device.channel_length


def solve(
    device: Device,
    vg: ArrayLike,
    vd: ArrayLike = 0.0,
    vs: ArrayLike = 0.0,
    vg2: ArrayLike | None = None,
    *,
    temp: float = ROOM_TEMPERATURE,
    quantum: bool = True,
) -> Solution:
    """Poisson's equation, with Schrödinger's if `quantum`, on the device's cross-section.

    The arguments are those of `evaluate`. Only geometry, materials and `u0` take part.
    """
    voltages = terminal_voltages(device, vg, vd, vs, vg2)
    gate1, gate2, drain = (voltages[node] - voltages["s"] for node in ("g", "g2", "d"))
    solver = FilmSolver(device.film(temp), quantum)
    pairs, where = np.unique(np.c_[gate1.ravel(), gate2.ravel()], axis=0, return_inverse=True)
    rows = [
        (s.charge, s.cgg if device.module == "dgsym" else s.capacitance[0, 0], s.centroid)
        for s in solver.sweep(pairs)
    ]
    charge, capacitance, centroid = np.reshape(rows, (-1, 3))[where].T.reshape(3, *drain.shape)
    current = np.zeros(drain.shape)
    flows = drain != 0
    current[flows] = drain_current(solver, gate1[flows], drain[flows], gate2[flows])
    return Solution(current_scale(device) * current, charge, capacitance, centroid)
