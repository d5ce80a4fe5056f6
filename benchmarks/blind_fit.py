"""Fit FinFETs at some drain biases, and judge the cards at the others.

`python -m benchmarks.blind_fit FOLDER`, where FOLDER holds `pfinfet_measured` (from the GitHub
repository jpduarte/userjp) and `finfet_tcad` (jpduarte/cmdp). Only the geometry is given.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from dgcompact import Device, evaluate, read_measurement
from dgcompact.fit.extract import fit_values
from dgcompact.fit.prepare import SIMULATOR_TEMPERATURE
from dgcompact.fit.project import Project, Sample
from dgcompact.measurements.table import Measurement

_MEASURED = {"tsi": 40e-9, "w": 45e-9, "nfin": 200, "tox": 0.9e-9}
_SIMULATED = {"tsi": 11.4e-9, "w": 46e-9, "tox": 0.8e-9, "nbody": 6e24}
_ON = 1e-7  # A, times W/L
_FLOOR = 2e-11  # A, of the measurements
_TARGET = 0.03


@dataclass(frozen=True)
class FinFET:
    """`sweeps` has a transfer curve for each |Vd|, of which `fitted` are given to a fit."""

    label: str
    geometry: dict[str, float]
    sweeps: dict[float, Measurement]
    fitted: int
    floor: float


def finfets(folder: Path) -> Iterator[FinFET]:
    def sweeps(pattern: str) -> dict[float, Measurement]:
        tables = [read_measurement(file) for file in folder.glob(pattern)]
        if not tables:
            raise SystemExit(f"No file matches {folder / pattern}.")
        return dict(sorted({round(abs(t.columns["vd"][-1]), 3): t for t in tables}.items()))

    for nm in (70, 100):
        files = sweeps(f"pfinfet_measured/*_{nm}nm*")
        yield FinFET(f"measured, {nm} nm", _MEASURED | {"l": nm / 1e9}, files, 3, _FLOOR)
    for um in (0.02, 0.05, 0.25, 1.0):
        files = sweeps(f"finfet_tcad/*Lg{um}H*")
        yield FinFET(f"simulated, {1e3 * um:g} nm", _SIMULATED | {"l": um / 1e6}, files, 2, 0.0)


def blind_errors(fin: FinFET, seen: Sequence[float], **known: float) -> tuple[float, float]:
    """At the drain biases not `seen`: the rms error when on, and in decades over the sweep."""
    samples = [Sample(fin.sweeps[drain]) for drain in seen]
    values = fit_values(Project(samples, fin.geometry | known)).values
    device = Device("dgsym", **(fin.geometry | values))
    tables = [table.columns for drain, table in fin.sweeps.items() if drain not in seen]
    vg, vd, current = np.concatenate(
        [
            np.array([c["vg"], c["vd"], c["id"]])[:, np.isclose(c["vd"], c["vd"][-1])]
            for c in tables
        ],
        axis=1,
    )
    vg, vd, current = (column[np.abs(current) > fin.floor] for column in (vg, vd, current))
    ratio = evaluate(device, vg, vd, temp=SIMULATOR_TEMPERATURE).id / current
    on = np.abs(current) > _ON * 2 * device["w"] * device["nfin"] / device["l"]
    decades = np.log10(ratio)
    return float(np.sqrt(np.mean((ratio[on] - 1) ** 2))), float(np.sqrt(np.mean(decades**2)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--any", action="store_true", help="also choices without the lowest bias")
    arguments = parser.parse_args()
    for fin in finfets(arguments.folder):
        choices = list(combinations(fin.sweeps, fin.fitted))
        choices = [seen for seen in choices if arguments.any or min(fin.sweeps) in seen]
        errors = []
        for seen in choices:
            on, decades = blind_errors(fin, seen)
            errors.append(on)
            print(f"  fitted at {seen} V: {on:.1%} when on, {decades:.3f} decades", flush=True)
        print(
            f"{fin.label}: median {np.median(errors):.1%}, worst {max(errors):.1%}; "
            f"{sum(e < _TARGET for e in errors)} of {len(errors)} within {_TARGET:.0%}"
        )


if __name__ == "__main__":
    main()
