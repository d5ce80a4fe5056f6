"""Synthetic measurements, and the files of other labs."""

from pathlib import Path

import numpy as np
import pytest

from dgcompact import evaluate
from dgcompact.measurements.table import Measurement

REAL = Path(__file__).resolve().parents[3] / "shared" / "real"


@pytest.fixture(scope="session")
def real():
    """The files of other labs that match a pattern."""
    if not REAL.is_dir():
        pytest.skip("the measured files of other labs are not in ../shared/real")
    return lambda pattern: sorted(REAL.glob(pattern))


@pytest.fixture(scope="session")
def measure():
    """Transfer curves of a device, with relative noise and an instrument's floor in amperes."""

    def curves(device, drains=(0.05, 0.4, 0.9), gates=None, noise=0.0, floor=0.0, temp=300.15):
        gates = np.linspace(-0.1, 1, 45) if gates is None else gates
        vd, vg = (device["polarity"] * v.ravel() for v in np.meshgrid(drains, gates, indexing="ij"))
        scatter = np.random.default_rng(1).standard_normal((2, len(vg)))
        current = evaluate(device, vg, vd, temp=temp).id * (1 + noise * scatter[0])
        columns = {"vg": vg, "vd": vd, "id": current + floor * scatter[1]}
        return Measurement(columns, np.zeros(len(vg), np.intp), Path("synthetic.csv"), "plain")

    return curves
