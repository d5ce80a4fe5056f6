"""Fits the free energy of `model.cores.asymmetric.quantum_film` to the solver, for every film.

Each coefficient is a Chebyshev series in ln tsi and ln T. The errors are those that a user would
see, in the charge and the gate capacitance, under thin and thick oxides.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

from dgcompact.arrays import Array
from dgcompact.calibration.asymmetric_samples import (
    FOCUS,
    OXIDE,
    calibration_films,
    charge_unit,
    sample_film,
)
from dgcompact.model import series
from dgcompact.model.cores.asymmetric.quantum_film import (
    COEFFICIENTS,
    Energy,
    Fitted,
    constants,
    energy,
    shape,
)
from dgcompact.physics.bands import VALLEYS
from dgcompact.physics.film import Film
from dgcompact.symbolic.scope import Direct

# Terms in thickness and temperature, iterations, and the pull towards `_START`.
_STAGES = (((4, 2), 12, 2e-5), ((6, 3), 15, 3e-6), ((9, 4), 25, 5e-7), ((9, 4), 25, 3e-7))
STEPS = len(VALLEYS) * (len(calibration_films(1, 100)) + len(_STAGES))

# A rough fit to electrons: the value at 10 nm and 300 K, and its slopes in ln tsi and ln T.
_START = {
    "log_w0": (0.9, -0.4, -0.5),
    "log_w1": (0.6, -0.4, -0.5),
    "log_wk1": (1.3, -0.2, -0.5),
    "log_kq": (-2.7, -1.1, 0),
    "log_rate": (-3.7, -0.7, 0.5),
    "log_alpha": (-1.5, 0, 0),
    "log_ratio": (-1.7, 0, 0),
    "log_depth": (-2.4, -0.6, 0),
    "log_gq": (-3.3, -1.2, 0),
    "f0": (2, 0, 0),
    "f1": (-2, 0, 0),
}
_THICK_OXIDE = 25e-9  # m
_THICK_OXIDE_CHARGE = 0.012  # C/m^2; it takes 9 V to put this on a thick oxide's gate
_WORKING_CHARGE, _FAR_CHARGE = 0.036, 0.075  # C/m^2: in one channel; in the film
_WORKING_OFFSET = 2.2  # V between two 1 nm oxides
_ERROR_WEIGHTS = np.array([1.0, 0.7, 0.75, 0.75, 0.75])  # in the order of `Problem.errors`
_SYMMETRIC_WEIGHTS = np.array([3.0, 1.0, 2.0, 1.0, 1.0])
_GOAL = 2e-3  # weighted errors above it count for more in the last stage
_SMOOTHING = 3e-7  # the price of curvature in a series, which matters where films are few
_CONVEXITY_WEIGHT = 0.03
# (q, y) at which convexity is enforced: they reach far past oxide breakdown.
_GUARDED = np.reshape(
    np.meshgrid([0.3, 2, 5, 10, 20, 40, 80, 200, 1e3, 1e5], [0, 0.6, 1.3, 2.5, 6, 20, 300]), (2, -1)
)
_NUDGE = 1e-6  # of a coefficient, for its derivative
_PROBE = 0.1  # share of a step at which its curvature is measured
_DIGITS = 6

ON_ARRAYS = Direct()


def film_energy(coefficients: Array, q: Array, y: Array) -> Energy:
    """The model's equations on arrays; the first axis runs over `COEFFICIENTS`."""
    c = constants(ON_ARRAYS, Fitted(*coefficients))
    return energy(ON_ARRAYS, c, q, y)


def coordinate(coefficients: Array, q: Array, x: Array, near: Array | None = None) -> Array:
    """The y of a given x >= 0; one Newton step suffices from a value that is `near`."""
    c = constants(ON_ARRAYS, Fitted(*coefficients))
    _, w, k = shape(ON_ARRAYS, c, q)
    y = x / (w + k) if near is None else near
    for _ in range(10 if near is None else 1):
        cosine = 1 / np.sqrt(1 + y * y)
        y = y + (x - w * y - k * y * cosine) / (w + k * cosine * cosine * cosine)
    return y


def _stiffness(q: Array, e: Energy) -> tuple[Array, Array, Array]:
    """The free energy's second derivatives by q and x, the last with its sign changed."""
    return 1 / q + 2 * e.a_q + q * e.a_qq, q * e.a_qx - e.dipole, 2 + q * e.dipole_x


def _tied_capacitance(film: tuple[Array, Array, Array], total: Array, excess: Array) -> Array:
    """Cgg over the oxides' `total`; gate 1's oxide exceeds gate 2's by `excess`."""
    vv, vx, xx = film[0] + total, film[1] + excess, film[2] + total
    return 1 - (xx * total - 2 * vx * excess + vv * excess**2 / total) / (vv * xx - vx**2)


@dataclass
class Problem:
    """The samples of one band set, side by side. Coefficients come as [coefficient, film]."""

    rows: Array
    owner: NDArray[np.intp]  # the film of each sample
    oxide: Array  # the thin oxide's capacitance, in the film's units
    weights: Array

    def errors(self, coefficients: Array, y: Array) -> Array:
        """Of ln q under (thin, thin) and (thin, thick) oxides; of Cgg there and (thick, thin)."""
        q, _, excess, lean, *true, _ = self.rows
        e = film_energy(coefficients, q, y)
        qq, qx, xx = _stiffness(q, e)
        model = 1 / qq, -qx / qq, xx + qx**2 / qq
        vv, vx, xx = true
        miss = e.a + q * e.a_q - excess
        of_q, of_tilt = -vv * miss, q * (e.dipole - lean) - vx * miss
        thin, thick = self.oxide, self.oxide * OXIDE / _THICK_OXIDE
        charges, capacitances = [], []
        for c1, c2 in ((thin, thin), (thin, thick), (thick, thin)):
            total, more = c1 + c2, c1 - c2
            a, b, d = vv + total, vx + more, xx + total
            if c1 is thin:
                absorbed = vv * (d * of_q - b * of_tilt) + vx * (a * of_tilt - b * of_q)
                charges.append((of_q - absorbed / (a * d - b**2)) / q)
            capacitances.append(
                _tied_capacitance(model, total, more) - _tied_capacitance((vv, vx, xx), total, more)
            )
        return np.array(charges + capacitances)

    def residuals(self, local: Array, near: Array | None = None) -> tuple[Array, Array, Array]:
        """Weighted errors [kind, sample], shortfalls in convexity [film, kind], and y."""
        spread = local[:, self.owner]
        y = coordinate(spread, self.rows[0], self.rows[1], near)
        q = _GUARDED[0]
        e = film_energy(local[..., None], *_GUARDED)
        qq, _, xx = _stiffness(q, e)
        gq = np.exp(local[COEFFICIENTS.index("log_gq")])[:, None]
        # Each is a positive quantity over its natural size, less the share that must remain.
        margins = [qq / (1 / q + gq) - 0.25, xx / (2 + q * e.mu_x) - 0.1, e.arm - 0.03]
        shortfall = _CONVEXITY_WEIGHT * np.minimum(np.hstack(margins), 0)
        return self.weights * self.errors(spread, y), shortfall, y


def _weights(film: Film, rows: Array) -> Array:
    q, x, _, lean, *_, offset = rows
    unit = charge_unit(film)
    outside = sum(
        max(0.0, np.log(low / value), np.log(value / high))
        for value, (low, high) in zip((film.tsi, film.temp), FOCUS, strict=True)
    )
    place = np.select(
        [q * unit > _FAR_CHARGE, q * unit * (1 + lean) / 2 > _WORKING_CHARGE], [0.04, 0.2], 1.0
    )
    place *= max(np.exp(-2 * outside), 0.15) * np.where(offset > _WORKING_OFFSET, 0.5, 1)
    weights = np.outer(_ERROR_WEIGHTS, place)
    weights[:, offset == 0] *= _SYMMETRIC_WEIGHTS[:, None]
    on_gate1 = x + q * (1 + lean) / 2
    weights[3:] /= np.hypot(
        1, (np.array([q - on_gate1, on_gate1]) * unit / _THICK_OXIDE_CHARGE) ** 2
    )
    return weights


def problem_of(samples: dict[Film, Array]) -> Problem:
    owner = np.repeat(np.arange(len(samples)), [rows.shape[1] for rows in samples.values()])
    oxide = np.array([film.eps_ox / OXIDE * film.phit / charge_unit(film) for film in samples])
    weights = np.hstack([_weights(film, rows) for film, rows in samples.items()])
    return Problem(np.hstack(list(samples.values())), owner, oxide[owner], weights)


def _descend(
    problem: Problem, basis: Array, table: Array, prior: tuple[Array, Array, Array], iterations: int
) -> Array:
    """Levenberg-Marquardt with geodesic acceleration (Transtrum and Sethna 2012).

    A film's errors depend on its own few coefficients, so the normal equations are built film by
    film; a general library would form a Jacobian twenty times the size.
    """
    count = len(COEFFICIENTS)
    start, pull, roughness = prior
    spans = np.searchsorted(problem.owner, np.arange(1, len(basis)))

    def by_film(table: Array, near: Array | None = None) -> tuple[list[Array], Array]:
        local = table @ basis.T
        errors, shortfall, y = problem.residuals(local, near)
        parts = zip(np.split(errors, spans, 1), shortfall, (local - start).T * pull, strict=True)
        return [np.concatenate(part, axis=None) for part in parts], y

    def gradient(slopes: list[Array], values: list[Array]) -> Array:
        return np.ravel(np.transpose([j @ v for j, v in zip(slopes, values, strict=True)]) @ basis)

    def cost(misses: list[Array], table: Array) -> float:
        return float(sum(miss @ miss for miss in misses) + np.sum(roughness * table**2))

    damping = 1e-3
    for _ in range(iterations):
        misses, y = by_film(table)
        nudges = _NUDGE * np.eye(count)[:, :, None] * np.eye(basis.shape[1])[0]
        nudged = zip(*(by_film(table + nudge, y)[0] for nudge in nudges), strict=True)
        slopes = [(np.array(n) - miss) / _NUDGE for n, miss in zip(nudged, misses, strict=True)]
        blocks = np.array([j @ j.T for j in slopes])
        normal = np.einsum("fab,fi,fj->aibj", blocks, basis, basis, optimize=True)
        normal = normal.reshape(table.size, table.size) + np.diag(roughness.ravel())
        uphill = gradient(slopes, misses) + np.ravel(roughness * table)
        for _ in range(12):
            factor = cho_factor(normal + damping * np.diag(np.diag(normal)))
            step = -cho_solve(factor, uphill).reshape(table.shape)
            probed = zip(by_film(table + _PROBE * step)[0], misses, slopes, basis, strict=True)
            bend = [((p - miss) / _PROBE - step @ b @ j) / _PROBE for p, miss, j, b in probed]
            step -= cho_solve(factor, gradient(slopes, bend), check_finite=False).reshape(
                table.shape
            )
            if cost(by_film(table + step)[0], table + step) < cost(misses, table):
                table, damping = table + step, max(damping / 8, 1e-12)
                break
            damping *= 4
    return table


def fit(
    samples: dict[Film, Array], progress: Callable[[], None] | None = None
) -> dict[str, list[list[float]]]:
    """The Chebyshev tables of one band set, found with ever longer series."""
    problem = problem_of(samples)
    tsi, temp = np.transpose([(film.tsi, film.temp) for film in samples])
    trend = np.array([np.ones_like(tsi), np.log(tsi / 10e-9), np.log(temp / 300)])
    local = start = np.array([_START.get(name, (0, 0, 0)) for name in COEFFICIENTS]) @ trend
    firmness = np.array([10.0 if name.startswith("log_") else 1.0 for name in COEFFICIENTS])
    for size, iterations, pull in _STAGES:
        across, warm = np.indices(size)
        kept = across / size[0] + warm / size[1] <= 1  # the corner of high orders adds nothing
        basis = series.basis(tsi, temp, size)[:, kept.ravel()]
        table = np.linalg.lstsq(basis, local.T)[0].T
        orders = (across**2 + warm**2)[kept]
        prior = start, np.sqrt(pull * firmness), _SMOOTHING * np.outer(firmness, orders**2)
        with np.errstate(all="ignore"):  # a trial step that overflows is refused
            table = _descend(problem, basis, table, prior, iterations)
        local = table @ basis.T
        if size == _STAGES[-1][0]:
            problem.weights *= np.sqrt(np.clip(np.abs(problem.residuals(local)[0]) / _GOAL, 1, 4))
        if progress:
            progress()
    tables = np.zeros((len(COEFFICIENTS), *kept.shape))
    tables[:, kept] = np.round(table, _DIGITS)
    return dict(zip(COEFFICIENTS, tables.tolist(), strict=True))


def calibrate(progress: Callable[[], None] | None = None) -> dict[str, Any]:
    """The content of `asymmetric.json`. `progress` is called `STEPS` times."""
    content = {}
    for band in VALLEYS:
        samples = {}
        for number, film in enumerate(calibration_films(*band)):
            samples[film] = sample_film(film, number)
            if progress:
                progress()
        content[series.band_key(*band)] = fit(samples, progress)
    return content
