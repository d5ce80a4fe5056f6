"""Fit measured FinFETs at three drain biases, and judge the cards at the others.

`python -m benchmarks.blind_fit FOLDER`, where FOLDER holds the `PMOS_PF_*nm_ID_VG_*.csv` files of
the GitHub repository jpduarte/userjp. Only the geometry is given.
"""

import argparse
from collections.abc import Mapping, Sequence
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from dgcompact import evaluate, fit_card, read_measurement
from dgcompact.fit.prepare import SIMULATOR_TEMPERATURE
from dgcompact.measurements.table import Measurement

_GEOMETRY = {"tsi": 40e-9, "w": 45e-9, "nfin": 200, "tox": 0.9e-9}
_LENGTHS = (70, 100)  # nm
_ON = 1e-7  # A, times W/L
_FLOOR = 2e-11  # A
_TARGET = 0.03


def blind_errors(
    sweeps: Mapping[float, Measurement], seen: Sequence[float], length: float
) -> tuple[float, float]:
    """At the drain biases not `seen`: the rms error when on, and in decades above the floor."""
    known: dict[str, Any] = _GEOMETRY | {"l": length}
    device = fit_card([sweeps[drain] for drain in seen], **known).device
    unseen = [table.columns for drain, table in sweeps.items() if drain not in seen]
    points = np.hstack([[c["vg"], c["vd"], c["id"]] for c in unseen])
    vg, vd, current = points[:, np.abs(points[2]) > _FLOOR]
    ratio = evaluate(device, vg, vd, temp=SIMULATOR_TEMPERATURE).id / current
    on = np.abs(current) > _ON * 2 * device["w"] * device["nfin"] / length
    squares = (ratio[on] - 1) ** 2, np.log10(np.abs(ratio)) ** 2
    return float(np.sqrt(squares[0].mean())), float(np.sqrt(squares[1].mean()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--any", action="store_true", help="not only choices that span the range")
    parser.add_argument("--length", type=int, choices=_LENGTHS, help="one device only, in nm")
    arguments = parser.parse_args()
    for nm in [arguments.length] if arguments.length else _LENGTHS:
        tables = map(read_measurement, arguments.folder.glob(f"*_{nm}nm*"))
        sweeps = {round(abs(float(table.columns["vd"][-1])), 3): table for table in tables}
        if len(sweeps) < 4:
            parser.error(f"{arguments.folder} has fewer than four sweeps of the {nm} nm device.")
        errors = []
        for seen in combinations(sorted(sweeps), 3):
            if arguments.any or {min(sweeps), max(sweeps)} <= set(seen):
                on, decades = blind_errors(sweeps, seen, nm / 1e9)
                errors.append(on)
                print(f"  fitted at {seen} V: {on:.1%} when on, {decades:.3f} decades", flush=True)
        print(
            f"{nm} nm: median {np.median(errors):.1%}, worst {max(errors):.1%}; "
            f"{sum(e < _TARGET for e in errors)} of {len(errors)} within {_TARGET:.0%}"
        )


if __name__ == "__main__":
    main()
