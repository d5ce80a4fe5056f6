"""Parabolic valleys of silicon, as seen from a (100) or (110) surface."""

import math
from dataclasses import dataclass

import numpy as np

from dgcompact.physics.constants import HBAR, KB, M0, Q, thermal_voltage


@dataclass(frozen=True)
class Valley:
    """One ladder of subbands. Masses are in units of the electron mass."""

    name: str
    degeneracy: int
    confinement_mass: float
    dos_mass: float  # in the plane of the film
    offset: float = 0.0  # eV from the band edge
    along: tuple[float, ...] = ()  # masses along the channel, if it is not isotropic in the plane

    @property
    def transport_masses(self) -> tuple[float, ...]:
        """Along the channel; each belongs to an equal share of the valleys."""
        return self.along or (self.dos_mass,)

    def thermal_velocity(self, temp: float) -> float:
        """sqrt(2 kT / pi m): the mean speed of the carriers that move one way, m/s."""
        speeds = [math.sqrt(2 * KB * temp / (math.pi * m * M0)) for m in self.transport_masses]
        return sum(speeds) / len(speeds)

    def well_level(self, thickness: float) -> float:
        """Lowest level of an infinite square well, eV above the valley (Wang 2007, eq. 3.1)."""
        return (HBAR * math.pi / thickness) ** 2 / (2 * self.confinement_mass * M0 * Q)

    def subband_charge(self, temp: float) -> float:
        """q g md kT / (pi hbar^2): the charge scale of one subband, C/m^2."""
        return Q * self.degeneracy * self.dos_mass * M0 * KB * temp / (math.pi * HBAR**2)

    def bulk_density(self, temp: float) -> float:
        """The valley's effective density of states in bulk silicon, m^-3."""
        wavenumber = math.sqrt(self.confinement_mass * M0 * KB * temp / (2 * math.pi * HBAR**2))
        return self.subband_charge(temp) / Q * wavenumber


_LONGITUDINAL, _TRANSVERSE = 0.916, 0.19
_GAMMA1, _GAMMA2, _GAMMA3 = 4.285, 0.339, 1.446  # Luttinger parameters of silicon
_SPIN_ORBIT_SPLITTING = 0.044  # eV


def _hole_bands(warping: float) -> tuple[Valley, ...]:
    """Luttinger masses across the film; in-plane masses keep each band's bulk density of states."""
    bands = [
        ("heavy", 1 / (_GAMMA1 - warping), 0.49, 0.0),
        ("light", 1 / (_GAMMA1 + warping), 0.16, 0.0),
        ("split-off", 1 / _GAMMA1, 0.23, _SPIN_ORBIT_SPLITTING),
    ]
    return tuple(
        Valley(name, 1, across, math.sqrt(bulk**3 / across), offset)
        for name, across, bulk, offset in bands
    )


# Keyed by (polarity, surface). The valley with the lowest level comes first.
# The channel runs along <100> on a (100) film, and along <110> on a (110) film, as in a fin.
VALLEYS: dict[tuple[int, int], tuple[Valley, ...]] = {
    (1, 100): (
        Valley("twofold", 2, _LONGITUDINAL, _TRANSVERSE),
        Valley(
            "fourfold",
            4,
            _TRANSVERSE,
            math.sqrt(_LONGITUDINAL * _TRANSVERSE),
            along=(_TRANSVERSE, _LONGITUDINAL),
        ),
    ),
    (1, 110): (
        Valley("fourfold", 4, 0.315, 0.324, along=((_LONGITUDINAL + _TRANSVERSE) / 2,)),
        Valley("twofold", 2, _TRANSVERSE, 0.417, along=(_TRANSVERSE,)),
    ),
    (-1, 100): _hole_bands(2 * _GAMMA2),
    (-1, 110): _hole_bands(math.sqrt(_GAMMA2**2 + 3 * _GAMMA3**2)),
}


def bulk_density_of_states(polarity: int, temp: float) -> float:
    """Nc or Nv in m^-3, from the same valleys as the subbands, so that thick films agree."""
    return sum(
        valley.bulk_density(temp) * math.exp(-valley.offset / thermal_voltage(temp))
        for valley in VALLEYS[polarity, 100]
    )


def square_well_charge(valleys: tuple[Valley, ...], thickness: float, temp: float) -> float:
    """Q0 of a flat film, whose charge is Q0 exp((Ef - Ec)/kT), in C/m^2 (Wang 2007, eq. 3.4)."""
    phit = thermal_voltage(temp)
    total = 0.0
    for valley in valleys:
        ground = valley.well_level(thickness) / phit
        n = np.arange(1, 2 + math.sqrt(1 + 40 / ground))  # up to 40 kT above the lowest level
        ladder = np.exp(-ground * n**2 - valley.offset / phit).sum()
        total += valley.subband_charge(temp) * float(ladder)
    return total
