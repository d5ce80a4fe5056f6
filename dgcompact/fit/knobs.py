"""Which parameters the data can determine, and what is usual for each.

A usual value is the physical default, or a round figure for silicon. It decides only what the data
leaves open, such as the saturation current of a device measured at one small drain bias.
"""

import math

import numpy as np

from dgcompact.device import parameters_of
from dgcompact.fit.curves import DRAIN, GATE, GATE2, Curve
from dgcompact.fit.least_squares import Knob
from dgcompact.fit.prepare import Problem
from dgcompact.fit.signs import CAPACITANCES
from dgcompact.fit.start import Leakage
from dgcompact.physics.constants import EPS0, EPSR_SIO2
from dgcompact.physics.gate_stack import HFO2, SIO2

Stages = dict[str, list[Knob]]

_DISTINCT_VOLTS = 0.05
_DISTINCT_KELVIN = 5.0
_USUAL_TRAPS = 0.1  # of the oxide's capacitance


def _ratio(name: str, usual: float, factor: float, low: float, high: float) -> Knob:
    """A parameter that usually lies within `factor` of its usual value."""
    return Knob(name, usual, math.log(factor), low, high, logarithmic=True)


def _varies(curves: list[Curve], weights: dict[int, int]) -> bool:
    """Whether a sum of terminal voltages takes more than one value."""
    sums = [sum(w * c.voltages[c.used, axis] for axis, w in weights.items()) for c in curves]
    return bool(curves) and bool(np.ptp(np.concatenate(sums)) > _DISTINCT_VOLTS)


def _shows_knee(currents: list[Curve]) -> bool:
    """Whether there are drain biases enough to show how the current bends between them."""
    drains = np.concatenate([curve.voltages[curve.used, DRAIN] for curve in currents])
    return len(np.unique(np.round(drains / _DISTINCT_VOLTS))) > 2


def _shortest(problem: Problem) -> float:
    return min(dict(specimen.geometry)["l"] for specimen in problem.specimens)


def _electrostatics(problem: Problem, currents: list[Curve], has_cv: bool) -> list[Knob]:
    knobs = [Knob("phig", 4.61, 1.0, 2, 8)]
    if has_cv and not {"til", "thk"} & {*problem.fixed, *problem.free}:
        knobs.append(_ratio("tox", 1e-9, 5, 2e-10, 1e-6))
    swept_apart = _varies(problem.curves, {GATE2: 1, GATE: -1})
    if problem.module == "dgasym" and swept_apart and _varies(problem.curves, {GATE2: 1}):
        knobs += [_ratio("tox2", 1e-8, 10, 2e-10, 1e-6), Knob("phig2", 4.61, 0.3, 2, 8)]
    if currents and problem.fixed.get("scemod", 1):
        knobs += [_ratio("dvt1", 1, 1.3, 0.1, 10), _ratio("cdsc", 1, 1.4, 0.01, 20)]
        if _varies(currents, {DRAIN: 1}):
            knobs.append(Knob("eta0", 1, 0.5, 0, 20))
        if len({dict(curve.specimen.geometry)["l"] for curve in currents}) > 1:
            knobs.append(Knob("dvt0", 1, 1.5, -20, 20))
    if np.ptp([curve.specimen.temp for curve in problem.curves]) > _DISTINCT_KELVIN:
        knobs.append(Knob("tbgasub", 4.73e-4, 5e-4, 0, 2e-3))
    return knobs


def _on_resistance(currents: list[Curve]) -> float:
    """The least resistance times width that was measured, which bounds the series resistance."""
    products = []
    for curve in (curve.take(curve.used) for curve in currents):
        geometry = dict(curve.specimen.geometry)
        width = geometry["w"] * geometry.get("nfin", 1) * geometry.get("m", 1)
        products.append(width * np.abs(curve.voltages[:, DRAIN] / curve.values).min())
    return float(min(products))


def _transport(problem: Problem, currents: list[Curve]) -> Stages:
    electrons = problem.polarity > 0
    mobility = [
        _ratio("u0", 0.03 if electrons else 0.015, 4, 1e-6, 10),
        Knob("ua", 0, 5e-9, 0, 1e-6),
        Knob("ub", 0, 1e-16, 0, 1e-14),
        Knob("rdsw", 0, _on_resistance(currents) / 2, 0, 1e3),
    ]
    saturation = [_ratio("vsat", 1e5 if electrons else 8e4, 2, 1e3, 1e9)]
    if problem.fixed.get("scemod", 1) and _varies(currents, {DRAIN: 1}):
        saturation.append(_ratio("pclm", 1, 1.5 if _shows_knee(currents) else 1.2, 0.01, 10))
    if np.ptp([curve.specimen.temp for curve in currents]) > _DISTINCT_KELVIN:
        mobility.append(Knob("ute", -1, 1, -5, 5))
        saturation.append(Knob("vte", -0.3, 0.5, -5, 5))
    return {"mobility and resistance": mobility, "saturation": saturation}


def _refinements(problem: Problem, currents: list[Curve]) -> list[Knob]:
    """What real fins add to the ideal film. The usual values are those of the fins tried."""
    knobs = [
        Knob("cit", 0, _USUAL_TRAPS * EPS0 * EPSR_SIO2 / problem.fixed.get("tox", 1e-9), 0, 1),
        Knob("noff", 0, 1, 0, 4),
        Knob("ua", 2e-9, 1.5e-9, 0, 1e-6),
    ]
    if problem.fixed.get("ud", 1):
        knobs += [Knob("ud", 1.5, 0.6, 0, 20), _ratio("nscr", 5e15, 2, 1e13, 1e18)]
    # Two drain biases fix the ends of the output curve, and its shape must stay a usual one.
    slack = 1 if _shows_knee(currents) else 0.3
    if problem.fixed.get("vsat", 1):
        knobs += [
            Knob("psat", 1.7, 0.4 * slack**2, 0.6, 2),
            Knob("ptwg", 0.4, 0.3, 0, 100),
            Knob("fsat", 0.7, 0.3 * slack, 0, 1),
        ]
    if problem.fixed.get("scemod", 1):
        knobs += [Knob("eta0", 0.7, 0.5 * slack, 0, 20), Knob("eta1", 0.35, 0.1, 0, 100)]
        if _varies(currents, {DRAIN: 1}):
            knobs.append(_ratio("pclm", 0.8, 1.6**slack, 0.01, 10))
    return knobs


def _tunnelling(problem: Problem) -> list[Knob]:
    longest = min(_shortest(problem) / 5, 1e-5)  # any more is no overlap
    knobs = [_ratio("igmult", 1, 30, 1e-12, 1e9), _ratio("lov", 2e-9, 5, 1e-13, longest)]
    given = {**problem.fixed, **problem.free}
    layers = {"il": SIO2} if given.get("til") or not given.get("thk") else {}
    layers |= {"hk": HFO2} if given.get("thk") else {}
    for tag, table in layers.items():
        material = table[problem.polarity]
        knobs += [
            _ratio(f"phi{tag}", material.barrier, 1.4, 0.5, 10),
            _ratio(f"m{tag}", material.mass, 2, 5e-3, 5),
        ]
    return knobs


def _drain_leakage(leakage: Leakage) -> list[Knob]:
    """Noise would set the slope of a faint leakage, and that decides it at higher drain biases."""
    slack = 1 if leakage == "clear" else 0.3
    return [
        _ratio("agidl", 6e-12, 10**slack, 1e-30, 1),
        _ratio("bgidl", 2.3e9, 1.2**slack, 1e6, 1e11),
        Knob("egidl", 0.8, 0.3 * slack, -2, 5, start=0.3),
    ]


def _freed(module: str, name: str, start: float) -> Knob:
    """A parameter that the user frees: the start that they give is its usual value."""
    parameter = parameters_of(module)[name]
    if parameter.low >= 0 and start > 0 and parameter.unit != "eV":
        return _ratio(name, start, 2, max(parameter.low, start / 1e3), parameter.high)
    width = min(1.0, (parameter.high - parameter.low) / 10)
    return Knob(name, start, width, parameter.low, parameter.high)


def stages(problem: Problem, leakage: Leakage) -> Stages:
    """The knobs of each stage that has data, less those whose value is given."""
    quantities = {curve.quantity for curve in problem.curves}
    currents = [curve for curve in problem.curves if curve.quantity == "id"]
    has_cv = bool(quantities & set(CAPACITANCES))
    found = (
        {"electrostatics": _electrostatics(problem, currents, has_cv)} if currents or has_cv else {}
    )
    if currents:
        found |= _transport(problem, currents)
    found["refinements"] = _refinements(problem, currents) if currents else []
    if has_cv:
        found["capacitance"] = [
            Knob(name, 0, width, 0, 1e-7)
            for name, width in (("cov", 5e-10), ("covl", 2e-10), ("cif", 1e-10))
        ]
        if {"tox", "til", "thk"} & problem.fixed.keys():  # or else tox sets the scale
            shortest = _shortest(problem)
            found["capacitance"].append(Knob("dlc", 0, shortest / 10, -shortest, 0.45 * shortest))
    if "ig" in quantities and problem.fixed.get("igmod", 1):
        alone = [] if "electrostatics" in found else [Knob("phig", 4.61, 0.3, 2, 8)]
        found["gate leakage"] = _tunnelling(problem) + alone
    if leakage != "none":
        found["drain leakage"] = _drain_leakage(leakage)
    known = parameters_of(problem.module)
    found = {
        stage: [knob for knob in knobs if knob.name not in problem.fixed]
        for stage, knobs in found.items()
    }
    for name, start in problem.free.items():
        homes = [stage for stage, knobs in found.items() if name in (k.name for k in knobs)]
        tunnels = "gate leakage" in found and known[name].group in ("Gate stack", "Gate tunnelling")
        home = next((stage for stage in homes if stage != "refinements"), None)
        home = home or ("gate leakage" if tunnels or quantities == {"ig"} else "freed")
        found = {stage: [k for k in knobs if k.name != name] for stage, knobs in found.items()}
        found[home] = [*found.get(home, []), _freed(problem.module, name, start)]
    return found
