"""The shipped cards and netlists. Their figures are checked against NumPy and circuit theory."""

import functools
import re
import subprocess

import numpy as np
import pytest
from scipy.optimize import brentq

from dgcompact import Device, evaluate
from dgcompact.netlist.cards import read_card
from dgcompact.physics.constants import KB
from dgcompact.resources import shipped
from dgcompact.spice.build import build
from dgcompact.spice.testbenches import run_netlist

NAMES = sorted(file.stem for file in shipped("netlists").glob("*.cir"))
VDD, TEMP = 0.8, 300.15


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return build(tmp_path_factory.mktemp("bancs d'essai é"))["cards.lib"].parent


@pytest.fixture(scope="module")
def run(folder):
    return functools.cache(lambda name: run_netlist(folder, name))


@functools.cache
def device(name, **instance):
    card = read_card(shipped("netlists") / "cards.lib", name)
    return Device(card.module, **card.parameters | {"l": 20e-9, "w": 40e-9} | instance)


def current(name, vg, vd, vs=0.0, **instance):
    return float(evaluate(device(name, **instance), vg, vd, vs, temp=TEMP).id)


def with_parameters(folder, name, **values):
    text = (folder / f"{name}.cir").read_text()
    for key, value in values.items():
        text = re.sub(rf"^(\.param.* {key}=)\S+", rf"\g<1>{value}", text, flags=re.MULTILINE)
    (folder / "changed.cir").write_text(text)
    return run_netlist(folder, "changed").figures


@pytest.mark.parametrize("name", NAMES)
def test_plain_ngspice_runs_it_cleanly_and_prints_the_same_figures(folder, run, name):
    command = f"ngspice -b {name}.cir"
    assert command in (folder / f"{name}.cir").read_text()
    done = subprocess.run(command.split(), cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0
    assert not re.search("warning|error|failed", done.stdout + done.stderr, re.IGNORECASE)
    assert len(run(name).figures) >= 2
    for key, value in run(name).figures.items():
        printed = re.search(rf"^{key}\s*=\s*(\S+)", done.stdout, re.MULTILINE)
        assert float(printed[1]) == pytest.approx(value, rel=1e-4, abs=0)


@pytest.mark.parametrize("name", NAMES)
def test_the_program_gives_the_report_what_the_library_does(folder, run, monkeypatch, name):
    library = run(name)
    monkeypatch.setenv("DGCOMPACT_NGSPICE", "ngspice")
    program = run_netlist(folder, name)
    assert program.figures == pytest.approx(library.figures, rel=1e-4, abs=0)
    assert list(map(set, program.analyses)) == list(map(set, library.analyses))


@pytest.mark.parametrize(("vdd", "lg"), [(0.6, "14n"), (0.6, "30n"), (1.2, "14n"), (1.2, "30n")])
@pytest.mark.parametrize("name", [name for name in NAMES if name != "back_bias"])
def test_every_figure_is_measured_over_the_range_of_the_cards(folder, run, name, vdd, lg):
    figures = with_parameters(folder, name, vdd=vdd, lg=lg)
    assert figures.keys() == run(name).figures.keys()
    assert figures != run(name).figures


@pytest.mark.parametrize(
    ("name", "length", "vdd", "channels", "stated"),
    [
        ("nch", 20e-9, 0.8, 2, 10e-9),
        ("pch", 20e-9, 0.8, 2, 10e-9),
        ("nfd", 30e-9, 0.9, 1, 1e-9),
        ("pfd", 30e-9, 0.9, 1, 1e-9),
        ("nnp", 30e-9, 1.0, 2, None),
        ("nfinfet", 20e-9, 0.8, 2, 10e-9),
        ("pfinfet", 20e-9, 0.8, 2, 10e-9),
        ("nsheet", 16e-9, 0.7, 2, 10e-9),
        ("psheet", 16e-9, 0.7, 2, 10e-9),
        ("nfdsoi", 30e-9, 0.9, 1, 1e-9),
        ("pfdsoi", 30e-9, 0.9, 1, 1e-9),
    ],
)
def test_the_cards_have_their_stated_off_current_and_a_usual_on_current(
    name, length, vdd, channels, stated
):
    micron = device(name, l=length, w=1e-6 / channels, hfin=0)
    supply = micron["polarity"] * vdd
    well = 0.0 if channels == 1 else None
    off, on = np.abs(evaluate(micron, [0, supply], supply, vg2=well, temp=TEMP).id)
    assert 0.25e-3 < on < 1.5e-3
    assert stated / 3 < off < stated * 3 if stated else on / off > 1e4


def test_device_curves_print_what_numpy_evaluates(run):
    close = functools.partial(pytest.approx, rel=2e-3, abs=0)
    idvg, idvd, cv = (run(name).figures for name in ("idvg", "idvd", "cv"))
    for kind, volts in (("n", VDD), ("p", -VDD)):
        card = f"{kind}ch"
        assert idvg[f"ion_{kind}"] == close(abs(current(card, volts, volts)))
        assert idvg[f"ioff_{kind}"] == close(abs(current(card, 0, volts)))
        assert idvd[f"ron_{kind}"] == close(volts / 40 / current(card, volts, volts / 40))
        assert cv[f"con_{kind}"] == close(evaluate(device(card), volts, 0, temp=TEMP).cgg)


def test_threshold_dibl_and_swing_follow_their_definitions(run):
    def gate(decades, vd):
        wanted = 100e-9 * 80 / 20 * 10.0**decades
        return brentq(lambda vg: np.log(current("nch", vg, vd) / wanted), -0.5, 1, xtol=1e-6)

    figures = run("vt").figures
    assert figures["vt_lin"] == pytest.approx(gate(0, 0.05), abs=2e-4)
    assert figures["dibl"] == pytest.approx((gate(0, 0.05) - gate(0, VDD)) / 0.75, abs=4e-4)
    assert figures["swing"] == pytest.approx((gate(-1, VDD) - gate(-3, VDD)) / 2, abs=2e-4)
    assert figures["ioff"] == pytest.approx(run("idvg").figures["ioff_n"], rel=2e-3, abs=0)


def test_the_inverter_switches_where_its_currents_balance(run):
    balance = brentq(lambda v: current("nch", v, v) + current("pch", v, v, VDD), 0.1, 0.7)
    figures = run("inverter").figures
    assert figures["vswitch"] == pytest.approx(balance, abs=1e-3)
    assert VDD / 4 < min(figures["nml"], figures["nmh"]) < VDD / 2


def test_ring_and_chain_agree_on_delay_and_energy(run):
    ring, chain = run("ring").figures, run("inverter_chain").figures
    assert ring["delay"] == pytest.approx(chain["delay"], rel=0.05, abs=0)
    assert ring["power"] / ring["freq"] / 7 == pytest.approx(chain["energy"], rel=0.2, abs=0)
    assert ring["vswing"] > 0.98 * VDD


def test_the_finfet_chain_draws_the_charge_of_its_two_devices(run):
    def supplied(vin):
        """On an inverter's gates and on its drains."""
        fins = {"nfin": 2}
        n = evaluate(device("nfinfet", **fins), vin, VDD - vin, temp=TEMP).charges
        p = evaluate(device("pfinfet", **fins), vin, VDD - vin, VDD, temp=TEMP).charges
        return np.array([n[1] + p[1], n[0] + p[0]])

    gates, drains = supplied(VDD) - supplied(0.0)
    stage = VDD * (5 / 6 * gates - drains)  # the last of the six has no load
    assert run("finfet_chain").figures["energy"] == pytest.approx(stage, rel=0.2, abs=0)


def test_the_nand_has_its_truth_table_and_the_leakage_of_a_stack(run):
    tran = run("nand").analyses[0]
    settled = (np.arange(6) + 0.95) * 100e-12
    a, b, out = (np.interp(settled, tran["time"], tran[node]) / VDD for node in ("a", "b", "out"))
    assert len(set(zip(a.round(), b.round(), strict=True))) == 4
    assert out == pytest.approx(1 - a * b, abs=0.01)
    stack = brentq(lambda v: current("nch", 0, VDD, v) / current("nch", 0, v) - 1, 1e-4, 0.4)
    leakage = 4 * current("nch", 0, stack)
    assert run("nand").figures["leakage"] == pytest.approx(leakage, rel=0.01, abs=0)


def test_the_noise_margin_is_the_largest_square_in_the_butterfly(run):
    for mode, dc in zip(("hold", "read"), run("sram").analyses, strict=True):
        x, sides = np.linspace(0, VDD, 801), np.linspace(0, VDD / 2, 801)[:, None]
        # A corner on the mirrored curve; the opposite one must stay under the direct curve.
        corner = np.interp(x, dc["q_in"], dc["qb"])
        fits = np.interp(corner + sides, dc["q_in"], dc["qb"]) >= x + sides
        largest = sides[fits.any(axis=1)].max()
        assert run("sram").figures[f"snm_{mode}"] == pytest.approx(largest, abs=2e-3)
    assert 0.1 < run("sram").figures["snm_read"] < run("sram").figures["snm_hold"]


def test_the_cascode_mirrors_better_than_the_simple_mirror(run):
    figures = run("mirror").figures
    assert figures["ratio_cascode"] == pytest.approx(2, rel=0.01)
    assert 2.02 < figures["ratio"] < 2.6
    assert figures["rout_cascode"] > 10 * figures["rout"] > 0


def test_the_largest_gm_over_id_is_that_of_the_swing(run):
    limit = np.log(10) / run("vt").figures["swing"]
    assert run("gmid").figures["gmid_max"] == pytest.approx(limit, rel=0.03)


def test_the_common_source_stage_follows_small_signal_theory(run):
    stage, load = {"l": 30e-9, "nfin": 20}, 4e3
    gate = brentq(lambda v: current("nch", v, v, **stage) - 100e-6, 0.05, 0.7)
    out = brentq(lambda v: current("nch", gate, v, **stage) - (VDD - v) / load, 0, VDD)
    point = evaluate(device("nch", **stage), gate, out, temp=TEMP)
    gds, gm = point.conductances[0, :2]
    figures = run("common_source").figures
    assert figures["gain_db"] == pytest.approx(20 * np.log10(gm / (gds + 1 / load)), abs=0.02)
    pole = (gds + 1 / load) / (2 * np.pi * (20e-15 + point.capacitances[0, 0]))
    assert figures["bandwidth"] == pytest.approx(pole, rel=0.01)
    # The card's 1e-10 V^2 um^2/Hz; a gm lowered by the short channel raises it.
    flicker = np.sqrt(1e-22 / (2 * 20 * 40e-9 * 30e-9) / 1e3)
    assert flicker / 2 < figures["noise_1k"] < 2.5 * flicker
    excess = figures["noise_1g"] ** 2 * gm / (4 * KB * TEMP)
    assert 0.5 < excess < 3


def test_the_radio_frequency_figures_follow_small_signal_theory(folder, run):
    resistors = {"rdsmod": 1, "rsw": 60e-6, "rdw": 60e-6, "nfin": 200}
    point = evaluate(device("nch", **resistors), 0.5, VDD, temp=TEMP)
    figures = run("rf").figures
    ft = point.conductances[0, 1] / (2 * np.pi * point.cgg)
    assert figures["ft"] == pytest.approx(ft, rel=0.02)
    assert figures["nfmin_100g"] == pytest.approx(10 * figures["nfmin_10g"], rel=0.05)
    # Where the gate's resistance leads, fmax falls as its root.
    low, high = (with_parameters(folder, "rf", rg=ohms) for ohms in (250, 1000))
    assert low["fmax"] == pytest.approx(2 * high["fmax"], rel=0.05)
    assert 0 < figures["nfmin_10g"] < low["nfmin_10g"] < high["nfmin_10g"]


def test_forward_back_bias_buys_speed_with_leakage(run):
    curves = run("back_bias").analyses[0]
    assert (np.diff(curves["freq"]) > 0).all()
    assert (curves["leakage"][1:] > 3 * curves["leakage"][:-1]).all()
    n, p = device("nfd", l=30e-9, w=200e-9), device("pfd", l=30e-9, w=300e-9)
    off = evaluate(n, 0, 0.9, vg2=-2, temp=TEMP).id - evaluate(p, 0, -0.9, vg2=2, temp=TEMP).id
    assert run("back_bias").figures["leak_reverse"] == pytest.approx(off / 2, rel=0.01, abs=0)
