"""Chebyshev series in ln tsi and ln T, which make a film's coefficients smooth."""

import json
import math
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import sympy as sp
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.model.program import Expr, Program
from dgcompact.physics.bands import VALLEYS

THICKNESS_RANGE = (2e-9, 50e-9)  # m
TEMPERATURE_RANGE = (77.0, 473.0)  # K
COEFFICIENT_FOLDER = Path(__file__).parent / "coefficients"
_THICKNESS_TERMS, _TEMPERATURE_TERMS = 14, 8  # the most that a series may have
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


@cache
def coefficients(name: str) -> dict[str, Any]:
    """A generated file of coefficients."""
    return json.loads((COEFFICIENT_FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def band_key(polarity: int, surface: int) -> str:
    return f"{'electrons' if polarity > 0 else 'holes'}_{surface}"


def each_band(m: Program) -> Iterator[tuple[int, int]]:
    """Each (polarity, surface); the body of the loop applies to that band set alone."""
    for polarity, surface in VALLEYS:
        with m.when(sp.Eq(m.polarity, polarity) & sp.Eq(m.surface, surface)):
            yield polarity, surface


def polynomials(m: Program) -> None:
    """Assign the polynomials t1, t2, ... of the thickness and k1, k2, ... of the temperature."""
    m.section("Chebyshev polynomials of ln(thickness) and ln(temperature)")
    for prefix, value, limits, count in (
        ("t", m.t_film, THICKNESS_RANGE, _THICKNESS_TERMS),
        ("k", m.temp, TEMPERATURE_RANGE, _TEMPERATURE_TERMS),
    ):
        raw = m.let(f"{prefix}_mapped", coordinate(sp.log(value), limits), "-1 to 1 in range")
        excess = m.let(f"{prefix}_excess", raw - sp.Max(-1, sp.Min(1, raw)))
        first = m.let(
            f"{prefix}1",
            raw - excess + excess / sp.sqrt(1 + (excess / _OVERSHOOT) ** 2),
            "levels off smoothly outside the calibrated range",
        )
        before, last = 1, first
        for order in range(2, count):
            before, last = last, m.let(f"{prefix}{order}", 2 * first * last - before)


def series(m: Program, table: Sequence[Sequence[float]]) -> Expr:
    """The sum of table[i][j] * t_i * k_j."""

    def term(prefix: str, order: int) -> Expr:
        return m[f"{prefix}{order}"] if order else 1

    return sp.Add(
        *(
            term("k", j) * sp.Add(*(value * term("t", i) for i, value in enumerate(column)))
            for j, column in enumerate(zip(*table, strict=True))
        )
    )
