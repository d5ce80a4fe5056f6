"""The terminal charges of dgasym against the Ward-Dutton integrals of its own Vds = 0 charges."""

import numpy as np
import pytest

from dgcompact import Device, evaluate
from dgcompact.calibration.partition import integrated
from tests.bench import capacitances

D, G, G2 = range(3)  # rows and columns of the matrices here; the source holds the balance
TERMINALS = [0, 1, 3]
STEP = 1e-4  # V
VG = np.linspace(-0.6, 1.3, 39)

# tsi, tox and tox2 in nm, gate 2's work function, and its voltage; None ties it to gate 1.
DEVICES = {
    "equal gates": (10, 1, 1, 4.41, None),
    "n+/p+ gates": (10, 1, 1, 5.53, None),
    "thin film": (3, 1, 3, 4.41, 1.0),
    "FD-SOI": (7, 1, 25, 4.41, 0.0),
    "FD-SOI, forward": (7, 1, 25, 4.41, 3.0),
    "FD-SOI, reverse": (7, 1, 25, 4.41, -3.0),
    "thick film, forward": (20, 1, 10, 4.41, 3.0),
    "both channels": (15, 1, 1, 4.41, 1.0),
}


def card(tsi, tox, tox2, phig2, **others):
    sizes = {"tsi": tsi * 1e-9, "tox": tox * 1e-9, "tox2": tox2 * 1e-9}
    return Device("dgasym", **sizes, phig=4.41, phig2=phig2, scemod=0, **others)


def errors(device, vd, vg2, vg=VG):
    """The worst error of each charge, in V, and of each capacitance, over the peak of Cgg."""
    bias = np.array(np.broadcast_arrays(vd, vg, vg if vg2 is None else vg2))
    nudged = bias[:, None] + STEP * np.eye(3, 4, 1)[..., None]
    exact = integrated(device, 300, *nudged)
    slopes = (exact[:, 1:] - exact[:, :1]) / STEP
    model = evaluate(device, bias[G], bias[D], 0, bias[G2])
    peak = evaluate(device, bias[G], 0, 0, bias[G2]).cgg.max()
    return (
        np.abs(model.charges[TERMINALS] - exact[:, 0]).max(axis=-1) / peak,
        np.abs(model.capacitances[TERMINALS][:, TERMINALS] - slopes).max(axis=-1) / peak,
    )


@pytest.mark.parametrize("name", DEVICES)
@pytest.mark.parametrize("qmmod", [0, 1, 3])
def test_charges_and_capacitances_follow_the_integrals(name, qmmod):
    *sizes, vg2 = DEVICES[name]
    for vd in (0.3, 1.0):
        charges, matrix = errors(card(*sizes, qmmod=qmmod), vd, vg2)
        assert charges.max() < 0.01
        assert matrix[G, G] < 0.03
        assert matrix.max() < 0.03


@pytest.mark.parametrize("qmmod", [0, 1, 3])
def test_swapping_the_gates_swaps_their_charges(qmmod):
    plain, swapped = card(15, 1, 8, 4.41, qmmod=qmmod), card(15, 8, 1, 4.41, qmmod=qmmod)
    charges = evaluate(plain, VG, 0.8, 0, 1.0).charges
    mirrored = evaluate(swapped, 1.0, 0.8, 0, VG).charges[[0, 3, 2, 1]]
    assert np.abs(mirrored - charges).max() < 1e-8 * np.abs(charges).max()


@pytest.mark.parametrize("qmmod", [0, 1, 3])
def test_far_below_threshold_the_drain_holds_a_sixth_of_the_source_end(qmmod):
    device = card(15, 1, 8, 4.41, qmmod=qmmod)
    flat, saturated = evaluate(device, -1.5, [0, 1], 0, -2.0).charges[0]
    assert saturated == pytest.approx(2 * flat / 6, rel=1e-9, abs=0)


def test_the_compiled_module_follows_the_integrals_across_the_knee():
    device = card(20, 1, 10, 4.41)
    vg = np.linspace(0.2, 1.0, 9)
    vd, vg2 = np.full_like(vg, 1.0), np.full_like(vg, 3.0)
    low, high = (integrated(device, 300, vd, vg + step, vg2)[G] for step in (-STEP, STEP))
    exact = (high - low) / (2 * STEP)
    assert np.abs(capacitances(device, vg, vd, 0.0, vg2)[1, 1] - exact).max() < 0.03 * exact.max()
