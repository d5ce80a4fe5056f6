"""The report's section on short channels: the trends of Wang (2007), chapter 5."""

import numpy as np

from dgcompact.arrays import Array
from dgcompact.papers.wang.channel import Channel
from dgcompact.papers.wang.quantum_roll_off import quantum_shift, quantum_swing
from dgcompact.papers.wang.roll_off import LONG, shortest_gate, swing, turn_on
from dgcompact.papers.wang.scale_length import bulk_scale_length, bulk_shortest_gate, scale_length
from dgcompact.papers.wang.subthreshold import (
    ChargeModel,
    classical,
    drain_current,
    perturbed,
    sliced,
)
from dgcompact.physics.film import Film
from dgcompact.report.page import Block, Headlines, Plot, Section, Table
from dgcompact.report.plots import colour, label, panels, reference_style

_NM, _MV = 1e9, 1e3
_SYMMETRIC = Film.symmetric(5e-9, 1e-9)
_N_PLUS_P_PLUS = Film(10e-9, 1.5e-9, 1.5e-9, phig=4.05, phig2=5.17)
_LOW_VD, _HIGH_VD = 0.05, 1.0
_LENGTHS = np.array([1.3, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0])  # in scale lengths
_MOBILITY = 0.03  # m^2/Vs
# Hong's typical bulk device and its limit.
_TOX, _DEPLETION_WIDTH, _ALLOWED_ROLL_OFF = 1e-9, 10e-9, 0.1
_THICKNESSES = (10e-9, 7e-9, 5e-9, 3e-9)


def section() -> Section:
    """Roll-off, DIBL and swing with and without confinement, and the shortest usable gate."""
    return Section(
        "Short channels",
        [
            "Below threshold the source and drain reach into the channel as exp(−πy/λ). These "
            "results come from the 2-D potential of Wang's chapter 5 between ideal contacts, "
            "not from the compiled model.",
            *_against_bulk(),
            _subthreshold_curves(),
            *_trends(),
            _closed_forms(),
        ],
    )


def _against_bulk() -> list[Block]:
    bulk = bulk_shortest_gate(_DEPLETION_WIDTH, _TOX, _ALLOWED_ROLL_OFF, _HIGH_VD)
    bulk_name = f"bulk, depleted {_NM * _DEPLETION_WIDTH:g} nm deep (Hong)"
    devices = [(bulk_name, bulk_scale_length(_DEPLETION_WIDTH, _TOX), bulk)]
    gates = {}
    for tsi in _THICKNESSES:
        film = Film.symmetric(tsi, _TOX)
        gates[tsi] = shortest_gate(film, sliced, _ALLOWED_ROLL_OFF, _HIGH_VD)
        devices.append((f"double gate, {_NM * tsi:g} nm film", scale_length(film), gates[tsi]))
    chosen, film_name = gates[_SYMMETRIC.tsi], f"{_NM * _SYMMETRIC.tsi:g} nm film"
    return [
        Headlines(
            [
                (f"{_NM * bulk:.0f} nm", "shortest bulk gate"),
                (f"{_NM * chosen:.0f} nm", f"shortest double gate, {film_name}"),
                (f"{1 - chosen / bulk:.0%}", "shorter, with no channel doping"),
            ]
        ),
        Table(
            ["device", "scale length λ (nm)", "shortest gate (nm)", "against bulk"],
            [
                (name, f"{_NM * scale:.1f}", f"{_NM * gate:.1f}", f"{gate / bulk - 1:+.0%}")
                for name, scale, gate in devices
            ],
            f"The gate that loses {_MV * _ALLOWED_ROLL_OFF:g} mV of threshold at Vd = "
            f"{_HIGH_VD:g} V, under {_NM * _TOX:g} nm of oxide. A film gains on bulk only when it "
            "is thinner than the depletion layer, for which bulk needs about 1e19 dopants per cm³.",
        ),
    ]


def _subthreshold_curves() -> Plot:
    figure, axes = panels(2)
    devices = [
        (_SYMMETRIC, "Equal gates, 5 nm film", np.linspace(-0.1, 0.25, 6)),
        (_N_PLUS_P_PLUS, "n+/p+ gates, 10 nm film", np.linspace(-0.35, 0.0, 6)),
    ]
    for panel, (film, title, vg) in zip(axes, devices, strict=True):
        for index, lengths in enumerate((1.5, 2, 5)):
            channel = Channel(film, lengths * scale_length(film))

            def current(model: ChargeModel, channel: Channel = channel, vg: Array = vg) -> Array:
                return _MOBILITY * np.array(
                    [drain_current(channel, model, v, _HIGH_VD) for v in vg]
                )

            name = f"L = {_NM * channel.length:.0f} nm"
            panel.semilogy(vg, current(classical), "--", color=colour(index))
            panel.semilogy(vg, current(sliced), color=colour(index), label=name)
            if film is _SYMMETRIC:
                panel.semilogy(vg, current(perturbed), **reference_style(index))
        label(panel, "Vg (V)", "Id · L/W (A)", title)
    return Plot(
        figure,
        f"Subthreshold current at Vd = {_HIGH_VD:g} V: classical (dashed), Schrödinger's equation "
        "in each slice (solid) and first-order perturbation (circles). The built-in field of "
        "unequal gates confines more than a thin film does (Wang, Figs. 5.4 and 5.5).",
    )


def _turn_ons(film: Film, model: ChargeModel, vd: float) -> tuple[Array, Array]:
    """The threshold less the long channel's, and the swing, at each of `_LENGTHS`."""
    lengths = [LONG, *(_LENGTHS * scale_length(film))]
    long, *short = (turn_on(Channel(film, length), model, vd) for length in lengths)
    return np.array([t.threshold - long.threshold for t in short]), np.array(
        [t.swing for t in short]
    )


def _trends() -> list[Block]:
    figure, (threshold, dibl, slope) = panels(3, size=(3.4, 3.1))
    losses = {}
    for model, name, line in ((classical, "classical", "--"), (sliced, "quantum", "-")):
        curves = [_turn_ons(_N_PLUS_P_PLUS, model, vd) for vd in (_LOW_VD, _HIGH_VD)]
        for index, (vd, (shift, swings)) in enumerate(
            zip((_LOW_VD, _HIGH_VD), curves, strict=True)
        ):
            curve = f"{name}, Vd = {vd:g} V"
            threshold.plot(_LENGTHS, _MV * shift, line, color=colour(index), label=curve)
            slope.plot(_LENGTHS, _MV * swings, line, color=colour(index), label=curve)
        (low, _), (high, high_swings) = curves
        lowering = (low - high) / (_HIGH_VD - _LOW_VD)
        dibl.plot(_LENGTHS, _MV * lowering, line, color=colour(2), label=name)
        losses[name] = _MV * np.array([-low[1], -high[1], lowering[1], high_swings[1]])
    label(threshold, "L / λ", "Vt − long-channel Vt (mV)", "Roll-off")
    label(dibl, "L / λ", "DIBL (mV/V)", "DIBL")
    label(slope, "L / λ", "swing (mV/decade)", "Swing")
    at_low, at_high, added_dibl, added_swing = losses["quantum"] - losses["classical"]
    return [
        Plot(figure, "n+/p+ gates on a 10 nm film, at constant current (Wang, Figs. 5.6 and 5.8)."),
        f"Confinement moves the carriers away from the gate. At L = {_LENGTHS[1]:g} λ and "
        f"Vd = {_HIGH_VD:g} V it changes the roll-off by {at_high:+.0f} mV, DIBL by "
        f"{added_dibl:+.0f} mV/V and the swing by {added_swing:+.1f} mV/decade. At "
        f"Vd = {_LOW_VD:g} V the roll-off changes by {at_low:+.0f} mV, because the higher "
        "threshold also leaves a lower barrier for the contacts to pull down.",
    ]


def _closed_forms() -> Plot:
    figure, (shifts, swings) = panels(2)
    channels = [Channel(_SYMMETRIC, length) for length in _LENGTHS * scale_length(_SYMMETRIC)]
    vg = 0.1
    for index, vd in enumerate((_LOW_VD, _HIGH_VD)):
        exact_swing = np.array([swing(c, sliced, vg, vd) for c in channels])
        ratios = [
            drain_current(c, classical, vg, vd) / drain_current(c, sliced, vg, vd) for c in channels
        ]
        added_swing = exact_swing - [swing(c, classical, vg, vd) for c in channels]
        closed_swing = added_swing + [quantum_swing(c, vg, vd) for c in channels] - exact_swing
        closed_shift = np.array([quantum_shift(c, vg, vd) for c in channels])
        for panel, closed, exact in (
            (shifts, closed_shift, exact_swing * np.log10(ratios)),
            (swings, closed_swing, added_swing),
        ):
            panel.plot(_LENGTHS, _MV * closed, color=colour(index), label=f"Vd = {vd:g} V")
            panel.plot(_LENGTHS, _MV * exact, **reference_style(index))
    shifts.set_ylim(bottom=0)
    label(shifts, "L / λ", "quantum − classical Vg (mV)", "Quantum shift")
    label(swings, "L / λ", "quantum − classical (mV/decade)", "Added swing")
    return Plot(
        figure,
        f"Equal gates on a 5 nm film at Vg = {vg:g} V: the closed forms (lines) and the slices "
        "(circles). Confinement adds a little to the swing (Wang, Figs. 5.7 and 5.9).",
    )
