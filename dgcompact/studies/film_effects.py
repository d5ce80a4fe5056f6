"""The optional effects of the film, and gate leakage: the modules in ngspice against the solver."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.physics.gate_stack import GateStack
from dgcompact.solvers.gate_current import gate_current_density
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.spice.testbenches import terminal_curves
from dgcompact.studies.comparison import Case, drive_for
from dgcompact.studies.groups import TEMPERATURES, THICKNESSES, sample, spread
from dgcompact.studies.leakage import gate_densities

_SEED = 2012
_BELOW = np.array([-10.0, -5.0, -2.0, 0.0])  # kT/q from threshold, or the band tail's width
OVERDRIVES = np.array([0.0, 0.02, 0.05, 0.1, 0.2, 0.4, 0.7, 1.0])  # V
ON = 0.1  # V of overdrive
_VDS = 1e-6  # V
_RANGES = {"barrier": (1.5, 4.5), "mox": (0.2, 0.6), "nbody": (1e24, 1e25), "ngate": (5e25, 1e27)}
_EFFECTS = {
    "penetration": ("barrier", "mox"),
    "doping": ("nbody",),
    "poly": ("ngate",),
    "all three": tuple(_RANGES),
}
_COLD_THICKNESSES, _TAILS = (3e-9, 12e-9), (25.0, 60.0)  # m, K
_COLD = {"band tail, 4 K": (4.0, 4.0), "band tail, 10-77 K": (10.0, 77.0)}
_WELL_DOPINGS, _BURIED_OXIDES = (1e22, 1e25), (10e-9, 25e-9)  # m^-3, m
_BACK_BIAS = 3.0  # V
STACKS = {
    "SiO2, 1 nm": GateStack(1e-9),
    "SiO2, 2 nm": GateStack(2e-9),
    "0.5 nm SiO2 + 2 nm HfO2": GateStack(0.5e-9, 2e-9),
    "0.8 nm SiO2 + 3 nm HfO2": GateStack(0.8e-9, 3e-9),
}
_LEAKY_FILMS = (3e-9, 4.61), (7e-9, 4.2), (15e-9, 4.4)  # tsi, phig
_LEAKY_GATES = np.linspace(0.3, 1.5, 5)  # V


@dataclass(frozen=True)
class ChargeErrors:
    """Threshold is where the solver's charge is (Cox + Cox2) times the subthreshold slope."""

    below: float  # V: the largest shift of the curve, up to threshold
    above: float  # the largest relative error from threshold on
    on: float  # the same, from `ON` past threshold


def charge_errors(case: Case) -> ChargeErrors:
    """The module's charge is read from its conductance at Vds = 0."""
    device, film = case.device, case.device.film(case.temp)
    solver, oxides = FilmSolver(film), film.eps_ox * (1 / film.tox + 1 / film.tox2)
    threshold = drive_for(solver, case.vg2, oxides * film.tail_voltage)
    vg = film.polarity * (threshold + np.append(_BELOW * film.tail_voltage, OVERDRIVES))
    states = solver.sweep((v, v if case.vg2 is None else case.vg2) for v in vg)
    exact = np.array([state.charge for state in states])
    slopes = np.abs([s.charge_slopes[: 2 if case.vg2 is None else 1].sum() for s in states])
    current, _ = terminal_curves(device, vg, np.array([[_VDS]]), case.vg2, case.temp)
    ratio = current[0] / (_VDS * device["u0"] * device["w"] / device["l"]) / exact
    below = np.abs(np.log(ratio) * exact / slopes)[: len(_BELOW)]
    above = np.abs(ratio - 1)[len(_BELOW) :]
    return ChargeErrors(below.max(), above.max(), above[OVERDRIVES >= ON].max())


def effect_groups(count: int) -> Iterator[tuple[str, list[Case]]]:
    """`count` seeded devices for each effect and module. None took part in a calibration."""
    random = np.random.default_rng(_SEED)

    def changed(cases: Iterator[Case], ranges: dict[str, tuple[float, float]]) -> list[Case]:
        columns = {name: spread(random, count, limits) for name, limits in ranges.items()}
        return [
            dataclasses.replace(
                case, device=case.device.replace(**{k: v[n] for k, v in columns.items()})
            )
            for n, case in enumerate(cases)
        ]

    for module in ("dgsym", "dgasym"):
        for title, names in _EFFECTS.items():
            cases = sample(module, 3, count, THICKNESSES, TEMPERATURES)
            yield title, changed(cases, {name: _RANGES[name] for name in names})
        for title, temperatures in _COLD.items():
            cases = sample(module, 3, count, _COLD_THICKNESSES, temperatures)
            yield title, changed(cases, {"ttail": _TAILS})
    biases = random.permutation(np.linspace(-_BACK_BIAS, _BACK_BIAS, count))
    wells = (
        Case(
            Device("dgasym", **case.device.settings, welltype=random.choice((1, -1))),
            case.temp,
            float(vg2),
        )
        for case, vg2 in zip(
            sample("dgsym", 3, count, _COLD_THICKNESSES, TEMPERATURES), biases, strict=True
        )
    )
    yield "well", changed(wells, {"nbg": _WELL_DOPINGS, "tox2": _BURIED_OXIDES})


def summary(errors: Sequence[ChargeErrors], measure: Callable[..., Array]) -> Array:
    """`measure`, such as the median, of each error over the devices: in mV, % and %."""
    return measure([dataclasses.astuple(each) for each in errors], axis=0) * [1e3, 100, 100]


def leakage_ratios(stack: GateStack) -> Array:
    """The gate current of `dgsym` over the reference's, for several films and gate voltages."""
    ratios = []
    for tsi, phig in _LEAKY_FILMS:
        device = Device(tsi=tsi, phig=phig, til=stack.til, thk=stack.thk, igmod=1, scemod=0)
        exact = gate_current_density(device.film(), stack, [(v, v) for v in _LEAKY_GATES])
        ratios.append(gate_densities([(device, v) for v in _LEAKY_GATES]) / exact)
    return np.array(ratios)
