"""The demo's sections on the shipped cards: each panel is one netlist, run as it stands."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from dgcompact.report.page import Plot, Section, Table
from dgcompact.report.plots import colour, label, panels
from dgcompact.spice.testbenches import Run

Panel = Callable[[Axes, Run], None]
_PS, _MICRO = 1e12, 1e6
_PANEL_SIZES = ((4.4, 3.0), (3.4, 2.9))  # inches, for two and for three in a row

# What the report quotes of each netlist's printed figures, with their units.
_FIGURES = {
    "idvg": "ion_n A, ion_p A, ioff_n A, ioff_p A",
    "idvd": "ron_n Ω, ron_p Ω, gds_n S, gds_p S",
    "cv": "con_n F, con_p F, coff_n F",
    "vt": "vt_lin V, vt_sat V, dibl V/V, swing V/dec",
    "inverter": "vswitch V, gain, nml V, nmh V",
    "finfet_chain": "tphl s, tplh s, energy J",
    "ring": "freq Hz, delay s, power W",
    "nand": "tphl_a s, tplh_a s, tphl_b s, tplh_b s, leakage A",
    "sram": "snm_hold V, snm_read V",
    "back_bias": "freq_zero Hz, freq_forward Hz, leak_zero A, leak_forward A",
    "gmid": "gmid_max /V, ft_max Hz, gain_15",
    "mirror": "ratio, ratio_cascode, rout Ω, rout_cascode Ω",
    "common_source": "gain_db dB, bandwidth Hz, noise_1k V/√Hz, noise_1g V/√Hz",
}
NETLISTS = tuple(_FIGURES)


def _transfer(axes: Axes, run: Run) -> None:
    dc = run.analyses[0]
    for index, (kind, gate) in enumerate((("n", "g"), ("p", "gp"))):
        axes.semilogy(dc[gate], dc[f"{kind}_sat"], color=colour(index), label=f"{kind}ch")
        axes.semilogy(dc[gate], dc[f"{kind}_lin"], "--", color=colour(index))
    label(axes, "Vg (V)", "|Id| of one fin (A)", "Id-Vg, linear and saturated")


def _output(axes: Axes, run: Run) -> None:
    dc = run.analyses[0]
    curves = len(np.unique(dc["g"].round(6)))
    for index, (drain, current) in enumerate((("d", "id_n"), ("dp", "id_p"))):
        x, y = (dc[name].reshape(curves, -1).T for name in (drain, current))
        axes.plot(x, _MICRO * y, color=colour(index))
    label(axes, "Vd (V)", "|Id| of one fin (µA)", "Id-Vd")


def _capacitance(axes: Axes, run: Run) -> None:
    dc = run.analyses[0]
    axes.plot(dc["g"], 1e18 * dc["cgg_n"], dc["g"], 1e18 * dc["cgg_p"])
    axes.set_ylim(bottom=0)
    label(axes, "Vg (V)", "Cgg of one fin (aF)", "C-V")


def _inverter(axes: Axes, run: Run) -> None:
    axes.plot(run.analyses[0]["in"], run.analyses[0]["out"])
    label(axes, "input (V)", "output (V)", "Inverter")


def _waves(axes: Axes, run: Run, nodes: list[str], stop: float, title: str) -> None:
    tran = run.analyses[0]
    shown = tran["time"] <= stop
    for node in nodes:
        axes.plot(_PS * tran["time"][shown], tran[node][shown], linewidth=1.2, label=node)
    label(axes, "time (ps)", "voltage (V)", title, legend=False)


def _chain(axes: Axes, run: Run) -> None:
    _waves(axes, run, ["in", "s1", "s2", "s3", "s4"], 9 * run.figures["delay"], "Inverter chain")


def _ring(axes: Axes, run: Run) -> None:
    _waves(axes, run, ["s1"], 3 / run.figures["freq"], "Ring oscillator, 7 stages")


def _nand(axes: Axes, run: Run) -> None:
    tran, nodes = run.analyses[0], ("out", "b", "a")
    for row, node in enumerate(nodes):
        axes.plot(_PS * tran["time"], row + 0.7 * tran[node] / tran["supply"], linewidth=1.2)
    axes.set_yticks(np.arange(len(nodes)) + 0.35, nodes)
    label(axes, "time (ps)", "", "NAND")


def _butterfly(axes: Axes, run: Run) -> None:
    for index, (name, dc) in enumerate(zip(("hold", "read"), run.analyses, strict=True)):
        axes.plot(dc["q_in"], dc["qb"], color=colour(index), label=name)
        axes.plot(dc["q"], dc["qb_in"], color=colour(index))
    axes.set_xlim(-0.02, 1.02 * run.analyses[0]["supply"][0])
    axes.set_ylim(axes.get_xlim())
    label(axes, "q (V)", "qb (V)", "6T SRAM butterfly")


def _back_bias(axes: Axes, run: Run) -> None:
    curves = run.analyses[0]
    axes.semilogx(curves["leakage"], curves["freq"] / 1e9, "o-", markersize=4)
    for bias, leakage, freq in zip(*(curves[n] for n in ("bias", "leakage", "freq")), strict=True):
        place: dict[str, Any] = {"xytext": (-3, 6), "textcoords": "offset points", "ha": "center"}
        axes.annotate(f"{bias:g} V", (leakage, freq / 1e9), fontsize=8, **place)
    axes.margins(0.12)
    label(axes, "leakage of an inverter (A)", "ring frequency (GHz)", "FD-SOI back bias")


def _efficiency(axes: Axes, run: Run) -> None:
    dc = run.analyses[0]
    axes.semilogx(dc["id"], dc["gmid"], label="gm/Id (1/V)")
    axes.semilogx(dc["id"], dc["gain"], label="gm/gds")
    axes.semilogx(dc["id"], dc["ft"] / 1e10, label="fT (10 GHz)")
    label(axes, "Id of one fin (A)", "", "gm/Id design curves")


def _mirror(axes: Axes, run: Run) -> None:
    dc = run.analyses[0]
    for name in ("simple", "cascode"):
        axes.plot(dc["out"], dc[f"{name}_gain"], label=name)
    label(axes, "output (V)", "Iout / Iref", "Current mirror, 1:2")


def _gain(axes: Axes, run: Run) -> None:
    ac = run.analyses[0]
    axes.semilogx(ac["frequency"], 20 * np.log10(np.abs(ac["out"])))
    label(axes, "frequency (Hz)", "gain (dB)", "Common source: AC")


def _noise(axes: Axes, run: Run) -> None:
    noise = run.analyses[1]
    sources = {"n1_thermal": "channel", "n1_flicker": "flicker", "rload": "load"}
    for vector, name in sources.items():
        axes.loglog(noise["frequency"], noise[f"onoise_{vector}"], linewidth=1.2, label=name)
    axes.loglog(noise["frequency"], noise["onoise_spectrum"], color=colour(-1), label="total")
    axes.set_ylim(bottom=noise["onoise_spectrum"].min())
    label(axes, "frequency (Hz)", "output noise (V/√Hz)", "Common source: noise")


def _quantity(value: float, unit: str) -> str:
    if unit in ("", "dB", "/V"):
        return f"{value:.3g} {unit}".rstrip()
    return EngFormatter(unit)(float(f"{value:.3g}"))


def _table(runs: Mapping[str, Run]) -> Table:
    rows = []
    for name, run in runs.items():
        figures = (entry.partition(" ") for entry in _FIGURES[name].split(", "))
        quoted = [f"{key} = {_quantity(run.figures[key], unit)}" for key, _, unit in figures]
        rows.append((f"{name}.cir", ",  ".join(quoted)))
    return Table(("Netlist", "What it prints"), rows)


_SECTIONS: dict[str, tuple[str, list[tuple[str, Panel | None]]]] = {
    "The ready cards": (
        "nch and pch: a 6 nm fin, 40 nm tall, at L = 20 nm, with field-dependent mobility, "
        "velocity saturation, series resistance and parasitic capacitance.",
        [("idvg", _transfer), ("idvd", _output), ("cv", _capacitance), ("vt", None)],
    ),
    "Digital circuits": (
        "At L = 20 nm and 0.8 V: the chain is of nfinfet and pfinfet (revision=2), and the rest "
        "of nch and pch. The last panel is a five-stage ring of nfd and pfd (dgasym) at L = 30 nm "
        "and 0.9 V: forward back bias buys speed with leakage.",
        [
            ("inverter", _inverter),
            ("finfet_chain", _chain),
            ("ring", _ring),
            ("nand", _nand),
            ("sram", _butterfly),
            ("back_bias", _back_bias),
        ],
    ),
    "Analog circuits": (
        "nch at 0.8 V: the design curves at L = 20 nm, the circuits at L = 30 nm.",
        [
            ("gmid", _efficiency),
            ("mirror", _mirror),
            ("common_source", _gain),
            ("common_source", _noise),
        ],
    ),
}


def sections(all_runs: Mapping[str, Run]) -> list[Section]:
    """From a run of each of NETLISTS."""
    made = []
    for title, (caption, entries) in _SECTIONS.items():
        runs = {name: all_runs[name] for name in dict(entries)}
        drawn = [(panel, runs[name]) for name, panel in entries if panel]
        figure, all_axes = panels(len(drawn), size=_PANEL_SIZES[len(drawn) % 3 == 0])
        for axes, (panel, run) in zip(all_axes, drawn, strict=True):
            panel(axes, run)
        made.append(Section(title, [Plot(figure, caption), _table(runs)]))
    return made
