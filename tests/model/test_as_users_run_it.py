"""What goes wrong for users of compact models, each case in real ngspice."""

import numpy as np
import pytest

from dgcompact import Device, DgcompactError
from dgcompact.physics.constants import KB, Q
from dgcompact.resources import shipped
from dgcompact.spice.modules import compiled, instance_line, model_line
from dgcompact.spice.ngspice import simulate
from tests.bench import EXACT, capacitances, in_ngspice

pytestmark = pytest.mark.parametrize("module", ["dgsym", "dgasym"])

CARD = {"tsi": 6e-9, "l": 30e-9, "vsat": 9e4, "rdsw": 1e-4, "cov": 2e-10, "ute": -1.2, "kf": 1e-25}


def drain_current(module, card, instance="", vg=1.0, vd=1.0):
    netlist = f"t\n.model c {module} {card}\nn1 d g 0 g c {instance}\nvg g 0 {vg}\nvd d 0 {vd}"
    return -simulate(f"{netlist}\n{EXACT}", ["op"], [compiled(module)])["i(vd)"][0]


def noise(device, vg, vd, frequency=1e3):
    """The drain current's noise density in A^2/Hz at 300 K, by source and in all."""
    netlist = [
        "noise",
        model_line("c", device),
        instance_line("1", ["d", "g", "0", "g"], "c", device),
        f"vg g 0 {vg} ac 1\nvd d 0 {vd}\nh1 out 0 vd 1\n.temp 26.85",
    ]
    command = f"noise v(out) vg lin 2 {frequency} {2 * frequency} 1"
    spectra = simulate("\n".join(netlist), [command], [compiled(device.module)]).analyses[0]
    return {name: values[0] ** 2 for name, values in spectra.items() if name.startswith("onoise")}


def test_type_is_an_alias_of_polarity(module):
    current = drain_current(module, "type=-1", vg=-1, vd=-1)
    assert current == drain_current(module, "polarity=-1", vg=-1, vd=-1)
    assert current < -1e-5


def test_tsi_on_the_instance_overrides_the_card(module):
    assert drain_current(module, "tsi=9n", "tsi=4n") == drain_current(module, "tsi=4n")
    assert drain_current(module, "tsi=9n") != drain_current(module, "tsi=4n")


@pytest.mark.parametrize(
    "setting", ["tsi=-5n", "tsi=1n", "tox=0", "qmmod=4", "surface=105", "polarity=0"]
)
def test_the_compiled_model_refuses_a_value_out_of_range_by_name(module, setting):
    with pytest.raises(DgcompactError, match=setting.partition("=")[0]):
        drain_current(module, setting)


def test_an_uncalibrated_temperature_draws_a_warning_and_an_absurd_one_is_refused(module):
    device = Device(module)
    hot = in_ngspice(device, 1.0, 1.0, temp=520)
    assert any("calibrated" in warning for warning in hot.warnings)
    assert hot.id == pytest.approx(in_ngspice(device, 1.0, 1.0, temp=473).id, rel=0.1)
    assert not in_ngspice(device, 1.0, 1.0, temp=473).warnings
    with pytest.raises(DgcompactError, match="dtemp"):
        drain_current(module, "", "dtemp=-295")


@pytest.mark.parametrize("name", ["m", "nfin"])
def test_four_devices_give_four_times_current_charge_and_noise(module, name):
    one = Device(module, **CARD, rth=0.01, igmod=1, agidl=1e-9)
    four = one.replace(**{name: 4})
    small, large = (in_ngspice(d, 0.9, 0.7, excite=1, outputs=["gm", "cgg"]) for d in (one, four))
    for quantity in ("currents", "admittance", "gm", "cgg"):
        assert getattr(large, quantity) == pytest.approx(4 * getattr(small, quantity), 1e-9, 0)
    total = [noise(d, 0.9, 0.7)["onoise_spectrum"] for d in (one, four)]
    assert total[1] == pytest.approx(4 * total[0], rel=1e-6, abs=0)


def test_dtemp_equals_a_warmer_circuit(module):
    device, vg = Device(module, **CARD, tbgasub=4.73e-4), [0.2, 1.0]
    warm = in_ngspice(device, vg, 0.5, temp=350).id
    assert in_ngspice(device.replace(dtemp=50), vg, 0.5).id == pytest.approx(warm, 1e-12, 0)
    assert in_ngspice(device, vg, 0.5).id[0] < warm[0] / 2


@pytest.mark.parametrize("sign", [1, -1])
def test_delvt_shifts_the_curve_towards_off(module, sign):
    device, vg = Device(module, **CARD, polarity=sign), sign * np.array([0.3, 0.9])
    shifted = in_ngspice(device.replace(delvt=0.07), vg + sign * 0.07, sign * 0.5).id
    assert shifted == pytest.approx(in_ngspice(device, vg, sign * 0.5).id, 1e-9, 0)


def test_swapping_source_and_drain_mirrors_the_result(module):
    device, vg = Device(module, **CARD, agidl=1e-9, cif=1e-10, eta0=1.5), np.array([0.0, 0.6, 1.1])
    swap = [2, 1, 0, 3]
    forward, backward = in_ngspice(device, vg, 0.8, 0.1), in_ngspice(device, vg, 0.1, 0.8)
    assert backward.currents[swap] == pytest.approx(forward.currents, rel=1e-10, abs=0)
    mirrored = capacitances(device, vg, 0.1, 0.8)[swap][:, swap]
    assert mirrored == pytest.approx(capacitances(device, vg, 0.8, 0.1), rel=1e-8, abs=1e-26)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("vd", "vs"), [(0.6, 0.0), (0.0, 0.6)])
def test_outputs_are_the_derivatives_at_the_terminals(module, sign, vd, vs):
    device, step = Device(module, **CARD, polarity=sign), 1e-5
    bias = sign * np.array([0.9, vd, vs, 0.9])
    if module == "dgsym":
        bias = bias[:3]
    names = ["ids", "gm", "gds", "cgg", "cgs", "cgd", "ft", "gmoverid", "vth", "vdsat"]
    op = in_ngspice(device, *bias, outputs=names)
    assert op.ids == pytest.approx(op.id, rel=1e-12)
    for index, reported in enumerate((op.gm, op.gds)):
        moved = bias[:, None] + np.outer(np.eye(len(bias))[index], [-step, step])
        assert reported == pytest.approx(np.diff(in_ngspice(device, *moved).id)[0] / 2 / step, 1e-3)
    row = capacitances(device, *bias)[1]
    assert [op.cgd, op.cgg, op.cgs] == pytest.approx(row[:3] * [-1, 1, -1], rel=1e-9, abs=0)
    assert op.ft == pytest.approx(abs(op.gm) / (2 * np.pi * op.cgg))
    assert op.gmoverid == pytest.approx(abs(op.gm / op.ids))
    assert 0.05 < sign * op.vdsat < 0.6
    forward = in_ngspice(device, sign * 0.9, sign * 0.6, 0.0, 0.0, outputs=["vth"])
    assert sign * forward.vth > 0
    if module == "dgsym":
        assert op.vth == pytest.approx(forward.vth)


@pytest.mark.parametrize("qmmod", [0, 3])
def test_vth_is_where_the_subthreshold_charge_extrapolates_to_the_thermal_charge(module, qmmod):
    gates = {"tox2": 20e-9} if module == "dgasym" else {}
    device = Device(module, tsi=7e-9, qmmod=qmmod, scemod=0, **gates)
    oxides = 3.9 * 8.854e-12 * (1 / 1e-9 + 1 / gates.get("tox2", 1e-9))
    for vg2 in (-2.0, 0.0, 1.0) if gates else (None,):
        vth = float(in_ngspice(device, 1.0, 0.0, 0, vg2, outputs=["vth"]).vth)
        charge = in_ngspice(device, [vth - 0.25, vth - 0.2], 0, 0, vg2, outputs=["gds"]).gds / 0.03
        swing = 0.05 / np.log(charge[1] / charge[0])
        assert swing * np.log(oxides * KB * 300 / Q / charge[1]) == pytest.approx(0.2, abs=0.02)


@pytest.mark.parametrize("vg", [0.3, 0.6, 1.1])
def test_thermal_noise_is_4kt_gds_at_zero_vds(module, vg):
    device = Device(module, **CARD, ua=1e-8)
    gds = in_ngspice(device, vg, 0.0, outputs=["gds"]).gds
    assert noise(device, vg, 0)["onoise_spectrum"] == pytest.approx(4 * KB * 300 * gds, 2e-3, 0)


def test_noise_sources_have_names_and_their_textbook_limits(module):
    device = Device(module, kf=1e-25, scemod=0)
    op = in_ngspice(device, 0.3, 0.5, outputs=["gm"])
    sources = noise(device, 0.3, 0.5, frequency=10)
    (thermal,) = (value for name, value in sources.items() if name.endswith("thermal"))
    (flicker,) = (value for name, value in sources.items() if name.endswith("flicker"))
    assert thermal == pytest.approx(2 * Q * op.id, rel=0.01, abs=0)
    tied_gm = op.gm * (2 if module == "dgasym" else 1)
    gate_referred = 1e-25 / (0.034531**2 * 2e-12 * 10)
    assert flicker == pytest.approx(gate_referred * tied_gm**2, rel=0.01, abs=0)


def circuit(module, lines, command, celsius):
    n, p = ("nch", "pch") if module == "dgsym" else ("nfd", "pfd")
    netlist = f"""t
.include "{shipped("netlists") / "cards.lib"}"
.subckt inv in out vdd
n1 out in 0 0 {n} l=30n w=40n
n2 out in vdd vdd {p} l=30n w=40n
.ends
.temp {celsius}
{lines.format(n=n)}"""
    result = simulate(netlist, [command], [compiled(module)])
    assert not result.warnings
    assert "stepping" not in result.output.lower()
    return result


@pytest.mark.parametrize("celsius", [-55, 150])
@pytest.mark.parametrize("supply", [0.6, 1.2])
def test_a_ring_swings_rail_to_rail_at_default_options(module, celsius, supply):
    stages = "\n".join(f"x{k} s{k} s{(k + 1) % 9} vdd inv" for k in range(9))
    stop = 3e-9 if supply < 1 else 0.5e-9
    lines = f"vdd vdd 0 {supply}\n{stages}\n.ic v(s0)=0"
    result = circuit(module, lines, f"tran {stop / 1000} {stop}", celsius)
    late = result["s4"][result["time"] > stop / 3] / supply
    assert late.min() < 0.02
    assert late.max() > 0.98


@pytest.mark.parametrize("celsius", [-55, 27, 150])
def test_a_latch_and_a_stack_of_off_devices_start_with_no_guess(module, celsius):
    stack = "\n".join(f"n{k} a{k} 0 a{k + 1} 0 {{n}} l=30n w=40n" for k in range(4))
    lines = f"vdd vdd 0 0.8\nx1 q qb vdd inv\nx2 qb q vdd inv\n{stack}\nva a0 0 0.8\nvb a4 0 0"
    result = circuit(module, lines, "op", celsius)
    assert 0 <= result["q"][0] <= 0.8
    assert 0.8 > result["a1"][0] > result["a2"][0] > result["a3"][0] > 0


def test_a_transient_starts_with_the_charge_of_its_operating_point(module):
    lines = ["start", f".model card {module}", "n1 d g 0 0 card", "vd d 0 1.5", "vg g 0 1.5"]
    run = simulate("\n".join(lines), ["tran 1p 10p"], [compiled(module)])
    assert np.abs(run["i(vg)"]).max() < 1e-9
