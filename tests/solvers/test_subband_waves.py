"""Ballistic waves, against closed forms and another solver's tables."""

from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import expit

from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import HBAR, M0, Q, thermal_voltage
from dgcompact.physics.film import Film
from dgcompact.solvers.subband_waves import ballistic_waves
from dgcompact.solvers.transistor import Transistor
from dgcompact.solvers.transports import transistor_solver
from tests.channels import TWOFOLD, channel, natori_current, smooth_barrier

TABLES = sorted((Path(__file__).parents[1] / "data/reference/quantum").glob("*.csv"))
PHIT = thermal_voltage(300)


@pytest.mark.parametrize("edge", [-0.1, 0.2])
def test_a_flat_subband_holds_the_charge_of_a_fermi_gas(edge):
    flow = ballistic_waves(channel(np.linspace(0, 20e-9, 21), np.full(21, edge), 0.0))
    expected = TWOFOLD.subband_charge(300) * np.logaddexp(0, -edge / PHIT)
    assert flow.charges == pytest.approx(expected, rel=5e-3)
    assert flow.current == 0


@pytest.mark.parametrize(("top", "vd"), [(0.2, 0.05), (-0.03, 0.3), (0.2, -0.05)])
def test_a_wide_barrier_passes_natoris_current(top, vd):
    x, edge = smooth_barrier(120e-9, top, vd)
    assert ballistic_waves(channel(x, edge, vd)).current == pytest.approx(
        natori_current(edge.max(), vd), rel=0.02
    )


def test_tunnelling_through_eckarts_barrier_meets_its_closed_form():
    height, width, mass = 0.4, 2e-9, TWOFOLD.dos_mass * M0
    x = np.linspace(-12e-9, 12e-9, 481)
    strength = np.cosh(np.pi / 2 * np.sqrt(8 * mass * Q * height * width**2 / HBAR**2 - 1)) ** 2

    def integrand(energy):
        rising = np.sinh(np.pi * width * np.sqrt(2 * mass * Q * energy) / HBAR) ** 2
        supply = quad(lambda t: expit(-(energy + t**2) / PHIT), 0, 1)[0]
        return rising / (rising + strength) * supply

    scale = TWOFOLD.degeneracy * Q**2 * np.sqrt(2 * mass * Q) / (np.pi * HBAR) ** 2
    current = ballistic_waves(channel(x, height / np.cosh(x / width) ** 2, 1.0)).current
    assert current == pytest.approx(scale * quad(integrand, 0, 0.8)[0], rel=0.02)
    assert current > 10 * natori_current(height, 1.0)


def test_a_well_between_two_barriers_is_filled():
    x = np.linspace(0, 60e-9, 301)
    edge = -0.1 + sum(0.3 * np.exp(-(((x - at) / 3e-9) ** 2)) for at in (10e-9, 50e-9))
    middle = ballistic_waves(channel(x, edge, 0.0)).charges[0, 110:190].mean()
    assert middle == pytest.approx(TWOFOLD.subband_charge(300) * np.logaddexp(0, 0.1 / PHIT), 0.06)


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.stem)
def test_the_ballistic_tables_are_met_to_3_percent_or_2_mv(path):
    lines = path.read_text().splitlines()
    card = {key: float(value) for key, value in (word.split("=") for word in lines[0][2:].split())}
    rows = np.array([line.split(",")[1:] for line in lines if line.startswith("ball")], float)
    film = Film(*(card[key] for key in ("tsi", "tox", "tox2", "phig", "phig2", "temp")))
    ours = transistor_solver(Transistor(film, card["l"], card["nsd"]), "ballistic", 0, True, 0.01)
    # One point of each table, in turn off, near threshold and on; `validate --full` takes all.
    drain, k = ((0.7, 0), (0.05, 4), (0.7, -1))[TABLES.index(path) % 3]
    vg, vg2, vd, current, qg1, qg2 = rows[rows[:, 2] == drain].T
    state = ours.solve(vg[k], vd[k], vg2[k])
    slope = np.gradient(np.log(current), vg)[k]
    assert abs(np.log(state.current / current[k])) < max(0.03, 2e-3 * slope)
    assert [state.qg1, state.qg2] == pytest.approx([qg1[k], qg2[k]], rel=0.03, abs=2e-12)


def test_a_long_device_is_refused_at_once():
    with pytest.raises(DgcompactError, match="scattering transport"):
        transistor_solver(Transistor(Film.symmetric(5e-9, 1e-9), 1e-6), "ballistic", 0.03)
