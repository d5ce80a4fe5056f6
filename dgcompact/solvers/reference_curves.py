"""Curves of whole transistors: stored from a second 2-D solver, or solved by ours."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.physics.film import Film
from dgcompact.solvers.transistor import Transistor
from dgcompact.solvers.transports import transistor_solver

_TABLES = Path(__file__).with_name("quantum_tables")
_TOLERANCE = 1e-2  # kT/q


@dataclass(frozen=True)
class ReferenceCurves:
    """Results are [vd, vg], per metre of width, with the terminals' signs; NaN where missing."""

    name: str
    transport: str
    card: Mapping[str, float]  # with `temp`, `tox2` and `phig2`
    vg: Array
    vg2: float | None  # None ties the gates
    vd: Array
    current: Array
    qg1: Array
    qg2: Array

    @property
    def module(self) -> str:
        equal = all(self.card[name] == self.card[f"{name}2"] for name in ("tox", "phig"))
        return "dgsym" if equal and self.vg2 is None else "dgasym"

    @property
    def settings(self) -> dict[str, float]:
        """The card, as `module` takes it."""
        dropped = ("temp", "tox2", "phig2") if self.module == "dgsym" else ("temp",)
        return {name: value for name, value in self.card.items() if name not in dropped}


def transistor_of_card(card: Mapping[str, float]) -> Transistor:
    film: dict[str, Any] = {f.name: card[f.name] for f in fields(Film) if f.name in card}
    return Transistor(Film(**film), card["l"], card["nsd"], card.get("lun", 0.0))


def stored_curves(transport: str) -> list[ReferenceCurves]:
    """The second solver's 13 devices, "diffusive" or "ballistic"."""
    return [_read(path, transport) for path in sorted(_TABLES.glob("*.csv"))]


def _read(path: Path, transport: str) -> ReferenceCurves:
    first, *lines = path.read_text("utf-8").splitlines()
    card = {name: float(value) for name, value in (word.split("=") for word in first.split()[1:])}
    rows = np.array([line.split(",")[1:] for line in lines if line.startswith(transport)], float)
    (vg, column), (vd, row) = (np.unique(rows[:, k], return_inverse=True) for k in (0, 2))
    results = np.full((3, len(vd), len(vg)), np.nan)
    results[:, row, column] = rows[:, 3:].T
    vg2 = None if (rows[:, 0] == rows[:, 1]).all() else float(rows[0, 1])
    return ReferenceCurves(path.stem, transport, card, vg, vg2, vd, *results)


def solved_curves(
    name: str,
    transport: str,
    card: Mapping[str, float],
    vg: ArrayLike,
    vg2: float | None,
    vd: ArrayLike,
) -> ReferenceCurves:
    """Every gate voltage at every drain voltage."""
    gates, drains = np.array(vg, float), np.array(vd, float)
    solver = transistor_solver(transistor_of_card(card), transport, card["u0"], True, _TOLERANCE)
    results = np.zeros((3, len(drains), len(gates)))
    for row, drain in enumerate(drains):
        for column in range(len(gates))[:: (-1) ** row]:  # to and fro, for short steps
            state = solver.solve(gates[column], drain, vg2)
            results[:, row, column] = state.current, state.qg1, state.qg2
    return ReferenceCurves(name, transport, card, gates, vg2, drains, *results)
