"""Hong, lecture 17: the bulk transistor's potential, and the saturation voltage."""

import numpy as np
from scipy.fft import dst

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.papers import hong
from dgcompact.papers.hong import BAND_BENDING, BUILT_IN, DEPLETION_WIDTH
from dgcompact.solution import current_scale, solve
from dgcompact.studies.exhibit import Chart, Exhibit
from dgcompact.studies.papers.chapter import NM, Chapter, covered, gate_voltages, worst_ratio

_VD = 1.0
_CELLS = 512  # across the oxide and the depletion layer
_TYPICAL_VSAT = 1e5  # m/s
_DRIVE = 0.7  # V
_LENGTHS = np.geomspace(20e-9, 2e-6, 9)


def chapter(card: Device | None) -> Chapter:
    device, text = covered(card or Device(tsi=5e-9, tox=1e-9), symmetric=True)
    device = device.replace(vsat=device["vsat"] or _TYPICAL_VSAT)
    text += (
        f" Its mobility is {1e4 * device['u0']:.0f} cm²/Vs and vsat {device['vsat']:g} m/s. "
        f"The bulk transistor has the same oxide, and is depleted {NM * DEPLETION_WIDTH:g} nm deep."
    )
    result = Chapter("Hong: the bulk transistor, and velocity saturation", text)
    caption = (
        "Left: the lecture's one mode (lines), and the whole series that solves its boundary "
        "problem (circles). Middle and right: eqs. 3.77 and 3.78 with a charge sheet under each "
        "oxide (lines), and eq. 3.75 with the quantum solver's charge (circles)."
    )
    result.exhibits.append(Exhibit([_bulk(result, device), *_saturation(result, device)], caption))
    return result


def series_surface_potential(device: Device, y: Array, vd: float) -> Array:
    """Eqs. A9.9 to A9.15 with every mode, and the coefficients that the boundary really has."""
    scale, length = hong.bulk_scale_length(device), device["l"]
    oxide, orders = scale - DEPLETION_WIDTH, np.arange(1, _CELLS)
    x = scale * orders / _CELLS - oxide
    k = np.pi * orders / scale
    total = np.full(y.shape, BAND_BENDING)
    for contact, distance in ((BUILT_IN, y), (BUILT_IN + vd, length - y)):
        step = contact - BAND_BENDING * (1 - np.maximum(x, 0) / DEPLETION_WIDTH) ** 2
        amplitudes = dst(step * np.minimum(1 + x / oxide, 1), type=1) / _CELLS
        near, far = np.outer(distance, k), np.outer(length - distance, k)
        decay = np.exp(-near) * np.expm1(-2 * far) / np.expm1(-2 * k * length)
        total += decay @ (amplitudes * np.sin(k * oxide))
    return total


def _bulk(result: Chapter, device: Device) -> Chart:
    chart = Chart(f"Bulk surface potential, Vd = {_VD:g} V", "y / L", "potential (V)")
    share, scale = np.linspace(0, 1, 81), hong.bulk_scale_length(device)
    lowerings = []
    for group, lengths in enumerate((2, 3, 6)):
        bulk = device.replace(l=lengths * scale)
        formula = hong.bulk_potential(bulk, 0.0, share * bulk["l"], _VD)
        series = series_surface_potential(bulk, share * bulk["l"], _VD)
        chart.add(share, formula, f"L = {NM * bulk['l']:.0f} nm", group)
        chart.add(share[::5], series[::5], "", group, "reference")
        top = formula.argmin()  # the series is lower still at the source, which is at 1 V too
        lowerings.append((formula[top] - BAND_BENDING, series[top] - BAND_BENDING))
    statement = "one mode gives the barrier's lowering at two scale lengths"
    result.bound("Hong eq. A9.22", statement, worst_ratio(*lowerings[0]), 0.15)
    return chart


def _saturation(result: Chapter, device: Device) -> list[Chart]:
    vg, sign = gate_voltages(device, _DRIVE), device["polarity"]
    vd = np.linspace(0, _VD, 501)
    solved = solve(device, vg, sign * vd)
    overdrive = solved.charge[0] / solved.capacitance[0]  # from the extrapolated threshold
    integral = np.abs(solved.id) / current_scale(device)
    output = Chart(f"Output curves, Vg = {vg:.2g} V", "|Vd| (V)", "|Id| / W (mA/µm)")
    peaks, formulas, misses = [], [], []
    for index, length in enumerate(_LENGTHS):
        short = device.replace(l=length)
        scale = current_scale(short) / (1 + device["u0"] * vd / (device["vsat"] * length))
        reference = np.maximum.accumulate(scale * integral)
        formula = hong.drain_current(short, overdrive, vd)
        peaks.append(vd[reference.argmax()])
        formulas.append(hong.saturation_voltage(short, overdrive))
        misses.append(formula[-1] / reference[-1] - 1)
        if index in (0, 2, 4):
            per_width = 1e-3 / short["w"]
            output.add(vd, per_width * formula, f"L = {NM * length:.0f} nm", index // 2)
            output.add(vd[::40], per_width * reference[::40], "", index // 2, "reference")
    voltage = Chart("Saturation voltage", "L (nm)", "|Vdsat| (V)", "x")
    voltage.add(NM * _LENGTHS, formulas, "eq. 3.78")
    voltage.add(NM * _LENGTHS, peaks, "the current's peak", -1, "reference")
    short_gates = _LENGTHS < 250e-9
    miss = np.abs(np.subtract(formulas, peaks))[short_gates].max()
    result.bound("Hong eq. 3.78", "Vdsat of 20-200 nm gates meets the solver's", miss, 0.03, "mV")
    statement = "the charge sheet gives the solver's saturation current"
    result.bound("Hong eq. 3.77", statement, np.abs(misses).max(), 0.1)
    return [output, voltage]
