import functools

import numpy as np
import pytest

from dgcompact import Device, evaluate, place
from dgcompact.papers.wang import taur
from dgcompact.spice.testbenches import step_response, terminal_curves
from dgcompact.studies import inverter_delay as wang

inverter = functools.cache(wang.inverter)


def slowdown(qmmod, *args):
    return inverter(qmmod, *args).response.delay / inverter(0, *args).response.delay - 1


def test_terminal_curves_give_taurs_current_and_capacitance_far_below_a_femtoampere():
    device = Device("dgsym", qmmod=0, scemod=0, tsi=6.3e-9, tox=1.2e-9)
    film, vg = device.film(251.0), np.linspace(-0.2, 1.3, 16)
    current, cgg = terminal_curves(device, vg, [[0.0], [0.7]], temp=251.0)
    assert current[1, 0] < 1e-18
    np.testing.assert_allclose(current[1], 0.03 * taur.drain_current(film, vg, 0.7), rtol=5e-4)
    np.testing.assert_allclose(cgg[0], 1e-12 * taur.capacitance(film, vg), rtol=5e-4)


@pytest.mark.parametrize("vg2", [None, 0.0, -1.5])
def test_gate_2_is_tied_or_held(vg2):
    device = Device("dgasym", qmmod=0, tox2=5e-9, polarity=-1)
    current, cgg = terminal_curves(device, -0.9, -0.3, vg2)
    expected = evaluate(device, -0.9, -0.3, vg2=vg2)
    gates = [1, 3] if vg2 is None else [1]
    assert current == pytest.approx(expected.id, rel=1e-6, abs=0)
    assert cgg == pytest.approx(expected.capacitances[np.ix_(gates, gates)].sum(), rel=1e-6, abs=0)


def test_every_device_line_comes_from_the_placer():
    def doubled(circuit, name, device, *nodes):
        place(circuit, name, device.replace(u0=2 * device["u0"]), *nodes)

    n, p = (wang.matched_device(3, sign, 50e-9, wang.OVERLAP) for sign in (1, -1))
    plain, fast = (step_response(n, p, 1.0, 5e-12, placer).delay for placer in (place, doubled))
    assert fast == pytest.approx(plain / 2, rel=0.01, abs=0)
    assert terminal_curves(n, 1, 1, place=doubled)[0] == pytest.approx(
        2 * terminal_curves(n, 1, 1)[0]
    )


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize("qmmod", range(4))
def test_matched_devices_report_the_common_threshold(qmmod, polarity):
    device = wang.matched_device(qmmod, polarity, 50e-9, wang.OVERLAP)
    vth = evaluate(device, 0.0, 0.0).outputs["vth"]
    assert vth == pytest.approx(polarity * wang.THRESHOLD, abs=2e-4)


def test_wangs_modes_slow_a_50_nm_chain_by_about_a_fifth_and_the_default_by_less():
    assert 0.17 < slowdown(1, 50e-9) < 0.28
    assert 0.17 < slowdown(2, 50e-9) < 0.28
    assert 0.08 < slowdown(3, 50e-9) < slowdown(1, 50e-9)


@pytest.mark.parametrize("qmmod", [1, 2, 3])
def test_the_overlap_is_what_turns_lost_current_into_delay(qmmod):
    assert abs(slowdown(qmmod, 50e-9, 0.0)) < 0.05
    bound = inverter(0, 20e-9).current / inverter(qmmod, 20e-9).current - 1
    assert slowdown(qmmod, 50e-9) < slowdown(qmmod, 20e-9) < bound
