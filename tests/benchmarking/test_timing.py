"""The benchmark can read ngspice's accounts. Nothing here judges a time."""

import pytest

from benchmarks import circuits
from benchmarks.contenders import DGSYM
from benchmarks.timing import time_once


@pytest.mark.parametrize("ring", [False, True])
def test_a_run_switches_and_its_load_time_is_part_of_the_transient(ring):
    timing = time_once(DGSYM, ring, copies=1)
    assert 0 < timing.load * timing.iterations * 2 * circuits.STAGES <= timing.transient
    assert 0.5e-12 < timing.delay < 5e-12
