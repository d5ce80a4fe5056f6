"""The trends of Wang (2007), chapter 5, between ideal contacts."""

import numpy as np

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.papers import hong
from dgcompact.papers.wang.channel import Channel
from dgcompact.papers.wang.quantum_roll_off import quantum_shift, quantum_swing
from dgcompact.papers.wang.roll_off import LONG, shortest_gate, swing, turn_on
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.papers.wang.subthreshold import (
    ChargeModel,
    classical,
    drain_current,
    perturbed,
    sliced,
)
from dgcompact.physics.film import Film
from dgcompact.studies.exhibit import Chart, Exhibit, Role

_NM, _MV = 1e9, 1e3
SYMMETRIC = Film.symmetric(5e-9, 1e-9)
N_PLUS_P_PLUS = Film(10e-9, 1.5e-9, 1.5e-9, phig=4.05, phig2=5.17)
LOW_VD, HIGH_VD = 0.05, 1.0
_LENGTHS = np.array([1.3, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0])  # in scale lengths
_MOBILITY = 0.03  # m^2/Vs
# Hong's typical bulk device and its limit.
TOX, DEPLETION_WIDTH, ALLOWED_ROLL_OFF = 1e-9, hong.DEPLETION_WIDTH, 0.1
_THICKNESSES = (10e-9, 7e-9, 5e-9, 3e-9)


def shortest_gates() -> dict[float | None, tuple[float, float]]:
    """The scale length and the shortest gate, by film thickness; None is Hong's bulk device."""
    bulk = Device(tox=TOX, l=20e-9)
    scale, excess = (
        hong.bulk_scale_length(bulk),
        hong.bulk_roll_off(bulk, HIGH_VD) / ALLOWED_ROLL_OFF,
    )
    return {None: (scale, bulk["l"] + 2 / np.pi * scale * np.log(excess))} | {
        film.tsi: (scale_length(film), shortest_gate(film, sliced, ALLOWED_ROLL_OFF, HIGH_VD))
        for film in (Film.symmetric(tsi, TOX) for tsi in _THICKNESSES)
    }


def exhibits() -> list[Exhibit]:
    """Subthreshold curves, roll-off, DIBL and swing, with and without confinement."""
    return [_subthreshold_curves(), _trends(), _closed_forms()]


def _subthreshold_curves() -> Exhibit:
    charts = []
    for film, title, vg in (
        (SYMMETRIC, "Equal gates, 5 nm film", np.linspace(-0.1, 0.25, 6)),
        (N_PLUS_P_PLUS, "n+/p+ gates, 10 nm film", np.linspace(-0.35, 0.0, 6)),
    ):
        models: dict[Role, ChargeModel] = {"alternative": classical, "model": sliced}
        if film is SYMMETRIC:
            models["reference"] = perturbed
        charts.append(Chart(title, "Vg (V)", "Id · L/W (A)", "y"))
        for index, lengths in enumerate((1.5, 2, 5)):
            channel = Channel(film, lengths * scale_length(film))
            for role, model in models.items():
                current = [_MOBILITY * drain_current(channel, model, v, HIGH_VD) for v in vg]
                name = f"L = {_NM * channel.length:.0f} nm" if model is sliced else ""
                charts[-1].add(vg, current, name, index, role)
    return Exhibit(
        charts,
        f"Subthreshold current at Vd = {HIGH_VD:g} V: classical (dashed), Schrödinger's equation "
        "in each slice (solid) and first-order perturbation (circles). The built-in field of "
        "unequal gates confines more than a thin film does (Wang, Figs. 5.4 and 5.5).",
    )


def _turn_ons(film: Film, model: ChargeModel, vd: float) -> Array:
    """The threshold less the long channel's, and the swing, at each of `_LENGTHS`; in mV."""
    lengths = [LONG, *(_LENGTHS * scale_length(film))]
    long, *short = (turn_on(Channel(film, length), model, vd) for length in lengths)
    return _MV * np.array([(t.threshold - long.threshold, t.swing) for t in short]).T


def _trends() -> Exhibit:
    threshold = Chart("Roll-off", "L / λ", "Vt − long-channel Vt (mV)")
    dibl = Chart("DIBL", "L / λ", "DIBL (mV/V)")
    slope = Chart("Swing", "L / λ", "swing (mV/decade)")
    losses = []
    for model, name in ((classical, "classical"), (sliced, "quantum")):
        role: Role = "model" if model is sliced else "alternative"
        curves = {vd: _turn_ons(N_PLUS_P_PLUS, model, vd) for vd in (LOW_VD, HIGH_VD)}
        for index, (vd, (shift, swings)) in enumerate(curves.items()):
            threshold.add(_LENGTHS, shift, f"{name}, Vd = {vd:g} V", index, role)
            slope.add(_LENGTHS, swings, f"{name}, Vd = {vd:g} V", index, role)
        (low, _), (high, high_swings) = curves.values()
        lowering = (low - high) / (HIGH_VD - LOW_VD)
        dibl.add(_LENGTHS, lowering, name, 2, role)
        losses.append(np.array([-low[1], -high[1], lowering[1], high_swings[1]]))
    at_low, at_high, added_dibl, added_swing = losses[1] - losses[0]
    return Exhibit(
        [threshold, dibl, slope],
        "n+/p+ gates on a 10 nm film, at constant current (Wang, Figs. 5.6 and 5.8).",
        f"Confinement moves the carriers away from the gate. At L = {_LENGTHS[1]:g} λ and "
        f"Vd = {HIGH_VD:g} V it changes the roll-off by {at_high:+.0f} mV, DIBL by "
        f"{added_dibl:+.0f} mV/V and the swing by {added_swing:+.1f} mV/decade. At "
        f"Vd = {LOW_VD:g} V the roll-off changes by {at_low:+.0f} mV, because the higher "
        "threshold also leaves a lower barrier for the contacts to pull down.",
    )


def _closed_forms() -> Exhibit:
    shifts = Chart("Quantum shift", "L / λ", "quantum − classical Vg (mV)")
    swings = Chart("Added swing", "L / λ", "quantum − classical (mV/decade)")
    channels = [Channel(SYMMETRIC, length) for length in _LENGTHS * scale_length(SYMMETRIC)]
    vg = 0.1
    for index, vd in enumerate((LOW_VD, HIGH_VD)):
        rows = []
        for c in channels:
            plain, exact = (swing(c, model, vg, vd) for model in (classical, sliced))
            ratio = drain_current(c, classical, vg, vd) / drain_current(c, sliced, vg, vd)
            closed = quantum_shift(c, vg, vd), quantum_swing(c, vg, vd) - plain
            rows.append((closed, (exact * np.log10(ratio), exact - plain)))
        for chart, (formula, slices) in zip((shifts, swings), _MV * np.array(rows).T, strict=True):
            chart.add(_LENGTHS, formula, f"Vd = {vd:g} V", index)
            chart.add(_LENGTHS, slices, "", index, "reference")
    return Exhibit(
        [shifts, swings],
        f"Equal gates on a 5 nm film at Vg = {vg:g} V: the closed forms (lines) and the slices "
        "(circles). Confinement adds a little to the swing (Wang, Figs. 5.7 and 5.9).",
    )
