"""Whether a fit is good, poor or failed, and what is then likely to be wrong."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dgcompact.fit.curves import DRAIN, GATE, Curve
from dgcompact.fit.figures import MEANINGS, shown
from dgcompact.fit.objective import predict
from dgcompact.fit.stages import Fitted

# The size of a figure past which a fit is poor, and that past which it has failed.
_LIMITS = {"id_on": (0.1, 0.5), "id_decades": (0.2, 1.0), "c_peak": (0.1, 0.5)}
_POOR_GATE_CURRENT = 0.5  # decades
# Wide of what silicon films under real gates have, in the card's units.
_PLAUSIBLE = {"phig": (3.2, 6.0), "u0": (3e-4, 1.0)}
_FACTOR = 20  # by which a current or a capacitance may differ from the plain device's
_BREAKDOWN = 3e9  # V/m, in the equivalent oxide
_WORST_SWING = 0.3  # V a decade: five times the thermal limit
_USUAL = {"u0": 0.025, "vsat": 1e5}
_WORK_FUNCTION, _ON_VOLTS = {1: 4.4, -1: 4.8}, 0.6  # eV by polarity, and a gate that is on
_ADVICE = (
    "Check the units, the geometry, the temperature and each file's biases, and that files of "
    "different devices are told apart in a --project. A device that is not a thin silicon film "
    "may be beyond this model."
)


@dataclass(frozen=True)
class Verdict:
    warnings: list[str]
    failed: bool


def judge(fitted: Fitted, figures: Mapping[str, float]) -> Verdict:
    """A fit has failed if it is far off, or if it pushed the threshold or the gain to a limit."""
    poor = [name for name in _LIMITS if not figures.get(name, 0) <= _LIMITS[name][0]]
    failed = any(not figures[name] <= _LIMITS[name][1] for name in poor)
    findings = [
        f"The model misses the data by {shown(name, figures[name])} ({MEANINGS[name]})."
        for name in poor
    ]
    for name, (low, high) in _PLAUSIBLE.items():
        estimate = fitted.estimates.get(name)
        if estimate and not low <= estimate.value <= high:
            bounded = estimate.status == "at bound"
            where = "at its bound" if bounded else "far from any value for silicon"
            findings.append(f"{name} = {estimate.value:.3g} is {where}.")
            failed |= bounded
    warnings = [" ".join([*findings, *(_causes(fitted) or [_ADVICE])])] if findings else []
    if figures.get("ig_decades", 0) > _POOR_GATE_CURRENT:
        warnings.append(
            f"The model misses the gate current by {shown('decades', figures['ig_decades'])} rms. "
            "Give the gate stack's til and thk."
        )
    return Verdict(warnings, failed)


def _causes(fitted: Fitted) -> list[str]:
    """What sets the data apart from a plain silicon film of the given geometry."""
    problem = fitted.problem
    curves = [c.take(c.used) for c in problem.curves if c.quantity != "ig"]
    gate = max(np.abs(curve.voltages[:, GATE]).max() for curve in curves)
    tox = problem.fixed.get("tox", 1e-9)
    if gate > _BREAKDOWN * tox and not {"til", "thk"} & problem.fixed.keys():
        return [
            f"The gate reaches {gate:g} V, which would break an oxide of {1e9 * tox:g} nm. Give "
            "the real one with --set tox=, or the voltage's unit, as in --unit vg=mV. A device "
            "that needs such voltages is likely not a thin silicon film."
        ]
    causes = []
    for quantity in dict.fromkeys(curve.quantity for curve in curves):
        top = max((c for c in curves if c.quantity == quantity), key=lambda c: c.values.max())
        ratio = _against_plain_film(fitted, top)
        if not 1 / _FACTOR < ratio < _FACTOR:
            factor = f"{float(f'{ratio:.2g}'):g} times"
            example = "id=mA or id=uA/um" if quantity == "id" else f"{quantity}=fF"
            causes.append(
                f"The largest {quantity} is {factor} that of a silicon film of this geometry. "
                f"Check its unit (as in --unit {example}), and l, w and nfin."
            )
    transfers = [c for c in curves if c.quantity == "id" and c.axis != DRAIN]
    if (swing := min((c.swing() for c in transfers), default=0)) > _WORST_SWING:
        causes.append(
            f"The current needs {swing:.2g} V or more for each decade: the sweep misses the off "
            "state, the oxide is far thicker than given, or this is not a thin silicon film."
        )
    return causes


def _against_plain_film(fitted: Fitted, curve: Curve) -> float:
    problem = fitted.problem
    card = problem.fixed | _USUAL | {"phig": _WORK_FUNCTION[problem.polarity]}
    on = curve.voltages[[np.argmax(curve.values)]]
    on[:, :DRAIN] = np.maximum(on[:, :DRAIN], _ON_VOLTS)
    plain = predict(problem.module, card, curve.specimen, curve.quantity, on)
    return float(abs(curve.values.max() / plain[0]))
