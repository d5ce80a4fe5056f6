"""The compiled dgsym against the solver and the closed forms, away from the calibration nodes."""

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from dgcompact import Device, evaluate, solve
from dgcompact.papers.wang import taur
from dgcompact.papers.wang import thickness as wang_thickness
from dgcompact.papers.wang import work_function as wang_work_function
from dgcompact.solution import current_scale
from tests.bench import in_ngspice

VG = np.linspace(-0.3, 1.4, 35)
VD = np.array([[0.05], [1.0]])
FILMS = [
    (3.0e-9, 0.7e-9, 220, 1, 100),
    (3.3e-9, 2.9e-9, 425, 1, 100),
    (4.3e-9, 1.1e-9, 300, 1, 110),
    (8.4e-9, 0.8e-9, 233, 1, 100),
    (19.5e-9, 1.7e-9, 262, 1, 100),
    (12.1e-9, 0.7e-9, 398, 1, 110),
    (3.9e-9, 0.9e-9, 251, -1, 100),
    (6.2e-9, 2.2e-9, 371, -1, 110),
]


def worst(model, reference):
    counted = np.abs(reference) > 1e-16
    assert counted.sum() > reference.size / 2
    return np.abs(model / reference - 1)[counted].max()


@pytest.mark.parametrize(("tsi", "tox", "temp", "sign", "surface"), FILMS)
def test_the_default_core_meets_the_solver_unfitted(tsi, tox, temp, sign, surface):
    device = Device(tsi=tsi, tox=tox, polarity=sign, surface=surface, l=10e-6, w=10e-6, scemod=0)
    reference = solve(device, sign * VG, sign * VD, temp=temp)
    assert worst(in_ngspice(device, sign * VG, sign * VD, temp=temp).id, reference.id) < 0.0025
    with_short_channel = in_ngspice(device.replace(scemod=1), sign * VG, sign * VD, temp=temp)
    assert worst(with_short_channel.id, reference.id) < 0.01

    cgg = in_ngspice(device, sign * VG, 0, temp=temp, excite=1).admittance[1].imag
    expected = reference.capacitance[0] * 1e-10
    assert np.abs(cgg - expected).max() < 0.01 * expected.max()


@pytest.mark.parametrize(
    ("tsi", "tox", "temp"), [(2e-9, 3e-9, 77), (9e-9, 1e-9, 300), (50e-9, 0.5e-9, 473)]
)
@pytest.mark.parametrize(
    ("qmmod", "paper"), [(0, taur), (1, wang_work_function), (2, wang_thickness)]
)
def test_the_papers_modes_are_eqs_3_17_3_23_and_3_29(tsi, tox, temp, qmmod, paper):
    device = Device(tsi=tsi, tox=tox, qmmod=qmmod, scemod=0)
    vg = VG + 0.6
    exact = current_scale(device) * paper.drain_current(device.film(temp), vg, VD)
    assert worst(in_ngspice(device, vg, VD, temp=temp).id, exact) < 1e-6


@pytest.mark.parametrize("qmmod", [0, 3])
@pytest.mark.parametrize(("vg", "vd"), [(0.5, 0.6), (0.7, 0.1), (1.2, 0.4), (1.2, 1.2)])
def test_terminal_charges_are_the_ward_dutton_integrals_of_the_solver(qmmod, vg, vd):
    device = Device(tsi=7.7e-9, tox=1.2e-9, qmmod=qmmod, scemod=0)
    channel = np.linspace(0, vd, 150)
    charge = solve(device, vg - channel, quantum=qmmod > 0).charge
    place = cumulative_trapezoid(charge, channel, initial=0)
    place /= place[-1]
    expected = 1e-12 * np.array([-np.trapezoid(place * charge, place), np.trapezoid(charge, place)])
    assert evaluate(device, vg, vd).charges[:2] == pytest.approx(expected, rel=0.01, abs=0)
