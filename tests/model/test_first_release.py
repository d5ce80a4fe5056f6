"""Stored cards keep their numbers: 200 seeded cards against the first release's values."""

import json

import numpy as np
import pytest

from dgcompact.device import parameters_of
from scripts.record_release import RECORD, results

CASES = json.loads(RECORD.read_text(encoding="utf-8"))


def faults(case):
    found = results(case)
    pairs = {name: (found[name], case[name]) for name in ("currents", "charges")}
    pairs |= {name: ([found["noise"][name]], [old]) for name, old in case["noise"].items()}
    del pairs["flicker"]  # that release's broke its own law; test_laws.py holds the right one
    for name, (new, old) in pairs.items():
        error = np.abs(np.subtract(new, old)) / (np.abs(old).max(axis=0) + 1e-300)
        if not error.max() <= 1e-8:
            yield f"{name} differ by {error.max():.1e} on {case['card']}"


@pytest.mark.parametrize("module", ["dgsym", "dgasym"])
def test_currents_charges_and_noise_are_those_of_the_first_release(module):
    assert not [fault for case in CASES if case["module"] == module for fault in faults(case)]


def test_the_record_has_every_effect_of_that_release():
    assert len(CASES) == 200
    names = {name for case in CASES for name in case["card"]}
    assert len(names) == 69
    assert names <= parameters_of("dgasym").keys()
