"""Self-consistent 1-D Poisson-Schrödinger solver of a film between two gates (Wang 2007, ch. 2).

Holes are solved as electrons upside down: energies grow away from the band gap, and the
film's charge is a magnitude.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import HBAR, M0, Q
from dgcompact.physics.film import Film
from dgcompact.solvers.carriers import BoltzmannCarriers, ConfinedCarriers, Subbands
from dgcompact.solvers.gate_depletion import gate_drops
from dgcompact.solvers.mesh import Mesh, graded_edges

THICKEST_FILM = 200e-9  # m; the dense eigenproblem grows as the cube of the thickness
_TOLERANCE = 1e-9  # V, on Poisson's equation
_MAX_STEPS = 200
_DECAY_LENGTHS = 8  # how far a wave is followed into the oxide


@dataclass(frozen=True)
class FilmState:
    """The film at one bias."""

    x: Array  # m from gate 1's surface; reaches into the oxides when waves penetrate
    band_edge: Array  # eV above the quasi-Fermi level, without the oxide's offset
    density: Array  # carriers per m^3
    subbands: tuple[Subbands, ...]  # empty in the classical mode
    charge: float  # magnitude of the mobile charge, C/m^2
    gate_charges: Array  # signed charge on gates 1 and 2, C/m^2
    centroid: float  # m from gate 1's surface
    capacitance: Array  # d(gate charge i) / d(gate voltage j), F/m^2
    charge_slopes: Array  # d(charge) / d(gate voltage j), F/m^2
    # The charge integrated as both gates rise from the empty film, V C/m^2: the carriers'
    # pressure plus their electrostatic energy. None if a gate depletes, as it stores energy too.
    charge_integral: float | None

    @property
    def cgg(self) -> float:
        """Capacitance of the two gates tied, F/m^2."""
        return abs(float(self.charge_slopes.sum()))  # the matrix's sum, without its cancellation

    @property
    def ground_level(self) -> float:
        """The lowest level, in eV above the band edge at gate 1's surface."""
        lowest = min(ladder.energies[0] for ladder in self.subbands)
        return float(lowest - np.interp(0.0, self.x, self.band_edge))


def _film_mesh(film: Film, quantum: bool) -> Mesh:
    # A classical inversion layer is a few hundredths of a nanometre thick when cold.
    first, growth, largest = (1.2e-9, 1.6, 4e-9) if quantum else (2e-11, 3.0, 6e-9)
    half = graded_edges(film.tsi / 2, first, growth, largest)
    edges = np.concatenate([half[:-1], film.tsi - half[::-1]])
    if quantum and film.barrier > 0:
        reach = _DECAY_LENGTHS * HBAR / math.sqrt(2 * film.mox * M0 * Q * film.barrier)
        # The last thousandth of a thin oxide stays outside, as the gate's series capacitor.
        front, back = (min(reach, 0.999 * tox) for tox in (film.tox, film.tox2))
        edges = np.concatenate([[-front], edges, [film.tsi + back]])
    return Mesh(edges)


class FilmSolver:
    """Newton's method with the exact Jacobian, which also gives the capacitances.

    The unknowns are the band edge at each node, then the drop in each gate that depletes.
    """

    def __init__(self, film: Film, quantum: bool = True) -> None:
        if film.tsi > THICKEST_FILM:
            raise DgcompactError(
                f"tsi={film.tsi:g} m is past the solver's limit of {THICKEST_FILM:g} m. "
                "Lengths are in metres: write 5n for 5 nm."
            )
        self.film = film
        mesh = _film_mesh(film, quantum)
        middles = (mesh.edges[1:] + mesh.edges[:-1]) / 2
        in_silicon = ((middles > 0) & (middles < film.tsi)).astype(float)
        self._x = mesh.nodes
        self._weights = mesh.weights(np.ones_like(in_silicon))
        self._dopants = Q * film.nbody * mesh.weights(in_silicon)
        self._carriers = (ConfinedCarriers if quantum else BoltzmannCarriers)(
            film, mesh, in_silicon
        )

        outside = np.array([film.tox + self._x[0], film.tox2 - (self._x[-1] - film.tsi)])
        poisson = mesh.stiffness(np.where(in_silicon > 0, film.eps_si, film.eps_ox))
        poisson[[0, -1], [0, -1]] += film.eps_ox / outside
        self._green = np.linalg.inv(poisson)
        # The share of each gate in the potential at a node, and in the image of its charge.
        self._shares = self._green[:, [0, -1]] * film.eps_ox / outside
        self._shares /= self._shares.sum(axis=1, keepdims=True)
        series = 1 / ((film.tox + film.tox2) / film.eps_ox + film.tsi / film.eps_si)
        self._coupling = series * np.array([[1.0, -1.0], [-1.0, 1.0]])

    def solve(self, vg1: float, vg2: float | None = None, vch: float = 0.0) -> FilmState:
        """The film at gate voltages `vg1`, `vg2` (tied if omitted) and quasi-Fermi level `vch`."""
        return self.sweep([(vg1 - vch, (vg1 if vg2 is None else vg2) - vch)])[0]

    def sweep(self, biases: Iterable[tuple[float, float]]) -> list[FilmState]:
        """One state for each (vg1, vg2), measured from the quasi-Fermi level.

        Each point starts from its predecessor, so an ordered sweep is the fastest.
        """
        states = []
        last = None
        for vg1, vg2 in biases:
            drives = np.array(self.film.gate_drives(vg1, vg2))
            guesses = [self._empty_film(drives)]
            if last is not None:
                last_drives, unknowns, tangent = last
                guesses.append(unknowns + tangent @ (drives - last_drives))
            solution = self._newton(drives, guesses)
            if solution is None:
                raise DgcompactError(
                    f"The solver did not converge at vg1={vg1:g} V, vg2={vg2:g} V "
                    f"(tsi={self.film.tsi:g} m, {self.film.temp:g} K). It is made for "
                    "2-50 nm, 77-473 K (or colder with ttail) and up to 2 V of overdrive."
                )
            state, unknowns, tangent = solution
            last = drives, unknowns, tangent
            states.append(state)
        return states

    def _empty_film(self, drives: Array) -> Array:
        """The potential without carriers, pinned where it would cross the Fermi level."""
        band_edge = self._green @ self._dopants - self._shares @ drives
        return np.append(np.maximum(band_edge, 0.0), [0.0, 0.0])

    def _gate_charges(self, drives: Array, drops: Array, charge: Array) -> Array:
        return self._coupling @ (drives - drops) + self._shares.T @ (charge + self._dopants)

    def _residual(
        self, drives: Array, unknowns: Array
    ) -> tuple[Array, Array, tuple[Subbands, ...]]:
        band_edge, drops = unknowns[:-2], unknowns[-2:]
        charge, subbands = self._carriers.fill(band_edge)
        poisson = self._green @ (charge + self._dopants) - self._shares @ (drives - drops)
        needed, _ = gate_drops(self.film, self._gate_charges(drives, drops, charge))
        return unknowns - np.append(poisson, needed), charge, subbands

    def _newton(self, drives: Array, guesses: list[Array]) -> tuple[FilmState, Array, Array] | None:
        unknowns = guesses[-1]
        residual, charge, subbands = self._residual(drives, unknowns)
        if len(guesses) > 1 and np.abs(residual).max() > 0.5:  # a jump: start afresh
            return self._newton(drives, guesses[:1])
        for _ in range(_MAX_STEPS):
            response = self._carriers.response(charge, subbands)
            gate_charges = self._gate_charges(drives, unknowns[-2:], charge)
            drop_slopes = gate_drops(self.film, gate_charges)[1][:, None]
            by_drive = np.vstack([-self._shares, drop_slopes * self._coupling])
            by_edge = np.vstack([self._green, drop_slopes * self._shares.T]) @ response
            jacobian = np.eye(len(unknowns)) - np.hstack([by_edge, -by_drive])
            if np.abs(residual).max() < _TOLERANCE:
                tangent = np.linalg.solve(jacobian, by_drive)
                slopes = response @ tangent[:-2]
                capacitance = self._coupling @ (np.eye(2) - tangent[-2:]) + self._shares.T @ slopes
                total = float(charge.sum())
                energy = float(charge @ self._green @ charge) / 2
                integral = self._carriers.pressure(charge, subbands) + energy
                state = FilmState(
                    x=self._x,
                    band_edge=unknowns[:-2],
                    density=charge / (Q * self._weights),
                    subbands=subbands,
                    charge=total,
                    gate_charges=self.film.polarity * gate_charges,
                    centroid=float(self._x @ charge) / total if total else self.film.tsi / 2,
                    capacitance=capacitance,
                    charge_slopes=self.film.polarity * slopes.sum(axis=0),
                    charge_integral=integral if self.film.has_metal_gates else None,
                )
                return state, unknowns, tangent
            step = np.linalg.solve(jacobian, -residual)
            for _ in range(40):
                trial = self._residual(drives, unknowns + step)
                if np.linalg.norm(trial[0]) < np.linalg.norm(residual):
                    break
                step /= 2
            else:
                return None
            unknowns = unknowns + step
            residual, charge, subbands = trial
        return None
