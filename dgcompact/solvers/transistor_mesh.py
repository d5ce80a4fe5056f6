"""The structure that the 2-D solver solves, and its finite volumes.

Source and drain are abrupt and as thick as the film. The oxides cover the whole length. The gates
have no thickness and cover 0 to L. No field leaves through the rest of the boundary.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film
from dgcompact.solvers.mesh import graded_edges

_NM = 1e-9
_FINEST = 0.2 * _NM  # along the channel, at a junction and at a gate's edge


@dataclass(frozen=True)
class Transistor:
    """A film between source and drain. Names and units are those of a model card."""

    film: Film
    length: float
    nsd: float = 1e26
    lun: float = 0.0  # undoped film between each junction and the gates' edge
    contact_length: float = 9 * _NM

    def __post_init__(self) -> None:
        for name in ("length", "nsd", "contact_length"):
            if not 0 < getattr(self, name) < math.inf:
                raise DgcompactError(
                    f"{name}={getattr(self, name):g} is not physical: give a positive value."
                )
        if not 0 <= self.lun < math.inf:
            raise DgcompactError(f"lun={self.lun:g} is not physical: give 0 or more.")
        for name in ("barrier", "ngate", "ttail", "nbg"):
            if getattr(self.film, name):
                raise DgcompactError(
                    f"The 2-D solver has hard walls and metal gates: leave {name} at 0."
                )


def _cells(length: float, first: float, growth: float, largest: float) -> Array:
    return np.diff(graded_edges(length, min(first, largest), growth, largest))


def _fine_at_both_ends(length: float, first: float, growth: float, largest: float) -> Array:
    half = _cells(length / 2, first, growth, largest)
    return np.r_[half, half[::-1]]


def _on_nodes(cells: Array) -> Array:
    return (np.r_[cells, 0] + np.r_[0, cells]) / 2


class TransistorMesh:
    """Arrays are [along the channel, across the stack]; `film` slices the second axis."""

    def __init__(self, device: Transistor, even_film: bool, largest_step: float | None) -> None:
        film, largest = device.film, largest_step or math.inf
        front, back = (
            _fine_at_both_ends(t, min(t / 8, 0.2 * _NM), 1.4, t / 8) for t in (film.tox, film.tox2)
        )
        if even_film:
            count = int(np.clip(film.tsi / (0.25 * _NM), 16, 96))
            body = np.full(count, film.tsi / count)
        else:
            body = _fine_at_both_ends(film.tsi, 0.12 * _NM, 1.7, film.tsi / 8)
        contact = _cells(device.contact_length, _FINEST, 1.3, min(1.5 * _NM, largest))
        gap = np.zeros(0)
        if device.lun > _FINEST / 100:
            gap = _fine_at_both_ends(device.lun, _FINEST, 1.3, largest)
        gate = _fine_at_both_ends(device.length, _FINEST, 1.25, min(device.length / 36, largest))
        dx, dz = np.r_[contact[::-1], gap, gate, gap, contact], np.r_[front, body, back]
        self.x = np.r_[0, np.cumsum(dx)] - contact.sum() - gap.sum()
        self.z = np.r_[0, np.cumsum(dz)] - film.tox
        self.film = slice(len(front), len(front) + len(body) + 1)
        self.doped = np.pad(np.zeros(len(gate) + 2 * len(gap)), len(contact), constant_values=1)
        self.gated = _on_nodes(np.pad(np.ones_like(gate), len(contact) + len(gap))) > 0
        self.lengths, self.widths = _on_nodes(dx), _on_nodes(body)
        dopants = np.where(self.doped, device.nsd, -film.nbody)
        self.dopants = Q * np.outer(_on_nodes(dx * dopants), self.widths)  # C/m, in the film

        eps = np.where(np.r_[0 * front, body, 0 * back], film.eps_si, film.eps_ox)
        self._across = np.outer(self.lengths, eps / dz)
        self._along = np.outer(1 / dx, _on_nodes(eps * dz))
        self._fixed = np.zeros((len(self.x), len(self.z)), bool)
        self._fixed[self.gated, 0] = self._fixed[self.gated, -1] = True
        free, size = ~self._fixed, len(self.z)
        self._bands = np.zeros((size + 1, free.size))
        diagonal = 2 * np.apply_along_axis(_on_nodes, 0, self._along)
        diagonal += 2 * np.apply_along_axis(_on_nodes, 1, self._across)
        self._bands[0] = diagonal.ravel()
        self._bands[1] = -np.pad(
            self._across * free[:, 1:] * free[:, :-1], ((0, 0), (0, 1))
        ).ravel()
        self._bands[size, :-size] = -(self._along * free[1:] * free[:-1]).ravel()

    def enclosed(self, potential: Array) -> Array:
        """The charge in each volume by Gauss's law, C/m."""
        along = self._along * np.diff(potential, axis=0)
        across = self._across * np.diff(potential, axis=1)
        return -np.diff(along, axis=0, prepend=0, append=0) - np.diff(across, prepend=0, append=0)

    def newton_step(self, potential: Array, carriers: Array, capacitance: Array) -> Array:
        """For `carriers` (C/m) in the film that grow by `capacitance` a volt; the gates stay."""
        residual = -self.enclosed(potential)
        residual[:, self.film] += self.dopants - carriers
        residual[self._fixed] = 0
        bands = self._bands.copy()
        bands[0].reshape(potential.shape)[:, self.film] += capacitance
        step = solveh_banded(bands, residual.ravel(), True, True, True, check_finite=False)
        return np.asarray(step).reshape(potential.shape)
