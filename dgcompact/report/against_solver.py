"""The demo's sections that lay the compiled modules beside the solvers."""

import math

import numpy as np

from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.papers.wang.threshold_shift import all_subbands_shift, ground_level_shift
from dgcompact.report import accuracy
from dgcompact.report.accuracy import percent
from dgcompact.report.page import Block, Headlines, Plot, Section, Table
from dgcompact.report.plots import colour, label, panels, reference_style
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.spice.testbenches import Placer, terminal_curves
from dgcompact.studies import drift_diffusion
from dgcompact.studies.comparison import DRAINS, Case, Comparison, compare, model_curves

MODES = ("classical", "Wang's work function", "Wang's thickness", "free energy")  # by qmmod
_THICKNESSES = (3.3e-9, 5e-9, 12e-9)
_TYPICAL = 5e-9
_SHIFT_THICKNESSES = np.array([2, 2.5, 3, 4, 5, 7, 10, 14, 20]) * 1e-9
_BACK_BIASES = (-3.0, 0.0, 3.0)


def _symmetric(tsi: float, qmmod: int = 3) -> Device:
    return Device("dgsym", tsi=tsi, tox=1e-9, scemod=0, qmmod=qmmod)


def _headlines(comparisons: dict[str, Comparison]) -> Headlines:
    current = max(each.current_error for each in comparisons.values())
    cgg = max(each.cgg_error for each in comparisons.values())
    decades = min(
        math.log10(np.abs(each.reference.current).max() / np.abs(each.reference.current).min())
        for each in comparisons.values()
    )
    return Headlines(
        [
            (percent(current), "largest error in drain current"),
            (percent(cgg), "largest error in Cgg"),
            (str(math.floor(decades)), "decades of current"),
        ]
    )


def symmetric_sections(place: Placer) -> list[Section]:
    """dgsym's default core, then each `qmmod`."""
    films = {tsi: compare(Case(_symmetric(tsi)), place) for tsi in _THICKNESSES}
    named = {f"tsi = {1e9 * tsi:g} nm": each for tsi, each in films.items()}
    caption = "n-channel, (100), 1 nm oxide, mid-gap gates, L = W = 1 µm, 300 K."
    blocks: list[Block] = [
        _headlines(named),
        Plot(accuracy.curves_figure(named), caption),
        accuracy.METHOD,
    ]
    return [Section("dgsym against the solver", blocks), _modes(films[_TYPICAL], place)]


def _modes(default: Comparison, place: Placer) -> Section:
    reference, count = default.reference, len(MODES)
    figure, axes = panels(3 * count, columns=count, size=(2.55, 2.1))
    rows = []
    for qmmod, name in enumerate(MODES):
        case = Case(_symmetric(_TYPICAL, qmmod))
        each = Comparison(case, reference, model_curves(case, reference.vg, place))
        log, linear, capacitance = axes[qmmod::count]
        dots = reference_style(-1) | {"markevery": 2, "markersize": 3}
        for curves, style in ((reference, dots), (each.model, {"color": colour(qmmod)})):
            log.semilogy(curves.vg, curves.current[1], **style)
            linear.plot(curves.vg, 1e6 * curves.current[1], **style)
            capacitance.plot(curves.vg, 1e15 * curves.cgg, **style)
        for row, (panel, unit) in enumerate(
            ((log, "Id (A)"), (linear, "Id (µA)"), (capacitance, "Cgg (fF)"))
        ):
            if qmmod:
                panel.sharey(axes[row * count])
            title = f"{qmmod}: {name}" if panel is log else ""
            label(panel, "Vg (V)" if panel is capacitance else "", "" if qmmod else unit, title)
        off, on = each.current_errors[1, [0, -1]]
        errors = (off, on, each.current_error, each.cgg_error)
        rows.append((f"{qmmod}: {name}", *map(percent, errors)))
    headers = ("qmmod", "Id, off", "Id, fully on", "Id, largest", "Cgg, largest")
    return Section(
        "Each qmmod, side by side",
        [
            "Wang's two corrections shift the threshold by the lowest level alone and thicken the "
            "oxide by a fitted law. The default, qmmod=3, counts every subband.",
            Plot(
                figure,
                f"The {1e9 * _TYPICAL:g} nm film at Vd = {DRAINS[1]:g} V (Cgg at 0 V). Circles are "
                "the Poisson–Schrödinger solver; lines are ngspice.",
            ),
            Table(headers, rows, "Errors against the Poisson–Schrödinger solver."),
            _threshold_shift(place),
        ],
    )


def _threshold_shift(place: Placer) -> Plot:
    """Far below threshold, a shift of the curve is kT/q times the logarithm of a ratio."""
    solver, model = [], []
    for tsi in _SHIFT_THICKNESSES:
        film = _symmetric(tsi).film()
        classical, quantum = (FilmSolver(film, mode).solve(0.0).charge for mode in (False, True))
        solver.append(film.phit * math.log(classical / quantum))
        currents = [
            terminal_curves(_symmetric(tsi, qmmod), 0.0, DRAINS[0], None, ROOM_TEMPERATURE, place)[
                0
            ]
            for qmmod in range(len(MODES))
        ]
        model.append(film.phit * np.log(currents[0] / np.array(currents)))
    fine = np.geomspace(_SHIFT_THICKNESSES[0], _SHIFT_THICKNESSES[-1], 60)
    films = [_symmetric(tsi).film() for tsi in fine]
    figure, axes = panels(2)
    nm, shifts = 1e9 * _SHIFT_THICKNESSES, 1e3 * np.array(model).T
    rings = reference_style(-1)
    rings["markersize"] = 8
    for panel in axes:
        for formula, name, qmmod in (
            (all_subbands_shift, "3.6", 3),
            (ground_level_shift, "3.8", 1),
        ):
            curve = [1e3 * formula(film) for film in films]
            panel.plot(1e9 * fine, curve, color=colour(qmmod), label=f"Wang eq. {name}")
        panel.plot(nm, 1e3 * np.array(solver), **rings, label="solver")
        for qmmod, marker in ((3, "."), (1, "+"), (2, "x")):
            panel.plot(
                nm, shifts[qmmod], marker, color=colour(qmmod), label=f"ngspice, qmmod={qmmod}"
            )
    axes[1].set_yscale("log")
    label(axes[0], "tsi (nm)", "threshold shift (mV)", "Quantum threshold shift")
    label(axes[1], "tsi (nm)", "threshold shift (mV)", "The same, logarithmic", legend=False)
    return Plot(figure, "Wang's Fig. 3.7: how far confinement moves the subthreshold curve.")


def asymmetric_section(place: Placer) -> Section:
    """dgasym with a back bias, and with an n+/p+ gate pair."""
    buried = Device("dgasym", tsi=7e-9, tox=1.1e-9, tox2=20e-9, scemod=0)
    pair = Device("dgasym", tsi=10e-9, tox=1.5e-9, phig=4.05, phig2=5.17, scemod=0)
    cases = {f"FD-SOI, Vg2 = {vg2:g} V": Case(buried, vg2=vg2) for vg2 in _BACK_BIASES}
    named = {name: compare(case, place) for name, case in (cases | {"n+/p+": Case(pair)}).items()}
    caption = (
        "FD-SOI: a 7 nm film between 1.1 and 20 nm of oxide; at Vg2 = 3 V the back channel turns "
        "on first. n+/p+: a 10 nm film between 1.5 nm oxides, gates tied. L = W = 1 µm, 300 K."
    )
    blocks: list[Block] = [
        _headlines(named),
        Plot(accuracy.curves_figure(named), caption),
    ]
    return Section("dgasym against the solver", blocks)


def two_dimensional_section() -> Section:
    """Both modules with scemod=1 against drift-diffusion."""
    transfers = list(drift_diffusion.transfers())
    return Section(
        "Short channels against 2-D simulation",
        [
            "With scemod=1, the default, roll-off, DIBL and swing follow from the geometry and "
            "the doping of source and drain. The reference is classical, so qmmod is 0 here.",
            accuracy.short_channel_plot(transfers),
            accuracy.short_channel_table(transfers),
        ],
    )
