"""Ballistic waves, against closed forms and another solver's tables."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import expit

from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import HBAR, M0, Q, thermal_voltage
from dgcompact.physics.film import Film
from dgcompact.solvers.reference_curves import solved_curves, stored_curves
from dgcompact.solvers.subband_waves import ballistic_waves
from dgcompact.solvers.transistor import Transistor
from dgcompact.solvers.transports import transistor_solver
from tests.channels import TWOFOLD, channel, natori_current, smooth_barrier

TABLES = stored_curves("ballistic")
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


@pytest.mark.parametrize("index", range(len(TABLES)), ids=[table.name for table in TABLES])
def test_the_ballistic_tables_are_met_to_3_percent_or_2_mv(index):
    # One point of each table: in turn off, near threshold and on. `validate --full` takes more.
    table, (row, k) = TABLES[index], ((2, 0), (0, 4), (2, -1))[index % 3]
    ours = solved_curves("", "ballistic", table.card, [table.vg[k]], table.vg2, [table.vd[row]])
    slope = np.gradient(np.log(table.current[row]), table.vg)[k]
    assert abs(np.log(ours.current.item() / table.current[row, k])) < max(0.03, 2e-3 * slope)
    charges = [table.qg1[row, k], table.qg2[row, k]]
    assert [ours.qg1.item(), ours.qg2.item()] == pytest.approx(charges, rel=0.03, abs=2e-12)


def test_a_long_device_is_refused_at_once():
    with pytest.raises(DgcompactError, match="scattering transport"):
        transistor_solver(Transistor(Film.symmetric(5e-9, 1e-9), 1e-6), "ballistic", 0.03)
