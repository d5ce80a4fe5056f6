"""The supply of carriers to a gate dielectric, from the solver's subbands and transfer matrix."""

import numpy as np

from dgcompact.arrays import Array
from dgcompact.calibration.long_channels import AREA, SIDE, Draw
from dgcompact.calibration.refit import Case, Errors, Quantity, Recipe
from dgcompact.device import Device
from dgcompact.physics.gate_stack import HFO2, SIO2, GateStack
from dgcompact.solvers.gate_current import gate_current_density, overlap_current_density

_ATTRACTING, _REPELLING = np.linspace(0.3, 1.5, 7), np.array([-1.2, -0.9, -0.6])  # V


def _overlap(device: Device, temp: float, stack: GateStack) -> Case:
    """So long an overlap that the channel does not count, and a film as thick as the bulk."""
    device, vg = device.replace(tsi=20e-9, l=10e-9, lov=10e-6), np.linspace(-1.25, 1.25, 6)
    density = overlap_current_density(device.film(temp), stack, vg, device["nsd"])
    exact, error = 2 * SIDE * device["lov"] * density, Quantity("overlap", "decades", 0.1)
    return Case(device, temp, {"v_g": vg}, ("i_gs",), lambda i: {error: np.log10(i / exact)})


def case(number: int) -> Case:
    """Gate 1's current to the channel or an overlap, through SiO2 or SiO2 and HfO2, at Vds = 0."""
    draw, module = Draw(number), ("dgsym", "dgasym", "dgsym")[number % 3]
    is_overlap = number % 3 == 2
    plain = draw.device(
        module, igmod=1, lov=0, **({"polarity": 1, "phig": 4.5} if is_overlap else {})
    )
    sign, back = int(plain["polarity"]), draw.back_bias(plain)
    layers = (draw.between(0.5e-9, 0.9e-9), draw.between(1.5e-9, 3e-9))
    til, thk = layers if number % 2 else (draw.between(1e-9, 2e-9), 0.0)
    stack = GateStack(til, thk, SIO2[sign], HFO2[sign])
    device, temp = plain.replace(til=til, thk=thk, tox=stack.eot), draw.temperature()
    if is_overlap:
        return _overlap(device.replace(nsd=draw.between(5e25, 3e26)), temp, stack)
    vg = sign * np.r_[_REPELLING, _ATTRACTING]
    biases = [(v, v if back is None else back) for v in vg]
    exact = sign * AREA * gate_current_density(device.film(temp), stack, biases)
    exact *= 2 if back is None else 1
    gates = "tied gates" if back is None else "gate 1 of two"

    def errors(to_source: Array) -> Errors:
        repelling, attracting = np.split(np.log10(2 * to_source / exact), [len(_REPELLING)])
        return {
            Quantity(f"{gates}, attracting", "decades", 0.05): attracting,
            Quantity(f"{gates}, repelling", "decades", 0.3): repelling,
        }

    return Case(device, temp, {"v_g": vg, "v_g2": back or 0.0}, ("i_gs",), errors)


RECIPE = Recipe("gate_supply", "supply", case, 60)
STEPS, calibrate = RECIPE.steps, RECIPE.calibrate
