"""At Vds = 0 the charges of a short dgasym are those of one energy, in every revision."""

import numpy as np
import pytest

from dgcompact import Device, evaluate
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.spice.modules import compiled, model_line
from dgcompact.spice.ngspice import simulate
from tests.bench import capacitances

FD_SOI = {"tsi": 6e-9, "tox": 1.1e-9, "phig": 4.51, "phig2": 5.05, "l": 30e-9}
EDGES = {"cov": 0.08e-9, "cfr": 0.1e-9}
EFFECTS = [
    {"vsat": 1e5, "rdsw": 2e-4, "eta0": 2, "eta1": 1},
    {"cit": 3e-3, "noff": 1},
    {"lun": 3e-9, "cdsc": 2, "dvt0": 3},
    {"qmmod": 0},
    {"barrier": 3.1, "nbody": 2e24},
    {"cif": 1e-10, "covl": 1e-10, "dlc": 2e-9, **EDGES},
]


def faults(device, matrix):
    """The asymmetry, and the largest coupling of the wrong sign, over gate 1's Cox and area."""
    unit = device.film().eps_ox / device["tox"] * device["w"] * device["l"]
    couplings = matrix[[0, 0, 1, 1, 2], [1, 3, 2, 3, 3]]  # all but source to drain
    return np.abs(matrix - matrix.swapaxes(0, 1)).max() / unit, couplings.max() / unit


@pytest.mark.parametrize("revision", [1, 2])
@pytest.mark.parametrize("tox2", [1.1e-9, 20e-9, 145e-9])
def test_the_matrix_is_symmetric_with_negative_couplings_in_ngspice(revision, tox2):
    device = Device("dgasym", revision=revision, tox2=tox2, **FD_SOI)
    matrix = capacitances(device, np.linspace(-0.2, 1.2, 8), 0.0, 0.0, [[-1.0], [0.0], [1.5]])
    asymmetry, wrong = faults(device, matrix)
    assert asymmetry < 1e-5
    assert wrong < 1e-3


@pytest.mark.parametrize("revision", [1, 2])
def test_so_it_is_on_seeded_geometries_with_the_effects_on(revision):
    random = np.random.default_rng(3)
    for number in range(36):
        tsi, tox = 10 ** random.uniform([-8.5, -9.15], [-7.9, -8.7])
        tox2 = [tox, tox * random.uniform(1, 4), 10 ** random.uniform(-8.1, -6.84)][number % 3]
        card = {"tsi": tsi, "tox": tox, "tox2": tox2, "phig": 4.5, "phig2": random.uniform(4.3, 5)}
        device = Device("dgasym", revision=revision, **card, **EFFECTS[number // 6])
        length = 28e-9 if number % 3 == 2 else 1.5 * scale_length(device.film())
        device = device.replace(l=length * random.uniform(1, 2))
        vg, vg2 = np.linspace(-0.2, 1, 25), np.linspace(-0.6, 1, 17)[:, None]
        matrix = evaluate(device, vg, 0, vg2=vg2, temp=random.choice([220, 300, 400])).capacitances
        asymmetry, wrong = faults(device, matrix)
        assert asymmetry < 1e-4, device
        assert wrong < 1e-3, device


@pytest.mark.parametrize("revision", [1, 2])
def test_gates_driven_in_quadrature_draw_no_energy_from_the_device(revision):
    device = Device("dgasym", revision=revision, tox2=20e-9, nsd=2e26, **FD_SOI, **EDGES)
    lines = ["energy", model_line("n", device), "n1 0 g 0 w n l=30n w=1u"]
    lines += ["vg g 0 sin(0 0.2 1g)", "vw w 0 sin(0 0.2 1g 0 0 90)"]
    run = simulate("\n".join(lines), ["tran 1p 2n 1n"], [compiled("dgasym")])
    power = -(run["g"] * run["i(vg)"] + run["w"] * run["i(vw)"])
    assert abs(np.trapezoid(power, run["time"])) < 2e-20  # 1% of what a skewed matrix gives


def test_a_buried_gate_sees_its_own_oxide_and_not_the_front_gates():
    device = Device("dgasym", tox2=145e-9, **FD_SOI)
    plate = device.film().eps_ox / 145e-9 * 30e-9 * 1e-6
    bare = capacitances(device, 0.0, 0.0, 0.0, 0.0)
    assert 0 < -bare[3, 1] < 1.05 * plate
    for edges in (EDGES, {"cif": 0.09e-9, "covl": 0.09e-9}):
        added = capacitances(device.replace(**edges), 0.0, 0.0, 0.0, 0.0) - bare
        assert 0 < added[3, 3] < 0.4 * plate


def test_cov2_and_cfr2_follow_gate_1_until_they_are_given():
    thin, thick = (Device("dgasym", tox2=t, **FD_SOI, **EDGES) for t in (0.9e-9, 11e-9))
    assert (thin["cov2"], thin["cfr2"]) == (0.08e-9, 0.1e-9)
    assert (thick["cov2"], thick["cfr2"]) == pytest.approx((0.008e-9, 0.01e-9), rel=1e-9, abs=0)
    given, none = (
        capacitances(thick.replace(cov2=c, cfr2=c), 0.0, 0.0, 0.0, 0.0) for c in (0.05e-9, 0)
    )
    assert (given - none)[3] == pytest.approx([-1e-16, 0, -1e-16, 2e-16], abs=1e-22)
