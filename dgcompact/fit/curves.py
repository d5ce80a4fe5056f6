"""The curves that a fit works on, and an account of what was left out of them."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from dgcompact.arrays import Array
from dgcompact.fit import screening, sweeps
from dgcompact.fit.screening import Mask
from dgcompact.fit.signs import CAPACITANCES, Columns
from dgcompact.fit.sweeps import SAME_VOLTS, Rows
from dgcompact.measurements.table import Measurement

AXES = ("vg", "vg2", "vd")
GATE, GATE2, DRAIN = range(3)
_LONGEST_CURVE = 400  # points; a finer sweep is thinned evenly
_FEWEST_USABLE = 3
_GATE_CURRENT_MARGIN = 10  # times its floor, which a gate current must reach to be fitted


@dataclass(frozen=True)
class Specimen:
    """A measured device: its instance parameters and its temperature in kelvin."""

    geometry: tuple[tuple[str, float], ...]
    temp: float


@dataclass(frozen=True, eq=False)
class Curve:
    """One quantity along one sweep, in the frame of an n-channel device."""

    file: str
    specimen: Specimen
    quantity: str  # id, ig, or one of CAPACITANCES
    axis: int
    voltages: Array  # [point, axis], against the source
    values: Array
    used: Mask
    floor: float = 0.0
    unbiased: bool = False  # the floor is noise and no offset, so readings under it still count
    scatter: float = 0.0  # the relative noise of a large reading
    strays: tuple[float, ...] = ()  # the x of readings that were left out as glitches

    @property
    def x(self) -> Array:
        return self.voltages[:, self.axis]

    def bias(self, polarity: int, two_gates: bool) -> dict[str, float]:
        """The voltages that stay put along the sweep, with the device's own signs."""
        steady = np.ptp(self.voltages, axis=0) < np.ptp(self.x) / 2
        return {
            name: round(polarity * float(np.median(self.voltages[:, axis])), 4) + 0.0
            for axis, name in enumerate(AXES)
            if steady[axis] and (two_gates or axis != GATE2)
        }

    def swing(self) -> float:
        """The volts for a decade, where the usable points are steepest."""
        decades = np.abs(np.diff(np.log10(np.abs(self.values[self.used]))))
        return float((np.abs(np.diff(self.x[self.used])) / np.maximum(decades, 1e-9)).min())

    def take(self, points: Rows | Mask) -> "Curve":
        return replace(
            self, voltages=self.voltages[points], values=self.values[points], used=self.used[points]
        )


def grouped(curves: list[Curve]) -> dict[tuple[Specimen, str], list[Curve]]:
    groups: dict[tuple[Specimen, str], list[Curve]] = {}
    for curve in curves:
        groups.setdefault((curve.specimen, curve.quantity), []).append(curve)
    return groups


class Screen:
    """Turns one file's columns, already in the n-channel frame, into `curves` and `notes`."""

    def __init__(self, table: Measurement, columns: Columns, specimen: Specimen) -> None:
        self._table, self._columns, self._specimen = table, columns, specimen
        self._voltages = np.column_stack([columns.get(name, columns["vg"]) for name in AXES])
        self._left_out: Counter[str] = Counter()
        self.notes: list[str] = []
        rows = self._sweeps()
        self.curves = self._drain_currents(rows) + self._gate_currents(rows)
        for name in CAPACITANCES:
            self.curves += self._capacitances(name, rows)
        self.curves = [curve for curve in self.curves if curve.used.sum() >= _FEWEST_USABLE]
        counts = [f"{n} point{'s' * (n > 1)} {why}" for why, n in self._left_out.items() if n]
        if counts:
            self.notes.append(f"Left out {'; '.join(counts)}.")

    def _sweeps(self) -> list[Rows]:
        rows = self._at_one_body_bias()
        runs = sweeps.split(self._voltages[rows], self._table.block[rows])
        found = [rows[run] for run in runs]
        current = self._columns.get("id", np.zeros(len(self._voltages)))
        ramps = sweeps.ramps(found, self._voltages, current)
        self._left_out["of a bias ramp"] = sum(len(found[index]) - 1 for index in ramps)
        self._left_out["outside any sweep"] = len(sweeps.unswept(self._voltages[rows], runs))
        kept = [run for index, run in enumerate(found) if index not in ramps]
        if any(len(run) > _LONGEST_CURVE for run in kept):
            self.notes.append(f"Long sweeps were thinned to {_LONGEST_CURVE} points.")
        return [run[sweeps.spread(len(run), _LONGEST_CURVE)] for run in kept]

    def _at_one_body_bias(self) -> Rows:
        body = self._columns.get("vb", np.zeros(len(self._voltages)))
        nearest = body[np.argmin(np.abs(body))]
        same = np.abs(body - nearest) <= SAME_VOLTS
        reason = "under body bias (if the substrate is a back gate, use --column vg2=HEADER)"
        self._left_out[reason] = int((~same).sum())
        if abs(nearest) > SAME_VOLTS:
            self.notes.append(f"The card holds at the file's body bias of {abs(nearest):g} V only.")
        return np.flatnonzero(same)

    def _curves(self, quantity: str, runs: list[Rows]) -> list[Curve]:
        """The readings of one quantity that exist and are not held by a stated current limit."""
        if quantity not in self._columns:
            return []
        values = self._columns[quantity]
        limited = np.zeros(len(values), dtype=bool)
        for name in self._columns.keys() & self._table.compliance.keys():
            limited |= screening.at_stated_limit(self._columns[name], self._table.compliance[name])
        curves = []
        for run in runs:
            rows = run[np.isfinite(values[run])]
            if len(rows) >= _FEWEST_USABLE and values[rows].any():
                points, used = self._voltages[rows], np.ones(len(rows), dtype=bool)
                source, axis = str(self._table.source), sweeps.axis_of(points)
                curve = Curve(source, self._specimen, quantity, axis, points, values[rows], used)
                curves.append(self._without(curve, limited[rows], "at the compliance limit"))
        return curves

    def _without(self, curve: Curve, points: Mask, reason: str) -> Curve:
        self._left_out[f"of {curve.quantity} {reason}"] += int((curve.used & points).sum())
        return replace(curve, used=curve.used & ~points)

    def _above(self, floor: float, curves: list[Curve]) -> list[Curve]:
        reason = f"under the noise floor of {floor:.2g} A" if floor else "that read zero"
        return [
            self._without(replace(curve, floor=floor), np.abs(curve.values) <= floor, reason)
            for curve in curves
        ]

    def _drain_currents(self, runs: list[Rows]) -> list[Curve]:
        curves = []
        for curve in self._curves("id", runs):
            biased = np.abs(curve.voltages[:, DRAIN]) > SAME_VOLTS / 4
            curve = self._without(curve, ~biased, "with no drain bias").take(biased)
            if len(curve.values) >= _FEWEST_USABLE:
                curves.append(curve)
        if not curves:
            return []
        curves = self._unclipped(curves)
        signs = [np.sign(curve.voltages[:, DRAIN]) for curve in curves]
        offsets = [screening.offset_floor(c.x, c.values) for c in curves if c.axis != DRAIN]
        noise = screening.noise_floor([curve.values for curve in curves], signs)
        floor = max(noise, float(np.median([offset for offset in offsets if offset] or 0)))
        curves = [
            replace(c, unbiased=floor == noise, scatter=screening.scatter(c.values, floor))
            for c in curves
        ]
        curves = [
            self._without(curve, curve.values * sign < 0, "flowing against the drain bias")
            for curve, sign in zip(self._above(floor, curves), signs, strict=True)
        ]
        self._note_double_sweeps(curves)
        return curves

    def _unclipped(self, curves: list[Curve]) -> list[Curve]:
        tops = [float(np.abs(curve.values).max()) for curve in curves]
        # The two directions of a double sweep share their top without any limit.
        by_bias = {
            np.round(c.voltages.mean(axis=0), 2).tobytes(): t
            for c, t in zip(curves, tops, strict=True)
        }
        return [
            self._without(curve, screening.clipped(curve.values), "clipped by compliance")
            if curve.axis != DRAIN or screening.looks_like_a_limit(top, list(by_bias.values()))
            else curve
            for curve, top in zip(curves, tops, strict=True)
        ]

    def _note_double_sweeps(self, curves: list[Curve]) -> None:
        shifts = []
        for there, back in pairwise(curves):
            if sweeps.is_return(there.voltages, back.voltages):
                there, back = there.take(there.used), back.take(back.used)
                if min(len(there.x), len(back.x)) >= _FEWEST_USABLE:
                    sizes = np.abs(there.values), np.abs(back.values)
                    shifts.append(sweeps.hysteresis(there.x, sizes[0], back.x, sizes[1]))
        if shifts:
            self.notes.append(
                f"Double sweep with {1e3 * max(shifts):.1f} mV of hysteresis: "
                "the card lies between the two directions."
            )

    def _gate_currents(self, runs: list[Rows]) -> list[Curve]:
        curves = self._curves("ig", runs)
        if not curves:
            return []
        floor = screening.noise_floor([curve.values for curve in curves])
        sizes = np.abs(np.concatenate([curve.values for curve in curves]))
        # Tunnelling is steep in the voltage; an offset or a displacement current is not.
        if np.quantile(sizes, 0.95) < _GATE_CURRENT_MARGIN * max(floor, np.quantile(sizes, 0.05)):
            self.notes.append("The gate current does not stand clear of its floor: not fitted.")
            return []
        return self._above(floor, [replace(c, values=np.abs(c.values)) for c in curves])

    def _capacitances(self, name: str, runs: list[Rows]) -> list[Curve]:
        reason = "in accumulation, which a film with no body contact does not reach"
        return [
            self._without(curve, screening.accumulated(curve.x, curve.values), reason)
            # Cgd falls at threshold in saturation, as the channel screens the inner fringe.
            if curve.axis == GATE and name in ("cgg", "cgc")
            else curve
            for curve in self._curves(name, runs)
            # With no drain bias, cgd and cgs are the halves of cgg.
            if name in ("cgg", "cgc")
            or "cgg" not in self._columns
            or np.abs(curve.voltages[:, DRAIN]).max() > SAME_VOLTS
        ]
