"""Two films that differ in one effect, solved at the same gate charges.

The difference of their surface potentials is then a property of the film alone: the gradient
of the free energy that the effect adds.
"""

import numpy as np
from scipy.stats import qmc

from dgcompact.arrays import Array
from dgcompact.physics.bands import square_well_charge
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film
from dgcompact.solvers.poisson_schrodinger import FilmSolver

OXIDE = 2e-9  # m
_OVERDRIVES = np.array([-0.2, 0.0, 0.12, 0.35, 0.9, 1.9])  # V
_FIELD_STRATA = np.log([2e-4, 1.5e-3, 6e-3, 2e-2])  # eps_si times the empty film's field, C/m^2
_DEPTH = 1.2e-9  # m; about where a field holds the carriers. It only places the samples.
_PASSES = 2


def spread_films(count: int, polarity: int, surface: int) -> list[tuple[Film, Array]]:
    """Films of 2-30 nm and 120-473 K, most of them warm; each with five more uniform numbers."""
    films = []
    for across, warm, *rest in qmc.Halton(7, seed=0).random(count):
        tsi = 2e-9 * 15 ** (across**0.85)
        temp = 120 + 353 * warm**0.8
        film = Film.symmetric(tsi, OXIDE, temp=temp, polarity=polarity, surface=surface)
        films.append((film, np.array(rest)))
    return films


def _solve(solver: FilmSolver, drives: Array) -> tuple[Array, Array]:
    """(ln Q, D) at each pair of drives, and their derivatives by the drives.

    Q is the mobile charge, and D half of gate 1's charge less gate 2's.
    """
    film = solver.film
    biases = film.polarity * (drives - film.gate_drives(0, 0))
    states = solver.sweep(map(tuple, biases))
    half = np.array([0.5, -0.5])
    values = [(np.log(s.charge), film.polarity * half @ s.gate_charges) for s in states]
    slopes = [(film.polarity * s.charge_slopes / s.charge, half @ s.capacitance) for s in states]
    return np.array(values), np.array(slopes)


def compare(plain: Film, others: list[Film], quantum: bool, fractions: Array) -> Array:
    """[film, quantity, sample] for `plain` and then each of `others`.

    The quantities are Q, D and the potentials of the two surfaces. Three `fractions` choose the
    fields across the film.
    """
    cox = plain.eps_ox / OXIDE
    fields = np.append(0, np.exp(_FIELD_STRATA[:-1] + fractions * np.diff(_FIELD_STRATA)))
    flat = square_well_charge(plain.valleys, plain.tsi, plain.temp)
    front = plain.phit * np.log(cox * plain.phit / flat) + _OVERDRIVES
    front = front + fields[:, None] * (1 / cox + min(_DEPTH, plain.tsi / 2.5) / plain.eps_si)
    back = front - fields[:, None] * (2 / cox + plain.tsi / plain.eps_si)
    drives = np.column_stack([front.ravel(), back.ravel()])
    wanted, _ = _solve(FilmSolver(plain, quantum), drives)
    charge, field = np.exp(wanted[:, 0]), wanted[:, 1]
    oxide_drops = np.array([charge / 2 + field, charge / 2 - field]) / cox

    tables = [np.vstack([charge, field, drives.T - oxide_drops])]
    for film in others:
        solver = FilmSolver(film, quantum)
        body = Q * film.nbody * film.tsi / 2
        hump = body * film.tsi / (4 * film.eps_si)
        moved = drives + body / cox + 2 * film.phit * np.log(1 + hump / (3 * film.phit))
        for _ in range(_PASSES):
            found, slopes = _solve(solver, moved)
            moved = moved + np.linalg.solve(slopes, (wanted - found)[..., None])[..., 0]
        tables.append(np.vstack([charge, field, moved.T - body / cox - oxide_drops]))
    return np.array(tables)
