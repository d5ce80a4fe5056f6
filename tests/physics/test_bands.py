"""The valleys and hole bands against textbook values and the Luttinger Hamiltonian."""

import math

import numpy as np
import pytest

from dgcompact.physics.bands import VALLEYS, bulk_density_of_states, square_well_charge
from dgcompact.physics.constants import HBAR, KB, M0, Q, thermal_voltage

NORMALS = {100: np.array([1.0, 0, 0]), 110: np.array([1.0, 1, 0]) / math.sqrt(2)}


def test_thermal_voltage_is_25_85_millivolts_at_300_kelvin():
    assert thermal_voltage(300) == pytest.approx(0.025852, abs=1e-6)


def test_a_free_electron_in_a_one_nanometre_well_has_0_376_electronvolts():
    valley = VALLEYS[1, 100][0]
    assert valley.well_level(1e-9) * valley.confinement_mass == pytest.approx(0.37603, rel=1e-4)


def test_conduction_band_density_of_states_is_the_documented_one():
    assert bulk_density_of_states(1, 300) == pytest.approx(2.738e25, rel=2e-4)


@pytest.mark.parametrize("temp", [77, 300, 473])
def test_valence_band_density_of_states_is_that_of_the_three_bulk_bands(temp):
    per_mass = 2 * (M0 * KB * temp / (2 * math.pi * HBAR**2)) ** 1.5
    masses = 0.49**1.5 + 0.16**1.5 + 0.23**1.5 * math.exp(-0.044 * Q / (KB * temp))
    assert bulk_density_of_states(-1, temp) == pytest.approx(per_mass * masses, rel=1e-9)


@pytest.mark.parametrize("surface", NORMALS)
def test_electron_masses_are_projections_of_the_six_ellipsoids(surface):
    expected = []
    for axis in np.vstack([np.eye(3), -np.eye(3)]):
        share = (axis @ NORMALS[surface]) ** 2
        across = 1 / (share / 0.916 + (1 - share) / 0.19)
        expected.append((across, math.sqrt(0.916 * 0.19**2 / across)))
    masses = [
        (valley.confinement_mass, valley.dos_mass)
        for valley in VALLEYS[1, surface]
        for _ in range(valley.degeneracy)
    ]
    np.testing.assert_allclose(sorted(masses), sorted(expected), rtol=2e-3)


@pytest.mark.parametrize("surface", NORMALS)
def test_hole_masses_across_the_film_are_eigenvalues_of_the_luttinger_hamiltonian(surface):
    gamma1, gamma2, gamma3 = 4.285, 0.339, 1.446
    raising = np.diag([math.sqrt(3), 2, math.sqrt(3)], 1)
    spin = [(raising + raising.T) / 2, (raising - raising.T) / 2j, np.diag([1.5, 0.5, -0.5, -1.5])]
    k = NORMALS[surface]
    hamiltonian = (gamma1 + 2.5 * gamma2) * np.eye(4, dtype=complex)
    for i, j in np.ndindex(3, 3):
        hamiltonian -= 2 * (gamma2 if i == j else gamma3) * k[i] * k[j] * spin[i] @ spin[j]
    heavy, light, split_off = (band.confinement_mass for band in VALLEYS[-1, surface])
    np.testing.assert_allclose(1 / np.linalg.eigvalsh(hamiltonian), [heavy, heavy, light, light])
    assert split_off == pytest.approx(1 / gamma1)


@pytest.mark.parametrize("bands", VALLEYS)
@pytest.mark.parametrize("thickness", [2e-9, 50e-9])
def test_the_first_valley_holds_the_lowest_level(bands, thickness):
    levels = [valley.well_level(thickness) + valley.offset for valley in VALLEYS[bands]]
    assert levels[0] == min(levels)


@pytest.mark.parametrize("bands", VALLEYS)
def test_a_very_thick_well_holds_the_bulk_density_on_either_surface(bands):
    bulk = Q * bulk_density_of_states(bands[0], 300) * 1e-5
    assert square_well_charge(VALLEYS[bands], 1e-5, 300) == pytest.approx(bulk, rel=1.5e-3)
