"""Wang (2007), chapter 4: unequal gates."""

from dataclasses import replace

import numpy as np

from dgcompact.device import Device
from dgcompact.papers import wang
from dgcompact.papers.wang.asymmetric_threshold import threshold_shift
from dgcompact.papers.wang.on_a_device import Method
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.studies.exhibit import Chart, Exhibit, Role
from dgcompact.studies.papers.chapter import (
    FEMTOFARADS,
    MV,
    NM,
    Chapter,
    covered,
    gate_voltages,
    worst_ratio,
)
from dgcompact.studies.papers.wang_symmetric import output_curves, solver_shift

_FIELDS = np.linspace(0, 1e8, 11)  # V/m
_THICKNESSES = np.array([2, 3, 4, 5, 7, 10, 14, 20]) * 1e-9
_METHODS: dict[Method, tuple[str, float]] = {  # where each stands, and its limit in eV
    "airy": ("§4.2.2", 1e-4),
    "variational": ("eq. 4.20", 0.015),
    "interpolated": ("eq. 4.13", 0.015),
}
_DRIVES = np.linspace(-0.3, 2.0, 47)


def chapter(card: Device | None) -> Chapter:
    paper = Device("dgasym", tsi=10e-9, tox=1e-9, phig=4.05, phig2=5.17)
    device, text = covered(card or paper, symmetric=False)
    result = Chapter("Wang, chapter 4: unequal gates", text)
    output, (error,) = output_curves(device, {"work_function": "corrected classical"})
    result.exhibits.append(
        Exhibit(
            [_levels(result, device), _shift(result, device), output],
            "Figs. 4.9 to 4.11 and 4.19: the lowest level in the field between the gates, the "
            "threshold shift that it makes, and the current of tied gates.",
        )
    )
    result.exhibits.append(_network(result, device))
    result.bound("Wang §4.5", "the corrected on-current meets the solver's", error, 0.1)
    return result


def _levels(result: Chapter, device: Device) -> Chart:
    film = replace(device.film(), phig2=device["phig"])
    gap = film.tsi + film.eps_si / film.eps_ox * (film.tox + film.tox2)
    # An empty film, whose gates make each field and hold surface 1 half a volt below the edge.
    front = -0.5 + _FIELDS * film.tox * film.eps_si / film.eps_ox
    biases = zip(*gate_voltages(device, [front, front - _FIELDS * gap]), strict=True)
    reference = np.array([state.ground_level for state in FilmSolver(film).sweep(biases)])
    chart = Chart("Ground level", "field (MV/cm)", "E1 (meV)")
    chart.add(1e-8 * _FIELDS, MV * reference, "solver", -1, "reference")
    for method, (source, limit) in _METHODS.items():
        levels = wang.ground_level(device, _FIELDS, method)
        chart.add(1e-8 * _FIELDS, MV * levels, method, len(chart.curves) - 1)
        statement = f"the {method.replace('airy', 'Airy')} level meets the solver's"
        result.bound(f"Wang {source}", statement, np.abs(levels - reference).max(), limit, "meV")
    triangular = wang.ground_level(device, _FIELDS, "triangular")
    chart.add(1e-8 * _FIELDS, MV * triangular, "triangular well", 3, "alternative")
    return chart


def _shift(result: Chapter, device: Device) -> Chart:
    films = [device.replace(tsi=tsi) for tsi in _THICKNESSES]
    reference = np.array([solver_shift(film) for film in films])
    formula = np.array([threshold_shift(each.film()) for each in films])
    chart = Chart("Threshold shift", "tsi (nm)", "quantum − classical (mV)")
    chart.add(NM * _THICKNESSES, MV * reference, "solver", -1, "reference")
    chart.add(NM * _THICKNESSES, MV * formula, "eq. 4.4")
    statement = "each valley's lowest level gives the shift of 2-20 nm films"
    result.bound("Wang eq. 4.4", statement, np.abs(formula - reference).max(), 0.01, "mV")
    return chart


def _network(result: Chapter, device: Device) -> Exhibit:
    film = device.film()
    vg = film.polarity * (_DRIVES - max(film.gate_drives(0.0, 0.0)))
    parts = Chart("The network's capacitors", "Vg (V)", "C (fF/µm²)", "y")
    depth = Chart("Depth of the front channel", "Vg (V)", "tinv1 (nm)")
    total = Chart("Gate capacitance", "Vg (V)", "Cg (fF/µm²)")
    plate = film.eps_si / film.tsi
    modes: dict[Role, bool] = {"alternative": False, "model": True}
    for role, quantum in modes.items():
        network = wang.capacitance_network(device, vg, quantum=quantum)
        shown = {"Ci1": network.front, "Ci2": network.back, "Csi": network.across}
        for group, (name, values) in enumerate(shown.items()):
            visible = np.where(values > plate / 300, values, np.nan)
            parts.add(vg, FEMTOFARADS * visible, name * quantum, group, role)
        on, name = network.front > plate / 10, "quantum" if quantum else "classical"
        depth.add(vg[on], NM * network.front_depth[on], "", 0, role)
        total.add(vg, FEMTOFARADS * network.tied, name, 0, role)
    statement = "Csi of an empty film is εsi/tsi"
    result.bound("Wang Fig. 4.13", statement, worst_ratio(network.across[0], plate), 0.01)
    left = network.across[-1] / plate
    found = f"{left:.1%} of it is left at Vg = {vg[-1]:.2g} V"
    result.claim("Wang Fig. 4.13", "inversion screens Csi, to under half", found, left < 0.5)
    return Exhibit(
        [parts, total, depth],
        "Figs. 4.13 to 4.15: the film as three capacitors, quantum (solid) and classical (dashed), "
        "with the gates tied. Ci1 and Ci2 join each surface to the channel, and Csi the surfaces.",
    )
