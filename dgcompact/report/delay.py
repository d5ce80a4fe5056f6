"""The demo's section on the inverter chain: Wang's Fig. 3.16."""

import numpy as np

from dgcompact.report.against_solver import MODES
from dgcompact.report.page import Headlines, Plot, Section, Table
from dgcompact.report.plots import colour, label, panels
from dgcompact.studies.inverter_delay import (
    LENGTHS,
    OVERLAP,
    THRESHOLD,
    TOX,
    TSI,
    TYPICAL_LENGTH,
    VDD,
    Inverter,
)

_PS = 1e12


def section(chains: dict[float, list[Inverter]], solver_change: float) -> Section:
    """Classical against each quantum mode, at the same threshold."""
    shown = chains[TYPICAL_LENGTH]
    classical = shown[0]
    slower = [each.response.delay / classical.response.delay - 1 for each in shown]
    rows = [
        (
            f"{qmmod}: {MODES[qmmod]}",
            f"{_PS * each.response.delay:.3f}",
            f"{slower[qmmod]:+.1%}",
            f"{each.current / classical.current - 1:+.1%}",
            f"{each.capacitance / classical.capacitance - 1:+.1%}",
        )
        for qmmod, each in enumerate(shown)
    ]
    return Section(
        "Inverter chain",
        [
            Headlines(
                [
                    (f"{_PS * classical.response.delay:.2f} ps", "classical delay of a stage"),
                    *((f"{slower[qmmod]:+.0%}", f"with qmmod={qmmod}") for qmmod in (1, 2, 3)),
                ]
            ),
            f"Wang's Fig. 3.16 compares chains at the same threshold, with {1e9 * OVERLAP:g} "
            "fF/µm of overlap, and finds the quantum one about 20% slower. It names no geometry. "
            f"Here L = {1e9 * TYPICAL_LENGTH:g} nm with scemod=0, tsi = {1e9 * TSI:g} nm, "
            f"tox = {1e9 * TOX:g} nm and Vdd = {VDD:g} V. Each n and p device is shifted "
            f"to a threshold of {THRESHOLD:g} V, taken from its subthreshold charge, so that "
            "all modes have the same off-current.",
            _plot(chains),
            Table(
                ("qmmod", "Delay (ps)", "Delay", "On-current", "Gate capacitance"),
                rows,
                "Changes from the classical chain; n and p together.",
            ),
            "Confinement lowers the current and the channel's capacitance about alike, so a long "
            "gate hardly slows down. The overlap does not fall with them: the shorter the gate, "
            "the more of the lost current shows as delay. The 20% thus belongs to one length.",
            "The default core slows less than Wang's two. At equal work functions all three give "
            "nearly the same on-current, but Wang's threshold shift is too small, so matching the "
            "thresholds gives less gate drive back to his modes. The solver agrees: at "
            f"the same threshold its on-current changes by {solver_change:+.1%}.",
        ],
    )


def _plot(chains: dict[float, list[Inverter]]) -> Plot:
    figure, (waves, trend) = panels(2)
    for qmmod, each in enumerate(chains[TYPICAL_LENGTH]):
        response = each.response
        time = _PS * (response.time - each.start)
        waves.plot(time, response.rising, color=colour(qmmod), linewidth=1.2)
        waves.plot(time, response.falling, color=colour(qmmod), linewidth=1.2)
        delays = np.array(
            [[row[mode].response.delay for mode in (0, qmmod)] for row in chains.values()]
        )
        slower = 100 * (delays[:, 1] / delays[:, 0] - 1)
        name = f"{qmmod}: {MODES[qmmod]}"
        trend.semilogx(1e9 * np.array(LENGTHS), slower, "o-", markersize=4, label=name)
    stage = _PS * chains[TYPICAL_LENGTH][0].response.delay
    waves.set_xlim(-2 * stage, 3.5 * stage)
    trend.axhline(20, color=colour(-1), linestyle=":", linewidth=1, label="Wang's figure")
    ticks = [round(1e9 * length) for length in LENGTHS]
    trend.set_xticks(ticks, map(str, ticks))
    trend.minorticks_off()
    label(waves, "time (ps)", "voltage (V)", "Two successive stages")
    label(trend, "L (nm)", "longer than classical (%)", "Delay against gate length")
    return Plot(figure, "Transients from ngspice. Time starts as the rising stage passes Vdd/2.")
