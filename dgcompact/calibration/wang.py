"""The charge at which `dgasym` with `qmmod=1` takes Wang's eq. 3.11, from the film solver."""

import numpy as np

from dgcompact.arrays import Array
from dgcompact.calibration.long_channels import AREA, STEP, Draw, threshold
from dgcompact.calibration.refit import Case, Errors, Quantity, Recipe
from dgcompact.device import ROOM_TEMPERATURE
from dgcompact.solvers.poisson_schrodinger import FilmSolver

_OVERDRIVES = np.array([-0.3, 0.05, 0.15, 0.3, 0.5, 0.8])  # V


def case(number: int) -> Case:
    """Electrons on (100) at 300 K, with the gates tied or a back bias in turn."""
    draw, gates = Draw(number), ("tied gates", "back bias")[number % 2]
    device = draw.device("dgasym", qmmod=1, polarity=1, surface=100, phig=4.41, phig2=4.41)
    solver = FilmSolver(device.film())
    back = draw.back_bias(device) if number % 2 else None
    vg = threshold(solver, back) + _OVERDRIVES
    vg2 = vg if back is None else np.full_like(vg, back)
    states = solver.sweep(zip(vg, vg2, strict=True))
    exact = np.array([state.charge for state in states])
    cgg = np.array([state.cgg if back is None else state.capacitance[0, 0] for state in states])
    swing = exact[0] / states[0].charge_slopes[: 2 if back is None else 1].sum()

    def errors(on_drain: Array, on_gate: Array) -> Errors:
        miss = np.log(-2 * on_drain[0] / AREA / exact)
        driven = -2 * on_drain if back is None else on_gate
        slope = (driven[1] - driven[0]) / (STEP * AREA)
        return {
            Quantity(f"{gates}: threshold", "mV", 5): 1e3 * swing * miss[:1],
            Quantity(f"{gates}: Q, 0.8 V above it", "%", 2): 100 * np.expm1(miss[-1:]),
            Quantity(f"{gates}: Cgg", "% of peak", 5): 100 * (slope - cgg) / cgg.max(),
        }

    nudged = np.array([vg, vg + STEP])
    biases = {"v_g": nudged, "v_g2": nudged if back is None else vg2}
    return Case(device, ROOM_TEMPERATURE, biases, ("charge_d", "charge_g"), errors)


RECIPE = Recipe("wang", "wang", case, 30)
STEPS, calibrate = RECIPE.steps, RECIPE.calibrate
