"""The carriers in a fin's cross-section. Arrays are indexed [x, y] over half of the fin."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.special import expit

from dgcompact.arrays import Array
from dgcompact.physics.bands import VALLEYS, bulk_density_of_states
from dgcompact.physics.constants import HBAR, KB, M0, Q
from dgcompact.physics.film import Film
from dgcompact.solvers.mesh import Mesh

_CUTOFF = 1.5  # eV of kinetic energy in the basis, plus the next many ground levels
_CUTOFF_LEVELS = 12
_EMPTY_LEVEL = 18.0  # kT above the filled levels
_LARGEST_EXPONENT = 50.0  # keeps a wild trial finite


@dataclass(frozen=True)
class Axis:
    """One direction of the cross-section."""

    mesh: Mesh
    in_silicon: Array  # 1 or 0 for each element

    @property
    def weights(self) -> Array:
        return self.mesh.weights(np.ones_like(self.in_silicon))

    @property
    def silicon_weights(self) -> Array:
        return self.mesh.weights(self.in_silicon)

    def modes(self, film: Film, mass: float, even: bool = False) -> tuple[Array, Array]:
        """Levels (eV) and waves [node, level] of the flat well, each node scaled by sqrt(weight).

        An `even` wave is flat at the first node; any other vanishes there.
        """
        weights = self.weights
        masses = M0 * np.where(self.in_silicon > 0, mass, film.mox)
        matrix = self.mesh.stiffness(HBAR**2 / (2 * Q * masses)) / np.sqrt(
            np.outer(weights, weights)
        )
        matrix += np.diag(film.barrier * self.mesh.weights(1 - self.in_silicon) / weights)
        last = -1 if film.barrier else np.flatnonzero(self.silicon_weights)[-1]
        free = slice(0 if even else 1, last)
        levels, vectors = eigh(matrix[free, free])
        waves = np.zeros((len(weights), len(levels)))
        waves[free] = vectors
        return levels, waves


@dataclass(frozen=True)
class Filling:
    """What one band-edge profile holds."""

    charge: Array  # C/m at each node
    response: Array  # d(charge) / d(Fermi level), F/m at each node
    levels: Array  # eV above the Fermi level, lowest first; empty in the classical mode


def wire_valleys(film: Film) -> list[tuple[int, float, float, float, float]]:
    """Degeneracy, the masses across, up and along the fin, and the offset of each set of valleys.

    The top is a (100) plane; the channel runs along <100> or <110>, like the sidewalls' normal.
    Holes keep the film's bands, which are round in the plane of the sidewall.
    """
    longitudinal, transverse = (valley.confinement_mass for valley in VALLEYS[1, 100])
    upward = {
        (1, 100): [[transverse], [longitudinal, transverse]],
        (1, 110): [[transverse], [longitudinal]],
    }.get((film.polarity, film.surface), [[valley.dos_mass] for valley in film.valleys])
    return [
        (v.degeneracy // len(masses), v.confinement_mass, up, v.dos_mass**2 / up, v.offset)
        for v, masses in zip(film.valleys, upward, strict=True)
        for up in masses
    ]


def wire_occupancy(eta: Array) -> tuple[Array, Array]:
    """The Fermi-Dirac integrals of order -1/2 and -3/2, which both tend to exp(eta).

    The midpoint rule in the wavenumber converges exponentially once it resolves the Fermi edge.
    """
    highest = float(eta.max(initial=1.0))
    step = 0.4 / math.sqrt(highest + 1)
    kinetic = np.arange(step / 2, math.sqrt(highest + 2 * _EMPTY_LEVEL), step) ** 2
    filled = expit(eta[:, None] - kinetic)
    scale = 2 * step / math.sqrt(math.pi)
    return scale * filled.sum(axis=1), scale * (filled * (1 - filled)).sum(axis=1)


class ClassicalFin:
    """Boltzmann statistics, point by point."""

    def __init__(self, film: Film, x: Axis, y: Axis) -> None:
        self._phit = film.phit
        density = bulk_density_of_states(film.polarity, film.temp)
        self._scale = Q * density * np.outer(x.silicon_weights, y.silicon_weights)

    def fill(self, band_edge: Array) -> Filling:
        charge = self._scale * np.exp(np.minimum(-band_edge / self._phit, _LARGEST_EXPONENT))
        return Filling(charge, charge / self._phit, np.empty(0))


class _Block:
    """The states of one set of valleys and one parity, in a basis of the flat fin's states."""

    def __init__(self, across: tuple[Array, Array], up: tuple[Array, Array], cutoff: float) -> None:
        kinetic = across[0][:, None] + up[0]
        self._i, self._j = np.nonzero(kinetic <= max(cutoff, kinetic[0, 0]))
        self._kinetic = np.diag(kinetic[self._i, self._j])
        self._across, self._up = across[1][:, : self._i.max() + 1], up[1][:, : self._j.max() + 1]
        self._pairs = [(w[:, :, None] * w[:, None, :]).reshape(len(w), -1) for w in self._waves]
        # Where each matrix element lies among the products of a pair across and a pair up.
        rows = self._i[:, None] * self._across.shape[1] + self._i
        columns = self._j[:, None] * self._up.shape[1] + self._j
        self._elements = rows * self._up.shape[1] ** 2 + columns

    @property
    def _waves(self) -> tuple[Array, Array]:
        return self._across, self._up

    def solve(self, band_edge: Array) -> tuple[Array, Array]:
        """Levels, and their coefficients [basis state, level]."""
        products = self._pairs[0].T @ band_edge @ self._pairs[1]
        return eigh(self._kinetic + products.take(self._elements), driver="evd", check_finite=False)

    def probabilities(self, vectors: Array) -> Array:
        """[level, x, y]; each level sums to 1."""
        grid = np.zeros((vectors.shape[1], self._across.shape[1], self._up.shape[1]))
        grid[:, self._i, self._j] = vectors.T
        return (self._across @ (grid @ self._up.T)) ** 2


class ConfinedFin:
    """Schrödinger's equation in two dimensions, with Fermi-Dirac filling of each wire subband."""

    def __init__(self, film: Film, x: Axis, y: Axis) -> None:
        self._phit = film.phit
        self._blocks = []
        for degeneracy, across, up, along, offset in wire_valleys(film):
            # Two spins, and half of each state lies in this half of the fin.
            scale = Q * degeneracy * math.sqrt(along * M0 * KB * film.temp / (2 * math.pi)) / HBAR
            upward = y.modes(film, up)
            even, odd = x.modes(film, across, even=True), x.modes(film, across)
            cutoff = _CUTOFF + _CUTOFF_LEVELS * (even[0][0] + upward[0][0])
            self._blocks += [(_Block(m, upward, cutoff), scale, offset) for m in (even, odd)]

    def fill(self, band_edge: Array) -> Filling:
        solved = [block.solve(band_edge + offset) for block, _, offset in self._blocks]
        every_level = np.sort(np.concatenate([levels for levels, _ in solved]))
        top = max(0.0, every_level[0]) + _EMPTY_LEVEL * self._phit
        charge, response = np.zeros_like(band_edge), np.zeros_like(band_edge)
        for (block, scale, _), (levels, vectors) in zip(self._blocks, solved, strict=True):
            occupancy, slope = wire_occupancy(-levels[levels < top] / self._phit)
            probabilities = block.probabilities(vectors[:, levels < top])
            charge += np.tensordot(scale * occupancy, probabilities, 1)
            response += np.tensordot(scale * slope / self._phit, probabilities, 1)
        return Filling(charge, response, every_level[every_level < top])
