"""Symmetry, smoothness, monotonicity and finiteness, with the effects on."""

import numpy as np
import pytest

from dgcompact import Device, evaluate
from tests.bench import capacitances, in_ngspice

EFFECTS = {"l": 20e-9, "vsat": 8e4, "ua": 1e-8, "rdsw": 1e-4, "cov": 2e-10, "cif": 1e-10}
CORES = [("dgsym", mode) for mode in range(4)] + [("dgasym", mode) for mode in (0, 1, 3)]


def realistic(module, qmmod=3, sign=1, **others):
    gates = {"tox2": 6e-9, "phig2": 4.61} if module == "dgasym" else {}
    card = {"tsi": 6e-9, "phig": 4.61 - sign * 0.2, **gates, **EFFECTS, **others}
    return Device(module, qmmod=qmmod, polarity=sign, **card)


def roughness(values):
    """What a polynomial leaves of samples on Chebyshev points, relative to their range."""
    x = np.polynomial.chebyshev.chebpts1(len(values))
    fit = np.polynomial.Chebyshev.fit(x, values, 16)
    return np.abs(fit(x) - values).max() / np.abs(values).max()


@pytest.mark.parametrize(("module", "qmmod"), CORES)
@pytest.mark.parametrize("sign", [1, -1])
def test_the_gummel_test_is_odd_and_smooth_past_the_fifth_derivative(module, qmmod, sign):
    device = realistic(module, qmmod, sign, agidl=1e-9)
    vx = 0.005 * np.polynomial.chebyshev.chebpts1(48)
    vg = sign * np.array([[0.1], [0.4], [0.9]])
    result = in_ngspice(device, vg, vx, -vx, excite=1)
    for current in result.id:
        assert current == pytest.approx(-current[::-1], rel=1e-8, abs=0)
        assert roughness(current) < 1e-10
    drain, gate, source, _ = result.admittance.imag
    assert drain == pytest.approx(source[:, ::-1], rel=1e-8, abs=0)
    charges = evaluate(device, vg, vx, -vx).charges
    assert charges[0] == pytest.approx(charges[2][:, ::-1], rel=1e-8, abs=0)
    for curve in (*gate, *charges[0], *charges[1]):
        assert roughness(curve) < 1e-9


def test_that_measure_of_roughness_sees_a_jump_in_the_fifth_derivative():
    x = np.polynomial.chebyshev.chebpts1(48)
    assert roughness(x + 0.01 * np.abs(x) ** 5) > 1e-9


@pytest.mark.parametrize(("module", "qmmod"), CORES)
def test_cgg_has_no_spike_and_stays_positive(module, qmmod):
    device = realistic(module, qmmod, cov=0, cif=0, l=100e-9)
    through_threshold = in_ngspice(device, np.linspace(0, 1, 201), 0.05, outputs=["cgg"]).cgg
    through_zero = in_ngspice(device, 0.8, np.linspace(-0.1, 0.1, 41), outputs=["cgg"]).cgg
    for cgg in (through_threshold, through_zero):
        assert cgg.min() > 0
        assert np.abs(np.diff(cgg, 2)).max() < 0.004 * cgg.max()


def random_card(rng, module, qmmod):
    def spread(low, high):
        return low * (high / low) ** rng.random()

    card = {
        "qmmod": qmmod,
        "polarity": rng.choice([1, -1]),
        "surface": rng.choice([100, 110]),
        "tsi": spread(2e-9, 50e-9),
        "tox": spread(0.5e-9, 10e-9),
        "phig": rng.uniform(4.05, 5.17),
        "l": spread(10e-9, 10e-6),
    }
    if module == "dgasym":
        card |= {"tox2": spread(0.5e-9, 30e-9), "phig2": rng.uniform(4.05, 5.17)}
    effects = {"vsat": spread(5e4, 2e5), "ua": 1e-8, "ub": 1e-17, "rdsw": 2e-4, "cov": 2e-10}
    effects |= {"cif": 1e-10, "agidl": 1e-9, "kf": 1e-25, "ute": -1.5, "tbgasub": 4.73e-4}
    return Device(module, **card, **{k: v for k, v in effects.items() if rng.random() < 0.5})


@pytest.mark.parametrize(("module", "qmmod"), CORES)
def test_values_and_derivatives_are_finite_at_fifty_volts(module, qmmod):
    rng = np.random.default_rng(qmmod)
    for temp in (77, 473, *rng.uniform(77, 473, 4)):
        device = random_card(rng, module, qmmod)
        vg, vd, vg2 = rng.choice([-50, 0, 50, *rng.uniform(-50, 50, 5), 0.7, -0.7], (3, 40))
        vg2 = vg2 if module == "dgasym" else None
        result = in_ngspice(device, vg, vd, 0, vg2, temp=temp, excite=1, outputs=["ft", "vth"])
        for values in (result.currents, result.admittance, result.ft, result.vth):
            assert np.isfinite(values).all(), device
        assert (result.id * vd >= 0).all(), device


@pytest.mark.parametrize("module", ["dgsym", "dgasym"])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("scemod", [0, 1])
def test_gm_and_gds_are_positive_in_the_operating_range(module, sign, scemod):
    vg, vd = sign * np.linspace(-0.2, 1.3, 16), sign * np.geomspace(0.002, 1.3, 14)[:, None]
    for length, temp in ((14e-9, 218), (30e-9, 423), (1e-6, 300)):
        device = realistic(module, 3, sign, l=length, scemod=scemod)
        vg2 = 0.0 if module == "dgasym" else None
        result = in_ngspice(device, vg, vd, 0, vg2, temp=temp, outputs=["gm", "gds"])
        assert result.gm.min() > 0
        # Without short-channel effects a saturated device's gds is zero, to rounding.
        assert (result.gds > (scemod - 1) * 1e-12 * result.gm).all()


@pytest.mark.parametrize("module", ["dgsym", "dgasym"])
@pytest.mark.parametrize("length", [25e-9, 100e-9])
def test_gds_has_no_bump_where_a_saturated_channel_pinches_off(module, length):
    device = Device(module, tsi=6e-9, phig=4.41, l=length, vsat=1e5)
    gds = in_ngspice(device, [[0.7], [1.0]], np.linspace(0.05, 1.2, 40), outputs=["gds"]).gds
    assert (gds < 1.1 * np.minimum.accumulate(gds, axis=1)).all()


@pytest.mark.parametrize(("module", "qmmod"), CORES)
def test_charges_sum_to_zero_and_are_reciprocal_at_zero_vds(module, qmmod):
    device = realistic(module, qmmod, l=10e-6, cif=0)
    matrix = capacitances(device, np.array([0.3, 0.5, 1.1]), 0.0, 0.0, np.array([0.0, -1.0, 2.0]))
    scale = np.abs(matrix).max(axis=(0, 1))
    assert np.abs(matrix.sum(axis=0) / scale).max() < 1e-10
    assert np.abs((matrix - matrix.transpose(1, 0, 2)) / scale).max() < 1e-3
