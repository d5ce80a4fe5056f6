"""The film as three capacitors between its surfaces and its channel (Wang 2007, section 4.3)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.physics.film import Film


def _oxide_elastance(film: Film) -> Array:
    return np.diag([film.tox, film.tox2]) / film.eps_ox


@dataclass(frozen=True)
class Network:
    """The equivalent circuit at one bias with no current flowing, in F/m^2."""

    front: float  # Ci1, from surface 1 to the channel
    back: float  # Ci2
    across: float  # Csi, between the surfaces

    @classmethod
    def from_gates(cls, film: Film, capacitance: ArrayLike) -> "Network":
        """The circuit behind a 2 x 2 matrix d(gate charge)/d(gate voltage) of metal gates."""
        gates = np.asarray(capacitance, dtype=float)
        surfaces = gates @ np.linalg.inv(np.eye(2) - _oxide_elastance(film) @ gates)
        front, back = surfaces.sum(axis=0)
        return cls(float(front), float(back), float(-surfaces[0, 1]))

    @property
    def surface_capacitance(self) -> Array:
        """d(gate charge)/d(surface potential) (eq. 4.22)."""
        return np.diag([self.front, self.back]) + self.across * np.array([[1, -1], [-1, 1]])

    def gate_capacitance(self, film: Film) -> Array:
        """d(gate charge)/d(gate voltage) behind the oxides of `film` (eqs. 4.23 and 4.24)."""
        surfaces = self.surface_capacitance
        return np.asarray(surfaces @ np.linalg.inv(np.eye(2) + _oxide_elastance(film) @ surfaces))

    def inversion_thickness(self, film: Film) -> Array:
        """How deep the charge lies that each surface adds, m from that surface (eq. 4.27).

        Rounding error takes over far below threshold, where Csi is eps_si / tsi to many digits.
        """
        return (film.eps_si - film.tsi * self.across) / np.array([self.front, self.back])
