"""The report of a port: both models side by side, their errors, and what was left out."""

from collections.abc import Iterator

import numpy as np

from dgcompact.port.card import Comparison
from dgcompact.port.circuits import STAGES
from dgcompact.port.figures import AMPLIFIER_GOAL, FIGURES, RING_GOAL
from dgcompact.port.results import Port, Result
from dgcompact.report.page import (
    Block,
    Bullets,
    Code,
    Headlines,
    Note,
    Plot,
    Section,
    Table,
    Verdict,
    render_page,
)
from dgcompact.report.plots import colour, label, panels, reference_style

_MOST_DRAWN = 8  # cards


def port_page(port: Port) -> str:
    sections = [Section("Summary", list(_summary(port)))]
    if port.rings:
        sections.append(Section("Circuits and speed", list(_circuits(port))))
    left_out = Bullets(port.left_out) if port.left_out else "Everything has a counterpart."
    sections.append(Section("Left out", [left_out]))
    for count, result in enumerate(port.results):
        drawn = result.ported and count < _MOST_DRAWN
        plots = [_curves(result, result.ported.comparisons[0])] if result.ported and drawn else []
        sections.append(Section(result.use.label, [*plots, Code(result.text)]))
    sources = " and ".join(sorted({result.source.family.label for result in port.results}))
    subtitle = f"From {sources} to {' and '.join(port.modules)}"
    return render_page(f"Port of {port.design.file.name}", sections, subtitle)


def _judged(error: float, goal: float | None) -> object:
    return Verdict(abs(error) <= goal, f"{error:.1%}") if goal else f"{error:.1%}"


def _summary(port: Port) -> Iterator[Block]:
    tiles = [(str(len(port.results)), "cards"), (str(port.devices), "device lines")]
    if port.rings:
        speed_up = np.median([ring.speed_up for ring in port.rings])
        worst = max(abs(ring.period_error) for ring in port.rings)
        tiles += [(f"{speed_up:.1f}×", "speed-up"), (f"{worst:.1%}", "error of a ring's period")]
    yield Headlines(tiles)
    yield from map(Note, port.warnings)
    rows = []
    for result in port.results:
        for each in result.ported.comparisons if result.ported else ():
            name = result.own_names.get(each.geometry, result.use.label)
            judged = each.celsius == port.design.celsius
            cells = [
                _judged(each.errors[k], f.goal if judged else None) for k, f in FIGURES.items()
            ]
            rows.append([name, each.geometry.l * 1e9, each.celsius, *cells])
    if rows:
        goals = ", ".join(f"{f.label} {f.goal:.0%}" for f in FIGURES.values() if f.goal)
        yield Table(
            ["card", "l (nm)", "°C", *(figure.label for figure in FIGURES.values())],
            rows,
            "Our error against the source model, both in ngspice. Apart from Ion and Ioff, these "
            f"biases were not fitted. The goals, at the design's temperature: {goals}.",
        )
    else:
        yield "The cards are ready ones. Add --with and --vdd to compare them with the source."
    if rows and not port.rings:
        yield "The speed-up is measured on a ring, which takes an n and a p card."


def _circuits(port: Port) -> Iterator[Block]:
    yield Table(
        ["cards", "period (ps)", "error", "inverter gain", "error", "simulation (s)", "speed-up"],
        [
            [
                ring.label,
                f"{ring.theirs.period * 1e12:.4g} / {ring.ours.period * 1e12:.4g}",
                _judged(ring.period_error, RING_GOAL),
                f"{ring.theirs.gain:.4g} / {ring.ours.gain:.4g}",
                _judged(ring.gain_error, AMPLIFIER_GOAL),
                f"{ring.theirs.seconds:.2g} / {ring.ours.seconds:.2g}",
                f"{ring.speed_up:.1f}",
            ]
            for ring in port.rings
        ],
        f"Source model / ours: a ring of {STAGES} inverters, and one inverter as an amplifier.",
    )
    ring = port.rings[0]
    figure, (axes,) = panels(1, size=(8.8, 3))
    axes.plot(ring.theirs.time * 1e12, ring.theirs.wave, "--", color=colour(1), label="source")
    axes.plot(ring.ours.time * 1e12, ring.ours.wave, color=colour(0), label="ours")
    label(axes, "Time (ps)", "Voltage (V)", ring.label)
    yield Plot(figure, "One node of the ring.")


def _curves(result: Result, comparison: Comparison) -> Plot:
    figure, (transfer, output, conductance, capacitance) = panels(4)
    theirs, ours = comparison.theirs, comparison.ours
    drawn = (
        (transfer, "vg", "id", 1, "|Id| (A)"),
        (output, "vd", "id", 1e6, "|Id| (µA)"),
        (conductance, "vd", "gds", 1, "gds (S)"),
        (capacitance, "vg", "cgg", 1e18, "Cgg (aF)"),
    )
    for axes, swept, name, unit, title in drawn:
        held = "vd" if swept == "vg" else "vg"
        levels = np.unique(getattr(theirs, held)[:-2])  # the last two are Ion and Ioff
        for index, level in enumerate(levels[[0, 3, -1] if held == "vd" else [3, 5, 7, -1]]):
            chosen = getattr(theirs, held) == level
            x, text = getattr(theirs, swept)[chosen], f"|{held.title()}| = {level:.2f} V"
            axes.plot(x, unit * getattr(theirs, name)[chosen], **reference_style(index))
            axes.plot(x, unit * getattr(ours, name)[chosen], color=colour(index), label=text)
        axes.set_yscale("log" if unit == 1 else "linear")
        label(axes, f"|{swept.title()}| (V)", title)
    where = f"l = {comparison.geometry.l * 1e9:.4g} nm and {comparison.celsius:g} °C"
    return Plot(figure, f"{result.source.family.label} (circles) and ours (lines) at {where}.")
