"""The knee in the terminal charges of `dgasym`, from the Ward-Dutton integrals."""

import numpy as np
from scipy.integrate import cumulative_simpson, simpson

from dgcompact.arrays import Array
from dgcompact.calibration.long_channels import STEP, Draw
from dgcompact.calibration.refit import Case, Errors, Quantity, Recipe
from dgcompact.codegen.numpy_model import NumpyModel
from dgcompact.device import Device

_CHARGES = "charge_d", "charge_g", "charge_g2"
_SLICES = 81
_VG, _VD = np.linspace(-0.6, 1.3, 20), np.array([[0.3], [1.0]])


def _at_rest(device: Device, temp: float, vg: Array, vg2: Array) -> Array:
    """The charges at Vds = 0, where the knee has no part."""
    model = NumpyModel(device.module, device.settings, temp)
    biases = {probe: np.zeros(vg.size) for probe in model.program.probes}
    found = model.run(biases | {"v_g": vg.ravel(), "v_g2": vg2.ravel()}, _CHARGES)
    return np.array([found[name].reshape(vg.shape) for name in _CHARGES])


def integrated(device: Device, temp: float, vd: Array, vg: Array, vg2: Array) -> Array:
    """The charges of d, g and g2 in the n-channel frame, summed over slices that see no Vds."""
    along = np.linspace(0, 1, _SLICES)
    fermi = vd[..., None] * along
    drain, gate, gate2 = _at_rest(device, temp, vg[..., None] - fermi, vg2[..., None] - fermi)
    charge = 2 * drain
    travelled = cumulative_simpson(charge, x=along, initial=0)
    position = travelled / travelled[..., -1:]
    moments = simpson(np.array([charge * position, gate, gate2]) * charge, x=along)
    return moments / travelled[..., -1]


def case(number: int) -> Case:
    """All nine capacitances between d, g and g2, over the peak of Cgg at Vds = 0."""
    draw, (core, qmmod) = Draw(number), (("quantum", 3), ("classical", 0))[number % 2]
    device, temp = draw.device("dgasym", qmmod=qmmod), draw.temperature()
    sign, back = device["polarity"], draw.back_bias(device) or 0.0
    bias = np.array(np.broadcast_arrays(sign * _VD, sign * _VG, back))
    vd, vg, vg2 = bias[:, None] + STEP * np.eye(3, 4, 1)[..., None, None]  # as is, then each nudged
    exact = integrated(device, temp, vd, vg, vg2)
    on_gate = _at_rest(device, temp, vg, vg2)[1]
    peak = np.abs(on_gate[2] - on_gate[0]).max()

    def errors(*charges: Array) -> Errors:
        miss = np.array(charges) - exact
        matrix = 100 * (miss[:, 1:] - miss[:, :1]) / peak
        return {
            Quantity(f"{core} core: Cgg", "% of peak", 0.2): matrix[1, 1],
            Quantity(f"{core} core: any capacitance", "% of peak", 0.2): matrix,
        }

    return Case(device, temp, {"v_d": vd, "v_g": vg, "v_g2": vg2}, _CHARGES, errors)


RECIPE = Recipe("partition", "knee", case, 100)
STEPS, calibrate = RECIPE.steps, RECIPE.calibrate
