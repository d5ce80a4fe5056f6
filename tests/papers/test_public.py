"""`dgcompact.papers` on a `Device`, against the solvers and against closed forms of its own."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import dgcompact
from dgcompact import Device, DgcompactError, solve
from dgcompact.papers import chang, hong, hossain, malobabic, wang
from dgcompact.physics.constants import HBAR, M0, Q
from dgcompact.solvers.subband_diffusion import Diffusion
from dgcompact.solvers.transistor import Transistor, TransistorSolver
from dgcompact.studies.papers.hong import series_surface_potential

N = Device(tsi=7e-9, tox=1e-9, l=200e-9, w=40e-9, nfin=3)
P = N.replace(polarity=-1, surface=110)
UNEQUAL = Device("dgasym", tsi=10e-9, tox=1e-9, phig=4.05, phig2=5.17)


def test_every_public_name_loads_and_is_documented():
    for author in dgcompact.papers.__all__:
        module = getattr(dgcompact.papers, author)
        assert all(getattr(module, name).__doc__ for name in module.__all__)
        assert all(callable(getattr(module, name)) for name in module.__all__)


@pytest.mark.parametrize("device", [N, P, UNEQUAL], ids=["n", "p", "unequal"])
def test_wangs_results_meet_the_solver_in_its_units(device):
    sign = device["polarity"]
    vg, vd = sign * np.array([0.2, 0.7, 1.3]), sign * 0.3
    exact = solve(device, vg, vd, quantum=False, temp=350)
    assert wang.charge(device, vg, temp=350) == pytest.approx(exact.charge, 1e-5, 0)
    assert wang.drain_current(device, vg, vd, temp=350) == pytest.approx(exact.id, 1e-5, 0)
    low, high = solve(device, [vg - 1e-3, vg + 1e-3], quantum=False).charge
    assert wang.capacitance(device, vg) == pytest.approx(abs(high - low) / 2e-3, 1e-3, 0)
    corrected = wang.drain_current(device, vg[-1], vd, correction="work_function")
    assert corrected == pytest.approx(solve(device, vg[-1], vd).id, 0.1, 0)
    classical, quantum = (solve(device, -sign * 0.4, quantum=q).charge for q in (False, True))
    shift = 0.025852 * math.log(classical / quantum)
    assert wang.quantum_shift(device) == pytest.approx(shift, abs=2e-3)


def test_fin_height_and_fingers_scale_the_current_as_in_the_model():
    device = N.replace(hfin=30e-9, nf=2, scemod=0, qmmod=0)
    assert wang.drain_current(device, 1, 1) == pytest.approx(
        dgcompact.evaluate(device, 1, 1).id, 1e-4
    )


def test_malobabics_current_is_in_amperes():
    exact = solve(N, 1.5, 0.3, quantum=False).id
    assert malobabic.drain_current(N, 1.5, 0.3) == pytest.approx(exact, 0.05, 0)


@pytest.mark.parametrize("device", [N, P], ids=["n", "p"])
def test_a_known_added_thickness_is_extracted_from_a_cv_curve_in_any_order(device):
    """A nanometre of silicon in series is a third of a nanometre more oxide."""
    vg = device["polarity"] * np.linspace(1.5, 0.1, 141)
    curve = solve(device.replace(tox=4e-9 / 3), vg, quantum=False)
    found = wang.extract_added_thickness(device, vg, curve.capacitance)
    assert found.thickness == pytest.approx(1e-9, rel=0.01, abs=0)
    assert found.charge[-1] == pytest.approx(curve.charge[0], rel=1e-3)


def test_the_ground_level_has_its_two_textbook_limits():
    flat, steep = wang.ground_level(N, [0, 2e8])
    assert flat == pytest.approx((HBAR * math.pi / 7e-9) ** 2 / (2 * 0.916 * M0 * Q))
    assert steep == pytest.approx(
        2.33811 * (HBAR**2 * 4e16 / (2 * 0.916 * M0 * Q)) ** (1 / 3), 1e-5
    )
    assert steep < wang.ground_level(N, 2e8, "variational") < 1.06 * steep


def test_the_network_of_a_symmetric_film_is_symmetric_and_adds_up():
    network = wang.capacitance_network(N, [0.7, 1.2])
    assert network.front == pytest.approx(network.back, 1e-6)
    series = 2 / (1 / network.front + 1e-9 / N.film().eps_ox)
    assert series == pytest.approx(solve(N, [0.7, 1.2]).capacitance, 1e-6)


@pytest.mark.parametrize(
    ("device", "vg2"),
    [
        (N.replace(l=30e-9, nbody=8e24), None),
        (P.replace(l=30e-9, nbody=4e24), None),
        (Device("dgasym", tsi=6e-9, tox=1e-9, tox2=8e-9, l=45e-9, nbody=4e24), 0.5),
    ],
    ids=["doped", "p", "back gate"],
)
def test_chapter_5_meets_the_2d_solver_on_a_doped_film(device, vg2):
    sign = device["polarity"]
    found = wang.short_channel(device, sign * 0.8, vg2, quantum=False)
    vg = found.threshold - sign * 0.15
    structure = Transistor(device.film(), device["l"])
    solver = TransistorSolver(structure, Diffusion(device["u0"]), quantum=False)
    exact = solver.solve(vg, sign * 0.8, vg2).current * device["w"] * device["nfin"]
    formula = wang.subthreshold_current(device, vg, sign * 0.8, vg2, quantum=False)
    assert abs(found.swing * math.log10(formula / exact)) < 4e-3
    at_threshold = abs(exact) * 10 ** (0.15 / found.swing)
    level = 1e-4 * 0.025852 * device["u0"] * device["w"] * device["nfin"] / device["l"]
    assert at_threshold == pytest.approx(level, rel=0.2)
    assert 0 < found.dibl * 0.75 < found.roll_off


def test_a_film_whose_levels_lie_far_above_the_band_edge_has_confined_contacts_too():
    device = Device(tsi=2e-9, tox=0.9e-9, surface=110, l=14e-9, nsd=3e26)
    found = wang.short_channel(device, 0.8)
    solver = TransistorSolver(Transistor(device.film(), 14e-9, 3e26), Diffusion(device["u0"]))
    exact = solver.solve(found.threshold - 0.15, 0.8).current * device["w"]
    formula = wang.subthreshold_current(device, found.threshold - 0.15, 0.8)
    assert abs(found.swing * math.log10(formula / exact)) < 5e-3


def test_a_thin_cold_film_has_the_capacitances_of_one_sine_wave():
    thin = Device(tsi=2e-9, tox=1e-9)
    split = hossain.capacitance_split(thin, 0.92, temp=77)
    assert split.quantum == pytest.approx(Q**2 * 2 * 0.19 * M0 / (math.pi * HBAR**2), 1e-3)
    depth = 2e-9 * (1 / 12 + 5 / (8 * math.pi**2))
    # First-order perturbation; the wave's own change adds about 1%.
    assert split.electrostatic == pytest.approx(thin.film().eps_si / depth, 0.02)
    poly = hossain.capacitance_split(thin.replace(ngate=1e26), 0.92, temp=77)
    assert poly.electrostatic == pytest.approx(split.electrostatic, 0.01)
    assert poly.total < 0.95 * split.total


def test_poly_depletion_outweighs_penetration_until_the_gate_is_nearly_a_metal():
    light, heavy = N.replace(ngate=1e26), N.replace(ngate=1e28)
    assert hossain.depletion_loss(light, 1.5) > 5 * hossain.penetration_gain(light, 1.5) > 0
    assert 0 < hossain.depletion_loss(heavy, 1.5) < hossain.penetration_gain(heavy, 1.5)


@pytest.mark.parametrize(("length", "body_factor"), [(20e-9, 1.0), (300e-9, 1.3)])
def test_hongs_vdsat_is_where_the_carriers_at_the_drain_reach_vsat(length, body_factor):
    """The local law, integrated as y(V) until the field diverges, for the current that fits L."""
    device = Device(tox=1e-9, l=length, vsat=1e5)
    sheets = 2 * device.film().eps_ox / 1e-9 * device["w"]

    def march(current):
        def slope(v, y):
            return 0.03 * (sheets * (0.6 - body_factor * v) / current - 1e-5) / length

        def diverges(v, y):
            return slope(v, y)

        diverges.terminal = True
        return solve_ivp(slope, (0, 1), [0], events=diverges, rtol=1e-9)

    current = brentq(lambda i: march(i).y[0, -1] - 1, 1e-6, 0.999 * sheets * 0.6e5)
    assert hong.saturation_voltage(device, 0.6, body_factor) == pytest.approx(march(current).t[-1])
    assert hong.drain_current(device, 0.6, 1.0, body_factor) == pytest.approx(current)


def test_hongs_typical_bulk_device_loses_100_mv_at_two_scale_lengths():
    bulk = Device(tox=1e-9, l=26e-9)
    assert hong.bulk_scale_length(bulk) == pytest.approx(13e-9, abs=1e-15)
    assert hong.bulk_roll_off(bulk, 1.0) == pytest.approx(0.1, abs=0.006)
    y = np.linspace(0, 26e-9, 2601)
    surface = hong.bulk_potential(bulk, 0, y, 1.0)
    top = 13e-9 - 13e-9 / (2 * math.pi) * math.log(1 + 1 / 0.6)  # eq. A9.23
    assert y[surface.argmin()] == pytest.approx(top, abs=5e-11)
    (series,) = series_surface_potential(bulk, np.array([top]), 1.0)
    assert surface.min() == pytest.approx(series, abs=0.012)
    assert hong.bulk_potential(bulk, 10e-9, y, 1.0) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wang.charge(N, 1, correction="airy"), "not one of 'none'"),
        (lambda: wang.charge(N, math.nan), "finite"),
        (lambda: wang.charge(N, 1, 0.5), "one gate terminal"),
        (lambda: wang.charge(N.replace(nbody=1e24), 1), "undoped"),
        (lambda: wang.charge(UNEQUAL, 1, correction="thickness"), "unequal gates"),
        (lambda: wang.potential(N, 1, 3.5), "outside the film"),
        (lambda: wang.short_channel(P, 0.8), "other sign"),
        (lambda: wang.extract_added_thickness(N, [0, 1, 2], [0, 1e-15, 2e-15]), "area of one gate"),
        (lambda: wang.extract_added_thickness(N, [1, 2, 3], [0.04, 0.05, 0.06]), "below threshold"),
        (lambda: malobabic.charge(UNEQUAL, 1), "equal metal gates"),
        (lambda: chang.gate_current_density(P, -1), "electrons"),
        (lambda: hossain.capacitance_split(UNEQUAL, 1), "capacitance_network"),
        (lambda: hong.bulk_potential(N, 0, 20, 1), "y from 0 to l"),
        (lambda: hong.saturation_voltage(N, "high"), "takes numbers"),
    ],
)
def test_what_a_formula_does_not_describe_is_refused(call, message):
    with pytest.raises(DgcompactError, match=message):
        call()


def test_the_manuals_example_runs():
    page = (Path(__file__).parents[2] / "docs/closed-forms.md").read_text()
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    assert 0.5e-9 < names["added"].thickness[-1] < 1.2e-9
    assert 0.06 < names["short"].swing < 0.07
