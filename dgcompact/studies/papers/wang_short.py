"""Wang (2007), chapter 5, beside the 2-D solver."""

import numpy as np

from dgcompact.device import Device
from dgcompact.papers import wang
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.solution import current_scale
from dgcompact.solvers.subband_diffusion import Diffusion
from dgcompact.solvers.transistor import Transistor, TransistorSolver
from dgcompact.studies import wang_short_channel
from dgcompact.studies.data_sheet import has_a_well
from dgcompact.studies.exhibit import Chart, Exhibit
from dgcompact.studies.papers.chapter import MV, NM, Chapter, covered

_LENGTHS = np.array([1.5, 2.0, 2.5, 3.0, 4.0])  # in scale lengths
_DRAWN = (0, 1, 4)
_BELOW_THRESHOLD = np.array([0.25, 0.175, 0.1])  # V
_VD = 0.8


def chapter(card: Device | None) -> Chapter:
    device, text = covered(card or Device(tsi=5e-9, tox=1e-9), symmetric=False, keep=("nbody",))
    vg2 = 0.0 if has_a_well(device) else None
    scale, sign = scale_length(device.film()), device["polarity"]
    text += f" The scale length λ is {NM * scale:.1f} nm." + " Gate 2 is at 0 V." * (vg2 == 0)
    result, vd = Chapter("Wang, chapter 5: short channels", text), sign * _VD
    curves = Chart(f"Subthreshold current, Vd = {vd:g} V", "Vg (V)", "|Id| · L/W (A)", "y")
    threshold = Chart("Threshold", "L / λ", "Vt (V)")
    swing = Chart("Swing", "L / λ", "swing (mV/decade)")
    rows = []
    for index, length in enumerate(_LENGTHS * scale):
        short = device.replace(l=length)
        depleted, classical = (wang.short_channel(short, vd, vg2, quantum=q) for q in (True, False))
        vg = depleted.threshold - sign * _BELOW_THRESHOLD
        per_square = device["u0"] / current_scale(short)
        formula = per_square * np.abs(wang.subthreshold_current(short, vg, vd, vg2))
        structure = Transistor(short.film(), length, device["nsd"])
        solver = TransistorSolver(structure, Diffusion(device["u0"]))
        reference = length * np.abs([solver.solve(gate, vd, vg2).current for gate in vg])
        if index in _DRAWN:
            curves.add(vg, formula, f"L = {NM * length:.0f} nm", _DRAWN.index(index))
            curves.add(vg, reference, "", _DRAWN.index(index), "reference")
        # Read where the solver's carriers do not yet bend the bands, and carried up to threshold.
        own, its = (abs(vg[-1] - vg[0]) / np.log10(i[-1] / i[0]) for i in (formula, reference))
        solved = depleted.threshold + sign * own * np.log10(formula[-1] / reference[-1])
        rows.append((solved, depleted.threshold, classical.threshold, own, its))
    solved, depleted_vt, classical_vt, swings, solved_swings = np.array(rows).T
    threshold.add(_LENGTHS, solved, "2-D solver", -1, "reference")
    threshold.add(_LENGTHS, depleted_vt, "depleted contacts", 0)
    threshold.add(_LENGTHS, classical_vt, "the same, classical", 0, "alternative")
    swing.add(_LENGTHS, MV * solved_swings, "2-D solver", -1, "reference")
    swing.add(_LENGTHS, MV * swings, "depleted contacts")
    statement = "from 2 λ up, depleted contacts give the 2-D solver's threshold"
    result.bound(
        "Wang §5.3, extended", statement, np.abs(depleted_vt - solved)[1:].max(), 0.01, "mV"
    )
    statement = "from 2 λ up, a decade's swing meets the 2-D solver's"
    result.bound("Wang §5.4", statement, np.abs(swings - solved_swings)[1:].max(), 2e-3, "mV")
    result.exhibits.append(
        Exhibit(
            [curves, threshold, swing],
            "Figs. 5.4, 5.6 and 5.8: Laplace's equation with Schrödinger's in each slice (lines), "
            "and the 2-D Poisson-Schrödinger solver (circles). Wang keeps one mode, and his ideal "
            "contacts stay at the band edge. These lines sum 24, and depleted contacts follow nsd.",
        )
    )
    if card is None:  # in a thinner film, ideal contacts would be a barrier themselves
        gates = [device.replace(l=length) for length in _LENGTHS * scale]
        ideal = [wang.short_channel(gate, vd, ideal_contacts=True) for gate in gates]
        threshold.add(
            _LENGTHS, thresholds := [each.threshold for each in ideal], "ideal contacts", 1
        )
        statement = "from 2 λ up, ideal contacts give the 2-D solver's threshold"
        result.bound("Wang §5.3", statement, np.abs(thresholds - solved)[1:].max(), 0.01, "mV")
        plain = wang.short_channel(gates[0], vd, quantum=False, ideal_contacts=True)
        added = MV * (ideal[0].swing - plain.swing)
        found = f"by {added:+.1f} mV/decade at threshold, at {_LENGTHS[0]:g} λ"
        result.claim("Wang §5.4", "between them, confinement worsens the swing", found, added > 0)
        result.exhibits.extend(wang_short_channel.exhibits())
    return result
