"""The manual's example: thickness variation in a 4 nm film, classical against quantum."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from scipy import constants

MANUAL = (Path(__file__).parents[2] / "docs/sweeps.md").read_text(encoding="utf-8")
PHIT = constants.k * 300.15 / constants.e
VALLEYS = ((4, 0.315, 0.324), (2, 0.19, 0.417))  # (110): count, confinement and in-plane masses


def classical_threshold(tsi):
    """Below threshold the charge is proportional to the thickness. Up to a constant, in V."""
    return -PHIT * np.log(tsi)


def quantum_threshold(tsi):
    """There it is proportional to the Boltzmann sum over a square well's levels."""
    levels = (constants.h * np.arange(1, 20)[:, None] / tsi) ** 2 / (
        8 * constants.m_e * constants.e
    )
    sums = [g * md * np.exp(-levels / mz / PHIT).sum(axis=0) for g, mz, md in VALLEYS]
    return -PHIT * np.log(sum(sums))


def test_the_documented_spreads_are_those_measured_and_those_of_the_closed_forms(simulated):
    line = re.search(r"^dgcompact sweep vt .*qmmod.*", MANUAL, re.MULTILINE)[0]
    words = shlex.split(line)[3:]
    given = list(zip(words[::2], words[1::2], strict=True))
    results = simulated(
        "vt",
        settings=[value for flag, value in given if flag == "--set"],
        vary=[dict(given)["--vary"]],
        random=[dict(given)["--random"]],
        samples=int(dict(given)["--samples"]),
    )
    tsi = 4e-9 + results.draws["tsi_random"]
    forms = {"classical": classical_threshold, "quantum": quantum_threshold}
    for (name, form), measured in zip(forms.items(), results.values["vt_lin"], strict=True):
        spreads = [1e3 * np.std(vt, ddof=1) for vt in (measured, form(tsi))]
        assert spreads[0] == pytest.approx(spreads[1], rel=0.03)
        assert np.corrcoef(measured, form(tsi))[0, 1] > 0.9999
        row = re.search(rf"^\| {name} .*", MANUAL, re.MULTILINE)[0]
        assert [*map(float, re.findall(r"([\d.]+) mV", row))] == pytest.approx(spreads, rel=0.01)
