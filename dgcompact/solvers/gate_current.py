"""The reference gate current: the solver's subbands, each leaking through the transfer matrix."""

from collections.abc import Iterable

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import BarycentricInterpolator

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import EPSR_SIO2, HBAR, M0, Q
from dgcompact.physics.film import Film
from dgcompact.physics.gate_stack import EOT_TOLERANCE, GateStack
from dgcompact.solvers.mesh import ORDER
from dgcompact.solvers.poisson_schrodinger import FilmSolver, FilmState
from dgcompact.solvers.transfer_matrix import admittance, transmission, transparency

_EMPTY_LEVEL = 25.0  # kT above both Fermi levels and the lowest subband


def gate_current_density(
    film: Film, stack: GateStack, biases: Iterable[tuple[float, float]], gate: int = 1
) -> Array:
    """A/m^2 into `gate` (1 or 2), whose dielectric is `stack`, at each (vg1, vg2) with Vds = 0."""
    name, thickness = ("tox", film.tox) if gate == 1 else ("tox2", film.tox2)
    expected = stack.eot * film.epsrox / EPSR_SIO2
    if abs(thickness / expected - 1) > EOT_TOLERANCE:
        raise DgcompactError(
            f"{name}={thickness:g} contradicts the gate stack, which gives {expected:.4g} m."
        )
    points = list(biases)
    states = FilmSolver(film).sweep(points)
    return np.array(
        [
            _leakage(film, stack, state, bias[gate - 1], gate)
            for state, bias in zip(states, points, strict=True)
        ]
    )


def _leakage(film: Film, stack: GateStack, state: FilmState, voltage: float, gate: int) -> float:
    """Sum of charge, impact frequency and transmission (Chang 2011, eq. 2-1), less the return.

    The impact frequency is the flux of the wave that runs towards the surface. That is
    Chang's eq. 2-6 in a triangular well and v / 2 tsi in a flat film.
    """
    surface = int(np.abs(state.x - (0.0 if gate == 1 else film.tsi)).argmin())
    element = surface + np.arange(ORDER + 1) * (1 if gate == 1 else -1)
    barrier = stack.barrier(film.polarity * state.gate_charges[gate - 1])
    gate_fermi = -film.polarity * voltage
    lowest = min(ladder.energies[0] for ladder in state.subbands)
    top = max(0.0, gate_fermi, lowest) + _EMPTY_LEVEL * film.phit
    differentiate = BarycentricInterpolator(state.x[element] / film.tsi, np.eye(ORDER + 1))
    slope_weights = differentiate.derivative(state.x[surface] / film.tsi) / film.tsi
    total = 0.0
    for ladder in state.subbands:
        mass = ladder.valley.confinement_mass
        levels, waves = (a[..., ladder.energies < top] for a in (ladder.energies, ladder.waves))
        energy = levels - state.band_edge[surface]
        incoming = admittance(energy - ladder.valley.offset, mass)
        intensity = (incoming * waves[surface]) ** 2 + (slope_weights @ waves[element] / mass) ** 2
        rate = HBAR / (4 * M0) * intensity * transparency(barrier, energy, incoming)
        leaving, returning = (np.logaddexp(0, (ef - levels) / film.phit) for ef in (0, gate_fermi))
        total += ladder.valley.subband_charge(film.temp) * float(rate @ (leaving - returning))
    return film.polarity * total


def overlap_current_density(film: Film, stack: GateStack, vg: Array, nsd: float = 1e26) -> Array:
    """A/m^2 into gate 1 where it overlaps an n-type drain at 0 V: the integral of Tsu and Esaki
    (1973) over a Thomas-Fermi surface.
    """
    fermi = np.linspace(-1.5, 1, 1001)  # eV above the band edge at the surface
    root = np.linspace(0, np.sqrt(1.5 / film.phit), 400)  # of the kinetic energy in kT
    filled = np.exp(-np.logaddexp(0, root**2 - fermi[:, None] / film.phit))
    states = bulk_density_of_states(1, film.temp) * 4 / np.sqrt(np.pi) * root**2
    excess = np.trapezoid(states * filled, root) - nsd
    work = cumulative_trapezoid(excess, fermi, initial=0)
    charges = np.sign(excess) * np.sqrt(2 * Q * film.eps_si * (work - work.min()))
    drives = fermi + charges * film.tox / film.eps_ox
    energy, found = np.linspace(0, 2, 800), []
    for v in vg:
        level, charge = (np.interp(film.gate_drives(v, v)[0], drives, x) for x in (fermi, charges))
        leaving, returning = (np.logaddexp(0, (f - energy) / film.phit) for f in (level, level - v))
        barrier = stack.barrier(charge)
        flow = sum(
            valley.subband_charge(film.temp)
            * transmission(barrier, energy, valley.confinement_mass)
            for valley in film.valleys
        )
        found.append(np.trapezoid(flow * (leaving - returning), energy))
    return np.array(found) * Q / (2 * np.pi * HBAR)
