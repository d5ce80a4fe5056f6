"""Draws a study's exhibits."""

from typing import Any

from dgcompact.report.page import Block, Plot
from dgcompact.report.plots import colour, label, panels
from dgcompact.studies.exhibit import Exhibit, Role

_PANEL_SIZES = ((4.4, 3.3), (3.4, 3.1))  # inches, for two and for three in a row
_STYLES: dict[Role, dict[str, Any]] = {
    "model": {},
    "alternative": {"linestyle": "--"},
    "reference": {"linestyle": "none", "marker": "o", "markersize": 5, "fillstyle": "none"},
    "simulated": {"linestyle": "none", "marker": "+"},
}


def exhibit_blocks(exhibit: Exhibit) -> list[Block]:
    """The plot, and below it the finding."""
    count = len(exhibit.charts)
    figure, all_axes = panels(count, size=_PANEL_SIZES[count % 3 == 0])
    for axes, chart in zip(all_axes, exhibit.charts, strict=True):
        for curve in chart.curves:
            style: dict[str, Any] = {"color": colour(curve.group)} | _STYLES[curve.role]
            axes.plot(curve.x, curve.y, label=curve.name or None, **style)
        axes.set(**{f"{axis}scale": "log" for axis in chart.logarithmic})
        label(axes, chart.x, chart.y, chart.title)
    plot = Plot(figure, exhibit.caption)
    return [plot, exhibit.finding] if exhibit.finding else [plot]
