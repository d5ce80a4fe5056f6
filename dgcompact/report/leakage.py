"""The report's section on gate leakage. The compact model's figures come from ngspice."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.papers.chang import current as chang
from dgcompact.physics.constants import EPSR_SIO2
from dgcompact.physics.film import Film
from dgcompact.physics.gate_stack import HFO2, GateStack
from dgcompact.report.page import Plot, Section, Table
from dgcompact.report.plots import colour, label, panels, reference_style
from dgcompact.solvers.gate_current import gate_current_density
from dgcompact.spice.modules import compiled, instance_line, model_line
from dgcompact.spice.ngspice import simulate

_NM, _PER_CM2, _NANOWATT = 1e9, 1e-4, 1e9
_VDD = 0.8  # V
_TSI = 5e-9
_WORK_FUNCTIONS = {1: 4.5, -1: 4.72}  # eV, by polarity
_INTERFACIAL = 0.5e-9  # m of SiO2 under the high-k layer
_EOTS = np.linspace(0.8e-9, 1.6e-9, 5)
_INVERTER_EOT = 1e-9
_INVERTER = {"l": 30e-9, "w": 1e-6, "lov": 2e-9}


def _stacks(eot: float) -> dict[str, GateStack]:
    high_k = (eot - _INTERFACIAL) * HFO2[1].epsr / EPSR_SIO2
    return {"SiO₂": GateStack(eot), "SiO₂ + HfO₂": GateStack(_INTERFACIAL, high_k)}


def _device(stack: GateStack, polarity: int = 1, **others: float) -> Device:
    card = {"til": stack.til, "thk": stack.thk, "phig": _WORK_FUNCTIONS[polarity], "igmod": 1}
    return Device("dgsym", tsi=_TSI, polarity=polarity, **(card | others))


def _place(name: str, nodes: Sequence[str], device: Device) -> list[str]:
    return [model_line(f"card_{name}", device), instance_line(name, nodes, f"card_{name}", device)]


def model_densities(stacks: Sequence[GateStack]) -> Array:
    """A/m^2 through the gates of an n device with each stack, at Vg = Vdd and Vds = 0."""
    lines = ["gate leakage"]
    devices = [_device(stack) for stack in stacks]
    for i, device in enumerate(devices):
        lines += [f"vg{i} g{i} 0 {_VDD}", *_place(str(i), ("0", f"g{i}", "0", "0"), device)]
    result = simulate("\n".join([*lines, ".end"]), ["op"], [compiled("dgsym")])
    return np.array(
        [-result[f"i(vg{i})"][0] / (2 * d["w"] * d["l"]) for i, d in enumerate(devices)]
    )


def static_power(stack: GateStack, igmod: int) -> Array:
    """Watts from the supply and the input together, with the input low and high."""
    lines = ["inverter at rest", f"vdd vdd 0 {_VDD}", "vin in 0 0"]
    for name, polarity, rail in (("down", 1, "0"), ("up", -1, "vdd")):
        device = _device(stack, polarity, igmod=igmod, **_INVERTER)
        lines += _place(name, ("out", "in", rail, rail), device)
    lines += [".options gmin=1e-18 abstol=1e-18", ".end"]  # the defaults would leak 1 pA
    result = simulate("\n".join(lines), [f"dc vin 0 {_VDD} {_VDD}"], [compiled("dgsym")])
    return -_VDD * result["i(vdd)"] - result["v(in)"] * result["i(vin)"]


def _plot_against_eot(axes: Axes) -> float:
    """Returns the largest factor between the model and the reference."""
    worst = 1.0
    for index, name in enumerate(_stacks(_INVERTER_EOT)):
        stacks = [_stacks(eot)[name] for eot in _EOTS]
        films = [Film.symmetric(_TSI, eot, _WORK_FUNCTIONS[1]) for eot in _EOTS]
        reference = np.concatenate(
            [gate_current_density(f, s, [(_VDD, _VDD)]) for f, s in zip(films, stacks, strict=True)]
        )
        model = model_densities(stacks)
        axes.semilogy(_NM * _EOTS, _PER_CM2 * model, color=colour(index), label=name)
        axes.semilogy(_NM * _EOTS, _PER_CM2 * reference, **reference_style(index))
        worst = max(worst, float(np.exp(np.abs(np.log(model / reference)).max())))
    label(axes, "EOT (nm)", "Jg (A/cm²)", f"Leakage at Vg = {_VDD:g} V")
    return worst


def _plot_chang(density: Axes, slope: Axes) -> None:
    vg = np.linspace(0.7, 2.3, 65)
    for name, stack in chang.PAPER_STACKS.items():
        current = chang.gate_current_density(chang.PAPER_FILM, stack, vg)
        density.semilogy(vg, _PER_CM2 * current, label=name)
        slope.plot(vg, chang.log_slope(vg, current), label=name)
    slope.plot(*chang.PAPER_PEAK, "*", color=colour(-1), label="the paper's peak")
    label(density, "Vg (V)", "Jg (A/cm²)", "Chang's FinFET")
    label(slope, "Vg (V)", "dln(Jg)/dVg (1/V)", "Its logarithmic slope")


def _power_table() -> Table:
    oxide, high_k = _stacks(_INVERTER_EOT).items()
    cases = [("no gate leakage", oxide[1], 0), (*oxide, 1), (*high_k, 1)]
    rows = []
    for name, stack, igmod in cases:
        low, high = _NANOWATT * static_power(stack, igmod)
        rows.append((name, low, high, (low + high) / 2))
    return Table(
        ("Dielectric", "Input low (nW)", "Input high (nW)", "Mean (nW)"),
        rows,
        f"Static power of an inverter in ngspice at {_VDD:g} V: EOT {_NM * _INVERTER_EOT:g} nm, "
        f"L {_NM * _INVERTER['l']:g} nm, W {1e6 * _INVERTER['w']:g} µm, "
        f"overlap {_NM * _INVERTER['lov']:g} nm. It includes what the input's driver supplies.",
    )


def section() -> Section:
    """Leakage against EOT, Chang's device, and the static power of an inverter."""
    figure, (against_eot, density, slope) = panels(3)
    worst = _plot_against_eot(against_eot)
    _plot_chang(density, slope)
    return Section(
        "Gate leakage",
        [
            "With igmod=1 the gate current follows from the thickness, barrier and tunnelling "
            "mass of each layer. A high-k layer is thicker than SiO₂ of the same capacitance, "
            f"and leaks less. Here the compiled model is within a factor of {worst:.2f} of the "
            "reference: the solver's subbands, each leaking through a transfer matrix.",
            Plot(
                figure,
                f"Left: dgsym in ngspice (lines) and the reference (circles), for a {_NM * _TSI:g} "
                f"nm film; the HfO₂ lies on {_NM * _INTERFACIAL:g} nm of SiO₂. Middle and right: "
                "the WKB model of Chang (2011) with an abrupt, a linear and a parabolic transition "
                "to the high-k layer. The slope peaks where Fowler–Nordheim tunnelling sets in.",
            ),
            _power_table(),
        ],
    )
