"""Wang (2007), chapter 3: the symmetric film."""

import numpy as np

from dgcompact.device import Device
from dgcompact.papers import wang
from dgcompact.papers.wang.on_a_device import Correction, Same
from dgcompact.solution import Solution, current_scale, solve
from dgcompact.studies.exhibit import Chart, Exhibit
from dgcompact.studies.papers.chapter import (
    FEMTOFARADS,
    MICROCOULOMBS,
    MV,
    NM,
    Chapter,
    covered,
    gate_voltages,
    worst_ratio,
)

_DRIVES = np.linspace(-0.4, 1.0, 71)
_MARKED = slice(None, None, 4)
_THICKNESSES = np.array([2, 2.5, 3, 4, 5, 7, 10, 14, 20]) * 1e-9
_SCHEMES: dict[Correction, str] = {"work_function": "§3.5.2", "thickness": "§3.5.3"}


def chapter(card: Device | None) -> Chapter:
    device, text = covered(card or Device(tsi=5e-9, tox=1e-9), symmetric=True)
    result = Chapter("Wang, chapter 3: the symmetric film", text)
    quantum = solve(device, gate_voltages(device, _DRIVES))
    result.exhibits.append(_corrections(result, device, quantum))
    result.exhibits.append(
        Exhibit(
            [_shift(result, device), *_added_thickness(result, device, quantum)],
            "Figs. 3.7 and 3.9: the threshold shift, and the depth that confinement adds to the "
            "inversion layer, extracted from the solver's C-V curve in Wang's two ways.",
        )
    )
    return result


def output_curves(device: Device, corrections: dict[Correction, str]) -> tuple[Chart, list[float]]:
    """Id against Vd beside the solver, and each correction's largest error."""
    vg = gate_voltages(device, [[0.45], [0.95]])
    vd = device["polarity"] * np.linspace(0, 1.2, 13)
    per_square = 1e3 * device["u0"] / current_scale(device)
    chart = Chart(f"Current, Vg = {vg[0, 0]:.2g} and {vg[1, 0]:.2g} V", "Vd (V)", "|Id| · L/W (mA)")
    reference, errors = solve(device, vg, vd).id, []
    for row, current in enumerate(reference):
        chart.add(vd, per_square * abs(current), "" if row else "solver", -1, "reference")
    for group, (correction, name) in enumerate(corrections.items(), 1):
        currents = wang.drain_current(device, vg, vd, correction=correction)
        errors.append(worst_ratio(currents[:, 1:], reference[:, 1:]))
        for row, current in enumerate(currents):
            chart.add(vd, per_square * abs(current), "" if row else name, group)
    return chart, errors


def _corrections(result: Chapter, device: Device, quantum: Solution) -> Exhibit:
    vg = gate_voltages(device, _DRIVES)
    charge = Chart("Charge", "Vg (V)", "Q (µC/cm²)", "y")
    capacitance = Chart("Capacitance", "Vg (V)", "Cg (fF/µm²)")
    classical = solve(device, vg, quantum=False)
    for solved, name, group in (
        (classical, "classical solver", 0),
        (quantum, "quantum solver", -1),
    ):
        for chart, values in (
            (charge, MICROCOULOMBS * solved.charge),
            (capacitance, FEMTOFARADS * solved.capacitance),
        ):
            chart.add(vg[_MARKED], values[_MARKED], name * (chart is charge), group, "reference")
    exact = worst_ratio(wang.charge(device, vg), classical.charge)
    result.bound("Wang eq. 3.15", "Taur's classical charge is exact", exact, 1e-4)
    output, errors = output_curves(device, _SCHEMES)
    names: dict[Correction, str] = {"none": "Taur", **_SCHEMES}
    for group, (correction, name) in enumerate(names.items()):
        held = wang.charge(device, vg, correction=correction)
        slope = wang.capacitance(device, vg, correction=correction)
        charge.add(vg, MICROCOULOMBS * held, name, group)
        capacitance.add(vg, FEMTOFARADS * slope, "", group)
        if group:
            source, peak = f"Wang {name}", quantum.capacitance.max()
            result.bound(source, "the on-current meets the solver's", errors[group - 1], 0.1)
            miss = np.abs(slope - quantum.capacitance).max() / peak
            result.bound(source, "the C-V curve meets the solver's, against its peak", miss, 0.1)
            miss = worst_ratio(held[0], quantum.charge[0])
            result.bound(source, "the charge below threshold meets the solver's", miss, 0.1)
    return Exhibit(
        [charge, capacitance, output],
        "Figs. 3.5 and 3.12 to 3.15: Taur's classical solution, and Wang's two corrections of it: "
        "a shifted work function (§3.5.2, qmmod=1) and a thinned film (§3.5.3, qmmod=2).",
    )


def solver_shift(device: Device) -> float:
    """Far below threshold, the shift is kT/q times the logarithm of a ratio of charges."""
    film = device.film()
    off = film.polarity * (-0.5 - max(film.gate_drives(0.0, 0.0)))
    classical, quantum = (solve(device, off, quantum=mode).charge for mode in (False, True))
    return film.phit * float(np.log(classical / quantum))


def _shift(result: Chapter, device: Device) -> Chart:
    chart = Chart("Threshold shift", "tsi (nm)", "quantum − classical (mV)")
    films = [device.replace(tsi=tsi) for tsi in _THICKNESSES]
    reference = np.array([solver_shift(film) for film in films])
    chart.add(NM * _THICKNESSES, MV * reference, "solver", -1, "reference")
    for group, (equation, subject) in enumerate(
        (("3.6", "all levels"), ("3.8", "the lowest level"))
    ):
        shifts = np.array([wang.quantum_shift(f, ground_level_only=bool(group)) for f in films])
        chart.add(NM * _THICKNESSES, MV * shifts, f"eq. {equation}, {subject}", group)
        statement = f"the threshold shift of 2-20 nm films follows from {subject}"
        result.bound(
            f"Wang eq. {equation}", statement, np.abs(shifts - reference).max(), 5e-3, "mV"
        )
    return chart


def _added_thickness(result: Chapter, device: Device, quantum: Solution) -> list[Chart]:
    charts, vg = [], gate_voltages(device, _DRIVES)
    ways: tuple[Same, ...] = ("voltage", "charge")
    for same in ways:
        found = wang.extract_added_thickness(device, vg, quantum.capacitance, same=same)
        formula = wang.added_thickness(device, found.charge, same=same)
        chart = Chart(f"δtinv at the same {same}", "Q (µC/cm²)", "δtinv (nm)")
        charge = MICROCOULOMBS * found.charge
        chart.add(charge[::2], NM * found.thickness[::2], "solver", -1, "reference")
        chart.add(charge, NM * formula, "eq. 3.11")
        charts.append(chart)
        strong = found.charge > found.charge.max() / 3
        miss = worst_ratio(formula[strong], found.thickness[strong])
        result.bound("Wang eq. 3.11", f"δtinv at the same {same} meets the solver's", miss, 0.15)
    return charts
