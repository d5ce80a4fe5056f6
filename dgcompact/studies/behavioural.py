"""The demo where ngspice has no OSDI: the behavioural library against the solver, and a chain."""

from pathlib import Path

import numpy as np

from dgcompact.arrays import Array
from dgcompact.codegen.behavioural.subcircuit import assignments
from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.physics.constants import ZERO_CELSIUS
from dgcompact.spice.behavioural import LIBRARY
from dgcompact.spice.ngspice import simulate
from dgcompact.spice.waveforms import delay
from dgcompact.studies.comparison import DRAINS, Case, Comparison, Curves, solver_curves
from dgcompact.studies.exhibit import Chart, Exhibit

_FREQUENCY = 1e9  # Hz; the model is quasi-static, so any serves
_PS = 1e12
_VDD = 0.8
CHAIN = f"""* A step through four inverters
.include {LIBRARY}
.subckt inverter in out supply
xn out in 0 0 nch l=20n w=40n nfin=2
xp out in supply supply pch l=20n w=40n nfin=2
.ends
vsupply supply 0 {_VDD}
vin in 0 pwl(0 0 5p {_VDD})
x1 in s1 supply inverter
x2 s1 s2 supply inverter
x3 s2 s3 supply inverter
x4 s3 s4 supply inverter
cload s4 0 0.1f
.tran 0.25p 18p
.print tran v(s1) v(s3)
.end
"""


def against_the_solver(folder: Path) -> Comparison:
    """One film. `folder` holds the library."""
    case = Case(Device("dgsym", tsi=5e-9, tox=1e-9, scemod=0))
    reference = solver_curves(case)
    return Comparison(case, reference, _curves(case.device, reference.vg, folder))


def _curves(device: Device, vg: Array, folder: Path) -> Curves:
    """Few devices with a stepped gate, because every subcircuit takes long to read."""
    head = ["curves", f".include {LIBRARY}", f".temp {ROOM_TEMPERATURE - ZERO_CELSIUS}"]
    head.append(".options reltol=1e-5 abstol=1e-22")
    card = f"dgsym {assignments(device.settings)}"

    table = ", ".join(f"{point}, {gate}" for point, gate in enumerate(vg))
    lines = [*head, "vpoint point 0 0", f"bg g 0 v=pwl(v(point), {table})"]
    for index, drain in enumerate(DRAINS):
        lines += [f"vd{index} d{index} 0 {drain}", f"x{index} d{index} g 0 0 {card}"]
    swept = simulate("\n".join(lines), [f"dc vpoint 0 {len(vg) - 1} 1"], folder=folder)
    current = np.array([-swept[f"i(vd{index})"] for index in range(len(DRAINS))])

    small_signal = f"ac lin 1 {_FREQUENCY:g} {_FREQUENCY:g}"
    commands = [line for gate in vg for line in (f"alter vg {gate}", small_signal)]
    lines = [*head, "vg g 0 dc 0 ac 1", f"x1 0 g 0 0 {card}"]
    analyses = simulate("\n".join(lines), commands, folder=folder).analyses
    admittance = np.array([-ac["i(vg)"][0] for ac in analyses])
    return Curves(vg, current, admittance.imag / (2 * np.pi * _FREQUENCY))


def chain(folder: Path) -> tuple[float, Exhibit]:
    """The delay of a stage, and the waves, of the cards nch and pch in an inverter chain."""
    result = simulate(CHAIN, folder=folder)
    chart = Chart("Inverter chain", "time (ps)", "voltage (V)")
    for index, node in enumerate(("in", "s1", "s2", "s3", "s4")):
        chart.add(_PS * result["time"], result[node], node, index)
    stage = delay(result["time"], result["s1"], result["s3"], _VDD / 2) / 2
    return stage, Exhibit(
        [chart], "The FinFET cards nch and pch at L = 20 nm, simulated by ngspice."
    )
