"""How gate 2 moves the output `vth` of `dgasym`, from the charge of the nearly empty film."""

import numpy as np

from dgcompact.calibration.long_channels import Draw
from dgcompact.calibration.refit import Case, Quantity, Recipe
from dgcompact.solvers.poisson_schrodinger import FilmSolver

_EMPTIED = 12  # kT/q, by which both gates are lowered
_NEWTON_STEPS = 5


def case(number: int) -> Case:
    """At `vth` the subthreshold charge extrapolates to both oxides' C kT/q."""
    draw = Draw(number)
    device, temp = draw.device("dgasym"), draw.temperature()
    film = device.film(temp)
    vg2 = film.polarity * (0.3 - abs(draw.back_bias(device) or 0.0))  # gate 1 is the stronger
    solver, lowered = FilmSolver(film), film.polarity * _EMPTIED * film.phit
    wanted = film.eps_ox * (1 / film.tox + 1 / film.tox2) * film.phit * np.exp(-_EMPTIED)
    exact = film.polarity * 0.3
    for _ in range(_NEWTON_STEPS):
        state = solver.solve(exact - lowered, vg2 - lowered)
        exact += np.log(wanted / state.charge) * state.charge / state.charge_slopes[0]
    error = Quantity("vth", "mV", 3)
    return Case(device, temp, {"v_g2": vg2}, ("vth",), lambda vth: {error: 1e3 * (vth - exact)})


RECIPE = Recipe("threshold", "vth", case, 60)
STEPS, calibrate = RECIPE.steps, RECIPE.calibrate
