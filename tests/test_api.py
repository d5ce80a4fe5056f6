"""The top-level Python interface."""

import pickle

import numpy as np
import pytest
from PySpice.Spice.Netlist import Circuit

import dgcompact
from dgcompact import Device, DgcompactError, evaluate, place, solve


def test_every_public_name_loads():
    assert all(callable(getattr(dgcompact, name)) for name in dgcompact.__all__)


def test_a_device_reads_suffixes_aliases_and_any_case():
    device = Device("DGASYM", TSI="5n", tox=2e-9, type=-1)
    assert (device["tsi"], device["tox2"], device["polarity"]) == pytest.approx((5e-9, 2e-9, -1))
    assert pickle.loads(pickle.dumps(device)) == device
    assert device.replace(type=1)["polarity"] == 1


@pytest.mark.parametrize(
    ("module", "settings", "message"),
    [
        ("dgsym", {"tsii": 5e-9}, "Did you mean tsi"),
        ("dgsym", {"tsi": -5e-9}, "tsi=-5e-09 is out of range"),
        ("dgsym", {"tsi": 5}, "write 5n"),
        ("dgsym", {"tox": "thin"}, "tox: "),
        ("dgsym", {"phig": float("nan")}, "phig=nan"),
        ("dgsym", {"tsi": [5e-9]}, "one number"),
        ("dgsym", {"tox2": 5e-9}, "use the module dgasym"),
        ("dgsym", {"type": 1, "polarity": -1}, "set twice"),
        ("dgasym", {"qmmod": 2}, "qmmod=2 has no asymmetric form"),
        ("bsim", {}, "use dgsym or dgasym"),
    ],
)
def test_a_bad_device_is_refused_with_the_remedy(module, settings, message):
    with pytest.raises(DgcompactError, match=message):
        Device(module, **settings)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"vg2": 0.0}, "one gate terminal"),
        ({"vs": [0, 0, 0]}, "broadcast"),
        ({"vs": np.nan}, "finite"),
        ({"temp": -40}, "temperature"),
    ],
)
@pytest.mark.parametrize("function", [evaluate, solve])
def test_a_bad_bias_is_refused(function, arguments, message):
    with pytest.raises(DgcompactError, match=message):
        function(Device(), [0.5, 1.0], 0.1, **arguments)


def test_results_take_the_shape_of_the_biases():
    result = evaluate(Device(), np.linspace(0, 1, 5), [[0.1], [1.0]])
    assert result.id.shape == result.outputs["gm"].shape == (2, 5)
    assert result.capacitances.shape == (4, 4, 2, 5)
    assert evaluate(Device(), 1.0, 1.0).id.shape == solve(Device(), 1.0, 1.0).id.shape == ()


def test_derivatives_match_finite_differences():
    device, bias, step = Device(l=25e-9, vsat=9e4, cov=1e-10), np.array([0.8, 0.5, 0.1]), 1e-6
    result = evaluate(device, *bias)
    for argument, terminal in enumerate((1, 0, 2)):
        moved = evaluate(device, *(bias[:, None] + np.outer(np.eye(3)[argument], [-step, step])))
        slopes = [np.diff(values)[:, 0] / (2 * step) for values in (moved.currents, moved.charges)]
        assert result.conductances[:, terminal] == pytest.approx(slopes[0], rel=1e-4, abs=0)
        assert result.capacitances[:, terminal] == pytest.approx(slopes[1], rel=1e-4, abs=0)


def test_an_uncalibrated_temperature_draws_a_warning():
    with pytest.warns(UserWarning, match="calibrated"):
        evaluate(Device(), 1.0, 1.0, temp=40)


def test_a_placed_device_runs_in_plain_pyspice():
    device = Device(tsi="5n", l="30n")
    circuit = Circuit("one transistor")
    place(circuit, 1, device, "d", "g", circuit.gnd)
    place(circuit, 2, device, "d", "g", circuit.gnd)
    circuit.V("g", "g", circuit.gnd, 0.9)
    circuit.V("d", "d", circuit.gnd, 0.5)
    point = circuit.simulator(temperature=26.85).operating_point()
    current = -float(point.branches["vd"].as_ndarray()[0])
    assert current == pytest.approx(2 * evaluate(device, 0.9, 0.5).id, rel=1e-3)
    with pytest.raises(DgcompactError, match="already"):
        place(circuit, 1, device, "d", "g", 0)
    with pytest.raises(DgcompactError, match="cannot name"):
        place(circuit, 3, device, "d\n.end", "g", 0)


def test_the_2d_solver_broadcasts_and_follows_the_source():
    device = Device(tsi="4n", l="16n", w="0.1u", phig=4.5)
    vs = np.array([[0.0], [0.3]])
    solved = dgcompact.solve_transistor(device, np.add(vs, [0.3, 0.7]), vs + 0.1, vs)
    assert solved.subbands.shape == (2, 2, len(solved.valleys), len(solved.x))
    assert solved.id[1] == pytest.approx(solved.id[0], rel=0.01)
    assert 1e-5 < solved.id[0, 1] < 2e-4
    with pytest.raises(DgcompactError, match="diffusive, scattering, ballistic"):
        dgcompact.solve_transistor(device, 0.5, 0.1, transport="waves")
