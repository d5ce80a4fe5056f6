"""The lowest level of a tilted square well, three ways (Wang 2007, sections 4.2.2 and 4.2.3).

Each function takes a valley, the film's thickness in m and its field in V/m, of either sign.
It returns the level in eV above the valley's edge at the lower surface.
"""

import math

import sympy as sp
from scipy.optimize import brentq, minimize_scalar
from scipy.special import airy

from dgcompact.model.cores.asymmetric import wang as asym_wang
from dgcompact.physics.bands import Valley

_SYMBOLS = sp.symbols("well drop exponent")
_triangular = sp.lambdify(_SYMBOLS[:2], asym_wang.triangular_level(*_SYMBOLS[:2]), "math")
_interpolated = sp.lambdify(_SYMBOLS, asym_wang.interpolated_level(*_SYMBOLS), "math")

_NEARLY_FLAT = 1e-2  # drop over well level; below it second-order perturbation is exact to 1e-11
_POLARISABILITY = (15 - math.pi**2) / (48 * math.pi**2)  # of the square well's lowest state
_FAR_WALL = 20.0  # in Airy lengths past the turning point, where the wave is below rounding


def triangular_level(valley: Valley, thickness: float, field: float) -> float:
    """The level without the far wall (eq. 4.14)."""
    return float(_triangular(valley.well_level(thickness), abs(field) * thickness))


def interpolated_level(
    valley: Valley, thickness: float, field: float, exponent: float = 2.0
) -> float:
    """Eq. 4.13. The paper prints the exponent as 3/4, which does not fit."""
    return float(_interpolated(valley.well_level(thickness), abs(field) * thickness, exponent))


def airy_level(valley: Valley, thickness: float, field: float) -> float:
    """The exact level: a mix of Ai and Bi vanishes at both walls (in place of eqs. 4.10-4.12)."""
    well, drop = valley.well_level(thickness), abs(field) * thickness
    if drop < _NEARLY_FLAT * well:
        return well + drop / 2 - _POLARISABILITY * drop**2 / well
    triangular = triangular_level(valley, thickness, field)
    unit = triangular / asym_wang.AIRY_ZERO

    def determinant(level: float) -> float:
        near_ai, _, near_bi, _ = airy(-level / unit)
        far_ai, _, far_bi, _ = airy(min((drop - level) / unit, _FAR_WALL))
        return float(near_ai * far_bi - far_ai * near_bi)

    # Taking away the field or a wall lowers the level, and a trial wave lies above it.
    low, high = max(well, triangular), variational_level(valley, thickness, field)
    return float(brentq(determinant, 0.99 * low, 1.01 * high, xtol=1e-14))


def trial_level(valley: Valley, thickness: float, field: float, decay: float) -> float:
    """The energy of the wave sin(pi x / tsi) exp(-decay x) (eqs. 4.15-4.19)."""
    b = decay * thickness
    kinetic = valley.well_level(thickness) * (1 + (b / math.pi) ** 2)
    flat = b < 1e-4  # the next term of the series is then below 1e-13
    envelope = 1 / 2 - b / 6 if flat else 1 / (2 * b) + math.exp(-2 * b) / math.expm1(-2 * b)
    return kinetic + abs(field) * thickness * (envelope + b / (math.pi**2 + b**2))


def thick_film_decay(valley: Valley, field: float) -> float:
    """The best decay without the far wall, (3 m q E / 2 hbar^2)^(1/3): eq. 4.21 with its 2."""
    return math.cbrt(3 * math.pi**2 * abs(field) / (4 * valley.well_level(1.0)))


def variational_level(valley: Valley, thickness: float, field: float) -> float:
    """The least energy of the trial wave (eq. 4.20)."""
    best = minimize_scalar(
        lambda b: trial_level(valley, thickness, field, b / thickness),
        bounds=(0.0, 1 + 2 * thickness * thick_film_decay(valley, field)),
        method="bounded",
        options={"xatol": 1e-9},
    )
    return float(best.fun)
