"""Each empirical effect in the compiled dgsym, against its own law or a circuit that mimics it."""

import functools

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from dgcompact import Device, evaluate, solve
from dgcompact.physics.constants import EPS0
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.spice.modules import compiled, instance_line, model_line
from dgcompact.spice.ngspice import simulate
from tests.bench import capacitances, in_ngspice

IDEAL = Device(tsi=6e-9, phig=4.4, l=40e-9, scemod=0)


def test_mobility_follows_field_thickness_and_temperature():
    ideal = in_ngspice(IDEAL, 1.0, 1e-4, temp=400).id
    field = solve(IDEAL, 1.0, temp=400).charge / (4 * 11.7 * EPS0)
    for card, ratio in (
        ({"ua": 1e-8, "ub": 1e-16}, 1 / (1 + 1e-8 * field + 1e-16 * field**2)),
        ({"tmob": 6e-9}, 0.5),
        ({"ute": -1.5, "tnom": 26.85}, 0.75**1.5),
    ):
        current = in_ngspice(IDEAL.replace(**card), 1.0, 1e-4, temp=400).id
        assert current / ideal == pytest.approx(ratio, rel=2e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_narrower_gap_lowers_both_thresholds_by_half_of_it(sign):
    device = IDEAL.replace(polarity=sign, phig=4.61)
    half = 4.73e-4 * (400**2 / 1036 - 300.15**2 / 936.15) / 2
    warm = in_ngspice(device.replace(tbgasub=4.73e-4), sign * (0.4 - half), sign, temp=400).id
    assert warm == pytest.approx(in_ngspice(device, sign * 0.4, sign, temp=400).id, 1e-9, 0)


@functools.cache
def solved_channel(sign):
    """The solver's ln(charge), and the carriers' mean field over dV/dy, against V at Vg = 1 V."""
    film = IDEAL.replace(polarity=sign, phig=4.61 - 0.2 * sign).film()
    fermi = np.linspace(0, 1, 101)
    states = FilmSolver(film).sweep((sign * (1 - v), sign * (1 - v)) for v in fermi)
    charge = CubicSpline(fermi, [np.log(state.charge) for state in states])
    x, density = states[0].x, np.array([state.density for state in states])
    field = 1 - np.gradient([state.band_edge for state in states], fermi, axis=0)
    return charge, CubicSpline(fermi, np.trapezoid(density * field, x) / np.trapezoid(density, x))


def caughey_thomas(device, vd, order):
    """I = W Q mu (dV/dy)/(1 + (mu E/vsat)^n)^(1/n), with the solver's Q and E."""
    log_charge, field = solved_channel(device["polarity"])
    fermi = np.linspace(0, vd, 2000)
    charge = device["w"] * np.exp(log_charge(fermi))
    carried = charge * device["vsat"] / np.abs(field(fermi))

    def excess_length(current):
        # The channel ends where the field diverges.
        ratio = np.minimum(np.maximum.accumulate(current / carried), 1)
        steps = device["u0"] * charge / current * (1 - ratio**order) ** (1 / order)
        return np.trapezoid(steps, fermi) - device["l"]

    return brentq(excess_length, 1e-9, carried[0])


@pytest.mark.parametrize(("sign", "order"), [(1, 2), (-1, 1)])
@pytest.mark.parametrize("length", [20e-9, 100e-9, 1e-6])
def test_velocity_saturation_follows_the_integrated_law(sign, order, length):
    device = IDEAL.replace(polarity=sign, phig=4.61 - 0.2 * sign, l=length, vsat=1e5)
    drains = np.array([0.02, 0.1, 0.3, 1.0])
    current = abs(in_ngspice(device, sign * 1.0, sign * drains).id)
    assert current == pytest.approx([caughey_thomas(device, vd, order) for vd in drains], rel=0.1)


@pytest.mark.parametrize(("sign", "vsat"), [(1, 0), (1, 1e5), (-1, 1e5)])
def test_series_resistance_acts_as_two_resistors(sign, vsat):
    device = IDEAL.replace(polarity=sign, phig=4.61 - 0.2 * sign, vsat=vsat, u0=0.015)
    netlist = [
        "t",
        model_line("c", device),
        instance_line("1", ["di", "g", "si", "0"], "c", device),
        f"rd d di 50\nrs si 0 50\nvg g 0 {sign}\nvd d 0 0\n.temp 26.85",
    ]
    sweep = f"dc vd {sign * 0.01} {sign * 1.01} {sign * 0.1}"
    wired = simulate("\n".join(netlist), [sweep], [compiled("dgsym")])
    folded = in_ngspice(device.replace(rdsw=100e-6), sign, wired["v-sweep"]).id
    assert folded[0] == pytest.approx(-wired["i(vd)"][0], rel=0.02)
    assert folded == pytest.approx(-wired["i(vd)"], rel=0.06)


def test_overlap_and_fringe_add_their_capacitance_at_four_edges():
    def cgg(vg, **card):
        return capacitances(IDEAL.replace(**card), vg, 0.0)[1, 1]

    assert cgg(-0.5, cov=3e-10, cfr=1e-10) == pytest.approx(4 * 4e-16, rel=1e-6, abs=0)
    assert cgg(-0.8, cif=1e-10) == pytest.approx(4e-16, rel=0.01, abs=0)
    assert cgg(1.2, cif=1e-10) - cgg(1.2) < 0.01 * 4e-16


def test_gidl_grows_as_the_gate_turns_further_off():
    vg = np.array([-0.6, -1.0])
    leak = in_ngspice(IDEAL.replace(agidl=1e-6), vg, 1.0).id
    field = (1.0 - vg + 4.4 - 4.05 - 0.8) / 3e-9
    assert leak == pytest.approx(2 * 1e-6 * 1e-6 * field * np.exp(-2.3e9 / field), rel=0.01, abs=0)


def test_self_heating_gives_the_current_of_a_device_that_much_warmer():
    device = IDEAL.replace(l=200e-9, ute=-1.5, tbgasub=4.73e-4)
    heated = in_ngspice(device.replace(rth=0.01), 1.0, [1.0, 1.001], outputs=["gds"])
    rise = heated.id[0] * 1.0 * 0.01 / 1e-6
    assert 10 < rise < 30
    cold, warm = (in_ngspice(device, 1.0, 1.0, temp=300 + dt).id for dt in (0, rise))
    assert heated.id[0] - cold == pytest.approx(warm - cold, rel=0.15)
    assert heated.gds.mean() == pytest.approx(np.diff(heated.id)[0] / 0.001, rel=1e-3)
    assert evaluate(device.replace(rth=0.01), 1.0, 1.0).id == pytest.approx(heated.id[0], rel=1e-8)


@pytest.mark.parametrize(("card", "nodes"), [("", 0), ("rth=0.01", 1)])
def test_the_thermal_node_exists_only_with_self_heating(card, nodes):
    netlist = f"t\n.model c dgsym rdsw=1e-4 {card}\nn1 d d 0 0 c\nvd d 0 1"
    analysis = simulate(netlist, ["op"], [compiled("dgsym")]).analyses[0]
    assert sum(name.startswith("n1#") for name in analysis) == nodes
