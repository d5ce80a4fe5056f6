"""The long-channel drain current from the film solver (Wang 2007, eq. 2.25)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicHermiteSpline

from dgcompact.arrays import Array
from dgcompact.solvers.poisson_schrodinger import FilmSolver

_EMPTY = 1e-9  # C/m^2; a thinner charge leaves the potential as it is, to a microvolt
_LOG_TOLERANCE = 2e-5  # on ln Q at the middle of an interval, before that interval is halved
_UNDERFLOW = 1e-200  # C/m^2
_FEW_BIASES = 40  # about what a ChargeCurve costs, in solutions of the film
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(6)


class ChargeCurve:
    """The film's charge against gate 1's voltage, with gate 2 at a fixed offset from it.

    Moving along the channel shifts both gates alike, so one curve serves every drain bias.
    """

    def __init__(self, solver: FilmSolver, offset: float, vg_on: float) -> None:
        """`offset` is vg2 - vg1; `vg_on` is the most conducting vg1 - vch that will be asked."""
        self._solver, self._offset = solver, offset
        self._sign, self._phit = solver.film.polarity, solver.film.tail_voltage
        # At least as far as the band edge, so that the top sample's charge cannot underflow.
        top = self._sign * vg_on
        top -= min(0.0, max(solver.film.gate_drives(vg_on, vg_on + offset)))
        while solver.solve(self._sign * top, self._sign * top + offset).charge < _UNDERFLOW:
            top += 1.0  # dopants or the other gate hold the film off
        samples = [self._sample(top)]
        while len(samples) < 2 or samples[-1][1] > np.log(_EMPTY):
            drive, _, slope = samples[-1]
            samples.append(self._sample(drive - min(0.4, 4 / slope)))
        pending = list(zip(samples[1:], samples[:-1], strict=True))
        while pending:
            low, high = pending.pop()
            width = high[0] - low[0]
            middle = self._sample(low[0] + width / 2)
            samples.append(middle)
            predicted = (low[1] + high[1]) / 2 + width * (low[2] - high[2]) / 8
            slope_predicted = 1.5 * (high[1] - low[1]) / width - (low[2] + high[2]) / 4
            miss = abs(predicted - middle[1]) + abs(slope_predicted - middle[2]) * width / 4
            if miss > 16 * _LOG_TOLERANCE:  # halving cuts a cubic's error sixteen-fold
                pending += [(low, middle), (middle, high)]
        self._knots, logs, slopes = np.array(sorted(samples)).T
        self._spline = CubicHermiteSpline(self._knots, logs, slopes)

    def _sample(self, drive: float) -> tuple[float, float, float]:
        state = self._solver.solve(self._sign * drive, self._sign * drive + self._offset)
        slope = self._sign * float(state.charge_slopes.sum()) / state.charge
        return drive, float(np.log(state.charge)), slope

    def _charge(self, drive: Array) -> Array:
        inside = np.maximum(drive, self._knots[0])
        return np.exp(self._spline(inside) + (drive - inside) / self._phit)

    def charge(self, vg1: ArrayLike) -> Array:
        """Magnitude of the mobile charge in C/m^2; `vg1` is measured from the quasi-Fermi level."""
        return self._charge(self._sign * np.asarray(vg1, dtype=float))

    def _panel(self, low: Array, high: Array) -> Array:
        half = (high - low)[..., None] / 2
        return (half * self._charge(low[..., None] + half * (1 + _GAUSS_NODES))) @ _GAUSS_WEIGHTS

    def integral(self, vg1: ArrayLike) -> Array:
        """The integral of the charge over gate voltage, from the empty film up to `vg1`."""
        drive = self._sign * np.asarray(vg1, dtype=float)
        below = np.concatenate([[0.0], np.cumsum(self._panel(self._knots[:-1], self._knots[1:]))])
        inside = np.maximum(drive, self._knots[0])
        index = np.searchsorted(self._knots, inside, side="right") - 1
        tail = self._phit * self._charge(np.minimum(drive, self._knots[0]))
        return tail + below[index] + self._panel(self._knots[index], inside)


def _integrals(solver: FilmSolver, vg1: Array, offset: float) -> Array:
    """The integral of the charge up to each `vg1`, by the cheaper of the two ways."""
    biases, places = np.unique(vg1, return_inverse=True)
    if len(biases) <= _FEW_BIASES and solver.film.has_metal_gates:
        states = solver.sweep((bias, bias + offset) for bias in biases)
        return np.array([state.charge_integral for state in states])[places].reshape(vg1.shape)
    return ChargeCurve(solver, offset, biases[-1 if solver.film.polarity > 0 else 0]).integral(vg1)


def drain_current(
    solver: FilmSolver, vg1: ArrayLike, vd: ArrayLike, vg2: ArrayLike | None = None
) -> Array:
    """Current into the drain divided by mobility times W/L, in V C/m^2. The source is at 0 V."""
    gate1, drain, gate2 = np.broadcast_arrays(
        *(np.asarray(v, dtype=float) for v in (vg1, vd, vg1 if vg2 is None else vg2))
    )
    sign = solver.film.polarity
    offsets = np.round(gate2 - gate1, 12)
    current = np.empty(gate1.shape)
    for offset in np.unique(offsets):
        at = offsets == offset
        ends = np.stack([gate1[at], gate1[at] - drain[at]])
        at_source, at_drain = _integrals(solver, ends, float(offset))
        current[at] = sign * (at_source - at_drain)
    return current
