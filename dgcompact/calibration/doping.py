"""Fits the free energy that body doping adds (`dopant_energy`) to the solver."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import least_squares

from dgcompact.arrays import Array
from dgcompact.calibration.paired_films import compare, spread_films
from dgcompact.model import series
from dgcompact.model.bands import rigidity
from dgcompact.model.effects.electrostatics import doping
from dgcompact.physics.bands import VALLEYS
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film
from dgcompact.symbolic.scope import Direct

_FILMS, _CLASSICAL_FILMS = 48, 16
STEPS = len(VALLEYS) * _FILMS + _CLASSICAL_FILMS
_HEAVIEST, _DEPLETED = 1e25, 22e-9  # m^-3, m; thicker films get the same bending at most
_OXIDES = 0.1  # F/m^2; errors in charge are judged under oxides this thin
_TOLERANCE, _LEAST = 0.03, 1.5e-3  # of the charge; V
_TIED_WEIGHT, _OUTSIDE_WEIGHT, _TILT_WEIGHT = 3.0, 0.3, 0.08
_RIDGE = 0.15
_DIGITS = 4


def doped_twins(film: Film, fractions: Array) -> list[Film]:
    """A light and a heavy doping of `film`."""
    top = _HEAVIEST * min(1, (_DEPLETED / film.tsi) ** 2)
    shares = 0.04 * 10 ** fractions[0], 0.4 + 0.6 * fractions[1]
    return [replace(film, nbody=top * share) for share in shares]


def samples(twins: list[Film], tables: Array, quantum: bool) -> Array:
    """Rows: Q, D, the bending, the level, the warmth, the slopes of Q S by Q and D, a weight."""
    columns = []
    for film, (charge, field, *surfaces) in zip(twins, tables[1:], strict=True):
        front, back = (surfaces - tables[0, 2:]) / film.phit
        unit = film.eps_si * film.phit / film.tsi
        field = np.where(np.abs(field) > 1e-9, field, 0)
        allowed = np.maximum(_TOLERANCE * (1.5 * film.phit + charge / _OXIDES), _LEAST)
        inside = 2.8e-9 < film.tsi < 21e-9 and film.temp > 210
        rows = (
            charge / unit,
            field / unit,
            Q * film.nbody * film.tsi / (8 * unit),
            quantum * film.valleys[0].well_level(film.tsi) / film.phit,
            series.coordinate(np.log(film.temp), series.TEMPERATURE_RANGE),
            (front + back) / 2,
            front - back,
            film.phit / allowed * np.where(field, 1, _TIED_WEIGHT) * (inside or _OUTSIDE_WEIGHT),
        )
        columns.append(np.broadcast_arrays(*rows))
    return np.hstack(columns)


@cache
def _slopes() -> Callable[..., Any]:
    """The slopes of Q S by Q and by D, from Q, D, the bending, the level and the adjustments."""
    inputs = charge, field, bending, level = sp.symbols("charge field bending level")
    adjust = {name: sp.Symbol(name) for name in doping.DEGREES}
    constants = doping.constants(bending, rigidity(level), adjust)
    total = charge * doping.dopant_energy(Direct(), constants, charge, field)
    slopes = [total.diff(charge), total.diff(field)]
    return sp.lambdify([*inputs, *adjust.values()], slopes, cse=True)


def fit(rows: Array, quantum: bool) -> dict[str, list[float]]:
    """The polynomials of one band set, or of the classical film."""
    charge, field, bending, level, warmth, common, tilt, weight = rows
    symbols = sp.symbols("bending level warmth")
    variables = doping.features(*symbols)[: 3 if quantum else 1]
    bases = [
        np.array(np.broadcast_arrays(*sp.lambdify(symbols, terms)(bending, level, warmth)))
        for terms in (doping.monomials(variables, degree) for degree in doping.DEGREES.values())
    ]
    ends = np.cumsum([len(basis) for basis in bases])
    # Gate 1 is the nearer to the carriers, so the error at its surface counts for more.
    lean = np.select([field > 0.4 * charge, field > 0], [0.4, 0.25], 0)

    def misses(adjust: Array) -> Array:
        by_charge, by_field = _slopes()(charge, field, bending, level, *adjust)
        error = by_field - tilt
        return weight * np.array([by_charge - common + lean * error, _TILT_WEIGHT * error])

    def adjustments(values: Array) -> Array:
        return np.array([a @ b for a, b in zip(np.split(values, ends[:-1]), bases, strict=True)])

    def residuals(values: Array) -> Array:
        return np.append(misses(adjustments(values)), _RIDGE * values)

    def jacobian(values: Array) -> Array:
        adjust, step = adjustments(values), 1e-20  # a complex step has no cancellation
        blocks = [
            (misses(adjust + 1j * step * unit[:, None]).imag / step)[..., None] * basis.T
            for unit, basis in zip(np.eye(len(bases)), bases, strict=True)
        ]
        data = np.concatenate(blocks, axis=2).reshape(-1, len(values))
        return np.vstack([data, _RIDGE * np.eye(len(values))])

    values = least_squares(residuals, np.zeros(ends[-1]), jacobian, ftol=1e-9, max_nfev=100).x
    tables = np.split(np.round(values, _DIGITS), ends[:-1])
    return {name: table.tolist() for name, table in zip(doping.DEGREES, tables, strict=True)}


def calibrate(progress: Callable[[], None] | None = None) -> dict[str, Any]:
    """The content of `doping.json`. `progress` is called `STEPS` times."""
    content = {}
    for band, quantum in [*((band, True) for band in VALLEYS), ((1, 100), False)]:
        rows = []
        for film, fractions in spread_films(_FILMS if quantum else _CLASSICAL_FILMS, *band):
            twins = doped_twins(film, fractions[3:])
            rows.append(samples(twins, compare(film, twins, quantum, fractions[:3]), quantum))
            if progress:
                progress()
        content[series.band_key(*band) if quantum else "classical"] = fit(np.hstack(rows), quantum)
    return content
