"""Electron tunnelling from the inversion layers of a double gate (Chang 2011, ch. 2-4).

Arrays of levels are indexed [valley, subband], with two subbands in each valley.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq, least_squares

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.papers.chang.barrier import transmission
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import HBAR, M0, Q
from dgcompact.physics.film import Film
from dgcompact.physics.gate_stack import Dielectric, GateStack
from dgcompact.solvers.poisson_schrodinger import FilmSolver, FilmState

# Eq. 4-1's exponents for a 10 nm body (section 3.2). They hold in SI units only.
PAPER_EXPONENTS = np.array([[0.6715, 0.682], [0.67, 0.68]])
_SUBBANDS = np.array([1, 2])
_LOG_CHARGE_RANGE = (-300.0, 1.0)  # brackets ln(gate charge in C/m^2)


def _paper_stack(til: float, thk: float, mil: float) -> GateStack:
    return GateStack(til, thk, Dielectric(6.6, 2.44, mil), Dielectric(22.0, 1.07, 0.02))


# The fits of Figs. 17, 19a and 19b.
PAPER_STACKS = {
    "abrupt": _paper_stack(1e-9, 1.2e-9, 1.22),
    "linear": replace(_paper_stack(0.6e-9, 0.3e-9, 0.8), tmix=1.31e-9),
    "parabolic": replace(_paper_stack(0.59e-9, 0.4e-9, 1.39), tmix=1e-9, grading="parabolic"),
}
# Fig. 16. The fin's width is not stated: 10 nm is the one whose exponents are.
PAPER_FILM = Film.symmetric(tsi=10e-9, tox=0.8e-9, phig=4.6, nbody=1e24)
PAPER_PEAK = (1.5, 7.0)  # V and 1/V: the measured peak of dln(Jg)/dVg (chapter 4)


@dataclass(frozen=True)
class Surface:
    """One of the two surfaces at one gate voltage."""

    field: float  # V/m in the silicon
    fermi_level: float  # eV above the band edge at the surface
    levels: Array  # eV above the same edge
    charges: Array  # C/m^2 in each level


def _masses(film: Film) -> Array:
    return np.array([[valley.confinement_mass] for valley in film.valleys])


def subband_levels(film: Film, field: float, exponents: Array = PAPER_EXPONENTS) -> Array:
    """Field confinement plus structural confinement, in eV (eq. 4-1)."""
    force = 1.5 * math.pi * Q * field * (_SUBBANDS - 0.25)
    by_field = (HBAR**2 / (2 * M0 * _masses(film))) ** (1 / 3) * force**exponents / Q
    return by_field + np.outer([v.well_level(film.tsi) for v in film.valleys], _SUBBANDS**2)


def depletion_charge(film: Film, surface: Surface) -> float:
    """C/m^2 under one gate, at most half of the body's (eqs. 2-27 to 2-30, section 3.1)."""
    if film.nbody == 0:
        return 0.0
    bulk_edge = film.bg0sub - film.phit * math.log(
        bulk_density_of_states(-1, film.temp) / film.nbody
    )
    depths = np.minimum(2 * surface.levels / (3 * surface.field), film.tsi / 2)
    inversion_drop = float(np.sum(surface.charges * depths)) / film.eps_si
    bending = max(bulk_edge + surface.fermi_level - inversion_drop - film.phit, 0.0)
    return min(math.sqrt(2 * Q * film.eps_si * film.nbody * bending), Q * film.nbody * film.tsi / 2)


def require_electrons_between_equal_gates(film: Film) -> None:
    if film.polarity != 1 or (film.tox, film.phig) != (film.tox2, film.phig2):
        raise DgcompactError("Chang's model is for electrons between two equal gates.")


def solve_surface(film: Film, vg: float, exponents: Array = PAPER_EXPONENTS) -> Surface:
    """The field at which the gate's charge equals the inversion and depletion charge (eq. 2-26)."""
    require_electrons_between_equal_gates(film)
    drive, _ = film.gate_drives(vg, vg)
    scales = np.array([[valley.subband_charge(film.temp)] for valley in film.valleys])

    def surface_at(log_charge: float) -> Surface:
        charge = math.exp(log_charge)
        fermi_level = drive - charge * film.tox / film.eps_ox
        levels = subband_levels(film, charge / film.eps_si, exponents)
        filling = np.logaddexp(0, (fermi_level - levels) / film.phit)  # eq. 2-2
        return Surface(charge / film.eps_si, fermi_level, levels, scales * filling)

    def excess(log_charge: float) -> float:
        surface = surface_at(log_charge)
        return float(surface.charges.sum()) + depletion_charge(film, surface) - math.exp(log_charge)

    lowest, highest = _LOG_CHARGE_RANGE
    return surface_at(brentq(excess, lowest, highest) if excess(lowest) > 0 else lowest)


def impact_frequency(film: Film, surface: Surface) -> Array:
    """How often an electron of each level meets the surface, in 1/s (eq. 2-6)."""
    return Q * surface.field / (2 * np.sqrt(2 * M0 * _masses(film) * Q * surface.levels))


def gate_current_density(
    film: Film, stack: GateStack, vg: Array, exponents: Array = PAPER_EXPONENTS
) -> Array:
    """A/m^2 through each gate (eq. 2-1). Nothing flows back, so it holds above threshold only."""
    currents = []
    for voltage in vg:
        surface = solve_surface(film, voltage, exponents)
        barrier = stack.barrier(film.eps_si * surface.field)
        passing = [
            transmission(barrier, levels, valley.confinement_mass, poly_gate=film.ngate > 0)
            for valley, levels in zip(film.valleys, surface.levels, strict=True)
        ]
        currents.append(np.sum(surface.charges * impact_frequency(film, surface) * passing))
    return np.array(currents)


def log_slope(vg: Array, current: Array) -> Array:
    """dln(Jg)/dVg in 1/V, whose peak marks the onset of Fowler-Nordheim tunnelling (Fig. 14)."""
    return np.gradient(np.log(np.abs(current)), vg)


def paired_levels(state: FilmState) -> Array:
    """The solver's levels in inversion, where each surface has a ladder and they come in pairs."""
    pairs = [ladder.energies[:4].reshape(2, 2).mean(axis=1) for ladder in state.subbands]
    return np.array(pairs) - np.interp(0.0, state.x, state.band_edge)


def fitted_exponents(film: Film, vg: Array) -> Array:
    """Eq. 4-1's exponents that best meet the solver's levels at `vg` in inversion (Fig. 10)."""
    targets, fields = [], []
    for state in FilmSolver(film).sweep(zip(vg, vg, strict=True)):
        targets.append(paired_levels(state))
        fields.append(state.gate_charges[0] / film.eps_si)

    def errors(exponents: Array) -> Array:
        levels = [subband_levels(film, field, exponents.reshape(2, 2)) for field in fields]
        return (np.array(levels) - targets).ravel()

    return least_squares(errors, PAPER_EXPONENTS.ravel()).x.reshape(2, 2)
