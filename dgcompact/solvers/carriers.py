"""The carriers that a band-edge profile holds, and how they respond when it changes."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh
from scipy.special import expit, spence

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.bands import Valley, bulk_density_of_states
from dgcompact.physics.constants import HBAR, M0, Q, thermal_voltage
from dgcompact.physics.film import Film
from dgcompact.solvers.mesh import Mesh

_EMPTY_LEVEL = 18.0  # kT above the filled levels; pairs of emptier levels do not respond
_LARGEST_EXPONENT = 100.0  # keeps a wild Newton trial finite
_SERIES_LIMIT = 1e-4  # occupation below which three terms give the dilogarithm to 1e-13
_TAIL_NODES = np.arange(-60.0, 61.0)  # the trapezoidal rule is then exact to 1e-7


class Occupation:
    """What a subband holds, for each unit of its density of states, at `energies` in eV.

    A band tail turns the step in that density into 1/(1 + exp(-E/k ttail)), which keeps the number
    of states. The charge is then a convolution of two Fermi functions, summed over the narrower.
    """

    def __init__(self, film: Film) -> None:
        self.width = film.tail_voltage
        nodes = _TAIL_NODES if film.ttail else np.zeros(1)
        self._offsets = nodes * thermal_voltage(min(film.temp, film.ttail))
        self._weights = np.cosh(nodes / 2) ** -2 / np.sum(np.cosh(nodes / 2) ** -2)

    def _depths(self, energies: Array) -> Array:
        return (self._offsets - energies[:, None]) / self.width

    def filled(self, energies: Array) -> Array:
        """In eV."""
        return self.width * np.logaddexp(0, self._depths(energies)) @ self._weights

    def slope(self, energies: Array) -> Array:
        """Of `filled`, by the Fermi level."""
        return expit(self._depths(energies)) @ self._weights

    def integral(self, energies: Array) -> Array:
        """Of `filled`, over the Fermi level."""
        return self.width**2 * _fermi_integral(self._depths(energies)) @ self._weights


@dataclass(frozen=True)
class Subbands:
    """The levels of one valley, lowest first."""

    valley: Valley
    energies: Array  # eV above the quasi-Fermi level
    waves: Array  # [node, level], normalised, m^-1/2
    charges: Array  # C/m^2 in each level


class BoltzmannCarriers:
    """n = Nc exp(-(Ec - Ef)/kT), point by point."""

    def __init__(self, film: Film, mesh: Mesh, in_silicon: Array) -> None:
        if film.ttail:
            raise DgcompactError("The classical solver has no band tail: leave out ttail.")
        self._phit = film.phit
        density = bulk_density_of_states(film.polarity, film.temp)
        self._scale = Q * density * mesh.weights(in_silicon)

    def fill(self, band_edge: Array) -> tuple[Array, tuple[Subbands, ...]]:
        """Charge at each node in C/m^2; there are no subbands."""
        return self._scale * np.exp(np.minimum(-band_edge / self._phit, _LARGEST_EXPONENT)), ()

    def response(self, charge: Array, subbands: tuple[Subbands, ...]) -> Array:
        """d(charge at node i) / d(band edge at node j)."""
        return np.diag(-charge / self._phit)

    def pressure(self, charge: Array, subbands: tuple[Subbands, ...]) -> float:
        """The charge integrated over the quasi-Fermi level with the band edge held, V C/m^2."""
        return self._phit * float(charge.sum())


class ConfinedCarriers:
    """Schrödinger's equation in each valley, with Fermi-Dirac filling (Wang 2007, ch. 2)."""

    def __init__(self, film: Film, mesh: Mesh, in_silicon: Array) -> None:
        self._film, self._occupation = film, Occupation(film)
        self._states = {v: v.subband_charge(film.temp) / film.phit for v in film.valleys}  # F/m^2
        self._weights = mesh.weights(np.ones_like(in_silicon))
        self._root = np.sqrt(self._weights[1:-1])
        barrier = film.barrier * mesh.weights(1 - in_silicon) / self._weights
        self._hamiltonians = []
        for valley in film.valleys:
            mass = M0 * np.where(in_silicon > 0, valley.confinement_mass, film.mox)
            kinetic = mesh.stiffness(HBAR**2 / (2 * mass * Q))[1:-1, 1:-1]
            kinetic /= np.outer(self._root, self._root)
            self._hamiltonians.append(kinetic + np.diag(barrier[1:-1] + valley.offset))

    def fill(self, band_edge: Array) -> tuple[Array, tuple[Subbands, ...]]:
        """Charge at each node in C/m^2, and the subbands that hold it."""
        ladders = []
        for valley, flat in zip(self._film.valleys, self._hamiltonians, strict=True):
            energies, vectors = eigh(
                flat + np.diag(band_edge[1:-1]), driver="evd", check_finite=False
            )
            waves = np.zeros((len(band_edge), len(energies)))
            waves[1:-1] = vectors / self._root[:, None]
            charges = self._states[valley] * self._occupation.filled(energies)
            ladders.append(Subbands(valley, energies, waves, charges))
        density = sum(ladder.waves**2 @ ladder.charges for ladder in ladders)
        return self._weights * density, tuple(ladders)

    def response(self, charge: Array, subbands: tuple[Subbands, ...]) -> Array:
        """d(charge at node i) / d(band edge at node j), by first-order perturbation theory."""
        phit = self._occupation.width
        top = max(0.0, min(ladder.energies[0] for ladder in subbands)) + _EMPTY_LEVEL * phit
        total = np.zeros((len(charge), len(charge)))
        for ladder in subbands:
            levels, charges = ladder.energies, ladder.charges
            filled = int(np.searchsorted(levels, top))
            gap = levels[:filled, None] - levels
            degenerate = np.abs(gap) < 1e-6 * phit
            slope = -self._states[ladder.valley] * self._occupation.slope(levels)
            quotient = (charges[:filled, None] - charges) / np.where(degenerate, 1, gap)
            strength = np.where(degenerate, slope, quotient)
            strength[:, filled:] *= 2  # stands for the mirrored pair too
            pairs = (ladder.waves[:, :filled, None] * ladder.waves[:, None, :]).reshape(
                len(charge), -1
            )
            total += (pairs * strength.ravel()) @ pairs.T
        return total * np.outer(self._weights, self._weights)

    def pressure(self, charge: Array, subbands: tuple[Subbands, ...]) -> float:
        """The charge integrated over the quasi-Fermi level with the band edge held, V C/m^2."""
        return sum(
            self._states[ladder.valley] * float(self._occupation.integral(ladder.energies).sum())
            for ladder in subbands
        )


def _fermi_integral(eta: Array) -> Array:
    """F1, the integral of ln(1 + exp(eta)), which is the dilogarithm -Li2(-exp(eta))."""
    z = np.exp(-np.abs(eta))
    tail = np.where(z < _SERIES_LIMIT, z * (1 - z / 4 + z**2 / 9), -spence(1 + z))
    return np.where(eta > 0, eta**2 / 2 + np.pi**2 / 6 - tail, tail)
