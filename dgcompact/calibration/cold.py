"""Carries both quantum cores from 77 K down to 20 K, which is as cold as a band tail lets them be.

The warm tables stay as they are. Some of their coefficients gain the coldness times a short series
in the thickness and the coldness.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy.optimize import least_squares

from dgcompact.arrays import Array
from dgcompact.calibration import asymmetric, asymmetric_samples, symmetric
from dgcompact.model import series
from dgcompact.model.constants import coefficients
from dgcompact.model.cores.asymmetric import quantum_film
from dgcompact.model.cores.symmetric import quantum
from dgcompact.physics.bands import VALLEYS
from dgcompact.physics.film import Film
from dgcompact.symbolic.scope import Direct

_FILMS = list(
    itertools.product(np.array([2, 2.8, 4, 5, 6.3, 8, 10, 14, 22, 45]) * 1e-9, (21.0, 33.0, 50.0))
)
STEPS = len(VALLEYS) * len(_FILMS)
_SHAPE = 5, 2  # terms in thickness, in coldness
_OXIDE = 0.7e-9  # m; the thinnest oxide shows the film's errors most
_FOCUS = 2.5e-9, 15e-9  # m; other films count for less
_SLOPE_WEIGHT = 0.2  # of an error in capacitance, against one in charge
_RIDGE = 0.03  # keeps the corrections small where the samples leave them free
_STRONGEST = 0.08  # C/m^2; a larger charge counts for less
_ITERATIONS = 25
_DIGITS = 4


@dataclass
class Place:
    """Where some films lie in the tables."""

    t: Array
    k: Array
    coldness: Array

    @classmethod
    def of(cls, films: Sequence[Film]) -> "Place":
        rows = []
        for film in films:
            t = series.coordinate(np.log(film.tsi), series.THICKNESS_RANGE)
            raw = series.coordinate(np.log(film.temp), series.TEMPERATURE_RANGE)
            k = series.levelled(Direct(), raw)
            rows.append((t, k, series.coldness(film.temp, k)))
        return cls(*np.array(rows, dtype=float).T)

    def warm(self, file: str, band: str) -> dict[str, Array]:
        tables = coefficients(file)[band].items()
        return {name: chebyshev.chebval2d(self.t, self.k, table) for name, table in tables}

    @property
    def basis(self) -> Array:
        terms = chebyshev.chebvander2d(self.t, self.coldness, [size - 1 for size in _SHAPE])
        return self.coldness[:, None] * terms


def _importance(film: Film) -> float:
    return 1.0 if _FOCUS[0] < film.tsi < _FOCUS[1] else 0.3


def _tables(names: Sequence[str], table: Array) -> dict[str, Any]:
    return dict(zip(names, np.round(table, _DIGITS).reshape(-1, *_SHAPE).tolist(), strict=True))


def fit_symmetric(band: str, samples: dict[Film, Array]) -> dict[str, Any]:
    """The errors are those of ln Q and of the capacitance."""
    films = [film for film, rows in samples.items() for _ in rows[0]]
    owner = np.array([list(samples).index(film) for film in films])
    place = Place.of(list(samples))
    warm, basis = place.warm("symmetric", band), place.basis
    charge, bracket, slope = np.hstack(list(samples.values()))
    phit, oxides, weight = np.transpose(
        [(film.phit, 2 * film.eps_ox / film.tox, _importance(film)) for film in films]
    )
    weight *= np.where(charge > _STRONGEST, 0.15, 1) / (phit + charge / oxides + slope)

    def residuals(table: Array) -> Array:
        changes = zip(quantum.COLD, table.reshape(len(quantum.COLD), -1), strict=True)
        c = warm | {name: warm[name] + basis @ row for name, row in changes}
        # A complex step in ln Q gives the slope with the value.
        terms = quantum.bracket_terms(
            charge * (1 + 1e-20j), *(np.exp(c[name][owner]) for name in quantum.KNEES)
        )
        found = sum(c[name][owner] * x for name, x in zip(quantum.WEIGHTS, terms, strict=True))
        misses = np.real(found) - bracket, _SLOPE_WEIGHT * (np.imag(found) * 1e20 - slope)
        return np.concatenate([*(weight * miss for miss in misses), _RIDGE * table])

    start = np.zeros(len(quantum.COLD) * basis.shape[1])
    return _tables(quantum.COLD, least_squares(residuals, start, max_nfev=_ITERATIONS).x)


def fit_asymmetric(band: str, samples: dict[Film, Array]) -> dict[str, Any]:
    """The errors and the convexity are those of the warm calibration."""
    place, problem = Place.of(list(samples)), asymmetric.problem_of(samples)
    problem.weights *= np.array([_importance(film) for film in samples])[problem.owner]
    warm = quantum_film.Fitted(**place.warm("asymmetric", band))
    start, basis = np.array(quantum_film.cooled(warm, place.coldness)), place.basis
    moved = [quantum_film.COEFFICIENTS.index(name) for name in quantum_film.COLD]

    def residuals(table: Array) -> Array:
        local = start.copy()
        local[moved] += table.reshape(len(moved), -1) @ basis.T
        errors, shortfall, _ = problem.residuals(local)
        return np.concatenate([errors, shortfall, _RIDGE / 10 * table], axis=None)

    with np.errstate(all="ignore"):  # a trial step that overflows is refused
        found = least_squares(
            residuals, np.zeros(len(moved) * basis.shape[1]), max_nfev=_ITERATIONS
        )
    return _tables(quantum_film.COLD, found.x)


def sample_band(
    polarity: int, surface: int, progress: Callable[[], None] | None = None
) -> tuple[dict[Film, Array], dict[Film, Array]]:
    """The solver's samples for the symmetric and for the asymmetric core."""
    tied, apart = {}, {}
    for number, (tsi, temp) in enumerate(_FILMS):
        others = {"temp": temp, "polarity": polarity, "surface": surface}
        film = Film.symmetric(float(tsi), _OXIDE, 4.61, **others)
        tied[film] = symmetric.sample_film(film)
        film = Film.symmetric(float(tsi), asymmetric_samples.OXIDE, 4.61, **others)
        apart[film] = asymmetric_samples.sample_film(film, number)
        if progress:
            progress()
    return tied, apart


def calibrate(progress: Callable[[], None] | None = None) -> dict[str, Any]:
    """The content of `cold.json`. `progress` is called `STEPS` times."""
    content: dict[str, Any] = {"symmetric": {}, "asymmetric": {}}
    for band in VALLEYS:
        key, (tied, apart) = series.band_key(*band), sample_band(*band, progress)
        content["symmetric"][key] = fit_symmetric(key, tied)
        content["asymmetric"][key] = fit_asymmetric(key, apart)
    return content
