"""The work behind `dgcompact solve`, apart so that the command line starts without it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dgcompact.arrays import Array
from dgcompact.cli.common import progress
from dgcompact.device import Device
from dgcompact.files import output_folder
from dgcompact.physics.film import Film
from dgcompact.report.film_curves import Currents, Output, write_charges, write_currents
from dgcompact.report.film_inside import write_inside
from dgcompact.report.fin import write_fin_results
from dgcompact.solution import current_scale
from dgcompact.solvers.pao_sah import drain_current
from dgcompact.solvers.poisson_schrodinger import FilmSolver, FilmState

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

    def second_gate(self, vg: Array) -> Array:
        return vg if self.vg2 is None else np.full_like(vg, self.vg2)


def solve_film(device: Device, film: Film, quantum: bool, bias: Bias, folder: Path) -> None:
    """Solve everything first, so that a failure leaves the folder as it was."""
    solver = FilmSolver(film, quantum)
    output = Output(output_folder(folder), film, quantum)
    at = film.polarity * max(film.polarity * v for v in bias.vg) if bias.at is None else bias.at
    vg = np.unique([*bias.vg, at])
    vg2 = bias.second_gate(vg)
    pairs = list(zip(vg - bias.vch, vg2 - bias.vch, strict=True))
    states = solver.sweep(progress(pairs, "Solving the film"))
    transfer, family = _currents(solver, bias, vg, current_scale(device))

    shown = int(np.searchsorted(vg, at))
    columns = {"vg": vg, "vg2": vg2, "vch": np.full_like(vg, bias.vch)}
    sizes = " ".join(f"{name}={device[name]:g}" for name in ("u0", "w", "nfin", "m", "l"))
    paths = write_charges(output, columns, states)
    paths += write_inside(output, columns, states, shown)
    paths += write_currents(output, sizes, transfer, family)
    print(*_summary(film, at, states[shown]), sep="\n")
    _announce(paths)


def _currents(solver: FilmSolver, bias: Bias, vg: Array, scale: float) -> tuple[Currents, Currents]:
    """Id-Vg at each drain voltage, and Id-Vd at a few gate voltages of the sweep."""
    off_to_on = vg[:: solver.film.polarity]
    places = np.unique(np.round(np.multiply(_FAMILY_GATE_PLACES, len(vg) - 1)).astype(int))
    drains = np.round(np.linspace(0, max(bias.vd, key=abs), _FAMILY_DRAIN_POINTS), 12)
    gates, vd = off_to_on[places, None], np.array(bias.vd)[:, None]

    def curves(gate: Array, drain: Array, name: str) -> Currents:
        grid = np.broadcast_arrays(gate, drain, bias.second_gate(gate))
        # Points with the same voltage between the gates share their work.
        offsets = grid[2] - grid[0]
        current = np.empty(offsets.shape)
        for offset in progress(np.unique(offsets), name):
            group = offsets == offset
            current[group] = scale * drain_current(solver, *(v[group] for v in grid)) + 0.0
        return Currents(gate, bias.second_gate(gate), drain, current)

    return curves(vg, vd, "Id-Vg"), curves(gates, drains, "Id-Vd")


def _summary(film: Film, vg: float, state: FilmState) -> Iterator[str]:
    carriers = "Electrons" if film.polarity > 0 else "Holes"
    yield (
        f"{carriers} in a {1e9 * film.tsi:g} nm ({film.surface}) film between {1e9 * film.tox:.4g} "
        f"and {1e9 * film.tox2:.4g} nm of oxide, {film.temp:g} K, at vg={vg:g} V:"
    )
    yield f"  mobile charge     {state.charge:.4g} C/m²"
    yield f"  gate capacitance  {state.cgg:.4g} F/m²"
    yield f"  centroid          {1e9 * state.centroid:.4g} nm from gate 1's surface"
    if state.subbands:
        yield f"  lowest level      {1e3 * state.ground_level:.4g} meV from the band edge there"


def solve_fin(
    film: Film, quantum: bool, height: float, tri_gate: bool, vg: list[float], folder: Path
) -> None:
    """The 2-D cross-section of a fin that is `film.tsi` wide."""
    _announce(write_fin_results(film, height, tri_gate, np.unique(vg), folder, progress, quantum))


def _announce(paths: list[Path]) -> None:
    print(f"Wrote {', '.join(sorted(path.name for path in paths))} in {paths[0].parent}")
