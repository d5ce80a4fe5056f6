"""Tables and figures of the compiled modules against the solvers."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from dgcompact.report.page import Plot, Table, Verdict
from dgcompact.report.plots import colour, label, panels, reference_style
from dgcompact.studies.comparison import DRAINS, LOWEST_CURRENT, OVERDRIVE, Comparison
from dgcompact.studies.drift_diffusion import LIMITS, SHORTEST, Transfer
from dgcompact.studies.groups import Outcome

METHOD = (
    "The compiled module runs in ngspice with scemod=0, on a card that gives only the device's "
    "structure. The gate goes from "
    f"a current of {LOWEST_CURRENT:g} A to {OVERDRIVE:g} V past the threshold, at "
    f"|Vd| = {DRAINS[0]:g} and {DRAINS[1]:g} V. Cgg comes from an AC analysis at Vds = 0, and its "
    "error is a share of its peak. The reference is the Poisson–Schrödinger solver, in its "
    "classical mode for qmmod=0."
)
_DRAIN_STYLES = ("--", "-")
_WIDE_PANEL = (3.4, 3.0)  # inches, for three in a row


def percent(fraction: float) -> str:
    """Two digits, or none after the point from 10% up; never an exponent."""
    if abs(fraction) >= 0.1:
        return f"{fraction:.0%}"
    if abs(fraction) < 1e-6:
        return "<0.0001%"
    return np.format_float_positional(100 * fraction, 2, fractional=False, trim="-") + "%"


def _verdict(broken: bool) -> Verdict:
    return Verdict(not broken, "FAIL" if broken else "ok")


def error_table(outcomes: Sequence[Outcome]) -> Table:
    """One row for each group."""
    rows = []
    for outcome in outcomes:
        limits = outcome.group.limits
        current_limit, cgg_limit = map(percent, limits) if limits else ("", "")
        current, cgg = map(percent, outcome.errors)
        verdict = _verdict(bool(outcome.broken)) if limits else "no limit"
        count = len(outcome.comparisons)
        rows.append((outcome.group.title, count, current, current_limit, cgg, cgg_limit, verdict))
    headers = ("Long channel", "Devices", "Id error", "Limit", "Cgg error", "Limit", "Result")
    return Table(headers, rows, "The largest error over all devices and biases.")


def device_table(outcome: Outcome) -> Table:
    """One row for each device of a group."""
    rows = [
        (each.case.description, percent(each.current_error), percent(each.cgg_error))
        for each in sorted(outcome.comparisons, key=lambda each: each.case.device["tsi"])
    ]
    return Table(("Device", "Id error", "Cgg error"), rows)


def curves_figure(comparisons: Mapping[str, Comparison]) -> Figure:
    """Log and linear I-V, C-V and both errors; a colour for each named comparison."""
    figure, axes = panels(6, size=_WIDE_PANEL)
    log, linear, capacitance, linear_error, saturated_error, cgg_error = axes
    for index, (name, each) in enumerate(comparisons.items()):
        vg, dots = each.model.vg, reference_style(index)
        line: dict[str, Any] = {"color": colour(index)}
        dots["markevery"] = 2
        for drain, style in enumerate(_DRAIN_STYLES):
            for panel, unit in ((log, 1.0), (linear, 1e6)):
                panel.plot(vg, unit * np.abs(each.reference.current[drain]), **dots)
                panel.plot(vg, unit * np.abs(each.model.current[drain]), style, **line)
        capacitance.plot(vg, 1e15 * each.reference.cgg, **dots)
        capacitance.plot(vg, 1e15 * each.model.cgg, **line)
        linear.plot([], [], label=name, **line)
        linear_error.plot(vg, 100 * each.current_errors[0], **line)
        saturated_error.plot(vg, 100 * each.current_errors[1], **line)
        cgg_error.plot(vg, 100 * each.cgg_errors, **line)
    log.set_yscale("log")
    log.plot([], [], **reference_style(-1), label="solver")
    for drain_voltage, style in zip(DRAINS, _DRAIN_STYLES, strict=True):
        log.plot([], [], style, color=colour(-1), label=f"ngspice, |Vd| {drain_voltage:g} V")
    label(log, "Vg (V)", "|Id| (A)", "Current, logarithmic")
    label(linear, "Vg (V)", "|Id| (µA)", "Current, linear")
    label(capacitance, "Vg (V)", "Cgg (fF)", "Gate capacitance")
    for panel, drain_voltage in zip((linear_error, saturated_error), DRAINS, strict=True):
        label(panel, "Vg (V)", "error (%)", f"Id error at |Vd| = {drain_voltage:g} V")
    label(cgg_error, "Vg (V)", "error (% of peak)", "Cgg error")
    return figure


def scatter_plot(outcomes: Sequence[Outcome]) -> Plot:
    """Each device's largest error against its thickness and temperature."""
    figure, (by_thickness, by_temperature) = panels(2)
    for index, outcome in enumerate(outcomes):
        errors = [100 * each.current_error for each in outcome.comparisons]
        cases = outcome.group.cases
        style = reference_style(index)
        by_thickness.semilogy([1e9 * case.device["tsi"] for case in cases], errors, **style)
        by_temperature.semilogy([case.temp for case in cases], errors, **style)
        by_temperature.plot([], [], label=outcome.group.title, **style)
        if limits := outcome.group.limits:
            for panel in (by_thickness, by_temperature):
                panel.axhline(100 * limits[0], color=colour(index), linestyle=":", linewidth=1)
    label(by_thickness, "tsi (nm)", "largest Id error (%)", "Against thickness")
    label(by_temperature, "T (K)", "largest Id error (%)", "Against temperature", legend=False)
    figure.legend(loc="outside lower center", ncols=4, fontsize=8, edgecolor="none")
    return Plot(figure, "Each circle is a device; dotted lines are the limits.")


def short_channel_table(transfers: Sequence[Transfer]) -> Table:
    """The largest errors against the 2-D reference, on each side of the shortest promised gate."""

    def cells(shift: float, swing: float, current: float) -> tuple[str, ...]:
        return f"{1e3 * shift:.1f} mV", f"{1e3 * swing:.2f} mV/dec", percent(current)

    rows: list[tuple[object, ...]] = []
    for promised, sign in ((True, ">="), (False, "<")):
        for module in ("dgsym", "dgasym"):
            chosen = [
                each
                for each in transfers
                if each.device.module == module and (each.scale_lengths >= SHORTEST) == promised
            ]
            if chosen:
                errors = np.max([each.errors for each in chosen], axis=0)
                verdict = _verdict(any(each.broken for each in chosen)) if promised else "no limit"
                title = f"{module}, L {sign} {SHORTEST:g} scale lengths"
                rows.append((title, len({each.name for each in chosen}), *cells(*errors), verdict))
    rows.append(("limits", "", *cells(*LIMITS), ""))
    headers = ("Short channel", "Devices", "Subthreshold", "Swing", "On-current", "Result")
    caption = "qmmod=0, unfitted, against 2-D drift-diffusion (DEVSIM) at Vd = 0.05 and 1 V."
    return Table(headers, rows, caption)


def short_channel_plot(transfers: Sequence[Transfer]) -> Plot:
    """The curves of the 5 nm film, and every curve's shift against its length."""
    figure, (curves, shifts) = panels(2)
    lengths = (14e-9, 20e-9, 40e-9)
    for each in transfers:
        if each.name.startswith("sym_tsi5_") and each.device["l"] in lengths:
            index, saturated = lengths.index(each.device["l"]), each.vd == DRAINS[1]
            name = f"L = {1e9 * each.device['l']:g} nm" if saturated else None
            curves.semilogy(each.vg, each.reference, **reference_style(index))
            curves.plot(
                each.vg, each.model, _DRAIN_STYLES[saturated], color=colour(index), label=name
            )
    for index, module in enumerate(("dgsym", "dgasym")):
        own = [each for each in transfers if each.device.module == module]
        x, y = [each.scale_lengths for each in own], [1e3 * each.errors[0] for each in own]
        shifts.semilogx(x, y, "o", markersize=4, color=colour(index), label=module)
    shifts.axvline(SHORTEST, color=colour(-1), linestyle=":", linewidth=1)
    shifts.axhline(1e3 * LIMITS[0], color=colour(-1), linestyle=":", linewidth=1)
    label(curves, "Vg (V)", "Id (A/µm)", "5 nm film, 1 nm oxide")
    label(shifts, "L / scale length", "largest shift (mV)", "Subthreshold error, all devices")
    return Plot(
        figure,
        "Circles are 2-D drift-diffusion; lines are ngspice at Vd = 0.05 V (dashed) and 1 V. "
        "The limit holds to the right of the dotted line.",
    )
