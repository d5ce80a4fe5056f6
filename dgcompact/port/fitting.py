"""Our card from the source model's curves, weighed for logic and for analog design alike."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dgcompact.arrays import Array
from dgcompact.device import Device, parameters_of
from dgcompact.evaluation import evaluate
from dgcompact.fit.least_squares import Prior, solve
from dgcompact.physics.constants import ZERO_CELSIUS
from dgcompact.port import priors
from dgcompact.port.curves import Curves
from dgcompact.port.figures import errors, missed
from dgcompact.port.source import Settings, SourceCard

# What counts as one unit of misfit, in the logarithm of the quantity.
_ON_CURRENT, _OFF_CURRENT, _ION, _IOFF = 0.012, 0.04, 0.0015, 0.006
_SLOPE, _GAIN_SLOPE, _GAIN, _GATE_CURRENT = 0.05, 0.02, 0.02, 0.3
_CGG, _OTHER_CAPACITANCE = 0.01, 0.02  # of Cgg's peak
# The weights of a gate beyond either rail, and of a back bias.
_BELOW, _ABOVE, _BACK = 0.15, 0.5, 0.5
_ON_LEVEL = 3e-3  # of the largest current: the passage from off to on
_LINEAR_VOLTS = 0.2  # below this drain bias, a current's level is taken in proportion to it
_STEP = 1e-5  # V, of the finite differences
_STEPS = 60
_MARGIN = 0.85  # of each goal, past which the costlier laws are tried
# Leakage matters above this share of the off-current, and above ngspice's own gmin.
_GATE_SHARE, _DRAIN_SHARE, _GMIN = 0.25, 0.02, 1e-12
_DIGITS = 6


@dataclass(frozen=True, eq=False)
class Sample:
    """The curves of one device at one temperature. `instance` holds our settings for it."""

    instance: Settings
    celsius: float
    curves: Curves
    vdd: float
    weight: float = 1.0

    @cached_property
    def inside(self) -> Array:
        c = self.curves
        rails = np.where(c.vg < 0, _BELOW, np.where(c.vg > 1.001 * self.vdd, _ABOVE, 1))
        return self.weight * rails * np.where(c.vb == 0, 1, _BACK)

    @cached_property
    def weights(self) -> tuple[Array, Array, Array]:
        """Of the current, of its slopes, and of the gain."""
        c, vdd = self.curves, self.vdd
        level = np.abs(c.id) / np.tanh(c.vd / _LINEAR_VOLTS)
        on = level / (level + _ON_LEVEL * level.max())
        current = self.inside / (_OFF_CURRENT + (_ON_CURRENT - _OFF_CURRENT) * on)
        current[c.at(vdd, vdd)], current[c.at(0, vdd)] = self.weight / _ION, self.weight / _IOFF
        amplifies = (c.vd > 0.3 * vdd) & (c.vg > 0.15 * vdd) & (c.gm > 2 * c.gds)
        share = 0.2 + 0.8 * on
        slopes = np.where(amplifies, np.maximum(share, 0.6) / _GAIN_SLOPE, share / _SLOPE)
        gain = self.inside * amplifies * np.sqrt(on) * np.where(c.vg < 0.8 * vdd, 1, 0.6) / _GAIN
        return current, self.inside * slopes * (c.vg >= 0), gain

    def misfit(self, model: Curves, charges: bool) -> Array:
        c, (current, slopes, gain) = self.curves, self.weights
        miss = gain * (_log_ratio(model.gm, c.gm) - _log_ratio(model.gds, c.gds))
        gaps = [
            current * _log_ratio(model.id, c.id),
            slopes * _log_ratio(model.gds, c.gds),
            slopes * _log_ratio(model.gm, c.gm) * (c.vg > 0),
            miss * np.abs(miss),  # the worst gain counts, not the mean
        ]
        for name in ("cgg", "cgd", "cdg", "cdd") if charges else ():
            unit = c.cgg.max() * (_CGG if name == "cgg" else _OTHER_CAPACITANCE)
            gaps.append(self.inside * (getattr(model, name) - getattr(c, name)) / unit)
            gaps += [gaps[-1] * np.abs(gaps[-1]) / 2] * (name == "cgg")
        return np.concatenate(gaps)


def _log_ratio(ours: Array, theirs: Array) -> Array:
    """Nothing where the source's value has the wrong sign, as leakage can give it."""
    return np.log(np.maximum(ours / np.where(theirs > 0, theirs, 1), 1e-3)) * (theirs > 0)


def predict(module: str, card: Settings, sample: Sample, charges: bool = True) -> Curves:
    """Our curves at the sample's biases, in NumPy."""
    c, sign = sample.curves, card["polarity"]
    vg, vd = np.array([c.vg, c.vg + _STEP, c.vg]), np.array([c.vd, c.vd, c.vd + _STEP])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # ngspice repeats what holds of the finished card
        model = evaluate(
            Device(module, **{**card, **sample.instance, "dtemp": 0.0}),
            sign * vg,
            sign * vd,
            vg2=sign * c.vb if module == "dgasym" else None,
            temp=sample.celsius + ZERO_CELSIUS,
        )
    drain, gate = sign * model.currents[:2]
    qd, qg = sign * model.charges[:2] if charges else np.zeros((2, *vg.shape))
    slopes = ((value[moved] - value[0]) / _STEP for value in (drain, qg, qd) for moved in (1, 2))
    return Curves(c.vg, c.vd, c.vb, drain[0], gate[0], *slopes)


def fit(
    source: SourceCard,
    nominal: Sequence[Sample],
    hot_and_cold: Sequence[Sample],
    drain_leakage: bool,
) -> dict[str, float]:
    """The first of `nominal` is the most used device."""
    module, main = source.family.module, nominal[0]
    known = parameters_of(module)

    def adjusted(
        card: Settings, free: list[Prior], samples: Sequence[Sample], charges: bool
    ) -> dict[str, float]:
        def objective(values: Settings) -> tuple[Array, Array]:
            gaps = [s.misfit(predict(module, values, s, charges), charges) for s in samples]
            return np.concatenate(gaps), np.zeros(0)

        bounded = [prior.within(known[prior.name]) for prior in free if prior.name in known]
        return solve(objective, bounded, card, 1.0, _STEPS).card

    free = priors.channel(source, min(source["l"], *(each.instance["l"] for each in nominal)))
    free += priors.DRAIN_LEAKAGE * drain_leakage
    card = priors.stated(source, main.celsius)
    card |= {p.name: p.usual for p in free if p.name in known}
    card["phig"] += _threshold_error(module, card, main)
    card = adjusted(card, free, nominal, charges=True)
    if missed(errors(main.curves, predict(module, card, main), main.vdd), _MARGIN):
        card |= {prior.name: prior.usual for prior in priors.COSTLY}
        card = adjusted(card, free + priors.COSTLY, nominal, charges=True)
    card = adjusted(
        card,
        priors.TEMPERATURE + priors.LEAKAGE_TEMPERATURE * drain_leakage,
        hot_and_cold,
        charges=False,
    )
    if gate_leakage_matters(main):
        card = _with_gate_leakage(module, card, main)
        on_the_drain = [p for p in free if p.name in ("phig", "agidl", "u0", "vsat", "cit")]
        card = adjusted(card, on_the_drain, [main], charges=False)
    return {name: float(f"{value:.{_DIGITS}g}") for name, value in card.items()}


def _threshold_error(module: str, card: Settings, sample: Sample) -> float:
    """What the work function must rise by, for a current in weak inversion to agree."""
    c = sample.curves
    chosen = (c.vd == c.vd[c.at(0, sample.vdd / 2)]) & (c.vb == 0)
    theirs, ours = (
        np.maximum.accumulate(np.log(np.abs(curves.id[chosen])))
        for curves in (c, predict(module, card, sample, charges=False))
    )
    level = max(theirs[-1] + math.log(_ON_LEVEL), theirs[0], ours[0])
    gate = c.vg[chosen]
    return card["polarity"] * float(np.interp(level, theirs, gate) - np.interp(level, ours, gate))


def _off_current(sample: Sample) -> float:
    return float(sample.curves.id[sample.curves.at(0, sample.vdd)])


def _gmin_current(sample: Sample) -> float:
    return _GMIN * sample.vdd * sample.instance.get("nfin", 1)


def gate_leakage_matters(sample: Sample) -> bool:
    c = sample.curves
    largest = np.abs(c.ig[(c.vg >= 0) & (c.vg <= 1.001 * sample.vdd) & (c.vb == 0)]).max()
    return bool(largest > max(_GATE_SHARE * _off_current(sample), 2 * _gmin_current(sample)))


def drain_leakage_matters(sample: Sample, without: Curves) -> bool:
    """`without` is the same device with the source model's leakage switched off."""
    rest = without.id[without.at(0, sample.vdd)]
    return bool(abs(1 - rest / _off_current(sample)) > _DRAIN_SHARE)


def _with_gate_leakage(module: str, card: Settings, sample: Sample) -> dict[str, float]:
    theirs = sample.curves.ig
    floor = np.abs(theirs).max() / 30

    def objective(values: Settings) -> tuple[Array, Array]:
        ours = predict(module, values, sample, charges=False).ig
        gaps = np.arcsinh(ours / floor) - np.arcsinh(theirs / floor)
        return sample.inside * gaps / _GATE_CURRENT, np.zeros(0)

    free = [prior.within(parameters_of(module)[prior.name]) for prior in priors.GATE_LEAKAGE]
    start = {**card, "igmod": 1.0, **{prior.name: prior.usual for prior in free}}
    ours = predict(module, start, sample, charges=False).ig
    start["igmult"] = float(np.abs(theirs).max() / np.abs(ours).max())
    return solve(objective, free, start, 1.0, _STEPS).card
