"""Transmission through a barrier of any shape, by a product of transfer matrices.

The wave and its slope over the mass are continuous at each step (BenDaniel and Duke's rule).
An admittance is a wavenumber over a mass, in 1/m: it is proportional to a velocity.
"""

import math

import numpy as np

from dgcompact.arrays import Array
from dgcompact.physics.gate_stack import GATE_FERMI_ENERGY, WAVENUMBER, Barrier

GATE_ADMITTANCE = WAVENUMBER * math.sqrt(GATE_FERMI_ENERGY)


def admittance(energy: Array, mass: float) -> Array:
    """k/m of a carrier with a kinetic `energy` in eV; 0 below the band edge."""
    return WAVENUMBER * np.sqrt(np.maximum(energy, 0) / mass)


def transmission(
    barrier: Barrier, energy: Array, mass: float, outgoing: Array | float = GATE_ADMITTANCE
) -> Array:
    """The probability that a carrier of `mass` and `energy` (eV) in the silicon gets through."""
    incoming = admittance(energy, mass)
    return incoming * transparency(barrier, energy, incoming, outgoing)


def transparency(
    barrier: Barrier, energy: Array, incoming: Array, outgoing: Array | float = GATE_ADMITTANCE
) -> Array:
    """Transmission over the `incoming` admittance, in m: finite at and below the band edge."""
    wave = np.ones_like(energy, dtype=complex)
    slope = 1j * outgoing * wave
    growth = np.zeros_like(energy, dtype=float)  # kept apart: a thick oxide would overflow
    heights = (barrier.near + barrier.far) / 2
    for width, mass, height in zip(
        barrier.widths[::-1], barrier.masses[::-1], heights[::-1], strict=True
    ):
        phase = WAVENUMBER * width * np.sqrt(mass * (energy - height) + 0j)
        cosine, reach = np.cos(phase), mass * width * np.sinc(phase / np.pi)
        stiffness = (phase / (mass * width)) ** 2
        wave, slope = cosine * wave - reach * slope, cosine * slope + stiffness * reach * wave
        size = np.abs(wave) + np.abs(slope) / GATE_ADMITTANCE
        wave, slope, growth = wave / size, slope / size, growth + np.log(size)
    return 4 * outgoing * np.exp(-2 * growth) / np.abs(incoming * wave - 1j * slope) ** 2
