"""The page of a sweep: statistics, plots of each result, the runs that failed, and the plan."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator

from dgcompact.arrays import Array
from dgcompact.report.page import (
    Block,
    Code,
    Headlines,
    Note,
    Plot,
    Section,
    Table,
    render_page,
)
from dgcompact.report.plots import COLOURS, colour, label, panels
from dgcompact.sweep.results import Columns, Results

_MOST_PLOTTED = 12  # results
_MOST_ROWS = 200  # of a table; the CSV files have all
_SHORT_TABLE = 24  # rows; a longer one would bury the plots
_MOST_AXES = 3  # grid axes or random variables to plot against
_MOST_DOTS = 1000  # of one colour in a scatter plot
_MOST_CURVES = 64
_LOG_RATIO = 100.0  # values that span more get a logarithmic axis
_BINS = (8, 40)
_PANEL = (3.3, 2.7)  # inches

_Draw = Callable[[Axes, str, Array], None]


def sweep_page(results: Results, command: str) -> str:
    """The HTML of the report."""
    plan = results.plan
    tiles = [(f"{results.statuses['ok']:,} of {plan.size:,}", "runs gave every result")]
    tiles.append((f"{len(plan.points):,}", "corners and grid points"))
    if plan.samples > 1:
        tiles.append((f"{plan.samples:,}", f"samples at each, from seed {plan.seed}"))
    over = "the samples of each point" if plan.samples > 1 else "all runs"
    summary = _table(results.summary, f"Statistics over {over}", "summary.csv")
    meanings = Table(("name", "what it changes"), list(results.study.meanings.items()))
    runs = {name: cells for name, cells in results.table().items() if name != "message"}
    early, late = ([summary], []) if len(summary.rows) <= _SHORT_TABLE else ([], [summary])
    sections = [
        Section("Summary", [Headlines(tiles), *map(Note, results.warnings()), *early]),
        Section("Plots", list(_plots(results))),
        Section("Statistics", late),
        Section("Failures and warnings", _messages(results)),
        Section("Plan", [Code(command), *([meanings] if meanings.rows else [])]),
        Section("Runs", [_table(runs, "One row a run", "results.csv")]),
    ]
    title = f"Sweep of {results.study.netlist.name}"
    subtitle = "Values are in SI units, as the netlist prints them; temp is in kelvin."
    return render_page(title, [section for section in sections if section.blocks], subtitle)


def _table(columns: Columns, caption: str, file: str) -> Table:
    rows = list(zip(*(map(_cell, cells[:_MOST_ROWS]) for cells in columns.values()), strict=True))
    cut = len(next(iter(columns.values()))) > len(rows)
    ending = f": the first {_MOST_ROWS} rows of {file}." if cut else f", as in {file}."
    return Table(list(columns), rows, caption + ending)


def _cell(value: object) -> object:
    """A browser would break a narrow cell at the hyphen of 1e-06."""
    return f"{value:.5g}".replace("-", "\N{MINUS SIGN}") if isinstance(value, float) else value


def _messages(results: Results) -> list[Block]:
    runs = defaultdict(list)
    for number, outcome in enumerate(results.outcomes, start=1):
        if outcome.message:
            runs[outcome.status, outcome.message].append(number)
    rows = [
        (status, len(numbers), f"{numbers[0]} {results.plan.run(numbers[0]).point}", message)
        for (status, message), numbers in list(runs.items())[:_MOST_ROWS]
    ]
    caption = "Add --show RUN to the command to see the netlist of a run."
    return [Table(("status", "runs", "first run", "message"), rows, caption)] if rows else []


def _plots(results: Results) -> Iterator[Block]:
    plan = results.plan
    if not results.values or plan.size == 1:
        return
    if len(results.values) > _MOST_PLOTTED:
        yield f"The plots show the first {_MOST_PLOTTED} of {len(results.values)} results."
    few = len(plan.points) <= len(COLOURS)
    bars = " Points are means; bars reach one standard deviation." if plan.samples > 1 else ""
    if plan.samples > 1 and not few:
        yield "Histograms are drawn for up to eight points; summary.csv has the spread of each."
    if plan.samples > 1 and few:
        yield _figure(results, _histograms(results), "The distribution of each result.")
        for name in list(results.draws)[:_MOST_AXES]:
            yield _figure(results, _scatter(results, name), f"Each sample against its {name}.")
    longest = sorted(range(len(plan.axes)), key=lambda index: -len(plan.axes[index]))
    lengths = [len(plan.axes[index]) for index in longest]
    for rank, index in enumerate(longest[:_MOST_AXES]):
        # Two values make a poor curve, where another plot shows them already.
        if lengths[rank] > 2 or (lengths[rank] == 2 == lengths[0] and not (bars and few)):
            name = plan.axes[index][0].column
            caption, curves = (
                f"Each result against {name}.{bars}",
                len(plan.points) // lengths[rank],
            )
            yield _figure(results, _curves(results, index), caption, curves)
    if len(plan.corners) > 1:
        caption, curves = (
            f"Each result at the corners.{bars}",
            len(plan.points) // len(plan.corners),
        )
        yield _figure(results, _corners(results), caption, curves)


def _figure(results: Results, draw: _Draw, caption: str, curves: int = 1) -> Plot:
    shown = list(results.values.items())[:_MOST_PLOTTED]
    size = {"size": _PANEL} if len(shown) > 2 else {}
    figure, all_axes = panels(len(shown), min(len(shown), 3), **size)
    for axes, (name, values) in zip(all_axes, shown, strict=True):
        if curves > len(COLOURS):  # colours that repeat would tell nothing
            axes.set_prop_cycle(color=COLOURS[:1])
        draw(axes, name, values)
    if curves > len(COLOURS):
        drawn = len(range(0, curves, -(-curves // _MOST_CURVES)))
        caption += f" {drawn} of the {curves} series are drawn; results.csv tells them apart."
    handles, names = all_axes[0].get_legend_handles_labels()
    if 1 < len(names) <= len(COLOURS):
        columns = min(len(names), len(shown) + 1, 4)
        legend = figure.legend(
            handles, names, loc="outside upper center", ncols=columns, fontsize=9, frameon=False
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    return Plot(figure, caption)


def _is_wide(values: Array) -> bool:
    known = values[np.isfinite(values)]
    return bool(known.min() > 0 and known.max() > _LOG_RATIO * known.min())


def _scale(axes: Axes, which: str, values: Array) -> None:
    """Logarithmic where the values span decades, and otherwise with SI prefixes."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    if _is_wide(values):
        axes.set(**{f"{which}scale": "log"})
        return
    axis.set_major_locator(MaxNLocator(5 if which == "x" else 7, steps=(1, 2, 5, 10)))
    if not 0.01 <= np.nanmax(np.abs(values)) < 10_000:
        axis.set_major_formatter(EngFormatter(sep=""))


def _histograms(results: Results) -> _Draw:
    def draw(axes: Axes, name: str, values: Array) -> None:
        known, wide = values[np.isfinite(values)], _is_wide(values)
        count = int(np.clip(2 * np.sqrt(known.size), *_BINS))
        low, high = known.min(), known.max()
        if np.isclose(low, high, rtol=1e-9, atol=0):  # one bar, and some room round it
            low, high = low - (abs(low) or 1) / 100, high + (abs(high) or 1) / 100
        edges = (np.geomspace if wide else np.linspace)(low, high, count + 1)
        for index, (point, row) in enumerate(zip(results.plan.points, values, strict=True)):
            heights = np.histogram(row[np.isfinite(row)], edges)[0]
            axes.stairs(heights, edges, fill=True, alpha=0.6, color=colour(index), label=str(point))
        _scale(axes, "x", values)
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        label(axes, name, "samples", legend=False)

    return draw


def _scatter(results: Results, variable: str) -> _Draw:
    def draw(axes: Axes, name: str, values: Array) -> None:
        drawn = results.draws[variable][:_MOST_DOTS]
        for point, row in zip(results.plan.points, values, strict=True):
            axes.plot(drawn, row[:_MOST_DOTS], ".", markersize=4, label=str(point))
        _finish(axes, variable, drawn, name, values)

    return draw


def _curves(results: Results, index: int) -> _Draw:
    plan = results.plan
    groups: dict[str, list[int]] = defaultdict(list)
    for row, point in enumerate(plan.points):
        others = [str(change) for place, change in enumerate(point.changes) if place != index]
        groups[" ".join([point.corner.name, *others]).strip()].append(row)
    along = np.array([change.value for change in plan.axes[index]])
    order = np.argsort(along)
    stride = -(-len(groups) // _MOST_CURVES)

    def draw(axes: Axes, name: str, values: Array) -> None:
        for others, rows in list(groups.items())[::stride]:
            _means(axes, along[order], values[rows][order], "o-", others)
        _finish(axes, plan.axes[index][0].column, along, name, values)

    return draw


def _corners(results: Results) -> _Draw:
    plan = results.plan
    each = len(plan.points) // len(plan.corners)
    places = np.arange(len(plan.corners), dtype=float)

    def draw(axes: Axes, name: str, values: Array) -> None:
        for row in range(0, each, -(-each // _MOST_CURVES)):
            others = " ".join(map(str, plan.points[row].changes))
            _means(axes, places, values[row::each], "o", others)
        _set_names(axes, places, [corner.name for corner in plan.corners])
        _scale(axes, "y", values)
        label(axes, "corner", name, legend=False)

    return draw


def _set_names(axes: Axes, places: Array, names: Sequence[str]) -> None:
    axes.set_xticks(places, names, rotation=45 if len("".join(names)) > 24 else 0)
    axes.set_xlim(-0.5, len(names) - 0.5)


def _means(axes: Axes, x: Array, samples: Array, style: str, name: str) -> None:
    known = np.ma.masked_invalid(samples)
    bars = known.std(axis=1, ddof=1).filled(0) if samples.shape[1] > 1 else None
    means = known.mean(axis=1).filled(np.nan)
    axes.errorbar(x, means, bars, fmt=style, markersize=4, capsize=2, label=name)


def _finish(axes: Axes, x_name: str, x: Array, y_name: str, y: Array) -> None:
    _scale(axes, "x", x)
    _scale(axes, "y", y)
    label(axes, x_name, y_name, legend=False)
