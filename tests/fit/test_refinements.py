"""The effects that real fins called for, in the compiled model."""

import numpy as np
import pytest

from dgcompact import Device, solve
from tests.bench import capacitances, in_ngspice

IDEAL = Device(tsi=6e-9, phig=4.4, l=40e-9, scemod=0)
COX, PHIT = 0.034531, 0.025852
REFINED = {"cit": 5e-3, "noff": 2, "ud": 5, "eta1": 0.5, "vsat": 8e4, "ptwg": 1, "fsat": 1}
REFINED |= {"covl": 1e-10, "dlc": 1e-9}
CASES = [("dgsym", 1, 0.6), ("dgsym", -1, 1.5), ("dgsym", 1, 2), ("dgasym", 1, 1.5)]


def ratio(vg, vd, base=IDEAL, **card):
    return in_ngspice(base.replace(**card), vg, vd).id / in_ngspice(base, vg, vd).id


def test_traps_raise_the_swing_by_their_capacitive_divider():
    low, high = in_ngspice(IDEAL.replace(cit=0.01), [-0.6, -0.5], 0.5).id
    assert 0.1 / np.log(high / low) == pytest.approx(PHIT * (1 + 0.01 / COX), rel=0.005)


def test_the_offset_acts_below_threshold_only():
    assert ratio([-0.8, 1.5], 0.05, noff=1.5) == pytest.approx([np.exp(1.5), 1], rel=0.01)


def test_the_carriers_screen_coulomb_scattering():
    carriers = solve(IDEAL, 0.6).charge / 1.602177e-19
    expected = [1 / 4, 1 / (1 + 3 / (1 + float(carriers) / 2e16))]
    assert ratio([-0.2, 0.6], 1e-4, ud=3, nscr=2e16) == pytest.approx(expected, rel=0.005)


def test_the_added_dibl_is_linear_in_the_drain_voltage():
    gains = np.log(ratio(-0.3, [0.4, 0.8, 1.2], IDEAL.replace(l=20e-9, scemod=1), eta1=0.5))
    assert gains[2] - gains[1] == pytest.approx(gains[1] - gains[0], rel=0.01)
    assert gains[0] > 0.1


def test_the_sharpness_of_saturation_joins_the_laws_of_electrons_and_holes():
    for sign, near in ((1, 1.9999), (-1, 1.0001), (-1, 0.9999)):
        device = IDEAL.replace(polarity=sign, phig=4.61 - 0.2 * sign, vsat=1e5, rdsw=1e-4)
        assert ratio(sign, sign * np.array([0.05, 1]), device, psat=near) == pytest.approx(1, 1e-3)
    knees = [ratio(1.0, 0.2, IDEAL.replace(vsat=1e5), psat=order) for order in (0.6, 1, 1.5, 2)]
    assert np.all(np.diff(knees) > 0.01)


def test_the_limits_on_velocity_lower_the_current_where_they_say():
    fast = IDEAL.replace(vsat=1e5, l=15e-9)
    weak, strong = ratio([-0.2, 1.2], 1.0, fast, ptwg=1)
    assert weak == pytest.approx(1, abs=1e-3)
    assert strong < 0.7
    weak, strong = ratio([-0.2, 1.2], 1.0, fast, fsat=1)
    assert weak < 0.7
    assert strong == pytest.approx(1, abs=0.06)


def test_the_length_offset_and_the_graded_overlap_change_the_capacitance():
    def cgg(vg, **card):
        return capacitances(IDEAL.replace(**card), vg, 0.0)[1, 1]

    assert cgg(1.0, dlc=5e-9) / cgg(1.0) == pytest.approx(0.75)
    assert cgg(3.0, covl=1e-10) - cgg(3.0) == pytest.approx(4e-16, rel=0.01, abs=0)
    assert cgg(-2.0, covl=1e-10) < 0.01 * 4e-16


def refined(module, sign, psat, **others):
    gates = {"tox2": 6e-9} if module == "dgasym" else {}
    card = {"tsi": 6e-9, "l": 20e-9, "phig": 4.61 - 0.2 * sign, **gates, **REFINED, **others}
    return Device(module, polarity=sign, psat=psat, **card)


@pytest.mark.parametrize(("module", "sign", "psat"), CASES)
def test_the_refined_current_passes_the_gummel_test(module, sign, psat):
    x = np.polynomial.chebyshev.chebpts1(48)
    vg = sign * np.array([[0.1], [0.4], [0.9]])
    for current in in_ngspice(refined(module, sign, psat), vg, 0.002 * x, -0.002 * x).id:
        assert current == pytest.approx(-current[::-1], rel=1e-8, abs=0)
        smooth = np.polynomial.Chebyshev.fit(x, current, 16)(x)
        assert np.abs(smooth - current).max() < 1e-10 * np.abs(current).max()


@pytest.mark.parametrize(("module", "sign", "psat"), CASES)
def test_the_refined_current_rises_with_both_voltages_and_stays_finite(module, sign, psat):
    vg, vd = sign * np.linspace(-0.2, 1.3, 16), sign * np.geomspace(0.002, 1.3, 14)[:, None]
    for length in (14e-9, 100e-9, 1e-6):
        result = in_ngspice(refined(module, sign, psat, l=length), vg, vd, outputs=["gm", "gds"])
        assert result.gm.min() > 0
        assert result.gds.min() > 0
    extremes = np.array([-50, 0, 50])
    wild = in_ngspice(refined(module, sign, psat), extremes, extremes[:, None], temp=77, excite=1)
    assert np.isfinite(wild.admittance).all()
