"""The first guesses of the cores' solvers, from the roots to which they converge.

The steps that follow a guess take out nearly all of its error, so no result shows these figures.
"""

import numpy as np
from scipy.optimize import brentq

from dgcompact.arrays import Array
from dgcompact.calibration.long_channels import AREA, Draw
from dgcompact.calibration.refit import Case, Errors, Quantity, Recipe
from dgcompact.evaluation import evaluate

# Each core's module, its qmmod, and the variables of its guess.
_CORES = (
    ("dgsym", 3, ("z_s", "q_unit")),
    ("dgasym", 3, ("q_guess_s", "q_unit", "y_guess_s", "y_better_s")),
    ("dgasym", 0, ("q_guess", "q2_guess", "s_guess")),
)
_VG = np.linspace(-0.2, 2.5, 28)
_LAGS = np.array([[0.0], [0.1], [0.4], [1.0], [3.0]])  # V, of gate 2 behind gate 1


def _first_integral(q: float, q2: float) -> float:
    """The root s of s + q sqrt(s) coth(sqrt(s)/2) + q1 q2 = 0, above the pole at -4 pi^2."""

    def miss(s: float) -> float:
        root = np.sqrt(complex(s)) + 1e-30
        return s + q * (root / np.tanh(root / 2)).real + (q - q2) * q2

    return float(brentq(miss, -4 * np.pi**2 * (1 - 1e-12), 1 + abs((q - q2) * q2)))


def case(number: int) -> Case:
    draw, (module, qmmod, variables) = Draw(number), _CORES[number % len(_CORES)]
    device = draw.device(module, qmmod=qmmod, tsi=draw.between(2e-9, 50e-9))
    sign, temp = device["polarity"], draw.between(80, 470)
    vg, vg2 = sign * _VG, sign * (_VG - _LAGS) if module == "dgasym" else None
    drain, _, _, back = sign * evaluate(device, vg, 0, 0, vg2, temp=temp).charges / AREA
    exact, biases = -2 * drain, {"v_g": vg, "v_g2": 0.0 if vg2 is None else vg2}
    charge = Quantity(f"{module} qmmod={qmmod}: ln Q", "", 0.02)

    def quantum(q: Array, unit: Array, *tilts: Array) -> Errors:
        found = {charge: np.log(q * unit / exact)}
        if tilts:  # the guess, and the same after two steps, which have all but converged
            found[Quantity("its asinh(y)", "", 0.05)] = np.subtract(*np.arcsinh(tilts))
        return found

    if qmmod:
        return Case(device, temp, biases, variables, quantum)

    film = device.film(temp)
    q, q2 = np.array([exact, back]) * film.tsi / (film.eps_si * film.phit)
    s, field = np.vectorize(_first_integral)(q, q2), 1 + q + np.abs(q2)

    def classical(q_guess: Array, q2_guess: Array, s_guess: Array) -> Errors:
        return {
            charge: np.log(q_guess / q),
            Quantity("its q2, over 1 + q + |q2|", "", 0.02): (q2_guess - q2) / field,
            Quantity("its s, over 40 + |s|", "", 0.1): (s_guess - s) / (40 + np.abs(s)),
        }

    return Case(device, temp, biases, variables, classical)


RECIPE = Recipe("first_guesses", "guess", case, 60)
STEPS, calibrate = RECIPE.steps, RECIPE.calibrate
