"""Seeded random long channels for the recipes of `refit`, and their charge against the solver's."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

from dgcompact.arrays import Array
from dgcompact.calibration.refit import Case, Errors, Quantity
from dgcompact.device import Device
from dgcompact.physics.bands import VALLEYS
from dgcompact.solvers.poisson_schrodinger import FilmSolver

SIDE = 1e-6  # m, of the square gate
AREA = SIDE**2
STEP = 1e-4  # V, of a difference that stands for a derivative
_OVERDRIVES = np.array([-0.25, -0.08, 0.0, 0.06, 0.13, 0.25, 0.45, 0.7, 1.0])  # V
_BACK_FIELD, _BACK_BIAS = 3e8, 3.0  # V/m across the back oxide, and V, at most


class Draw:
    """The random numbers of one case."""

    def __init__(self, number: int) -> None:
        self.random = np.random.default_rng([5, number])

    def between(self, low: float, high: float) -> float:
        """Even in the logarithm."""
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def temperature(self) -> float:
        return self.between(220, 425)

    def device(self, module: str, **settings: float) -> Device:
        """Any band set, a film of 3-20 nm, an oxide of 0.7-2 nm and a back oxide up to 25 nm."""
        polarity, surface = list(VALLEYS)[self.random.integers(len(VALLEYS))]
        card = {"polarity": polarity, "surface": surface, "phig": 4.61 - 0.2 * polarity}
        card |= {"tsi": self.between(3e-9, 20e-9), "tox": self.between(0.7e-9, 2e-9)}
        if module == "dgasym":
            card |= {"tox2": self.between(card["tox"], 25e-9), "phig2": card["phig"]}
        return Device(module, **(card | {"l": SIDE, "w": SIDE, "scemod": 0} | settings))

    def back_bias(self, device: Device) -> float | None:
        """None for tied gates."""
        if device.module == "dgsym":
            return None
        return self.random.uniform(-1, 1) * min(_BACK_BIAS, 0.7 + _BACK_FIELD * device["tox2"])


def threshold(solver: FilmSolver, vg2: float | None) -> float:
    """Gate 1's voltage at which the film holds that gate's capacitance times kT/q."""
    film = solver.film
    wanted = film.eps_ox / film.tox * film.phit

    def excess(vg: float) -> float:
        return float(np.arcsinh(solver.solve(vg, vg2).charge / wanted) - np.arcsinh(1))

    return float(brentq(excess, -6, 6, xtol=5e-3))


def against_the_film(name: str, device: Device, temp: float, vg2: float | None) -> Case:
    """The mobile charge at Vds = 0 and its slope by gate 1, from weak to strong inversion."""
    solver = FilmSolver(device.film(temp), quantum=device["qmmod"] > 0)
    vg = threshold(solver, vg2) + device["polarity"] * _OVERDRIVES
    states = solver.sweep((v, v if vg2 is None else vg2) for v in vg)
    exact = np.array([state.charge for state in states])
    slopes = np.array(
        [s.charge_slopes.sum() if vg2 is None else s.charge_slopes[0] for s in states]
    )

    def errors(on_drain: Array) -> Errors:
        charge, nudged = -2 * on_drain / AREA
        slope = (nudged - charge) / STEP
        return {
            Quantity(f"{name}: charge", "%", 1): 100 * np.log(charge / exact),
            Quantity(f"{name}: dQ/dVg", "% of peak", 1): 100 * (slope - slopes) / abs(slopes).max(),
        }

    biases: dict[str, Any] = {"v_g": np.array([vg, vg + STEP]), "v_g2": vg2 or 0.0}
    return Case(device, temp, biases, ("charge_d",), errors)
