"""Malobabic et al. (2004): the explicit surface potential, beside the classical solver."""

import numpy as np

from dgcompact.device import Device
from dgcompact.papers import malobabic
from dgcompact.solution import current_scale, solve
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.studies.exhibit import Chart, Exhibit
from dgcompact.studies.papers.chapter import (
    MICROCOULOMBS,
    Chapter,
    covered,
    gate_voltages,
    worst_ratio,
)

_DRIVES = np.linspace(-0.55, 1.45, 101)
_MARKED = slice(None, None, 5)
_DRAINS = (0.05, 1.0)


def chapter(card: Device | None) -> Chapter:
    device, text = covered(card or Device(tsi=20e-9, tox=2e-9), symmetric=True)
    result = Chapter("Malobabic et al.: the explicit surface potential", text)
    film, vg = device.film(), gate_voltages(device, _DRIVES)
    states = FilmSolver(film, quantum=False).sweep(zip(vg, vg, strict=True))

    def both(chart: Chart, formula: np.ndarray, solver: np.ndarray, name: str = "") -> None:
        group = len(chart.curves) // 2
        chart.add(vg, formula, name, group)
        chart.add(vg[_MARKED], solver[_MARKED], "", group, "reference")

    potential = Chart("Potential", "Vg (V)", "Fermi level − band edge (V)")
    for place, x, function, equation, limit in (
        ("surface", 0.0, malobabic.surface_potential, 11, 0.01),
        ("centre", film.tsi / 2, malobabic.centre_potential, 13, 0.025),
    ):
        formula = function(device, vg)
        solver = np.array([-np.interp(x, state.x, state.band_edge) for state in states])
        both(potential, formula, solver, place)
        source, miss = f"Malobabic eq. {equation}", np.abs(formula - solver).max()
        result.bound(source, f"the {place} potential meets the exact one", miss, limit, "mV")

    charge = Chart("Charge", "Vg (V)", "Q (µC/cm²)", "y")
    formula, solver = malobabic.charge(device, vg), np.array([state.charge for state in states])
    both(charge, MICROCOULOMBS * formula, MICROCOULOMBS * solver)
    miss = worst_ratio(formula, solver)
    result.bound("Malobabic eq. 19", "the charge meets the exact one", miss, 0.1)

    current = Chart("Current", "Vg (V)", "|Id| · L/W (mA)")
    error = Chart("Its error", "Vg (V)", "error (%)")
    per_square, errors = 1e3 * device["u0"] / current_scale(device), []
    for group, vd in enumerate(film.polarity * np.array(_DRAINS)):
        formula = malobabic.drain_current(device, vg, vd)
        solver = solve(device, vg, vd, quantum=False).id
        both(current, per_square * abs(formula), per_square * abs(solver), f"Vd = {vd:g} V")
        error.add(vg, 100 * (formula / solver - 1), "", group)
        errors.append(np.abs(formula / solver - 1))
    worst = np.max(errors, axis=0)
    result.bound("Malobabic eq. 20", "the current meets the exact one", worst.max(), 0.1)
    statement = "the error is largest near threshold, and falls above it"
    found = f"it peaks at Vg = {vg[worst.argmax()]:.2g} V, and is {worst[-1]:.1%} at {vg[-1]:.2g} V"
    result.claim("Malobabic Fig. 11", statement, found, abs(_DRIVES[worst.argmax()]) < 0.25)
    caption = (
        "Figs. 5, 6 and 11: the Lambert-W solution (lines) and the classical solver (circles)."
    )
    result.exhibits.append(Exhibit([potential, charge, current, error], caption))
    return result
