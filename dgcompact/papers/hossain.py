"""Hossain et al. (2012): what sets the capacitance of a confined channel.

The paper has no closed form for these, so they come from the Poisson-Schrödinger solvers.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from dgcompact.arrays import Array
from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.errors import DgcompactError
from dgcompact.papers.arguments import finite
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film
from dgcompact.physics.gate_stack import SIO2
from dgcompact.solvers.fin import FinSolver
from dgcompact.solvers.poisson_schrodinger import FilmSolver, FilmState

__all__ = [
    "CapacitanceSplit",
    "capacitance_split",
    "depletion_loss",
    "penetration_gain",
    "tri_gate_ratio",
]

_RESOLVED = 1e-7  # of the oxides' capacitance; with less, rounding hides the electrostatic part
_EMPTY_DRIVE = -0.35  # V; a fin is well below threshold there


@dataclass(frozen=True)
class CapacitanceSplit:
    """`total` is the other four in series (Fig. 3). Each is for both gates, in F/m^2."""

    total: Array
    oxide: Array
    gate: Array  # of a poly gate's depletion layer; infinite for a metal
    quantum: Array  # q^2 times the density of states at the Fermi level
    electrostatic: Array  # of the carriers' distance from the surfaces; NaN in an empty film


def _states(film: Film, vg: Array) -> list[FilmState]:
    return FilmSolver(film).sweep((gate, gate) for gate in vg.flat)


def _capacitance(film: Film, vg: Array) -> Array:
    return np.reshape([state.cgg for state in _states(film, vg)], vg.shape)


def capacitance_split(
    device: Device, vg: ArrayLike, *, temp: float = ROOM_TEMPERATURE
) -> CapacitanceSplit:
    """The series capacitors of a film between equal gates."""
    film, gate = device.film(temp), finite("vg", vg)
    if (film.tox, film.phig) != (film.tox2, film.phig2):
        raise DgcompactError("Unequal gates are no series circuit: use wang.capacitance_network.")
    rows = []
    for state in _states(film, gate):
        states = sum(
            ladder.valley.subband_charge(film.temp) * expit(-ladder.energies / film.phit).sum()
            for ladder in state.subbands
        )
        rows.append((state.cgg, states / film.phit, max(film.polarity * state.gate_charges[0], 0)))
    total, quantum, gate_charge = np.reshape(rows, (-1, 3)).T.reshape(3, *gate.shape)
    oxide = np.full(gate.shape, 2 * film.eps_ox / film.tox)
    with np.errstate(divide="ignore", invalid="ignore"):
        poly = 2 * Q * film.eps_si * (film.ngate or math.inf) / gate_charge
        rest = 1 / (1 / total - 1 / oxide - 1 / poly - 1 / quantum)
    electrostatic = np.where(total > _RESOLVED * oxide, rest, np.nan)
    return CapacitanceSplit(total, oxide, poly, quantum, electrostatic)


def penetration_gain(device: Device, vg: ArrayLike, *, temp: float = ROOM_TEMPERATURE) -> Array:
    """The fraction that waves in the oxide add to the capacitance of tied gates (Figs. 4-6).

    The barrier is the device's, or that of SiO2 if it has hard walls.
    """
    film, gate = device.film(temp), finite("vg", vg)
    soft = replace(film, barrier=film.barrier or SIO2[film.polarity].barrier)
    return _capacitance(soft, gate) / _capacitance(replace(film, barrier=0.0), gate) - 1


def depletion_loss(device: Device, vg: ArrayLike, *, temp: float = ROOM_TEMPERATURE) -> Array:
    """The fraction of a metal gate's capacitance that the device's `ngate` loses (Fig. 6)."""
    film, gate = device.film(temp), finite("vg", vg)
    return 1 - _capacitance(film, gate) / _capacitance(replace(film, ngate=0.0), gate)


def tri_gate_ratio(
    device: Device, overdrive: float, *, quantum: bool = True, temp: float = ROOM_TEMPERATURE
) -> float:
    """Cg/Cox of a square tri-gate of side `tsi`, `overdrive` volts past threshold (Fig. 7).

    The threshold is where the subthreshold charge extrapolates to Cox kT/q.
    """
    film = device.film(temp)
    solver = FinSolver(film, film.tsi, True, quantum)
    off = film.polarity * (_EMPTY_DRIVE - film.gate_drives(0.0, 0.0)[0])
    (empty,) = solver.sweep([off])
    rise = film.phit * math.log(solver.cox * film.phit / empty.charge)
    (state,) = solver.sweep([off + film.polarity * (rise + float(finite("overdrive", overdrive)))])
    return state.cgg / solver.cox
