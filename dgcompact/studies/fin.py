"""The 2-D solver on a fin, beside the double gate that stands for it on a card."""

from dataclasses import dataclass, replace

import numpy as np

from dgcompact.arrays import Array
from dgcompact.physics.film import Film
from dgcompact.solvers.fin import FinSolver, FinState, card_geometry
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.studies import Progress


@dataclass(frozen=True)
class SolvedFin:
    """A state at each gate voltage, and the curves per metre of channel."""

    shape: str
    card: str  # `w` and `tsi` of the double gate
    cox: float  # F/m
    states: list[FinState]
    curves: dict[str, Array]


def solve_fin(
    film: Film, height: float, tri_gate: bool, quantum: bool, vg: Array, progress: Progress
) -> SolvedFin:
    """The fin is `film.tsi` wide."""
    solver = FinSolver(film, height, tri_gate, quantum)
    states = list(progress(solver.sweep(vg), "Solving the fin", len(vg)))
    width, thickness = card_geometry(film.tsi, height, tri_gate)
    planar = FilmSolver(replace(film, tsi=thickness), quantum).sweep(zip(vg, vg, strict=True))
    cgg = np.array([state.cgg for state in states])
    curves = {
        "vg": vg,
        "qi": np.array([state.charge for state in states]),
        "cgg": cgg,
        "cgg_over_cox": cgg / solver.cox,
        "qi_card": width * np.array([state.charge for state in planar]),
        "cgg_card": width * np.array([state.cgg for state in planar]),
    }
    shape = f"{'tri-gate' if tri_gate else 'double-gate'} fin of height={height:g}"
    card = f"w={1e9 * width:.4g}n tsi={1e9 * thickness:.4g}n"
    return SolvedFin(shape, card, solver.cox, states, curves)
