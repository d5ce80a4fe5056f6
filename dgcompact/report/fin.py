"""A solved fin as CSV files and plots, beside the double gate that stands for it on a card."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from dgcompact.arrays import Array
from dgcompact.report.film_curves import Output, curve_style
from dgcompact.report.plots import label, panels, save_png
from dgcompact.solvers.fin import FinState
from dgcompact.studies.fin import SolvedFin

_NM, _DENSE = 1e9, 1e25  # the second is 1e19 cm^-3
_FEMTO_PER_UM = 1e9  # in one F/m or C/m
_LISTED_LEVELS = 10


def write_fin(output: Output, fin: SolvedFin) -> list[Path]:
    """Returns the files written."""
    shown = max(fin.states, key=lambda state: state.charge)
    return [
        output.table(
            "fin_cv.csv",
            f"{fin.shape}; V, C/m and F/m of channel length; cox={fin.cox:.6g}; "
            f"the _card columns are the 1-D solver at {fin.card}",
            fin.curves,
        ),
        *_write_inside(output, fin.shape, fin.states, shown),
        _plot_curves(output, fin.curves, fin.cox, fin.card),
        _plot_maps(output, shown),
    ]


def _mirrored(state: FinState) -> tuple[Array, Array, Array]:
    """x, the band edge and the density over the whole width."""
    band_edge, density = (np.vstack([a[:0:-1], a]) for a in (state.band_edge, state.density))
    return np.append(-state.x[:0:-1], state.x), band_edge, density


def _write_inside(
    output: Output, shape: str, states: Sequence[FinState], shown: FinState
) -> list[Path]:
    x, band_edge, density = _mirrored(shown)
    across, up = np.meshgrid(x, shown.y, indexing="ij")
    maps = {"x": across, "y": up, "band_edge": band_edge, "density": density}
    rows = [
        (state.vg, number, energy)
        for state in states
        for number, energy in enumerate(state.levels[:_LISTED_LEVELS], 1)
    ]
    energy = "eV past the Fermi level, away from the gap"
    return [
        output.table(
            "fin_subbands.csv",
            f"{shape}; V; energy in {energy}",
            {name: [row[i] for row in rows] for i, name in enumerate(("vg", "level", "energy"))},
        ),
        output.table(
            "fin_profile.csv",
            f"{shape} at vg={shown.vg:g}; x, y in m; band_edge in {energy}; density in m^-3",
            {name: values.ravel() for name, values in maps.items()},
        ),
    ]


def _plot_curves(output: Output, curves: dict[str, Array], cox: float, card: str) -> Path:
    figure, (charge, capacitance) = panels(2)
    vg = curves["vg"]
    for suffix, line, name in (("", curve_style(len(vg)), "fin, 2-D"), ("_card", "--", card)):
        charge.plot(vg, _FEMTO_PER_UM * curves[f"qi{suffix}"], line, label=name)
        capacitance.plot(vg, curves[f"cgg{suffix}"] / cox, line, label=name)
    if curves["qi"].max() > 0:
        charge.set_yscale("log")
    capacitance.set_ylim(0, 1)
    label(charge, "Vg (V)", "mobile charge (fC/µm)", "Q-V")
    label(capacitance, "Vg (V)", "Cg/Cox", f"C-V; Cox = {_FEMTO_PER_UM * cox:.3g} fF/µm")
    return save_png(figure, output.folder / "fin_cv.png")


def _plot_maps(output: Output, state: FinState) -> Path:
    x, band_edge, density = _mirrored(state)
    carrier = "electron" if output.film.polarity > 0 else "hole"
    figure, axes = panels(2, size=(4.0, 4.4))
    maps = (
        (density / _DENSE, f"{carrier}s (10¹⁹ cm⁻³)", "Density", "magma"),
        (band_edge, f"{carrier} energy − Ef (eV)", "Band edge", "viridis"),
    )
    for panel, (values, unit, title, colours) in zip(axes, maps, strict=True):
        image = panel.pcolormesh(_NM * x, _NM * state.y, values.T, shading="gouraud", cmap=colours)
        panel.set_aspect("equal")
        figure.colorbar(image, ax=panel, label=unit)
        label(panel, "across (nm)", "height (nm)", f"{title}, {state.vg:g} V")
        panel.set_anchor("C")
    return save_png(figure, output.folder / "fin_profile.png")
