"""Phonon scattering, against its two limits."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import erfcx

from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import thermal_voltage
from dgcompact.physics.film import Film
from dgcompact.solvers.subband_boltzmann import PhononScattering
from dgcompact.solvers.transistor import Transistor
from dgcompact.solvers.transports import transistor_solver
from tests.channels import TWOFOLD, channel, natori_current, smooth_barrier

FIN = Film.symmetric(5e-9, 1e-9, 4.5)


def current(transport, mobility, length, vg, vd, film=FIN):
    solver = transistor_solver(Transistor(film, length), transport, mobility, tolerance=0.01)
    return solver.solve(vg, vd).current


@pytest.mark.parametrize(
    ("top", "vd", "temp"), [(0.2, 0.05, 300), (-0.03, 0.4, 300), (0.1, -0.05, 150)]
)
def test_without_scattering_it_passes_natoris_current(top, vd, temp):
    x, edge = smooth_barrier(20e-9, top, vd)
    flow = PhononScattering(100)(channel(x, edge, vd, temp))
    assert flow.current == pytest.approx(natori_current(edge.max(), vd, temp), rel=0.02)


def test_without_scattering_the_drain_side_holds_a_beam():
    x, edge = smooth_barrier(20e-9, 0.2, 0.8)
    charges = PhononScattering(100)(channel(x, edge, 0.8)).charges[0]
    phit, drop = thermal_voltage(300), 0.2 - edge[70]
    at_top = TWOFOLD.subband_charge(300) * np.exp(-0.2 / phit) / 2
    assert charges[70] == pytest.approx(at_top * erfcx(np.sqrt(drop / phit)), rel=0.03)


def test_equilibrium_holds_the_fermi_gas_and_no_current():
    x, edge = smooth_barrier(20e-9, 0.3, 0.0)
    flow = PhononScattering(0.03)(channel(x, edge, 0.0))
    gas = TWOFOLD.subband_charge(300) * np.logaddexp(0, -edge / thermal_voltage(300))
    assert flow.charges[0] == pytest.approx(gas, rel=1e-6)
    assert abs(PhononScattering(0.03)(channel(x, edge, 1e-12)).current) < 1e-11


def test_a_weak_uniform_field_gives_the_mobility():
    x, field = np.linspace(0, 2e-6, 101), 2e4
    flow = PhononScattering(0.03)(channel(x, 0.1 - field * x, field * x[-1]))
    assert flow.current / flow.charges[0, 50] == pytest.approx(0.03 * field, rel=0.02)


def test_phonons_hold_the_velocity_near_silicons_saturation():
    solver = transistor_solver(Transistor(FIN, 200e-9), "scattering", 0.03, tolerance=0.01)
    state = solver.solve(1.4, 1.0)
    middle = np.searchsorted(state.channel.x, 100e-9)
    assert 0.5e5 < state.current / state.flow.charges[:, middle].sum() < 1.1e5
    assert state.current < 0.65 * current("diffusive", 0.03, 200e-9, 1.4, 1.0)


@pytest.mark.parametrize(
    ("film", "vg"),
    [
        (FIN, 0.2),
        (replace(FIN, temp=150), 0.8),
        (replace(FIN, polarity=-1, surface=110), -1.2),
    ],
)
def test_a_long_transistor_meets_drift_diffusion(film, vg):
    bias = (0.03, 5e-6, vg, 0.1 * film.polarity, film)
    assert current("scattering", *bias) == pytest.approx(current("diffusive", *bias), rel=0.02)


def test_a_transistor_without_scattering_meets_the_waves_below_threshold():
    bias = (10, 20e-9, 0.2, 0.3)
    assert current("scattering", *bias) == pytest.approx(current("ballistic", *bias), rel=0.04)


def test_between_the_limits_the_resistances_nearly_add():
    between, diffusive = (current(t, 0.03, 20e-9, 0.7, 0.05) for t in ("scattering", "diffusive"))
    free = current("scattering", 10, 20e-9, 0.7, 0.05)
    assert 0.9 < between * (1 / diffusive + 1 / free) < 1


def test_too_wide_a_span_of_energies_is_refused():
    x, edge = smooth_barrier(20e-9, 0.3, 20.0)
    with pytest.raises(DgcompactError, match="lower the drain voltage"):
        PhononScattering(0.03)(channel(x, edge, 20.0))
