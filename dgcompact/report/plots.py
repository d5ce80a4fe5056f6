"""Figures in one style. Nothing here touches pyplot or matplotlib's global settings.

figure, (left, right) = panels(2)
left.semilogy(vg, solver, **reference_style(0), label="solver")
left.semilogy(vg, model, color=colour(0), label="model")
label(left, "Vg (V)", "Id (A)", title="Transfer curve")
"""

import io
import math
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from dgcompact.files import write_bytes

# After Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#444444")
_PANEL_SIZE = (4.4, 3.3)  # inches
_DOTS_PER_INCH = 150
_INK, _FRAME, _GRID = "#1f2933", "#9aa5b1", "#e4e7eb"


def panels(
    count: int = 1, columns: int | None = None, size: tuple[float, float] = _PANEL_SIZE
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, each `size` inches, and its axes in reading order."""
    columns = columns or (3 if count % 3 == 0 else min(count, 2))
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    FigureCanvasAgg(figure)
    all_axes = [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    for axes in all_axes:
        axes.set_prop_cycle(color=COLOURS)
        axes.grid(color=_GRID, linewidth=0.7)
        axes.set_axisbelow(True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(_FRAME)
        axes.tick_params(which="both", color=_FRAME, labelcolor=_INK, labelsize=9)
    return figure, all_axes


def colour(index: int) -> str:
    """The colour of the curve with this index."""
    return COLOURS[index % len(COLOURS)]


def reference_style(index: int = 0) -> dict[str, Any]:
    """Keywords of `plot` for the open circles that mark solver or measured points."""
    circles = {"linestyle": "none", "marker": "o", "markersize": 4, "fillstyle": "none"}
    return circles | {"color": colour(index)}


def label(axes: Axes, x: str, y: str, title: str = "", *, legend: bool = True) -> None:
    """Name the axes, and list the labelled curves. Text is literal: `$` starts no formula."""
    axes.set_xlabel(x, color=_INK, fontsize=10, parse_math=False)
    axes.set_ylabel(y, color=_INK, fontsize=10, parse_math=False)
    axes.set_title(title, color=_INK, fontsize=10, fontweight="bold", loc="left", parse_math=False)
    if legend and axes.get_legend_handles_labels()[0]:
        for text in axes.legend(fontsize=8, edgecolor="none", labelcolor=_INK).get_texts():
            text.set_parse_math(False)


def plain_decades(axis: Axis) -> None:
    """Mark a logarithmic axis of under three decades with plain numbers: 10, 20, 50, 100."""
    low, high = axis.get_view_interval()
    if high < 1e3 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def png_bytes(figure: Figure) -> bytes:
    """The figure as a PNG image."""
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
    return image.getvalue()


def save_png(figure: Figure, path: str | Path) -> Path:
    """Write the figure to a file."""
    return write_bytes(path, png_bytes(figure))
