"""Wang's Fig. 3.16: what confinement does to an inverter's delay at the same threshold.

The thesis gives the overlap capacitance and nothing else; the other values are ours.
"""

import math
from dataclasses import dataclass

from dgcompact.device import Device
from dgcompact.solvers.pao_sah import drain_current
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.spice.testbenches import StepResponse, step_response, terminal_curves
from dgcompact.spice.waveforms import crossings

VDD, THRESHOLD = 1.0, 0.3  # V
TSI, TOX = 5e-9, 1e-9  # m
OVERLAP = 0.3e-9  # F/m
LENGTHS, TYPICAL_LENGTH = (20e-9, 50e-9, 100e-9, 300e-9), 50e-9
# Holes have half the mobility and twice the width.
_CARRIERS = {1: {"u0": 0.03, "w": 1e-6}, -1: {"u0": 0.015, "w": 2e-6}}


@dataclass(frozen=True)
class Inverter:
    """One mode's chain, and its n and p devices taken together when fully on."""

    response: StepResponse
    current: float  # A, the harmonic mean of n and p: delays add as 1/I
    capacitance: float  # F, the sum of both gates at Vds = 0

    @property
    def start(self) -> float:
        """When the rising stage passes VDD/2."""
        return float(crossings(self.response.time, self.response.rising, VDD / 2)[0])


def matched_device(qmmod: int, polarity: int, length: float, overlap: float) -> Device:
    """A long-channel device whose subthreshold charge extrapolates to 2 Cox kT/q at THRESHOLD.

    All modes then have the same off-current, and n and p are each matched with their own bands.
    """
    card = {"tsi": TSI, "tox": TOX, "scemod": 0, "cov": overlap, **_CARRIERS[polarity]}
    device = Device("dgsym", qmmod=qmmod, polarity=polarity, l=length, **card)
    film = device.film()
    off, _ = terminal_curves(device, 0.0, polarity * VDD)
    charge = abs(float(off)) * length / (device["u0"] * device["w"] * film.phit)
    threshold = film.phit * math.log(2 * film.eps_ox / TOX * film.phit / charge)
    return device.replace(delvt=THRESHOLD - threshold)


def inverter(qmmod: int, length: float, overlap: float = OVERLAP) -> Inverter:
    """The chain in one `qmmod`, at the common threshold."""
    devices, resistance, capacitance = [], 0.0, 0.0
    for sign in (1, -1):
        device = matched_device(qmmod, sign, length, overlap)
        current, cgg = terminal_curves(device, sign * VDD, [sign * VDD, 0.0])
        devices.append(device)
        resistance += VDD / abs(float(current[0])) / 2
        capacitance += float(cgg[1])
    n, p = devices
    response = step_response(n, p, VDD, 2 * resistance * capacitance)
    return Inverter(response, VDD / resistance, capacitance)


def chains() -> dict[float, list[Inverter]]:
    """By gate length, then by qmmod."""
    return {length: [inverter(qmmod, length) for qmmod in range(4)] for length in LENGTHS}


def solver_change() -> float:
    """The on-current of the matched devices, quantum against classical, by the solver alone."""
    resistances = []
    for qmmod in (0, 3):
        total = 0.0
        for sign in (1, -1):
            device = matched_device(qmmod, sign, TYPICAL_LENGTH, 0.0)
            solver = FilmSolver(device.film(), quantum=qmmod != 0)
            current = float(drain_current(solver, sign * VDD, sign * VDD))
            total += 1 / abs(device["u0"] * device["w"] * current)
        resistances.append(total)
    return resistances[0] / resistances[1] - 1
