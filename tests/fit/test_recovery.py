"""Known parameters come back from synthetic data with noise."""

from dataclasses import replace

import numpy as np
import pytest

from dgcompact import Device, DgcompactError, evaluate
from dgcompact.fit.extract import fit_card
from dgcompact.physics.film import Film
from dgcompact.physics.gate_stack import GateStack
from dgcompact.solvers.gate_current import gate_current_density
from dgcompact.spice.modules import compiled
from dgcompact.spice.ngspice import simulate

GEOMETRY = {"l": 30e-9, "w": 40e-9, "nfin": 10, "tsi": 8e-9, "tox": 1e-9}
GEOMETRY |= {"revision": 1}  # which is quicker, where the physics is not what is tested
TRUTH = {
    1: {"phig": 4.45, "u0": 0.022, "vsat": 1.2e5, "rdsw": 1.5e-4},
    -1: {"phig": 4.8, "u0": 0.011, "vsat": 7e4, "rdsw": 2.5e-4},
}
NMOS = Device(**GEOMETRY, **TRUTH[1])


@pytest.mark.parametrize(("polarity", "stated"), [(1, {}), (-1, {"revision": 1})])
def test_noisy_curves_give_back_the_parameters_within_their_uncertainty(measure, polarity, stated):
    known = {name: value for name, value in GEOMETRY.items() if name != "revision"} | stated
    device = Device(**{"revision": 2} | known, **TRUTH[polarity], polarity=polarity)
    data = measure(device, gates=np.linspace(-0.3, 1, 66), noise=0.01, floor=1e-12)
    fit = fit_card(data, **known)
    for name in ("polarity", "revision", "balmod"):
        assert fit.device[name] == device[name]
    for name, value in TRUTH[polarity].items():
        found = fit.parameters[name]
        assert abs(found.value - value) < 3 * found.error, name
        assert found.value == pytest.approx(value, rel=0.001 if name == "phig" else 0.1), name
    assert fit.errors["id_on"] == pytest.approx(0.01, rel=0.2)
    assert not {"ud", "psat", "cit", "cov", "agidl"} & fit.parameters.keys()


def test_the_same_data_gives_the_same_card_and_a_bare_instance_is_the_device(measure):
    data = measure(NMOS, drains=(0.05, 0.9), noise=0.003)
    card = fit_card(data, name="fin", **GEOMETRY).card
    assert fit_card(data, name="fin", **GEOMETRY).card == card
    netlist = f"t\n{card}\nn1 d g 0 0 fin\nvd d 0 0.5\nvg g 0 0"
    run = simulate(netlist, ["dc vg 0 1 0.1"], [compiled("dgsym")])
    expected = evaluate(NMOS, run["v-sweep"], 0.5, temp=300.15).id
    assert -run["i(vd)"] == pytest.approx(expected, rel=0.015, abs=0)


def test_a_tiny_drain_bias_leaves_saturation_assumed_and_a_bound_is_named(measure):
    data = measure(NMOS.replace(l=1e-6, rdsw=0), drains=(0.005,))
    fit = fit_card(data, **GEOMETRY | {"l": 1e-6})
    assert fit.parameters["vsat"].status == "assumed"
    assert "eta0" not in fit.parameters
    assert any("one drain bias" in note for note in fit.notes)

    steeper = data.columns["id"] * (1 + 0.05 * data.columns["vg"])
    fit = fit_card(
        replace(data, columns=data.columns | {"id": steeper}), **GEOMETRY | {"l": 1e-6}, ud=0
    )
    assert fit.parameters["rdsw"].status == "at bound"


def test_one_card_holds_several_lengths_and_temperatures(measure):
    device = NMOS.replace(ute=-1.4, vte=-0.5, tbgasub=4.73e-4)
    places = [
        {"l": 25e-9, "temp": 300.15},
        {"l": 200e-9, "temp": 300.15},
        {"l": 25e-9, "temp": 398},
    ]
    data = [
        (measure(device.replace(l=at["l"]), (0.05, 0.9), noise=0.005, temp=at["temp"]), at)
        for at in places
    ]
    fit = fit_card(data, **GEOMETRY)
    assert fit.parameters["ute"].value == pytest.approx(-1.4, abs=0.1)
    assert fit.errors["id_on"] < 0.007
    assert " l=" not in fit.card.partition(".model")[2]


def test_cold_curves_give_back_the_band_tail(measure):
    device, gates = NMOS.replace(ttail=50, ute=-1, tmobsat=90), np.linspace(0.3, 0.9, 61)
    data = [
        (measure(device, (0.05,), gates, noise=0.003, floor=1e-13, temp=temp), {"temp": temp})
        for temp in (4.2, 77, 300.15)
    ]
    fit = fit_card(data, **GEOMETRY, qmmod=3)
    assert fit.device["ttail"] == pytest.approx(50, rel=0.1)
    assert fit.parameters["tmobsat"].status == "fitted"
    assert fit.errors["id_on"] < 0.01


def test_capacitance_gives_the_oxide_and_the_overlap(measure):
    device = NMOS.replace(l=100e-9, tox=1.4e-9, cov=2e-10)
    vg = np.linspace(-0.3, 1.2, 61)
    cgg = evaluate(device, vg, 0, temp=300.15).cgg * np.random.default_rng(0).normal(1, 0.003, 61)
    data = replace(measure(device, (0.0,), vg), columns={"vg": vg, "vd": 0 * vg, "cgg": cgg})
    fit = fit_card(data, l=100e-9, w=40e-9, nfin=10, tsi=8e-9, revision=1)
    assert fit.device["tox"] == pytest.approx(1.4e-9, rel=0.02, abs=0)
    assert fit.device["cov"] == pytest.approx(2e-10, rel=0.05, abs=0)
    assert fit.errors["c_peak"] < 0.012


def test_a_freed_thickness_comes_back_from_the_gate_current(measure):
    stack = {"l": 1e-6, "w": 1e-6, "tsi": 8e-9, "phig": 4.4, "til": 0.6e-9, "igmod": 1}
    vg = np.linspace(0.1, 1.6, 31)
    ig = evaluate(Device(**stack, thk=2.4e-9), vg, 0, temp=300.15).ig
    data = replace(measure(NMOS, (0.0,), vg), columns={"vg": vg, "vd": 0 * vg, "ig": ig})
    held = {"igmult": 1, "phiil": 3.1, "phihk": 1.5, "mhk": 0.18}
    fit = fit_card(data, free=["thk"], thk="1.8n", **stack, **held)
    assert fit.device["thk"] == pytest.approx(2.4e-9, rel=0.03, abs=0)


def test_a_graded_layer_comes_back_from_the_solvers_gate_current(measure):
    stack, vg = (
        GateStack(0.5e-9, 1.5e-9, tmix=0.8e-9, grading="parabolic"),
        np.linspace(0.3, 1.6, 14),
    )
    film = Film.symmetric(8e-9, stack.eot, 4.4, temp=300.15)
    ig = 2e-12 * gate_current_density(film, stack, zip(vg, vg, strict=True))
    data = replace(measure(NMOS, (0.0,), vg), columns={"vg": vg, "vd": 0 * vg, "ig": ig})
    known = {"l": "1u", "w": "1u", "tsi": "8n", "phig": 4.4, "til": "0.5n", "thk": "1.5n"}
    held = {"igmult": 1, "phiil": 3.1, "mil": 0.5, "phihk": 1.5, "mhk": 0.18, "grading": 2}
    fit = fit_card(data, free=["tmix"], tmix="0.3n", **known, **held)
    assert fit.device["tmix"] == pytest.approx(0.8e-9, rel=0.05, abs=0)


def test_stray_readings_do_not_move_the_card(measure):
    data = measure(NMOS, noise=0.003)
    data.columns["id"][[30, 75, 128]] *= [1.5, 0.5, 1.4]
    fit = fit_card(data, **GEOMETRY)
    clean = measure(NMOS).columns
    model = evaluate(fit.device, clean["vg"], clean["vd"], temp=300.15).id
    assert model == pytest.approx(clean["id"], rel=0.025, abs=0)


def test_known_values_that_cannot_fit_give_no_card(measure):
    with pytest.raises(DgcompactError, match="No card was made"):
        fit_card(measure(NMOS), **GEOMETRY, phig=5.4, qmmod=3, scemod=0, cit=0)
