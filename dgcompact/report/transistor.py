"""A solved transistor as CSV files and plots."""

from pathlib import Path

import numpy as np

from dgcompact.report.film_curves import Output, curve_style, logarithmic_scale
from dgcompact.report.plots import colour, label, panels, save_png
from dgcompact.studies.transistor import SolvedTransistor

_NM, _UC_PER_CM2, _FEMTO = 1e9, 100.0, 1e15
_PLOTTED_LEVELS = 2  # of each valley
_MOST_LABELS = 8


def write_transistor(output: Output, solved: SolvedTransistor) -> list[Path]:
    """Returns the files written."""
    solution, device = solved.solution, solved.device
    sizes = " ".join(f"{name}={device[name]:g}" for name in ("l", "w", "nfin", "m", "nsd", "u0"))
    about = f"{solved.transport} transport: {sizes} lun={device.settings.get('lun', 0):g}; V"
    bias = {"vg": solved.vg, "vg2": solved.vg2, "vd": solved.vd[:, None]}
    curves = {**bias, "id": solution.id, "qg1": solution.qg1, "qg2": solution.qg2}
    profiles = {
        **{name: values[..., None, None] for name, values in bias.items()},
        "valley": np.array(solution.valleys)[:, None],
        "level": np.array(_levels(solution.valleys))[:, None],
        "x": solution.x,
        "energy": solution.subbands,
        "charge": solution.charges,
    }

    def table(name: str, units: str, columns: dict[str, np.ndarray]) -> Path:
        flat = (array.ravel().tolist() for array in np.broadcast_arrays(*columns.values()))
        return output.table(name, f"{about}; {units}", dict(zip(columns, flat, strict=True)))

    return [
        table("transistor.csv", "id in A; each gate's whole charge in C", curves),
        table(
            "channel.csv",
            "x in m from the gate's edge; energy in eV past the source's Fermi level, away from "
            "the gap; charge (mobile, a magnitude) in C/m^2",
            profiles,
        ),
        _plot_curves(output, solved),
        _plot_channel(output, solved),
    ]


def _levels(valleys: tuple[str, ...]) -> list[int]:
    return [valleys[: index + 1].count(name) for index, name in enumerate(valleys)]


def _plot_curves(output: Output, solved: SolvedTransistor) -> Path:
    figure, axes = panels(3)
    solution = solved.solution
    current, charge = np.abs(solution.id), _FEMTO * (solution.qg1 + solution.qg2)
    # The longer sweep goes along the axis.
    swept, stepped = ("Vg", solved.vg), ("Vd", solved.vd)
    if len(solved.vd) > len(solved.vg):
        swept, stepped, current, charge = stepped, swept, current.T, charge.T
    contents = (
        (current, "|Id| (A)", f"Current, {solved.transport}"),
        (current, "|Id| (A)", "Current, linear"),
        (charge, "charge (fC)", "Both gates' charge"),
    )
    for panel, (curves, unit, title) in zip(axes, contents, strict=True):
        for volts, curve in zip(stepped[1], curves, strict=True):
            panel.plot(
                swept[1], curve, curve_style(len(curve)), label=f"{stepped[0]} = {volts:g} V"
            )
        label(panel, f"{swept[0]} (V)", unit, title, legend=len(curves) <= _MOST_LABELS)
    logarithmic_scale(axes[0], current)
    axes[1].ticklabel_format(axis="y", scilimits=(-2, 3))
    return save_png(figure, output.folder / "transistor.png")


def _plot_channel(output: Output, solved: SolvedTransistor) -> Path:
    figure, (subbands, barrier, charge) = panels(3)
    solution, drain = solved.solution, int(np.abs(solved.vd).argmax())
    x, vd, vg = _NM * solution.x, solved.vd[drain], solved.vg[solved.shown]
    names = list(dict.fromkeys(solution.valleys))
    levels = zip(solution.valleys, _levels(solution.valleys), strict=True)
    for (valley, level), edge in zip(levels, solution.subbands[drain, solved.shown], strict=True):
        if level <= _PLOTTED_LEVELS:
            line, ink = "-" if level == 1 else "--", colour(names.index(valley))
            subbands.plot(x, edge, line, color=ink, label=f"{valley} {level}")
    drain_level = -output.film.polarity * vd
    subbands.hlines(
        [0, drain_level],
        [x[0], x[-1] * 0.7],
        [x[-1] * 0.3, x[-1]],
        colour(-1),
        ":",
        label="Fermi levels",
    )
    sheet = _UC_PER_CM2 * solution.charges[drain].sum(axis=1)
    for k in np.unique(np.linspace(0, len(solved.vg) - 1, _MOST_LABELS - 2).round().astype(int)):
        name = f"Vg = {solved.vg[k]:g} V"
        barrier.plot(x, solution.subbands[drain, k].min(axis=0), label=name)
        charge.plot(x, sheet[k], label=name)
    logarithmic_scale(charge, sheet)
    along, energy = "along the channel (nm)", "energy (eV)"
    label(subbands, along, energy, f"Subbands at Vg = {vg:g} V, Vd = {vd:g} V")
    label(barrier, along, energy, f"Lowest subband at Vd = {vd:g} V")
    label(charge, along, "mobile charge (µC/cm²)", f"Charge at Vd = {vd:g} V", legend=False)
    for panel in (subbands, barrier, charge):
        panel.axvspan(
            0, _NM * solved.device.channel_length, color=colour(-1), alpha=0.06, linewidth=0
        )
    return save_png(figure, output.folder / "channel.png")
