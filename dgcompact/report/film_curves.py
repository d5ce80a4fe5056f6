"""A solved film's curves against bias, as CSV files and plots."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from dgcompact.arrays import Array
from dgcompact.files import write_csv
from dgcompact.physics.film import Film
from dgcompact.report.plots import label, panels, save_png
from dgcompact.studies.film import SolvedFilm

FORMAT = "dgcompact solve, format 1"
_UF_PER_CM2 = 100.0  # in one F/m^2; likewise for charge
_LOG_SPAN = 1e-16  # of a logarithmic axis, below its largest value
_MOST_LABELS = 8


@dataclass(frozen=True)
class Output:
    """A folder whose tables all say which film they describe."""

    folder: Path
    film: Film
    quantum: bool

    def table(self, name: str, units: str, columns: Mapping[str, Iterable[object]]) -> Path:
        values = " ".join(f"{key}={value:.10g}" for key, value in asdict(self.film).items())
        mode = "Poisson-Schrodinger" if self.quantum else "classical"
        return write_csv(self.folder / name, columns, [FORMAT, f"{mode}: {values}", units])


def logarithmic_scale(axes: Axes, values: Array) -> None:
    """Give the axes a log scale that shows the top decades, unless all is zero."""
    if values.max() > 0:
        axes.set_yscale("log")
        if values.min() < _LOG_SPAN * values.max():
            axes.set_ylim(_LOG_SPAN * values.max(), 3 * values.max())


def curve_style(points: int) -> str:
    """A line, with markers if it has too few points to be seen as one."""
    return "o-" if points < 5 else "-"


def write_charges(output: Output, solved: SolvedFilm) -> list[Path]:
    """Q-V and C-V."""
    bias, states = solved.bias, solved.states
    charge = np.array([state.charge for state in states])
    qg1, qg2 = np.array([state.gate_charges for state in states]).T
    (c11, c12), (_, c22) = np.stack([state.capacitance for state in states], axis=-1)
    cgg = np.array([state.cgg for state in states])
    centroid = [state.centroid for state in states]

    figure, (logarithmic, linear, capacitance) = panels(3)
    vg, line = bias["vg"], curve_style(len(states))
    for axes, title in ((logarithmic, "Q-V"), (linear, "Q-V, linear")):
        axes.plot(vg, _UF_PER_CM2 * charge, line)
        label(axes, "Vg (V)", "mobile charge (µC/cm²)", title)
    logarithmic_scale(logarithmic, _UF_PER_CM2 * charge)
    for values, name in ((cgg, "both gates"), (c11, "gate 1 alone"), (-c12, "between the gates")):
        capacitance.plot(vg, _UF_PER_CM2 * values, line, label=name)
    label(capacitance, "Vg (V)", "capacitance (µF/cm²)", "C-V")
    return [
        output.table(
            "qv.csv",
            "V; qi (mobile, a magnitude) and the gate charges in C/m^2; centroid in m from gate 1",
            {**bias, "qi": charge, "qg1": qg1, "qg2": qg2, "centroid": centroid},
        ),
        output.table(
            "cv.csv",
            "V; F/m^2; cij is d(qgi)/d(vgj), and cgg moves both gates",
            {**bias, "cgg": cgg, "c11": c11, "c12": c12, "c22": c22},
        ),
        save_png(figure, output.folder / "qv_cv.png"),
    ]


def write_currents(output: Output, solved: SolvedFilm) -> list[Path]:
    """Id-Vg at each drain voltage and Id-Vd at each gate voltage."""
    transfer, family = solved.transfer, solved.family
    figure, (logarithmic, linear, characteristic) = panels(3)
    for axes, title in ((logarithmic, "Id-Vg"), (linear, "Id-Vg, linear")):
        for vd, drain in zip(transfer.vd.ravel(), np.abs(transfer.drain), strict=True):
            axes.plot(transfer.vg, drain, curve_style(len(drain)), label=f"Vd = {vd:g} V")
        label(axes, "Vg (V)", "|Id| (A)", title, legend=len(transfer.drain) <= _MOST_LABELS)
    logarithmic_scale(logarithmic, np.abs(transfer.drain))
    for vg, drain in zip(family.vg.ravel(), family.drain, strict=True):
        characteristic.plot(family.vd, drain, label=f"Vg = {vg:g} V")
    label(characteristic, "Vd (V)", "Id (A)", "Id-Vd")
    for axes in (linear, characteristic):
        axes.ticklabel_format(axis="y", scilimits=(-2, 3))
    sizes = " ".join(f"{name}={solved.device[name]:g}" for name in ("u0", "w", "nfin", "m", "l"))
    units = f"V; id in A, into the drain of a long channel at constant mobility: {sizes}"
    return [
        output.table("id_vg.csv", units, transfer.columns()),
        output.table("id_vd.csv", units, family.columns()),
        save_png(figure, output.folder / "iv.png"),
    ]
