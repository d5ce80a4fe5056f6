"""`lint` makes a device the same as one that is drawn shorter."""

import numpy as np
import pytest

from dgcompact import Device, DgcompactError, solve
from tests.bench import in_ngspice

EFFECTS = {"tsi": 6e-9, "phig": 4.4, "vsat": 8e4, "ua": 1e-8, "rdsw": 1e-4, "cov": 2e-10}
EFFECTS |= {"igmod": 1, "dlc": 1e-9, "pclm": 1, "kf": 1e-25}


@pytest.mark.parametrize("module", ["dgsym", "dgasym"])
@pytest.mark.parametrize("revision", [1, 2])
@pytest.mark.parametrize("lint", [3e-9, -2e-9])
def test_currents_and_capacitances_are_those_of_the_electrical_length(module, revision, lint):
    plain = Device(module, l=20e-9, revision=revision, **EFFECTS)
    offset = plain.replace(l=20e-9 + 2 * lint, lint=lint)
    vg, vd = np.array([[0.1], [0.9]]), np.array([0.05, 0.9])
    found, expected = (in_ngspice(device, vg, vd, excite=1) for device in (offset, plain))
    assert found.currents == pytest.approx(expected.currents, rel=1e-7, abs=1e-25)
    assert found.admittance.imag == pytest.approx(expected.admittance.imag, rel=1e-7, abs=1e-28)


def test_the_solver_takes_the_electrical_length_too():
    drawn, offset = (solve(Device(l=100e-9, lint=lint), 0.9, 0.05).id for lint in (0, 10e-9))
    assert offset / drawn == pytest.approx(100 / 80)


def test_an_offset_that_leaves_no_channel_is_refused():
    with pytest.raises(DgcompactError, match="lint leaves no channel"):
        Device(l=20e-9, lint=10e-9)
