"""Solver data for the film between two gates, in the units of the asymmetric quantum core."""

import itertools
import math

import numpy as np
from scipy.stats import qmc

from dgcompact.arrays import Array
from dgcompact.physics.bands import square_well_charge
from dgcompact.physics.film import Film
from dgcompact.solvers.poisson_schrodinger import FilmSolver

FOCUS = (2.8e-9, 22e-9), (205.0, 450.0)  # m, K: the films that are held to the tightest limits
OXIDE = 1e-9  # m; the film's own curves do not depend on it, it only spreads the samples
_FOCUS_FILMS = 40
_THIN = list(itertools.product((2e-9, 2.35e-9, 2.85e-9), (77, 120, 205, 310, 473)))
_COLD = list(itertools.product((3.7e-9, 5.2e-9, 8e-9, 13e-9, 21e-9), (77, 105, 155)))
_HOT = [(tsi, 473) for tsi in (4.2e-9, 7e-9, 12e-9, 21e-9)]
# Few, because one bias costs as much here as a whole sweep of a thin film.
_THICK = [*itertools.product((33e-9, 50e-9), (77, 170, 400)), (27e-9, 260), (42e-9, 110)]
# Scatters of cold and thick films, which keep the series from swinging between those above.
_BETWEEN = (
    (((2e-9, 45e-9), (77.0, 85.0)), 24),
    (((2e-9, 30e-9), (85.0, 200.0)), 24),
    (((24e-9, 50e-9), (90.0, 400.0)), 9),
)
_THRESHOLDS = 5
_LARGEST_OFFSET, _LARGEST_OVERDRIVE, _FAR_OVERDRIVE = 4.2, 1.7, 2.5  # V
_WEAK_CHARGE = 0.05  # where a sweep starts: the charge barely bends the bands
_UNDERFLOW = 1e-280  # C/m^2
_GOLDEN = (math.sqrt(5) - 1) / 2  # staggers the biases, so that no two films share them

# The rows of `sample_film`. The last three are the film's capacitances d(q, q1 - q2)/d(v, x).
ROWS = ("q", "x", "excess", "lean", "c_vv", "c_vx", "c_xx", "offset")


def in_focus(tsi: float, temp: float) -> bool:
    return all(low <= v <= high for v, (low, high) in zip((tsi, temp), FOCUS, strict=True))


def _scatter(box: tuple[tuple[float, float], tuple[float, float]], count: int) -> Array:
    low, high = np.transpose(box)
    return low * (high / low) ** qmc.Halton(2, scramble=False).random(count + 1)[1:]


def calibration_films(polarity: int, surface: int) -> list[Film]:
    """An even scatter over the focus, and a sparser one on each side of it."""
    films = [*_scatter(FOCUS, _FOCUS_FILMS), *_THIN, *_COLD, *_HOT, *_THICK]
    films += [film for box, count in _BETWEEN for film in _scatter(box, count)]
    return [
        Film.symmetric(float(tsi), OXIDE, temp=float(temp), polarity=polarity, surface=surface)
        for tsi, temp in films
    ]


def charge_unit(film: Film) -> float:
    """2 eps_si phit / tsi, in C/m^2."""
    return 2 * film.eps_si * film.phit / film.tsi


def _rows(solver: FilmSolver, drives: Array, offset: float) -> Array:
    """`ROWS` at each of gate 1's `drives`, gate 2 lagging by `offset` volts."""
    film = solver.film
    unit, phit, cox = charge_unit(film), film.phit, film.eps_ox / OXIDE
    flat = square_well_charge(film.valleys, film.tsi, film.temp)
    vg = film.polarity * (drives - film.gate_drives(0, 0)[0])
    states = solver.sweep(zip(vg, vg - film.polarity * offset, strict=True))
    rows = []
    turn = np.array([[1, 1], [1, -1]])
    for drive, state in zip(drives, states, strict=True):
        surfaces = np.array([drive, drive - offset]) - film.polarity * state.gate_charges / cox
        mean, tilt = turn @ surfaces / (2 * phit)
        bare = np.linalg.inv(np.linalg.inv(state.capacitance) - np.eye(2) / cox)
        capacitance = turn @ bare @ turn * phit / unit
        excess, lean = mean - math.log(state.charge / flat), 1 - 2 * state.centroid / film.tsi
        rows.append([state.charge / unit, tilt, excess, lean, *capacitance.flat[[0, 1, 3]], offset])
    return np.transpose(rows)


def _onset(solver: FilmSolver, offset: float) -> float:
    """The drive at which the film holds `_WEAK_CHARGE`."""
    film = solver.film
    empty = -10 * film.phit
    while True:
        vg = film.polarity * (empty - film.gate_drives(0, 0)[0])
        if (charge := solver.solve(vg, vg - film.polarity * offset).charge) > _UNDERFLOW:
            return empty + film.phit * math.log(_WEAK_CHARGE * charge_unit(film) / charge)
        empty -= film.phit * math.log(_UNDERFLOW) / 2


def _sweep(solver: FilmSolver, offset: float, points: int, stagger: float) -> Array:
    """From the empty film to far past the working range."""
    phit = solver.film.phit
    empty = -10 * phit
    start = _onset(solver, offset)
    along = (np.arange(points) + stagger) / points
    rising = 10 * phit * along + (_LARGEST_OVERDRIVE - 10 * phit) * along**2.5
    return _rows(solver, start + np.array([empty, *rising, _FAR_OVERDRIVE + stagger]), offset)


def _offsets(count: int, number: int) -> Array:
    return _LARGEST_OFFSET * ((np.arange(count) + _stagger(number)) / count) ** 2


def _stagger(number: int) -> float:
    return (number + 1) * _GOLDEN % 1


def _thresholds(solver: FilmSolver, number: int) -> list[Array]:
    """The nearly empty film in several fields: cheap, and where the current is most sensitive."""
    empty = np.array([-10 * solver.film.phit])
    return [_rows(solver, _onset(solver, v) + empty, v) for v in _offsets(_THRESHOLDS, number)]


def sample_film(film: Film, number: int) -> Array:
    """`ROWS` by samples: the symmetric line and a few others, chosen by the film's `number`."""
    lines, points = (4, 11) if in_focus(film.tsi, film.temp) else (2, 7)
    solver = FilmSolver(film)
    sweeps = [
        _sweep(solver, offset, points, (_stagger(number) + 0.4 * k) % 1)
        for k, offset in enumerate([0.0, *_offsets(lines, number)])
    ]
    return np.hstack(sweeps + _thresholds(solver, number))
