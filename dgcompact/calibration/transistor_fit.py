"""What the recipes of revision 2 share: the modules beside 2-D solutions, and a fit to them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from dgcompact.arrays import Array
from dgcompact.calibration.population import Population
from dgcompact.calibration.refit import Quantity, Refit, Score
from dgcompact.calibration.transistor_samples import FITTED, UNSEEN, sample
from dgcompact.model.constants import coefficients
from dgcompact.solvers.reference_curves import ReferenceCurves, stored_curves

# Errors of one module's devices, in units of their limits, from [result, device, vd, vg].
Errors = Callable[[Sequence[ReferenceCurves], Array], Array]

STEPS = len(FITTED) + len(UNSEEN) + 1
_PULL = 0.5  # what doubling a constant costs, in limits; it settles those that hardly matter
_TABLES = 1.7  # the weight of the second solver's errors
_NUDGE, _EVALUATIONS = 1e-6, 16


def stacked(curves: Sequence[ReferenceCurves], value: Callable[[ReferenceCurves], object]) -> Array:
    """[device, vd, vg], as far as the value has those axes."""
    return np.array([np.atleast_2d(np.array(value(each), float)) for each in curves])


def population(curves: Sequence[ReferenceCurves]) -> Population:
    """Devices of one module, a metre wide: current and gate charges in the n-channel frame."""
    module = curves[0].module
    cards = {id(each): {"epsrox": 3.9, **each.settings} for each in curves}
    inputs = {
        name: stacked(curves, lambda each, name=name: cards[id(each)][name])  # type: ignore[misc]
        for name in cards[id(curves[0])]
    }
    inputs |= {
        "ambient": stacked(curves, lambda each: each.card["temp"]),
        "v_d": stacked(curves, lambda each: each.vd[:, None]),
        "v_g": stacked(curves, lambda each: each.vg),
        "v_g2": stacked(
            curves, lambda each: each.vg if each.vg2 is None else each.vg * 0 + each.vg2
        ),
    }
    results = ["i_ds", "charge_g", *(["charge_g2"] if module == "dgasym" else [])]
    switches = {"revision": 2, "balmod": int(curves[0].transport != "diffusive")}
    return Population(module, {**inputs, "w": 1.0, **switches}, results)


def _by_module(curves: Sequence[ReferenceCurves]) -> list[tuple[list[ReferenceCurves], Population]]:
    kinds = dict.fromkeys((each.module, len(each.vg)) for each in curves)
    groups = [[each for each in curves if (each.module, len(each.vg)) == kind] for kind in kinds]
    return [(group, population(group)) for group in groups]


def largest(
    curves: Sequence[ReferenceCurves], errors: Errors, prefix: str, values: Mapping[str, float]
) -> Array:
    """Each device's largest error with these constants, module by module."""
    named = {f"{prefix}_{name}".upper(): value for name, value in values.items()}
    found = [errors(group, np.array(model.run(named))) for group, model in _by_module(curves)]
    return np.concatenate([np.abs(part).max(axis=(1, 2)) for part in found])


def refit(
    file: str,
    prefix: str,
    errors: Errors,
    start: Mapping[str, float],
    least: Mapping[str, float],
    advance: Callable[[], None],
) -> Refit:
    """Solve the devices, fit some, and judge the stored and the new constants on the others."""
    solved = {}
    for number in (*FITTED, *UNSEEN):
        solved[number] = sample(number)
        advance()
    plain = {"polarity": 1, "lun": 0.0}
    tables = [replace(each, card={**each.card, **plain}) for each in stored_curves("diffusive")]
    values = fit([solved[number] for number in FITTED], errors, prefix, start, least, tables)
    unseen = [solved[number] for number in UNSEEN]
    both = (largest(unseen, errors, prefix, each) for each in (coefficients(file), values))
    advance()
    return Refit(values, [Score(Quantity("error", "limits", 1), *both)])


def fit(
    curves: Sequence[ReferenceCurves],
    errors: Errors,
    prefix: str,
    start: Mapping[str, float],
    least: Mapping[str, float],
    tables: Sequence[ReferenceCurves] = (),
) -> dict[str, float]:
    """The constants that minimise the errors' sixth power.

    Each keeps the sign that it starts with, and stays above its `least`.
    """
    models = [(*pair, 1.0) for pair in _by_module(curves)]
    models += [(*pair, _TABLES) for pair in _by_module(tables)]
    names, first = [f"{prefix}_{name}".upper() for name in start], np.array([*start.values()])

    def residuals(x: Array, keep: bool = True) -> Array:
        constants = dict(zip(names, first * x, strict=True))
        found = [
            weight * errors(group, np.array(model.run(constants, keep)))
            for group, model, weight in models
        ]
        error = np.nan_to_num(np.concatenate([part.ravel() for part in found]), nan=10)
        return np.r_[error * (0.3 + error**2), _PULL * (x - 1)]

    def jacobian(x: Array) -> Array:
        centre = residuals(x)
        nudged = [residuals(x + step, keep=False) for step in _NUDGE * np.eye(len(x))]
        return (np.array(nudged) - centre).T / _NUDGE

    lowest = np.array([least.get(name, 0) for name in start]) / first
    found = least_squares(
        residuals, np.ones(len(first)), jacobian, (lowest, np.inf), ftol=2e-3, max_nfev=_EVALUATIONS
    )
    return {name: float(f"{x:.4g}") for name, x in zip(start, first * found.x, strict=True)}
