"""A finished sweep as tables: one row a run, and statistics for each point."""

from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from dgcompact.arrays import Array
from dgcompact.sweep.plan import Point
from dgcompact.sweep.simulation import Outcome
from dgcompact.sweep.study import Study

MOST_MISMATCH_ROWS = 1_000_000
STATISTICS = ("count", "mean", "std", "min", "median", "max")
Columns = dict[str, list[Any]]

_RESERVED = ("run", "corner", "sample", "status", "message", "result", *STATISTICS)


class Results:
    """`values[name]` has a row for each point and a column for each sample; NaN is missing."""

    def __init__(self, study: Study, outcomes: Mapping[int, Outcome]) -> None:
        self.study, self.plan = study, study.plan
        self.outcomes = [outcomes[number] for number in range(1, self.plan.size + 1)]
        names = dict.fromkeys(name for outcome in self.outcomes for name in outcome.values)
        self.values: dict[str, Array] = {
            name: np.array([each.values.get(name, np.nan) for each in self.outcomes]).reshape(
                -1, self.plan.samples
            )
            for name in names
        }
        self.statuses = Counter(outcome.status for outcome in self.outcomes)

    @cached_property
    def draws(self) -> dict[str, Array]:
        """The shift or factor of each sample, for each `--random`."""
        plan = self.plan
        return {
            spread.column: np.array(
                [spread.draw(plan.seed, sample + 1).value for sample in range(plan.samples)]
            )
            for spread in plan.spreads
            if not spread.mismatch
        }

    def table(self) -> Columns:
        """One row a run."""
        runs = list(self.plan.runs())
        columns: Columns = {"run": [run.number for run in runs]}
        columns |= self._places([run.point for run in runs])
        if self.plan.spreads or self.plan.samples > 1:
            columns["sample"] = [run.sample for run in runs]
        for name, drawn in self.draws.items():
            columns[name] = drawn.tolist() * len(self.plan.points)
        columns["status"] = [outcome.status for outcome in self.outcomes]
        for name in self.values:
            heading = name
            while heading in columns or heading == "message":
                heading += "_result"
            columns[heading] = [outcome.values.get(name) for outcome in self.outcomes]
        return columns | {"message": [outcome.message for outcome in self.outcomes]}

    @cached_property
    def summary(self) -> Columns:
        """Statistics over the samples of each point; without samples, over the whole sweep."""
        sampled = self.plan.samples > 1
        rows = [
            (point, name, _statistics(values[index] if sampled else values.ravel()))
            for name, values in self.values.items()
            for index, point in enumerate(self.plan.points if sampled else self.plan.points[:1])
        ]
        columns: Columns = {"result": [name for _, name, _ in rows]}
        columns |= self._places([point for point, _, _ in rows]) if sampled else {}
        return columns | {key: [row[2][i] for row in rows] for i, key in enumerate(STATISTICS)}

    def mismatch(self) -> Columns | None:
        """Each instance's draws, which all points share; nothing if there are too many."""
        plan, rows = self.plan, {}
        firsts = {point.corner.section: index for index, point in enumerate(plan.points)}.values()
        for sample in range(1, plan.samples + 1):
            for run in (plan.run(index * plan.samples + sample) for index in firsts):
                for spread in (spread for spread in plan.spreads if spread.mismatch):
                    for instance, change in self.study.draws(spread, run):
                        rows[sample, instance.path, change.column] = change.value
            if len(rows) * plan.samples > MOST_MISMATCH_ROWS * sample:
                return None
        keys = ("sample", "instance", "change")
        columns: Columns = {key: [row[i] for row in rows] for i, key in enumerate(keys)}
        return columns | {"value": list(rows.values())}

    def warnings(self) -> list[str]:
        """What a reader of the statistics must know."""
        plan, notes = self.plan, list(self.study.warnings)
        if troubled := plan.size - self.statuses["ok"]:
            kinds = ", ".join(f"{n} {kind}" for kind, n in self.statuses.items() if kind != "ok")
            notes.append(
                f"{troubled} of {plan.size} runs lack results ({kinds}). "
                "The statistics leave out what is missing."
            )
        labels = ["the corner", *(axis[0].name for axis in plan.axes), "the sample"]
        shape = (len(plan.corners), *map(len, plan.axes), plan.samples)
        for index, name in enumerate(labels):
            if shape[index] > 1 and self._is_flat(shape, index):
                notes.append(f"No result changes with {name}.")
        return notes

    def _is_flat(self, shape: tuple[int, ...], axis: int) -> bool:
        steps = [np.diff(values.reshape(shape), axis=axis) for values in self.values.values()]
        complete = self.statuses["ok"] == self.plan.size
        return complete and not any(step.any() for step in steps)

    def _places(self, points: list[Point]) -> Columns:
        columns: Columns = {}
        if self.plan.corners[0].name:
            columns["corner"] = [point.corner.name for point in points]
        for index, axis in enumerate(self.plan.axes):
            heading = axis[0].column + ("_value" if axis[0].column in _RESERVED else "")
            kind = (
                int if all(c.value == int(c.value) and abs(c.value) < 1e9 for c in axis) else float
            )
            columns[heading] = [kind(point.changes[index].value) for point in points]
        return columns


def _statistics(values: Array) -> tuple[float | None, ...]:
    known = values[np.isfinite(values)]
    if not known.size:
        return (0, None, None, None, None, None)
    deviation = float(np.std(known - known[0], ddof=1)) if known.size > 1 else None
    low, middle, high = np.quantile(known, (0, 0.5, 1)).tolist()
    return known.size, float(known.mean()), deviation, low, middle, high
