"""Malobabic's explicit solution against the exact one."""

import math

import numpy as np
import pytest
from scipy.special import lambertw

from dgcompact import Device
from dgcompact.papers import malobabic
from dgcompact.papers.wang import taur
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q

DEVICE = Device(tsi=20e-9, tox=2e-9, u0=1)  # so that its current is the charge's integral
FILM = DEVICE.film()
MIDGAP = FILM.bg0sub / 2
NI = bulk_density_of_states(1, FILM.temp) * math.exp(-MIDGAP / FILM.phit)
DEBYE_TURNS = math.sqrt(Q * NI / (2 * FILM.phit * FILM.eps_si)) * FILM.tsi / 2
VG, VCH = np.linspace(0, 2, 401), np.array([[0.0], [0.5], [1.0]])


@pytest.mark.parametrize(
    ("tsi", "tox", "surface_mv", "charge_percent", "current_percent"),
    [(5, 1, 6.7, 20, 23), (10, 1, 4.2, 17, 17), (20, 2, 4.0, 15, 17), (50, 2, 1.8, 13, 24)],
)
def test_the_errors_against_taur_are_a_few_millivolts(
    tsi, tox, surface_mv, charge_percent, current_percent
):
    device = DEVICE.replace(tsi=tsi * 1e-9, tox=tox * 1e-9)
    film = device.film()
    surface = malobabic.surface_potential(device, VG, VCH) - taur.potential(film, VG - VCH, 0.0)
    charge = malobabic.charge(device, VG, VCH) / taur.charge(film, VG - VCH) - 1
    vd = VCH + 0.05
    current = malobabic.drain_current(device, VG, vd) / taur.drain_current(film, VG, vd) - 1
    assert 1e3 * np.abs(surface).max() == pytest.approx(surface_mv, abs=0.06)
    assert 100 * np.abs(charge).max() == pytest.approx(charge_percent, abs=0.5)
    assert 100 * np.abs(current).max() == pytest.approx(current_percent, abs=0.5)


def test_the_surface_is_far_more_exact_than_the_centre_that_it_is_built_on():
    surface = malobabic.surface_potential(DEVICE, VG) - taur.potential(FILM, VG, 0.0)
    centre = malobabic.centre_potential(DEVICE, VG) - taur.potential(FILM, VG, FILM.tsi / 2)
    assert np.abs(centre).max() > 3 * np.abs(surface).max()


def test_the_exact_solution_obeys_eqs_7_and_17_only_if_eq_8_has_its_exponent_halved():
    surface, centre = taur.potential(FILM, 0.5, [0.0, FILM.tsi / 2]) + MIDGAP
    cosine = math.exp((centre - surface) / (2 * FILM.phit))
    assert math.cos(DEBYE_TURNS * math.exp(centre / (2 * FILM.phit))) == pytest.approx(cosine)
    zeta = DEBYE_TURNS * math.exp(surface / (2 * FILM.phit)) * cosine
    assert math.cos(zeta) == pytest.approx(cosine)
    assert DEBYE_TURNS * math.exp(centre / FILM.phit) > 1000 * math.pi / 2


@pytest.mark.parametrize(("vg", "vch"), [(0.4, 0.0), (1.0, 0.0), (1.2, 0.5)])
def test_the_surface_potential_is_eq_11_as_printed(vg, vch):
    beta, gate = 1 / FILM.phit, FILM.gate_drives(vg, vg)[0] + MIDGAP
    zeta = DEBYE_TURNS * math.exp(beta * (malobabic.centre_potential(DEVICE, vg, vch) + MIDGAP) / 2)
    scale = beta * FILM.tox / FILM.eps_ox * math.sqrt(Q * FILM.phit * NI * FILM.eps_si / 2)
    w = lambertw(scale * math.sin(zeta) * math.exp(beta * (gate - vch) / 2)).real
    surface = malobabic.surface_potential(DEVICE, vg, vch) + MIDGAP + vch
    assert surface == pytest.approx(gate - 2 * w / beta, abs=1e-12)


@pytest.mark.parametrize("polarity", [1, -1])
def test_exchanging_source_and_drain_reverses_the_current(polarity):
    device = DEVICE.replace(tsi=10e-9, tox=1e-9, polarity=polarity)
    film = device.film()
    vg, vd = polarity * 1.2, polarity * 0.4
    forward = malobabic.drain_current(device, vg, vd)
    assert malobabic.drain_current(device, vg - vd, -vd) == pytest.approx(-forward)
    assert forward == pytest.approx(taur.drain_current(film, vg, vd), rel=0.07)
