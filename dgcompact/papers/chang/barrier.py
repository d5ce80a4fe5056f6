"""WKB transmission through a gate stack, with the reflection correction (Chang 2011, ch. 2).

Energies are in eV above the silicon's band edge at the surface. `displacement` is the gate's
charge in C/m^2.
"""

import numpy as np

from dgcompact.arrays import Array
from dgcompact.physics.gate_stack import WAVENUMBER, Barrier, GateStack


def wkb_transmission(barrier: Barrier, energy: Array) -> Array:
    """exp(-2 integral of kappa dx) over the part of the barrier above `energy` (eq. 2-17).

    A slice gives the trapezoid of eq. 2-10, the Fowler-Nordheim triangle, or nothing:
    together these are the three cases of eq. 2-24.
    """
    near, far = (edge - np.asarray(energy)[..., None] for edge in (barrier.near, barrier.far))
    high, low = np.maximum(near, far), np.minimum(near, far)
    top, bottom = np.sqrt(np.maximum(high, 0)), np.sqrt(np.maximum(low, 0))
    forbidden = np.divide(high, high - low, out=np.ones_like(high), where=(low < 0) & (high > 0))
    # (top^3 - bottom^3) / (top^2 - bottom^2), in a form that holds at zero field.
    mean_root = np.divide(
        top**2 + top * bottom + bottom**2, top + bottom, out=np.zeros_like(top), where=top > 0
    )
    decay = 2 / 3 * WAVENUMBER * np.sqrt(barrier.masses) * mean_root
    return np.exp(-2 * np.sum(decay * forbidden * barrier.widths, axis=-1))


def barrier_case(stack: GateStack, displacement: float, energy: float) -> int:
    """1: direct through the outer layer; 2: Fowler-Nordheim in it; 3: over it (eq. 2-24)."""
    barrier = stack.barrier(displacement, slices=1)
    return 3 - int(barrier.near[-1] > energy) - int(barrier.far[-1] > energy)


def _step_factor(energy: Array, mass: float, height: Array, oxide_mass: float) -> Array:
    """4 v v' / (v^2 + v'^2) at one face; 1 where the carrier passes above the oxide's edge."""
    outside = np.sqrt(np.maximum(energy, 0) / mass)
    inside = np.sqrt(np.abs(height) / oxide_mass)
    return np.where(height > 0, 4 * outside * inside / (outside**2 + inside**2), 1.0)


def reflection_factor(
    barrier: Barrier, energy: Array, mass: float, poly_gate: bool = False
) -> Array:
    """T_R of the silicon's face (eq. 2-25), and of a silicon gate's face too (eq. 2-14)."""
    factor = _step_factor(energy, mass, barrier.near[0] - energy, barrier.masses[0])
    if not poly_gate:
        return factor
    arrival = energy + np.sum(barrier.near - barrier.far)  # the oxide is uniform
    return factor * _step_factor(arrival, mass, barrier.far[-1] - energy, barrier.masses[-1])


def transmission(barrier: Barrier, energy: Array, mass: float, poly_gate: bool = False) -> Array:
    """T_WKB T_R for a carrier of confinement `mass` (eq. 2-7)."""
    return wkb_transmission(barrier, energy) * reflection_factor(barrier, energy, mass, poly_gate)
