"""What lies inside a solved film, as CSV files and plots: profiles, subbands, wave functions."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from dgcompact.arrays import Array
from dgcompact.physics.film import Film
from dgcompact.report.film_curves import Output, curve_style
from dgcompact.report.plots import colour, label, panels, save_png
from dgcompact.solvers.carriers import Subbands
from dgcompact.solvers.poisson_schrodinger import FilmState
from dgcompact.studies.film import SolvedFilm

_NM, _PER_CM3 = 1e9, 1e-6
_FEWEST_LEVELS, _PLOTTED_LEVELS = 4, 3  # of each valley
_FILLED = 1e-4  # share of the film's charge from which a level is listed


def _level_count(states: Sequence[FilmState]) -> int:
    filled = (
        int(np.sum(ladder.charges > _FILLED * state.charge))
        for state in states
        for ladder in state.subbands
    )
    return max(_FEWEST_LEVELS, max(filled, default=0))


def _wave(ladder: Subbands, level: int) -> Array:
    """An eigenvector's sign is arbitrary: make its first lobe positive."""
    wave = ladder.waves[:, level]
    return wave * np.sign(wave[np.argmax(np.abs(wave) > np.abs(wave).max() / 10)]) + 0.0


def write_inside(output: Output, solved: SolvedFilm) -> list[Path]:
    """Levels and profiles at every bias; wave functions and plots at the one that is shown.

    A classical film gets empty tables of levels, so that none is left over from an earlier run.
    """
    bias, states, shown = solved.bias, solved.states, solved.shown
    count, state = _level_count(states), states[shown]
    levels: dict[str, list[object]] = {
        name: [] for name in (*bias, "valley", "level", "energy", "charge")
    }
    for *voltages, each in zip(*bias.values(), states, strict=True):
        for ladder in each.subbands:
            for n in range(count):
                row = *voltages, ladder.valley.name, n + 1, ladder.energies[n], ladder.charges[n]
                for column, value in zip(levels.values(), row, strict=True):
                    column.append(value)
    profiles = {name: np.repeat(column, len(state.x)) for name, column in bias.items()}
    for name in ("x", "band_edge", "density"):
        profiles[name] = np.concatenate([getattr(each, name) for each in states])
    waves = {
        f"{ladder.valley.name}_{n + 1}": _wave(ladder, n)
        for ladder in state.subbands
        for n in range(count)
    }
    at = " ".join(f"{name}={column[shown]:g}" for name, column in bias.items())
    energy = "eV past the quasi-Fermi level, away from the gap"
    return [
        output.table("subbands.csv", f"V; energy in {energy}; charge in C/m^2", levels),
        output.table(
            "profiles.csv", f"V; x in m; band_edge in {energy}; density in m^-3", profiles
        ),
        output.table(
            "waves.csv",
            f"x in m; wave functions in m^-1/2, at {at}",
            {"x": state.x if waves else [], **waves},
        ),
        _plot(output, bias["vg"], states, shown),
    ]


def _plot(output: Output, vg: Array, states: Sequence[FilmState], shown: int) -> Path:
    state, at = states[shown], f"at Vg = {vg[shown]:g} V"
    figure, (bands, density, *confined) = panels(4 if output.quantum else 2)
    x, across = _NM * state.x, "depth from gate 1's surface (nm)"
    carrier = "electron" if output.film.polarity > 0 else "hole"
    energy = f"{carrier} energy − Ef (eV)"
    silicon = (state.x >= 0) & (state.x <= output.film.tsi)
    bands.plot(x[silicon], state.band_edge[silicon], color=colour(-1), label="band edge")
    density.plot(x, _PER_CM3 * state.density)
    for index, ladder in enumerate(state.subbands):
        levels = ladder.energies[:_PLOTTED_LEVELS]
        bands.hlines(
            levels, 0, _NM * output.film.tsi, colour(index), linewidth=1, label=ladder.valley.name
        )
    bands.set_ymargin(0.2)  # room for the legend
    label(bands, across, energy, f"Band edge {at}")
    label(density, across, f"{carrier}s (cm⁻³)", f"Density {at}")
    if confined:
        waves, ladders = confined
        _plot_levels(waves, ladders, vg, states, state)
        label(waves, across, "wave function (1/√nm)", f"Wave functions {at}")
        label(ladders, "Vg (V)", energy, "Subbands")
    return save_png(figure, output.folder / "film.png")


def _plot_levels(
    waves: Axes, ladders: Axes, vg: Array, states: Sequence[FilmState], shown: FilmState
) -> None:
    for index, ladder in enumerate(shown.subbands):
        name = ladder.valley.name
        for n, line in enumerate(("-", "--")):
            wave = _wave(ladder, n) / np.sqrt(_NM)
            waves.plot(_NM * shown.x, wave, line, color=colour(index), label=f"{name} {n + 1}")
        energies = [state.subbands[index].energies[:_PLOTTED_LEVELS] for state in states]
        lowest, *_ = ladders.plot(vg, energies, curve_style(len(vg)), color=colour(index))
        lowest.set_label(name)


def summary(film: Film, solved: SolvedFilm) -> Iterator[str]:
    """Lines for the terminal, on the state that is shown."""
    vg, state = solved.bias["vg"][solved.shown], solved.states[solved.shown]
    carriers = "Electrons" if film.polarity > 0 else "Holes"
    yield (
        f"{carriers} in a {1e9 * film.tsi:g} nm ({film.surface}) film between {1e9 * film.tox:.4g} "
        f"and {1e9 * film.tox2:.4g} nm of oxide, {film.temp:g} K, at vg={vg:g} V:"
    )
    yield f"  mobile charge     {state.charge:.4g} C/m²"
    yield f"  gate capacitance  {state.cgg:.4g} F/m²"
    yield f"  centroid          {1e9 * state.centroid:.4g} nm from gate 1's surface"
    if state.subbands:
        yield f"  lowest level      {1e3 * state.ground_level:.4g} meV from the band edge there"
