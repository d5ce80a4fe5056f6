"""The 1-D solver on one device, over the biases of `dgcompact solve`."""

from dataclasses import dataclass

import numpy as np

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.solution import current_scale
from dgcompact.solvers.pao_sah import drain_current
from dgcompact.solvers.poisson_schrodinger import FilmSolver, FilmState
from dgcompact.studies import Progress

_FAMILY_DRAIN_POINTS = 21
_FAMILY_GATE_PLACES = (1 / 2, 2 / 3, 5 / 6, 1)  # along the sweep, from its off end


@dataclass(frozen=True)
class Bias:
    """What to solve, in volts."""

    vg: list[float]
    vd: list[float]
    vg2: float | None  # None ties the gates
    vch: float
    at: float | None  # the gate voltage of the wave functions

    def gate_voltages(self, polarity: int) -> tuple[Array, int]:
        """The sweep in rising order with `at` in it, and the place of `at`."""
        at = polarity * max(polarity * v for v in self.vg) if self.at is None else self.at
        vg = np.unique([*self.vg, at])
        return vg, int(np.searchsorted(vg, at))

    def second_gate(self, vg: Array) -> Array:
        return vg if self.vg2 is None else np.full_like(vg, self.vg2)


@dataclass(frozen=True)
class Currents:
    """Drain currents in amperes. The biases broadcast to [curve, point]; the source is at 0 V."""

    vg: Array
    vg2: Array
    vd: Array
    drain: Array

    def columns(self) -> dict[str, Array]:
        arrays = np.broadcast_arrays(self.vg, self.vg2, self.vd, self.drain)
        return {name: a.ravel() for name, a in zip(("vg", "vg2", "vd", "id"), arrays, strict=True)}


@dataclass(frozen=True)
class SolvedFilm:
    """A state at each gate voltage, and the long channel's currents."""

    device: Device
    bias: dict[str, Array]  # the columns vg, vg2 and vch
    states: list[FilmState]
    shown: int  # the state whose wave functions are wanted
    transfer: Currents  # Id-Vg at each drain voltage
    family: Currents  # Id-Vd at a few gate voltages of the sweep


def solve_film(device: Device, solver: FilmSolver, bias: Bias, progress: Progress) -> SolvedFilm:
    """`solver` holds the device's film."""
    sign = solver.film.polarity
    vg, shown = bias.gate_voltages(sign)
    vg2 = bias.second_gate(vg)
    pairs = zip(vg - bias.vch, vg2 - bias.vch, strict=True)
    states = solver.sweep(progress(pairs, "Solving the film", len(vg)))

    def curves(gate: Array, drain: Array, name: str) -> Currents:
        grid = np.broadcast_arrays(gate, drain, bias.second_gate(gate))
        # Points with the same voltage between the gates share their work.
        offsets = grid[2] - grid[0]
        current, distinct = np.empty(offsets.shape), np.unique(offsets)
        for offset in progress(distinct, name, len(distinct)):
            group = offsets == offset
            current[group] = drain_current(solver, *(v[group] for v in grid))
        return Currents(gate, bias.second_gate(gate), drain, current_scale(device) * current + 0.0)

    places = np.unique(np.round(np.multiply(_FAMILY_GATE_PLACES, len(vg) - 1)).astype(int))
    drains = np.round(np.linspace(0, max(bias.vd, key=abs), _FAMILY_DRAIN_POINTS), 12)
    transfer = curves(vg, np.array(bias.vd)[:, None], "Id-Vg")
    family = curves(vg[::sign][places, None], drains, "Id-Vd")
    columns = {"vg": vg, "vg2": vg2, "vch": np.full_like(vg, bias.vch)}
    return SolvedFilm(device, columns, states, shown, transfer, family)
