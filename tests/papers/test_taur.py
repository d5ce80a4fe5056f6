"""Taur's solution against the equations that it solves."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from dgcompact.errors import DgcompactError
from dgcompact.papers.wang import taur
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film

FILM = Film.symmetric(10e-9, 1.5e-9)
NC = bulk_density_of_states(1, FILM.temp)


@given(st.floats(1, 100), st.floats(0.3, 30), st.floats(77, 473), st.floats(-1.5, 50))
def test_the_oxide_holds_what_the_surface_potential_leaves(tsi, tox, temp, vg):
    film = Film.symmetric(tsi * 1e-9, tox * 1e-9, temp=temp)
    drop = taur.charge(film, vg) * film.tox / (2 * film.eps_ox)
    drive = film.gate_drives(vg, vg)[0]
    assert drop + taur.potential(film, vg, 0.0) == pytest.approx(drive, abs=1e-10)


def test_the_potential_obeys_poissons_equation_and_holds_the_charge():
    x, step = np.linspace(0, FILM.tsi, 21), 2e-13
    left, here, right = (taur.potential(FILM, 1.0, x + shift) for shift in (-step, 0, step))
    space_charge = Q * NC * np.exp(here / FILM.phit)
    curvature = (left - 2 * here + right) / step**2
    np.testing.assert_allclose(FILM.eps_si * curvature, space_charge, rtol=1e-4)
    total, _ = quad(lambda s: np.exp(taur.potential(FILM, 1.0, s * FILM.tsi) / FILM.phit), 0, 1)
    assert Q * NC * FILM.tsi * total == pytest.approx(taur.charge(FILM, 1.0), rel=1e-9)


def test_the_capacitance_is_the_slope_of_the_charge():
    vg, step = np.linspace(-0.5, 2, 26), 1e-6
    slope = (taur.charge(FILM, vg + step) - taur.charge(FILM, vg - step)) / (2 * step)
    np.testing.assert_allclose(taur.capacitance(FILM, vg), slope, rtol=1e-7)


@pytest.mark.parametrize(("vg", "vd"), [(0.3, 0.05), (0.6, 1.0), (1.5, 0.4), (0.5, -0.5)])
def test_the_current_is_the_integral_of_the_charge(vg, vd):
    integral, _ = quad(lambda v: taur.charge(FILM, vg - v), 0, vd, epsabs=0, epsrel=1e-11)
    assert taur.drain_current(FILM, vg, vd) / integral == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize("vg", [-0.6, -3.0, -10.0])
def test_deep_below_threshold_the_current_is_eq_3_19_to_rounding(vg):
    charge = Q * NC * FILM.tsi * math.exp(FILM.gate_drives(vg, vg)[0] / FILM.phit)
    expected = -FILM.phit * charge * math.expm1(-0.05 / FILM.phit)
    assert taur.drain_current(FILM, vg, 0.05) / expected == pytest.approx(1, rel=1e-12)


def test_holes_conduct_at_negative_voltages_with_a_negative_current():
    holes = replace(FILM, polarity=-1)
    ratio = taur.drain_current(holes, -1.5, -0.1) / taur.drain_current(FILM, 1.5, 0.1)
    assert -1 < ratio < -0.95


@pytest.mark.parametrize("change", [{"tox2": 2e-9}, {"phig2": 5}, {"nbody": 1e24}, {"ngate": 1e26}])
def test_a_film_outside_the_closed_form_is_refused(change):
    with pytest.raises(DgcompactError, match="Use the solver"):
        taur.charge(replace(FILM, **change), 1.0)


def test_a_voltage_that_is_not_a_number_is_refused():
    with pytest.raises(DgcompactError, match="finite"):
        taur.charge(FILM, [1.0, math.nan])
