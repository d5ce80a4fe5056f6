"""The files that `describe` writes."""

import math
from pathlib import Path
from typing import NamedTuple

from matplotlib.ticker import NullFormatter

from dgcompact.files import write_csv, write_text
from dgcompact.report.page import Block, Code, Headlines, Note, Plot, Section, Table, render_page
from dgcompact.report.plots import colour, label, panels, plain_decades
from dgcompact.studies.data_sheet import (
    GAIN_OVERDRIVE,
    LOW_VD,
    RING_STAGES,
    THRESHOLD_CURRENT,
    DataSheet,
    Point,
)

_FORMAT = "dgcompact data sheet, format 1"
_NM, _UM = 1e9, 1e6
_PANEL = (3.3, 2.7)  # inches
_MOST_TICKS = 8


class _Column(NamedTuple):
    name: str
    unit: str
    factor: float
    per_width: bool = False
    logarithmic: bool = False

    def value(self, point: Point, key: str) -> float:
        width = _UM * point.figures["width"] if self.per_width else 1.0
        return self.factor * point.figures[key] / width


_COLUMNS = {
    "ion": _Column("Ion", "µA/µm", 1e6, per_width=True),
    "ioff": _Column("Ioff", "nA/µm", 1e9, per_width=True, logarithmic=True),
    "vt_lin": _Column("Vt lin", "V", 1),
    "vt_sat": _Column("Vt sat", "V", 1),
    "swing": _Column("swing", "mV/dec", 1e3),
    "dibl": _Column("DIBL", "mV/V", 1e3),
    "gm_over_id": _Column("gm/Id", "1/V", 1),
    "gain": _Column("gain", "V/V", 1, logarithmic=True),
    "ft": _Column("fT", "GHz", 1e-9, logarithmic=True),
    "ring_delay": _Column("ring delay", "ps", 1e12, logarithmic=True),
}


def _text(value: float) -> str:
    return "-" if math.isnan(value) else f"{float(f'{value:.3g}'):g}"


def table(sheet: DataSheet) -> Table:
    """A row for each length and temperature."""
    headers = ["L (nm)", "T (K)", *(f"{c.name} ({c.unit})" for c in _COLUMNS.values())]
    rows = [
        [f"{_NM * length:g}", f"{temp:g}", *(_text(c.value(p, k)) for k, c in _COLUMNS.items())]
        for (length, temp), p in sheet.points.items()
    ]
    return Table(headers, rows)


def conditions(sheet: DataSheet, partner: str) -> str:
    """The supply, the width, gate 2 and the ring's other device."""
    bench, width = sheet.bench, sheet.points[sheet.nominal].figures["width"]
    text = f"Vdd = {bench.vdd:g} V. The channel is {_UM * width:.4g} µm wide"
    if bench.back is None:
        text += ", both faces counted" + ("; gate 2 is tied" * (sheet.device.module == "dgasym"))
    else:
        text += f"; gate 2 is {sheet.device['polarity'] * bench.back + 0:g} V from the source"
    return f"{text}. The ring pairs the card with {partner}."


def write(folder: Path, name: str, card: str, partner: str, sheet: DataSheet) -> Path:
    """Write figures.csv and report.html, and return the report."""
    length, temp = sheet.nominal
    point, where = sheet.points[sheet.nominal], f"L = {_NM * length:g} nm and {temp:g} K"
    tiles = [(f"{_text(c.value(point, k))} {c.unit}", c.name) for k, c in _COLUMNS.items()]
    summary: list[Block] = [conditions(sheet, partner), Headlines(tiles)]
    sections = [
        Section(f"At {where}", [*summary, *map(Note, sheet.warnings), _curves(sheet, where)]),
        Section("Against length and temperature", [_trends(sheet), table(sheet)]),
        Section("Definitions", [_definitions()]),
        Section("The card", [Code(card)]),
    ]
    page = render_page(f"Data sheet of {name}", sections, f"A {sheet.device.module} card")
    lengths, temps = zip(*sheet.points, strict=True)
    figures = {key: [p.figures[key] for p in sheet.points.values()] for key in point.figures}
    cells = {key: [None if math.isnan(v) else v for v in values] for key, values in figures.items()}
    comments = [_FORMAT, f"{name}, in SI units. {conditions(sheet, partner)}", *sheet.warnings]
    write_csv(folder / "figures.csv", {"l": lengths, "temp": temps, **cells}, comments)
    return write_text(folder / "report.html", page)


def _curves(sheet: DataSheet, where: str) -> Plot:
    point, vdd = sheet.points[sheet.nominal], sheet.bench.vdd
    density = point.current / point.figures["width"]  # A/m is µA/µm
    figure, (decades, linear, output, efficiency, gain, speed) = panels(6, size=_PANEL)
    for row, vd in enumerate((LOW_VD, vdd / 2, vdd)):
        decades.semilogy(point.vg, density[row], color=colour(row), label=f"|Vd| = {vd:g} V")
        linear.plot(point.vg, density[row], color=colour(row))
        if row:
            efficiency.semilogx(density[row], point.gm_over_id[row], color=colour(row))
            gain.semilogx(density[row], point.gain[row], color=colour(row))
            speed.semilogx(density[row], 1e-9 * point.ft[row], color=colour(row))
    for index, (vg, (drains, amperes)) in enumerate(sheet.output_curves.items()):
        per_width = amperes / point.figures["width"]
        output.plot(drains, per_width, color=colour(index + 3), label=f"Vg = {vg:.3g} V")
    output.set_ylim(top=1.4 * output.get_ylim()[1])  # room for the legend
    current = "|Id| (µA/µm)"
    label(decades, "Vg (V)", current, "Transfer curves")
    label(linear, "Vg (V)", current, "The same, linear")
    label(output, "Vd (V)", current, "Output curves")
    label(efficiency, current, "gm/Id (1/V)", "Efficiency")
    label(gain, current, "gm/gds", "Intrinsic gain")
    label(speed, current, "fT (GHz)", "Transit frequency")
    return Plot(figure, f"The card at {where}. A plot with no legend has the colours of the first.")


def _trends(sheet: DataSheet) -> Plot:
    columns = {key: column for key, column in _COLUMNS.items() if key != "vt_lin"}
    figure, all_axes = panels(len(columns), size=_PANEL)
    lengths, temps = (sorted(set(values)) for values in zip(*sheet.points, strict=True))
    gates = [_NM * length for length in lengths]
    for axes, (key, column) in zip(all_axes, columns.items(), strict=True):
        rows = [[column.value(sheet.points[gate, temp], key) for gate in lengths] for temp in temps]
        for temp, values in zip(temps, rows, strict=True):
            axes.semilogx(gates, values, marker="o", markersize=3, label=f"{temp:g} K")
        if column.logarithmic and any(value > 0 for values in rows for value in values):
            axes.set_yscale("log")
            plain_decades(axes.yaxis)
        if len(gates) <= _MOST_TICKS:
            axes.set_xticks(gates, [f"{gate:g}" for gate in gates])
            axes.xaxis.set_minor_formatter(NullFormatter())
        label(axes, "L (nm)", column.unit, column.name, legend=axes is all_axes[0])
    return Plot(figure, "Each figure against gate length, with a line for each temperature.")


def _definitions() -> Table:
    level = f"{1e9 * THRESHOLD_CURRENT:g} nA times the channel's width over its length"
    rows = [
        ("Ion, Ioff", "drain current at Vd = Vdd, with Vg = Vdd and 0; leakage included"),
        ("Vt lin, Vt sat", f"Vg at which the channel carries {level}; Vd = {LOW_VD:g} V and Vdd"),
        ("swing", "the mean from three decades to one below that current, at Vd = Vdd"),
        ("DIBL", "the difference of the two thresholds, over that of their drain voltages"),
        ("gm/Id", "its peak for Vg from 0 to Vdd, at Vd = Vdd/2"),
        ("gain", f"gm/gds at Vd = Vdd/2, {GAIN_OVERDRIVE:g} V above the threshold there"),
        ("fT", "the peak of gm/(2π Cgg) for Vg from 0 to Vdd, at Vd = Vdd"),
        ("ring delay", f"one stage of an unloaded ring of {RING_STAGES} inverters, in ngspice"),
    ]
    return Table(["figure", "definition"], rows)
