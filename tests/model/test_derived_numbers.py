"""The numbers in the model that no fit sets, against what they stand for."""

import numpy as np
import pytest

from dgcompact.codegen.numpy_model import NumpyModel
from dgcompact.model.bands import rigidity
from dgcompact.model.effects.leakage.gate_supply import ladders
from dgcompact.model.records import Film, Valley
from dgcompact.symbolic.expressions import with_numbers
from dgcompact.symbolic.scope import Direct

ORDERS = np.arange(1, 301)


def exact_rigidity(level):
    """A small tilt over the centroid that it causes, in a square well with Boltzmann carriers."""
    i, j = np.meshgrid(ORDERS, ORDERS)
    place = (i + j) % 2 * 16 * i * j / (np.pi**2 * np.maximum((i**2 - j**2) ** 2, 1))
    tilt = 0.05
    flat, tilted = (
        np.logaddexp.reduce(-np.linalg.eigvalsh(np.diag(level * ORDERS**2) + t * place))
        for t in (0, tilt)
    )
    return tilt**2 / 2 / (tilted - flat)


@pytest.mark.parametrize(("level", "most"), [(2e-4, 1.01), (0.1, 1.6), (1, 1.6), (1000, 1.01)])
def test_rigidity_is_exact_in_a_classical_film_and_in_one_subband(level, most):
    assert 1 < float(rigidity(level)) / exact_rigidity(level) < most


@pytest.mark.parametrize(
    ("tsi", "within"), [(1e-9, 0.01), (4e-9, 0.13), (12e-9, 0.13), (400e-9, 0.01)]
)
def test_the_force_on_a_wall_is_that_of_the_whole_ladder(tsi, within):
    valley = Valley._make([1] * len(Valley._fields))
    film = Film._make([1] * len(Film._fields))._replace(phit=0.026, t_film=tsi, valleys=(valley,))
    flat = ladders(Direct(), film)
    levels = float(with_numbers(flat.well[0])) * np.arange(1, 3000) ** 2
    exact = np.average(2 * levels / tsi, weights=np.exp((levels[0] - levels) / film.phit))
    assert float(with_numbers(flat.force[0])) == pytest.approx(exact, rel=within)


@pytest.mark.parametrize(
    ("constants", "rises"),
    [({}, True), ({"SHORT_ROUNDING": 0}, False), ({"STRONGEST_COUPLING": 0.7}, False)],
)
def test_two_bounds_keep_gm_positive_far_below_one_scale_length(constants, rises):
    vg, vd = np.meshgrid(np.linspace(-3, 2, 251), [0.05, 0.5, 1, 2, 5])
    model = NumpyModel("dgsym", {"l": 10e-9, "tsi": 50e-9, "tox": 3e-9}, 77, constants)
    biases = dict.fromkeys(model.program.probes, np.zeros(vg.size))
    current = model.run(biases | {"v_g": vg.ravel(), "v_d": vd.ravel()}, ["i_ds"])["i_ds"]
    assert (np.diff(current.reshape(vg.shape)) > 0).all() == rises
