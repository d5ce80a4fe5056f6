"""A gate dielectric: an interfacial layer, a high-k layer, and a graded layer between them."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import EPS0, EPSR_SIO2, HBAR, M0, OXIDE_MASS, Q

WAVENUMBER = math.sqrt(2 * M0 * Q) / HBAR  # 1/m, of a free electron of 1 eV
GATE_FERMI_ENERGY = 5.5  # eV; the gate is a free-electron metal as dense as gold
THICKEST_LAYER = 1e-6  # m
EOT_TOLERANCE = 0.01  # an oxide thickness this close to the stack's EOT is the same, rounded


@dataclass(frozen=True)
class Dielectric:
    """An insulator as one kind of carrier sees it."""

    epsr: float
    barrier: float  # eV from the silicon's band edge
    mass: float  # tunnelling mass, units of M0


# Keyed by polarity. Typical values: a given process needs its own barrier and mass.
SIO2 = {1: Dielectric(EPSR_SIO2, 3.1, OXIDE_MASS), -1: Dielectric(EPSR_SIO2, 4.5, 0.4)}
HFO2 = {1: Dielectric(22.0, 1.5, 0.18), -1: Dielectric(22.0, 3.3, 0.18)}


@dataclass(frozen=True)
class Barrier:
    """Thin slices from the silicon to the gate, each with a straight band edge and one mass."""

    widths: Array  # m
    masses: Array
    near: Array  # eV above the silicon's band edge at the surface, on the silicon's side
    far: Array  # the same on the gate's side


@dataclass(frozen=True)
class GateStack:
    """Layers from the silicon outwards, with thicknesses in metres."""

    til: float
    thk: float = 0.0
    interfacial: Dielectric = SIO2[1]
    high_k: Dielectric = HFO2[1]
    tmix: float = 0.0
    grading: Literal["linear", "parabolic"] = "linear"

    def __post_init__(self) -> None:
        for name, thickness in {"til": self.til, "thk": self.thk, "tmix": self.tmix}.items():
            if not 0 <= thickness <= THICKEST_LAYER:
                raise DgcompactError(
                    f"{name}={thickness:g} is not physical: give 0 to {THICKEST_LAYER:g} m. "
                    "Lengths are in metres: write 1n for 1 nm."
                )
        if self.til + self.thk + self.tmix == 0:
            raise DgcompactError("The gate stack has no thickness: give til or thk.")
        if self.grading not in ("linear", "parabolic"):
            raise DgcompactError(f"grading={self.grading!r} is neither 'linear' nor 'parabolic'.")
        for suffix, layer in {"il": self.interfacial, "hk": self.high_k}.items():
            if not 1 <= layer.epsr < math.inf:
                raise DgcompactError(
                    f"epsr{suffix}={layer.epsr:g} is not physical: give 1 or more."
                )
            for name, value in {"phi": layer.barrier, "m": layer.mass}.items():
                if not 0 < value < math.inf:
                    raise DgcompactError(
                        f"{name}{suffix}={value:g} is not physical: give a positive value."
                    )

    @property
    def eot(self) -> float:
        """The thickness of SiO2 with the same capacitance, m."""
        return (self.barrier(0.0).far[-1] - self.barrier(1.0).far[-1]) * EPS0 * EPSR_SIO2

    def barrier(self, displacement: float, slices: int = 64) -> Barrier:
        """The band edge when the gate holds `displacement` C/m^2 that attracts the carriers.

        Each layer is cut into `slices`. Its field follows Gauss's law (Chang 2011, eq. 2-23).
        """
        widths = np.repeat([self.til, self.tmix, self.thk], slices) / slices
        present = widths > 0

        def across(inner: float, outer: float, place: float = 0.5) -> Array:
            """A property at the fraction `place` of the way through each slice."""
            share = (np.arange(slices) + place) / slices
            if self.grading == "parabolic":  # with its vertex at the smaller value
                share = share**2 if inner < outer else 1 - (1 - share) ** 2
            shares = np.concatenate([np.zeros(slices), share, np.ones(slices)])
            return (inner + (outer - inner) * shares)[present]

        inner, outer = self.interfacial, self.high_k
        drops = displacement * widths[present] / (EPS0 * across(inner.epsr, outer.epsr))
        near, far = (across(inner.barrier, outer.barrier, end) - np.cumsum(drops) for end in (0, 1))
        return Barrier(widths[present], across(inner.mass, outer.mass), near + drops, far)
