"""Stored cards keep their numbers: 200 seeded cards against the first release's values."""

import json

import numpy as np
import pytest

from dgcompact.device import Device, parameters_of
from scripts.record_release import RECORD, results

CASES = json.loads(RECORD.read_text(encoding="utf-8"))


def corrected_charges(case):
    """The terminals whose charge that release had wrong; see test_reciprocity.py."""
    device = Device(case["module"], **case["card"])
    if case["module"] == "dgsym":
        return []
    if device["scemod"]:  # the gates' charges were not reciprocal
        return [0, 1, 2, 3]
    edges = sum(device[name] for name in ("cov", "covl", "cfr", "cif"))
    return [0, 2, 3] if edges and device["tox2"] > device["tox"] else []  # as if tox2 were thin


def faults(case):
    found = results(case)
    pairs = {name: (found[name], case[name]) for name in ("currents", "charges")}
    kept = [row for row in range(4) if row not in corrected_charges(case)]
    scale = np.abs(case["charges"]).max(axis=0)  # keeps the comparison relative to all four
    pairs["charges"] = [[*np.array(q)[kept], scale] for q in pairs["charges"]]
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
