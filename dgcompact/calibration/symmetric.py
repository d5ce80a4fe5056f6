"""Fits the bracket of the symmetric core to the solver, for every thickness and temperature.

The weights are linear, so they are solved for inside each step of the search for the knees
(variable projection).
"""

import itertools
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import least_squares

from dgcompact.arrays import Array
from dgcompact.model import series
from dgcompact.model.cores.symmetric.quantum import KNEES, WEIGHTS, bracket_terms
from dgcompact.physics.bands import VALLEYS, square_well_charge
from dgcompact.physics.film import Film
from dgcompact.solvers.poisson_schrodinger import FilmSolver

THICKNESSES = series.nodes(series.THICKNESS_RANGE, 15)
TEMPERATURES = series.nodes(series.TEMPERATURE_RANGE, 7)
STEPS = len(VALLEYS) * len(THICKNESSES) * len(TEMPERATURES)
_OXIDE = 0.7e-9  # m; the thinnest oxide shows the film's errors most
_WEIGHT_SHAPE, _KNEE_SHAPE = (9, 5), (5, 2)  # terms in thickness, in temperature
_SLOPE_WEIGHT = 0.2  # of an error in capacitance, against one in charge
_RIDGE = 1e-2  # per volt; keeps the weights from growing to cancel each other
_GOAL = 1e-3  # errors above it are weighed up, round by round
_ROUNDS = 4
_DIGITS = 7


def sample_film(film: Film) -> Array:
    """Rows: the charge Q, phit times the bracket, and Q times the latter's derivative."""
    oxides = 2 * film.eps_ox / film.tox
    flat = square_well_charge(film.valleys, film.tsi, film.temp)
    bending = 8 * film.eps_si * film.phit / film.tsi
    weak = np.geomspace(0.02 * min(bending, 1e-3), 0.01, 14, endpoint=False)
    aims = np.concatenate([weak, np.geomspace(0.01, 0.15, 14)])
    # A rough inverse of the charge curve: it only has to spread the samples.
    drive = 1.35 * aims / oxides + film.phit * np.log(aims / flat * (1 + aims / bending))
    vg = film.polarity * (drive - film.gate_drives(0, 0)[0])
    states = FilmSolver(film).sweep(zip(vg, vg, strict=True))
    charge, cgg = np.array([(state.charge, state.cgg) for state in states]).T
    bracket = drive - charge / oxides - film.phit * np.log(charge / flat)
    return np.array([charge, bracket, charge / cgg - charge / oxides - film.phit])


def _with_tail(samples: Array) -> Array:
    """Carry the curve on far past oxide breakdown, so that the fit keeps rising there."""
    factors = np.array([3.0, 30.0, 1000.0])
    return np.hstack([samples, samples[:, -1:] * factors ** np.array([[1.0], [0.9], [0.9]])])


@cache
def _term_functions() -> list[Callable[..., Any]]:
    """The terms and their slopes in ln Q; then the derivatives of both by each ln(knee)."""
    charge, *knees = sp.symbols("charge step bump", positive=True)
    values = sp.Matrix(bracket_terms(charge, *knees))
    both = sp.Matrix.vstack(values, charge * values.diff(charge))
    tables = [both, *(knee * both.diff(knee) for knee in knees)]
    return [sp.lambdify([charge, *knees], list(table), cse=True) for table in tables]


def fit(samples: dict[Film, Array]) -> dict[str, list[list[float]]]:
    """The Chebyshev tables of one band set."""
    curves = {film: _with_tail(rows) for film, rows in samples.items()}
    charge, bracket, slope = np.hstack(list(curves.values()))
    tsi, temp, phit, oxides = np.array(
        [
            (film.tsi, film.temp, film.phit, 2 * film.eps_ox / film.tox)
            for film, rows in curves.items()
            for _ in rows[0]
        ]
    ).T
    to_relative = 1 / (phit + charge / oxides + slope)  # from volts to an error in ln Q
    importance = (
        np.select([charge > 0.2, charge > 0.08], [0.004, 0.15], 1.0)
        * np.select([temp > 200, temp > 180], [1.0, 0.6], 0.2)
        * np.where((tsi > 2.8e-9) & (tsi < 22e-9), 1.0, 0.35)
    )
    weight_basis = series.basis(tsi, temp, _WEIGHT_SHAPE)
    knee_basis = series.basis(tsi, temp, _KNEE_SHAPE)
    target = np.stack([bracket, slope])
    scale = np.outer([1, _SLOPE_WEIGHT], importance * to_relative)

    def terms(which: int, knees: Array) -> Array:
        """[value or slope, term, sample]"""
        at = np.exp(knees.reshape(len(KNEES), -1) @ knee_basis.T)
        rows = np.broadcast_arrays(*_term_functions()[which](charge, *at))
        return np.reshape(rows, (2, len(WEIGHTS), -1))

    def project(knees: Array) -> tuple[Array, Any, Array]:
        design = np.einsum("kts,ks,sb->kstb", terms(0, knees), scale, weight_basis)
        design = design.reshape(target.size, -1)
        design = np.vstack([design, _RIDGE * np.eye(design.shape[1])])
        factor = cho_factor(design.T @ design)
        return design, factor, cho_solve(factor, design[: target.size].T @ (scale * target).ravel())

    def residuals(knees: Array) -> Array:
        design, _, weights = project(knees)
        misses = design @ weights
        misses[: target.size] -= (scale * target).ravel()
        return misses

    def jacobian(knees: Array) -> Array:
        design, factor, weights = project(knees)
        values = weights.reshape(len(WEIGHTS), -1) @ weight_basis.T
        moves = [scale * (terms(1 + k, knees) * values).sum(axis=1) for k in range(len(KNEES))]
        direct = np.zeros((len(design), len(knees)))
        direct[: target.size] = np.einsum("nks,sb->ksnb", moves, knee_basis).reshape(
            target.size, -1
        )
        return direct - design @ cho_solve(factor, design.T @ direct)

    # Both knees start as 1/tsi, near the charge that bends the bands of a classical film.
    starts = np.log(np.outer([2e-11, 1.6e-10], 1 / tsi))
    knees: Array = np.linalg.lstsq(knee_basis, starts.T)[0].T.ravel().astype(float)
    for round_number in range(_ROUNDS):
        if round_number:
            error = np.abs(residuals(knees)[: len(charge)]) / scale[0] * to_relative
            scale *= np.sqrt(np.clip(error * importance / _GOAL, 1, 4))
        knees = least_squares(residuals, knees, jacobian, x_scale=1.0, ftol=1e-7, max_nfev=60).x
    tables = [
        *project(knees)[2].reshape(len(WEIGHTS), *_WEIGHT_SHAPE),
        *knees.reshape(len(KNEES), *_KNEE_SHAPE),
    ]
    return {
        name: np.round(table, _DIGITS).tolist()
        for name, table in zip(WEIGHTS + KNEES, tables, strict=True)
    }


def calibration_films(polarity: int, surface: int) -> list[Film]:
    return [
        Film.symmetric(float(tsi), _OXIDE, temp=float(temp), polarity=polarity, surface=surface)
        for tsi, temp in itertools.product(THICKNESSES, TEMPERATURES)
    ]


def calibrate(progress: Callable[[], None] | None = None) -> dict[str, Any]:
    """The content of `symmetric.json`. `progress` is called `STEPS` times."""
    content = {}
    for band in VALLEYS:
        samples = {}
        for film in calibration_films(*band):
            samples[film] = sample_film(film)
            if progress:
                progress()
        content[series.band_key(*band)] = fit(samples)
    return content
