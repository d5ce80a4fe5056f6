"""Chebyshev series in ln tsi and ln T, which make a film's coefficients smooth."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.model.constants import coefficients
from dgcompact.model.records import Film
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.scope import Scope, equations, table

R = TypeVar("R")

THICKNESS_RANGE = (2e-9, 50e-9)  # m
TEMPERATURE_RANGE = (77.0, 473.0)  # K
COLD_RANGE = (20.0, TEMPERATURE_RANGE[0])  # K; corrections reach here, for cards with a band tail
_UNIT = 1e-7  # the last digit that a calibration keeps
_OVERSHOOT = 0.02  # how far past the calibrated range a coordinate can drift


def coordinate(log_value: Any, limits: tuple[float, float]) -> Any:
    """The logarithm of a value, mapped so that `limits` fall on -1 and 1."""
    low, high = (math.log(limit) for limit in limits)
    return (log_value - (high + low) / 2) * (2 / (high - low))


def basis(tsi: ArrayLike, temp: ArrayLike, shape: tuple[int, int]) -> Array:
    """The products of polynomials that multiply a flattened table of coefficients."""
    across = coordinate(np.log(tsi), THICKNESS_RANGE)
    warm = coordinate(np.log(temp), TEMPERATURE_RANGE)
    return chebyshev.chebvander2d(across, warm, [shape[0] - 1, shape[1] - 1])


def nodes(limits: tuple[float, float], count: int) -> Array:
    """Chebyshev-Lobatto points in the logarithm, for calibration."""
    return limits[0] * (limits[1] / limits[0]) ** ((chebyshev.chebpts2(count) + 1) / 2)


def band_key(polarity: int, surface: int) -> str:
    return f"{'electrons' if polarity > 0 else 'holes'}_{surface}"


def by_band(m: Scope, name: str, row: Callable[[int, int], R]) -> R:
    """`row(polarity, surface)` of the card's band set."""

    def surfaces(polarity: int) -> R:
        return m.cases(
            name,
            (sp.Eq(m.card.surface, 100), lambda: row(polarity, 100)),
            (True, lambda: row(polarity, 110)),
        )

    return m.cases(name, (m.card.polarity > 0, lambda: surfaces(1)), (True, lambda: surfaces(-1)))


@equations
def levelled(m: Scope, raw: Expr) -> Expr:
    """A coordinate that is `raw` from -1 to 1, and levels off smoothly outside."""
    excess = m.let("excess", raw - sp.Max(-1, sp.Min(1, raw)))
    return raw - excess + excess / sp.sqrt(1 + (excess / _OVERSHOOT) ** 2)


def warmth(m: Scope, film: Film) -> Expr:
    """ln T, from -1 to 1 over the calibrated range."""
    return levelled(m, coordinate(sp.log(film.t_carriers), TEMPERATURE_RANGE))


def places(m: Scope, film: Film) -> tuple[Expr, Expr]:
    """The film's coordinates in a table: of its thickness, and of its temperature."""
    return levelled(m, coordinate(sp.log(film.t_film), THICKNESS_RANGE)), warmth(m, film)


def coldness(kelvin: Expr, k: Expr) -> Expr:
    """ln of the temperature at the coordinate `k` over the true one: 0 unless colder than 77 K."""
    half_span = math.log(TEMPERATURE_RANGE[1] / TEMPERATURE_RANGE[0]) / 2
    return half_span * sp.Max(k - coordinate(sp.log(kelvin), TEMPERATURE_RANGE), 0)


@equations
def series(m: Scope, t: Expr, k: Expr, c: Sequence[Sequence[Expr]]) -> Expr:
    """The sum of c_ij T_i(t) T_j(k), over Chebyshev's polynomials T. The c are in units of 1e-7."""

    def polynomials(name: str, x: Expr, count: int) -> list[Expr]:
        found = [1, x]
        for order in range(2, count):
            found.append(m.let(f"{name}{order}", 2 * x * found[-1] - found[-2]))
        return found

    across, warm = polynomials("t", t, len(c)), polynomials("k", k, len(c[0]))
    total = sum(
        by_k * sum(value * by_t for value, by_t in zip(column, across, strict=True))
        for by_k, column in zip(warm, zip(*c, strict=True), strict=True)
    )
    return _UNIT * m.let("total", total)


def _units(value: float) -> Expr:
    return sp.Integer(round(value / _UNIT))


def fitted(m: Scope, bands: dict[str, Any], record: Callable[..., R], t: Expr, k: Expr) -> R:
    """A record whose every field is a series, from the table of its name for the card's band."""

    def row(polarity: int, surface: int) -> R:
        tables = bands[band_key(polarity, surface)].items()
        numbers = {name: [[_units(x) for x in line] for line in rows] for name, rows in tables}
        return record(**{name: series(m, t, k, c) for name, c in numbers.items()})

    return by_band(m, "fitted", row)


@table
def cold_table(m: Scope, core: str, t: Expr, cold: Expr) -> dict[str, Expr]:
    """What a core's coefficients gain below 77 K, for each unit of coldness."""
    return fitted(m, coefficients("cold")[core], dict, t, cold)


def film_coefficients(
    m: Scope,
    film: Film,
    core: str,
    warm_table: Callable[[Scope, Expr, Expr], Any],
    cooled: Callable[[Any, Expr], Any] = lambda warm, _: warm,
) -> Any:
    """The record of `warm_table`. With a band tail it is `cooled`, and then corrected."""
    t, k = places(m, film)
    found = m.let("film", warm_table(m, t, k))
    with m.when(m.card.ttail > 0):
        cold = m.let("coldness", coldness(film.t_carriers, k))
        scaled, gains = cooled(found, cold), cold_table(m, core, t, cold).items()
        m.update(found, scaled._replace(**{n: getattr(scaled, n) + cold * x for n, x in gains}))
    return found
