"""One long-channel device: the compiled module against the film solver."""

import math
from dataclasses import dataclass

import numpy as np

from dgcompact.arrays import Array
from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.errors import DgcompactError
from dgcompact.solvers.pao_sah import drain_current
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.spice.testbenches import terminal_curves

DRAINS = (0.05, 1.0)  # V: linear and saturation
LOWEST_CURRENT = 1e-16  # A
OVERDRIVE = 1.0  # V past the threshold, which counts as fully on
_POINTS_BELOW, _POINTS_ABOVE = 5, 30
_KNEE = 6  # kT/q below the threshold, where the curves start to bend
_SEARCH_STEPS, _SEARCH_TOLERANCE = 60, 0.01  # on ln Q


@dataclass(frozen=True)
class Case:
    """A device at a temperature. `vg2` holds gate 2 of `dgasym`; None ties it to gate 1."""

    device: Device
    temp: float = ROOM_TEMPERATURE
    vg2: float | None = None

    @property
    def description(self) -> str:
        device = self.device
        words = [
            f"{'n' if device['polarity'] > 0 else 'p'} ({device['surface']:g})",
            *(f"{name} {1e9 * device[name]:.3g} nm" for name in ("tsi", "tox")),
        ]
        if device.module == "dgasym":
            words += [
                f"tox2 {1e9 * device['tox2']:.3g} nm",
                f"phig2 - phig {device['phig2'] - device['phig']:.2f} eV",
                "tied" if self.vg2 is None else f"vg2 {self.vg2:.2f} V",
            ]
        return ", ".join([*words, f"{self.temp:.0f} K"])


@dataclass(frozen=True)
class Curves:
    """Drain currents [drain voltage, gate voltage] in A, and Cgg at Vds = 0 in F."""

    vg: Array
    current: Array
    cgg: Array


@dataclass(frozen=True)
class Comparison:
    """Both answers at the same biases."""

    case: Case
    reference: Curves
    model: Curves

    @property
    def current_errors(self) -> Array:
        return self.model.current / self.reference.current - 1

    @property
    def cgg_errors(self) -> Array:
        """As fractions of the peak."""
        return (self.model.cgg - self.reference.cgg) / self.reference.cgg.max()

    @property
    def current_error(self) -> float:
        return _largest(self.current_errors)

    @property
    def cgg_error(self) -> float:
        return _largest(self.cgg_errors)


def _largest(errors: Array) -> float:
    """A NaN must count as the worst error, not drop out of a maximum."""
    return float(np.abs(errors).max()) if np.isfinite(errors).all() else math.inf


def compare(case: Case) -> Comparison:
    """From LOWEST_CURRENT to OVERDRIVE. `qmmod=0` meets the classical solver."""
    reference = solver_curves(case)
    return Comparison(case, reference, model_curves(case, reference.vg))


def model_curves(case: Case, vg: Array) -> Curves:
    """The device in ngspice."""
    drains = case.device["polarity"] * np.array([0.0, *DRAINS])[:, None]
    current, cgg = terminal_curves(case.device, vg, drains, case.vg2, case.temp)
    return Curves(vg, current[1:], cgg[0])


def solver_curves(case: Case) -> Curves:
    """The reference, on gate voltages that it chooses without the model."""
    device = case.device
    solver = FilmSolver(device.film(case.temp), quantum=device["qmmod"] != 0)
    sign = solver.film.polarity
    width = device["w"] * device["nfin"] * device["m"]
    gain = device["u0"] * width / device.channel_length
    vg = _gate_voltages(solver, case.vg2, gain)
    back = vg if case.vg2 is None else np.full_like(vg, case.vg2)
    states = solver.sweep(zip(vg, back, strict=True))
    cgg = np.array([s.cgg if case.vg2 is None else s.capacitance[0, 0] for s in states])
    drains = sign * np.array(DRAINS)[:, None]
    if not solver.film.has_metal_gates:
        current = drain_current(solver, vg, drains, back)
    else:  # the same integral, but the source's states serve again and each sweep is ordered
        ends = [states, *(solver.sweep(zip(vg - vd, back - vd, strict=True)) for vd in drains)]
        integrals = np.array([[state.charge_integral for state in end] for end in ends])
        current = sign * (integrals[0] - integrals[1:])
    return Curves(vg, gain * current, width * device.channel_length * cgg)


def _gate_voltages(solver: FilmSolver, vg2: float | None, gain: float) -> Array:
    """Sparse where the current is exponential, and densest around the threshold."""
    film = solver.film
    threshold = drive_for(solver, vg2, film.eps_ox / film.tox * film.tail_voltage)
    knee = threshold - _KNEE * film.tail_voltage
    off = min(
        drive_for(solver, vg2, LOWEST_CURRENT / (gain * film.tail_voltage)),
        knee - film.tail_voltage,
    )
    below = np.linspace(off, knee, _POINTS_BELOW, endpoint=False)
    spread = np.linspace(0, 1, _POINTS_ABOVE)
    above = knee + (threshold + OVERDRIVE - knee) * spread * (1 + spread) / 2
    return film.polarity * np.concatenate([below, above])


def drive_for(solver: FilmSolver, vg2: float | None, charge: float) -> float:
    """Polarity times the gate voltage that gives this charge: Newton's method on ln Q."""
    sign = solver.film.polarity
    drive = -solver.film.gate_drives(0.0, 0.0)[0]
    for _ in range(_SEARCH_STEPS):
        state = solver.solve(sign * drive, vg2)
        if state.charge == 0:
            drive += 1.0
            continue
        miss = math.log(charge / state.charge)
        if abs(miss) < _SEARCH_TOLERANCE:
            return drive
        slope = abs(state.charge_slopes.sum() if vg2 is None else state.charge_slopes[0])
        drive += float(np.clip(miss * state.charge / slope, -1.0, 1.0))
    raise DgcompactError("Gate 1 cannot turn this device both on and off: use a smaller vg2.")
