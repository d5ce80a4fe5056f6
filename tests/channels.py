"""Subbands of a given shape, for the transports."""

import numpy as np
from scipy.integrate import quad
from scipy.special import expit

from dgcompact.physics.bands import VALLEYS
from dgcompact.physics.constants import HBAR, M0, Q, thermal_voltage
from dgcompact.solvers.transport import Channel

TWOFOLD = VALLEYS[1, 100][0]


def channel(x, edge, vd, temp=300.0):
    """One subband of a 5 nm film."""
    waves, widths = np.full((1, len(x), 1), 2e8), np.array([5e-9])
    return Channel(x, np.zeros(len(x) - 1), (TWOFOLD,), edge[None], waves, widths, vd, temp)


def smooth_barrier(length, top, vd):
    """Between two ends that lie 0.1 eV under their Fermi levels."""
    x = np.linspace(0, length, 121)
    ends = np.where(x < length / 2, -0.1, -0.1 - vd)
    return x, ends + (top - ends) * np.sin(np.pi * x / length) ** 2


def natori_current(top, vd, temp=300.0):
    """Natori 1994: every carrier above the barrier's top passes. A/m."""
    phit = thermal_voltage(temp)

    def modes_filled(energy):
        filling = expit(-(top + energy) / phit) - expit(-(top + energy + vd) / phit)
        return np.sqrt(2 * TWOFOLD.dos_mass * M0 * Q * energy) / (np.pi * HBAR) * filling

    return TWOFOLD.degeneracy * Q**2 / (np.pi * HBAR) * quad(modes_filled, 0, 1, limit=200)[0]
