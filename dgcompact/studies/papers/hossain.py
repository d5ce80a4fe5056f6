"""Hossain et al. (2012): penetration, poly depletion and the parts of the capacitance."""

import numpy as np

from dgcompact.device import Device
from dgcompact.papers import hossain
from dgcompact.studies.exhibit import Chart, Exhibit
from dgcompact.studies.papers.chapter import FEMTOFARADS, NM, Chapter, covered, gate_voltages

_DRIVES = np.linspace(0.1, 1.0, 10)
_OXIDES = (0.5e-9, 3e-9)  # Figs. 4 and 5
_POLY_DOPINGS = np.geomspace(1e25, 1e28, 10)  # m^-3
_PAPER_DOPING = 1e26
_SIDES = np.array([2, 3, 4, 5, 7]) * 1e-9
_FIN_OVERDRIVE = 0.35  # V


def chapter(card: Device | None) -> Chapter:
    paper = Device(tsi=7e-9, tox=1e-9)
    device, text = covered(card or paper, symmetric=True, keep=("nbody", "barrier", "mox"))
    result = Chapter("Hossain et al.: the capacitance of a confined channel", text)
    charts = [part(result, device) for part in (_split, _penetration, _poly_gate, _tri_gate)]
    caption = (
        "Figs. 3 to 7, by the solvers: the capacitors in series; what waves in the oxide add; "
        "that gain against the loss in a poly gate, 1 V past the band edge; and square tri-gates "
        f"{_FIN_OVERDRIVE:g} V above threshold. The paper states no bias for the last two."
    )
    result.exhibits.append(Exhibit(charts, caption))
    return result


def _split(result: Chapter, device: Device) -> Chart:
    vg = gate_voltages(device, np.linspace(0.0, 1.0, 41))
    split = hossain.capacitance_split(device, vg)
    chart = Chart("Capacitors in series", "Vg (V)", "C (fF/µm²)", "y")
    for group, name in enumerate(("quantum", "electrostatic", "oxide", "total")):
        chart.add(vg, FEMTOFARADS * getattr(split, name), name, group)
    quantum, electrostatic = FEMTOFARADS * split.quantum[-1], FEMTOFARADS * split.electrostatic[-1]
    result.claim(
        "Hossain §III",
        "in inversion the carriers' distance costs more than the density of states",
        f"Ces is {electrostatic:.0f} and Cq {quantum:.0f} fF/µm²",
        electrostatic < quantum,
    )
    return chart


def _penetration(result: Chapter, device: Device) -> Chart:
    vg = gate_voltages(device, _DRIVES)
    chart = Chart("Wave penetration", "Vg (V)", "gain in Cg (%)")
    thin, thick = (hossain.penetration_gain(device.replace(tox=tox), vg) for tox in _OXIDES)
    for group, (tox, gain) in enumerate(zip(_OXIDES, (thin, thick), strict=True)):
        chart.add(vg, 100 * gain, f"tox = {NM * tox:g} nm", group)
    result.claim(
        "Hossain Figs. 4, 5",
        "penetration adds more capacitance under 0.5 nm of oxide than under 3 nm",
        f"{thin[-1]:.1%} and {thick[-1]:.1%}",
        thin[-1] > thick[-1] > 0,
    )
    return chart


def _poly_gate(result: Chapter, device: Device) -> Chart:
    vg = gate_voltages(device, _DRIVES[-1])
    gates = [device.replace(ngate=doping) for doping in _POLY_DOPINGS]
    gain = np.array([hossain.penetration_gain(gate, vg) for gate in gates])
    loss = np.array([hossain.depletion_loss(gate, vg) for gate in gates])
    chart = Chart(
        "Poly depletion against penetration", "poly doping (cm⁻³)", "change of Cg (%)", "xy"
    )
    chart.add(1e-6 * _POLY_DOPINGS, 100 * loss, "lost by depletion", 1)
    chart.add(1e-6 * _POLY_DOPINGS, 100 * gain, "gained by penetration", 0)
    at = int(np.abs(np.log(_POLY_DOPINGS / _PAPER_DOPING)).argmin())
    wins = _POLY_DOPINGS[gain > loss]
    found = f"there it loses {loss[at]:.0%} and gains {gain[at]:.1%}"
    found += (
        f"; the gain leads from {1e-6 * wins[0]:.0e} cm⁻³".replace("e+", "e") if wins.size else ""
    )
    statement = "poly depletion outweighs penetration up to 1e20 cm⁻³"
    result.claim("Hossain Fig. 6", statement, found, np.all((loss > gain)[: at + 1]))
    return chart


def _tri_gate(result: Chapter, device: Device) -> Chart:
    chart = Chart("Square tri-gates", "side (nm)", "Cg / Cox")
    rises: list[float] = []
    for name, quantum in (("quantum", True), ("classical", False)):
        fins = (device.replace(tsi=side) for side in _SIDES)
        ratios = [hossain.tri_gate_ratio(fin, _FIN_OVERDRIVE, quantum=quantum) for fin in fins]
        chart.add(NM * _SIDES, ratios, name, len(rises))
        rises.append(ratios[0] / ratios[-1] - 1)
    result.claim(
        "Hossain Fig. 7",
        "Cg/Cox rises from 7 to 2 nm, mainly through confinement",
        f"{rises[0]:+.0%} with it and {rises[1]:+.0%} without",
        rises[0] > 2 * abs(rises[1]),
    )
    return chart
