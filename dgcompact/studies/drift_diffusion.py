"""Short channels: the classical module against stored 2-D drift-diffusion curves."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.spice.testbenches import terminal_curves

SHORTEST = 1.9  # scale lengths; no limit holds for a shorter gate
LIMITS = (0.015, 0.002, 0.10)  # V along the gate axis, V/decade, and of the on-current
_MOBILITY = 0.03  # m^2/Vs, as in the reference
_SUBTHRESHOLD = 1e-8  # A times L/W: a decade under the usual threshold current
_FEWEST_POINTS = 2


@dataclass(frozen=True)
class Transfer:
    """One Id-Vg curve of a device 1 um wide, from the reference and from ngspice."""

    name: str
    device: Device
    vd: float
    vg: Array
    reference: Array
    model: Array

    @property
    def scale_lengths(self) -> float:
        return self.device.channel_length / scale_length(self.device.film())

    @property
    def errors(self) -> Array:
        """The largest subthreshold shift, the error of the swing, and that of the on-current."""
        below = self.reference * self.device.channel_length / self.device["w"] < _SUBTHRESHOLD
        below[:_FEWEST_POINTS] = True  # a gate that is far too short never gets there
        vg = self.vg[below]
        reference, model = np.log10(self.reference[below]), np.log10(self.model[below])
        shift = np.abs((model - reference) / np.gradient(reference, vg)).max()
        swings = [(vg[-1] - vg[0]) / (curve[-1] - curve[0]) for curve in (reference, model)]
        errors = np.abs([shift, swings[1] - swings[0], self.model[-1] / self.reference[-1] - 1])
        return np.nan_to_num(errors, nan=np.inf)

    @property
    def broken(self) -> bool:
        return self.scale_lengths >= SHORTEST and bool((self.errors > LIMITS).any())


def transfers() -> Iterator[Transfer]:
    """Every stored curve, with ngspice's beside it."""
    stored = json.loads(Path(__file__).with_name("drift_diffusion.json").read_text("utf-8"))
    for curve in stored["curves"]:
        module = "dgasym" if "tox2" in curve["card"] else "dgsym"
        device = Device(module, qmmod=0, u0=_MOBILITY, **curve["card"])
        vg, reference = np.array(curve["vg"]), device["w"] * np.array(curve["id"])
        model, _ = terminal_curves(device, vg, curve["vd"], curve["vg2"])
        yield Transfer(curve["device"], device, curve["vd"], vg, reference, model)
