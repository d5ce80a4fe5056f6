"""Data against model for one device: circles are measured, lines are ngspice."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from dgcompact.arrays import Array
from dgcompact.fit.curves import AXES, DRAIN, Curve
from dgcompact.fit.signs import CAPACITANCES
from dgcompact.fit.simulation import Comparison
from dgcompact.fit.sweeps import spread
from dgcompact.report.page import Plot
from dgcompact.report.plots import COLOURS, colour, label, panels, reference_style

Family = dict[str, list[Comparison]]  # by the text of the legend; a double sweep has two curves
View = Callable[[Curve, Array], Array]

_MARKERS = 45  # on a curve
_LEFT_OUT: dict[str, Any] = {
    "linestyle": "none",
    "marker": "x",
    "markersize": 3,
    "color": "#b8c0c8",
}
_STRAY: dict[str, Any] = _LEFT_OUT | {"markersize": 7, "markeredgewidth": 1.5, "color": "#d01010"}
_PREFIXES = {-18: "a", -15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: ""}


def bias_text(curve: Curve, polarity: int, two_gates: bool) -> str:
    held = curve.bias(polarity, two_gates)
    return ", ".join(f"{name.capitalize()} = {volts:.3g} V" for name, volts in held.items())


def _size(curve: Curve, values: Array) -> Array:
    return np.abs(values)


def _slope(curve: Curve, values: Array) -> Array:
    sound = ~np.isin(curve.x, curve.strays)
    slope = np.full(len(values), np.nan)
    slope[sound] = np.gradient(values[sound], curve.x[sound])
    return slope


def _slope_size(curve: Curve, values: Array) -> Array:
    return np.abs(_slope(curve, values))


def _log_slope(curve: Curve, values: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.where(curve.used, np.gradient(np.log(np.abs(values)), curve.x), np.nan)


class _Panels:
    """Draws one family of curves in several ways."""

    def __init__(self, family: Family, polarity: int) -> None:
        self._polarity = polarity
        names = list(family)
        self._curves = [
            (index, names[kept] if each is family[names[kept]][0] else "", each)
            for index, kept in enumerate(spread(len(names), len(COLOURS)))
            for each in family[names[kept]]
        ]
        self._x = f"{AXES[self._curves[0][2].curve.axis].capitalize()} (V)"
        self.omitted = f" {len(COLOURS)} of {len(names)} curves." * (len(names) > len(COLOURS))

    def draw(
        self, axes: Axes, view: View, name: str, unit: str, title: str, log: bool = False
    ) -> None:
        data = [view(each.curve, each.curve.values) for _, _, each in self._curves]
        largest = max(np.nanmax(np.abs(values), initial=0) for values in data)
        power = 0 if log or "/" in unit else int(np.clip(np.log10(largest or 1) // 3 * 3, -18, 0))
        for (index, text, each), values in zip(self._curves, data, strict=True):
            curve, marked = each.curve, np.zeros(len(values), dtype=bool)
            marked[spread(len(values), _MARKERS)] = True
            x, values = self._polarity * curve.x, values / 10.0**power
            axes.plot(x[marked & ~curve.used], values[marked & ~curve.used], **_LEFT_OUT)
            axes.plot(x[marked & curve.used], values[marked & curve.used], **reference_style(index))
            stray = np.isin(curve.x, curve.strays)
            axes.plot(x[stray], values[stray], **_STRAY)
            axes.plot(x, view(curve, each.model) / 10.0**power, color=colour(index), label=text)
        if log:
            sizes = np.concatenate(data)
            floor = min(each.curve.floor for _, _, each in self._curves)
            axes.set_yscale("log")
            axes.set_ylim(max(sizes[sizes > 0].min() / 3, floor / 30), 3 * largest)
        label(axes, self._x, f"{name} ({_PREFIXES[power]}{unit})", title, legend=view is _size)

    def residuals(self, axes: Axes, of_peak: bool = False) -> None:
        for index, _, each in self._curves:
            curve = each.curve.take(each.curve.used)
            base = curve.values.max() if of_peak else curve.values
            error = 100 * (each.model[each.curve.used] - curve.values) / base
            axes.plot(self._polarity * curve.x, error, ".-", color=colour(index), ms=3, lw=0.7)
        low, high = axes.get_ylim()
        axes.set_ylim(max(min(low, -1), -50), min(max(high, 1), 50))
        axes.axhline(0, color=COLOURS[-1], linewidth=0.7)
        label(axes, self._x, f"model − data (% of {'peak' if of_peak else 'data'})", "Residuals")


def plots(comparisons: list[Comparison], polarity: int, two_gates: bool) -> Iterator[Plot]:
    """A figure for each kind of curve that the device has."""
    families: dict[tuple[str, int], Family] = {}
    for each in sorted(comparisons, key=lambda each: tuple(each.curve.voltages.mean(axis=0)[::-1])):
        curve, text = each.curve, bias_text(each.curve, polarity, two_gates)
        kind = "c" if curve.quantity in CAPACITANCES else curve.quantity
        text = f"{curve.quantity.capitalize()}, {text}" if kind == "c" else text
        families.setdefault((kind, curve.axis), {}).setdefault(text, []).append(each)
    for kind, axis in sorted(families, key=lambda key: (("id", "c", "ig").index(key[0]), key[1])):
        family = _Panels(families[kind, axis], polarity)
        figure, axes = panels(4 if kind == "id" else 2)
        if kind == "id":
            slope, title = (
                ("gds", "Output conductance") if axis == DRAIN else ("gm", "Transconductance")
            )
            family.draw(axes[0], _size, "|Id|", "A", "Logarithmic", log=True)
            family.draw(axes[1], _size, "|Id|", "A", "Linear")
            # In saturation gds is too small to see on a linear scale.
            view = _slope_size if axis == DRAIN else _slope
            family.draw(axes[2], view, slope, "S", title, log=axis == DRAIN)
            family.residuals(axes[3])
            caption = "Output curves." if axis == DRAIN else "Transfer curves."
        elif kind == "c":
            family.draw(axes[0], _size, "C", "F", "Capacitance")
            family.residuals(axes[1], of_peak=True)
            caption = "Gate capacitance."
        else:
            family.draw(axes[0], _size, "|Ig|", "A", "Gate current", log=True)
            family.draw(axes[1], _log_slope, "dln|Ig|/d|V|", "1/V", "Its logarithmic slope")
            caption = "Gate leakage."
        key = " Circles are data, lines the card in ngspice, and grey crosses were left out."
        if any(each.curve.strays for own in families[kind, axis].values() for each in own):
            key += " Red crosses are stray points, left out too."
        yield Plot(figure, caption + key + family.omitted)
