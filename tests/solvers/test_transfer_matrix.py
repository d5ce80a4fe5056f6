import numpy as np
import pytest
from scipy.special import airy

from dgcompact.physics.constants import EPS0, HBAR, M0, Q
from dgcompact.physics.gate_stack import Dielectric, GateStack
from dgcompact.solvers.transfer_matrix import admittance, transmission

K = np.sqrt(2 * M0 * Q) / HBAR


@pytest.mark.parametrize("oxide_mass", [0.19, 0.5])
def test_a_rectangular_barrier_is_exact_below_and_above_its_top(oxide_mass):
    energy, mass, height, width = np.linspace(0.01, 5, 60), 0.19, 3.1, 1.2e-9
    barrier = GateStack(width, interfacial=Dielectric(3.9, height, oxide_mass)).barrier(0.0)
    kappa = K * np.sqrt(oxide_mass * (height - energy) + 0j)
    ratio = (kappa / oxide_mass) / (K * np.sqrt(mass * energy) / mass)
    exact = 1 / (1 + ((ratio + 1 / ratio) * np.sinh(kappa * width) / 2) ** 2).real
    computed = transmission(barrier, energy, mass, admittance(energy, mass))
    np.testing.assert_allclose(computed, exact, rtol=1e-9)


@pytest.mark.parametrize("drop", [1.0, 4.5])
def test_a_tilted_barrier_meets_the_airy_functions(drop):
    energy, mass, width = 0.2, 0.5, 3e-9
    scale = (K**2 * mass * drop / width) ** (1 / 3)

    def waves(x):
        ai, ai_slope, bi, bi_slope = airy(scale * ((3.1 - energy) * width / drop - x))
        return np.array([[ai, bi], [-scale * ai_slope, -scale * bi_slope]])

    k_in, k_out = K * np.sqrt(mass * energy), K * np.sqrt(mass * (energy + drop))
    wave, slope = waves(0) @ np.linalg.solve(waves(width), [1, 1j * k_out])
    exact = k_out / k_in / abs((wave + slope / (1j * k_in)) / 2) ** 2
    barrier = GateStack(width).barrier(3.9 * EPS0 * drop / width, slices=400)
    computed = transmission(barrier, np.array(energy), mass, k_out / mass)
    assert computed / exact == pytest.approx(1, rel=2e-3)


def test_a_buried_oxide_passes_nothing_without_overflow():
    with np.errstate(over="raise", invalid="raise"):
        assert transmission(GateStack(400e-9).barrier(0.0), np.array(0.1), 0.19) == 0
