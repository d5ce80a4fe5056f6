"""Gate leakage: the compiled model in ngspice against the solver, and Chang's device."""

from collections.abc import Sequence

import numpy as np

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.papers.chang import current as chang
from dgcompact.physics.constants import EPSR_SIO2
from dgcompact.physics.film import Film
from dgcompact.physics.gate_stack import HFO2, GateStack
from dgcompact.solvers.gate_current import gate_current_density
from dgcompact.spice.modules import compiled, instance_line, model_line
from dgcompact.spice.ngspice import simulate
from dgcompact.studies.exhibit import Chart, Exhibit

_NM, _PER_CM2 = 1e9, 1e-4
VDD = 0.8  # V
_TSI = 5e-9
_WORK_FUNCTIONS = {1: 4.5, -1: 4.72}  # eV, by polarity
_INTERFACIAL = 0.5e-9  # m of SiO2 under the high-k layer
_EOTS = np.linspace(0.8e-9, 1.6e-9, 5)
INVERTER_EOT = 1e-9
INVERTER = {"l": 30e-9, "w": 1e-6, "lov": 2e-9}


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
    return gate_densities([(_device(stack), VDD) for stack in stacks])


def gate_densities(biased: Sequence[tuple[Device, float]]) -> Array:
    """A/m^2 through the gates of each dgsym at its gate voltage, with Vds = 0."""
    lines = ["gate leakage"]
    devices = [device for device, _ in biased]
    for i, (device, vg) in enumerate(biased):
        lines += [f"vg{i} g{i} 0 {vg}", *_place(str(i), ("0", f"g{i}", "0", "0"), device)]
    result = simulate("\n".join([*lines, ".end"]), ["op"], [compiled("dgsym")])
    return np.array(
        [-result[f"i(vg{i})"][0] / (2 * d["w"] * d["l"]) for i, d in enumerate(devices)]
    )


def static_power(stack: GateStack, igmod: int) -> Array:
    """Watts from the supply and the input together, with the input low and high."""
    lines = ["inverter at rest", f"vdd vdd 0 {VDD}", "vin in 0 0"]
    for name, polarity, rail in (("down", 1, "0"), ("up", -1, "vdd")):
        device = _device(stack, polarity, igmod=igmod, **INVERTER)
        lines += _place(name, ("out", "in", rail, rail), device)
    lines += [".options gmin=1e-18 abstol=1e-18", ".end"]  # the defaults would leak 1 pA
    result = simulate("\n".join(lines), [f"dc vin 0 {VDD} {VDD}"], [compiled("dgsym")])
    return -VDD * result["i(vdd)"] - result["v(in)"] * result["i(vin)"]


def densities() -> tuple[Exhibit, float]:
    """Also the largest factor between the model and the reference."""
    by_eot = Chart(f"Leakage at Vg = {VDD:g} V", "EOT (nm)", "Jg (A/cm²)", "y")
    worst = 1.0
    for index, name in enumerate(_stacks(INVERTER_EOT)):
        stacks = [_stacks(eot)[name] for eot in _EOTS]
        films = [Film.symmetric(_TSI, eot, _WORK_FUNCTIONS[1]) for eot in _EOTS]
        reference = np.concatenate(
            [gate_current_density(f, s, [(VDD, VDD)]) for f, s in zip(films, stacks, strict=True)]
        )
        model = model_densities(stacks)
        by_eot.add(_NM * _EOTS, _PER_CM2 * model, name, index)
        by_eot.add(_NM * _EOTS, _PER_CM2 * reference, "", index, "reference")
        worst = max(worst, float(np.exp(np.abs(np.log(model / reference)).max())))
    caption = (
        f"Left: dgsym in ngspice (lines) and the reference (circles), for a {_NM * _TSI:g} "
        f"nm film; the HfO₂ lies on {_NM * _INTERFACIAL:g} nm of SiO₂. Middle and right: "
        "the WKB model of Chang (2011) with an abrupt, a linear and a parabolic transition "
        "to the high-k layer. The slope peaks where Fowler–Nordheim tunnelling sets in."
    )
    return Exhibit([by_eot, *_chang()], caption), worst


def _chang() -> list[Chart]:
    density = Chart("Chang's FinFET", "Vg (V)", "Jg (A/cm²)", "y")
    slope = Chart("Its logarithmic slope", "Vg (V)", "dln(Jg)/dVg (1/V)")
    vg = np.linspace(0.7, 2.3, 65)
    for index, (name, stack) in enumerate(chang.PAPER_STACKS.items()):
        current = chang.gate_current_density(chang.PAPER_FILM, stack, vg)
        density.add(vg, _PER_CM2 * current, name, index)
        slope.add(vg, chang.log_slope(vg, current), name, index)
    slope.add(*chang.PAPER_PEAK, "the paper's peak", -1, "reference")
    return [density, slope]


def static_powers() -> dict[str, Array]:
    """`static_power` with no gate leakage, and through each dielectric."""
    leaking = {name: static_power(stack, 1) for name, stack in _stacks(INVERTER_EOT).items()}
    return {"no gate leakage": static_power(GateStack(INVERTER_EOT), 0), **leaking}
