"""The description of a silicon film between two gates."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from dgcompact.errors import DgcompactError
from dgcompact.physics import constants
from dgcompact.physics.bands import VALLEYS, Valley

_POSITIVE = ("tsi", "tox", "tox2", "temp", "epsrox", "epsrsub", "mox", "bg0sub")
_NOT_NEGATIVE = ("nbody", "barrier", "ngate", "ttail", "nbg")


@dataclass(frozen=True)
class Film:
    """A cross-section from gate 1 to gate 2. Names and units are those of a model card."""

    tsi: float
    tox: float
    tox2: float
    phig: float
    phig2: float
    temp: float = 300.0
    polarity: int = 1  # 1 holds electrons, -1 holes
    surface: int = 100
    epsrox: float = constants.EPSR_SIO2
    epsrsub: float = constants.EPSR_SI
    easub: float = constants.AFFINITY_SI
    bg0sub: float = constants.BAND_GAP_SI
    nbody: float = 0.0  # fully depleted dopants that oppose the channel, m^-3
    barrier: float = 0.0  # oxide band offset in eV; 0 is a hard wall
    mox: float = constants.OXIDE_MASS
    ngate: float = 0.0  # poly-gate doping, m^-3; 0 is a metal
    ttail: float = 0.0  # K; each level is spread as a Fermi function's slope at this temperature
    nbg: float = 0.0  # doping of the well that is gate 2, m^-3; 0 is a metal
    welltype: float = 1  # 1 donors, -1 acceptors

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not math.isfinite(value):
                raise DgcompactError(f"{name}={value} is not a finite number.")
            if name in _POSITIVE and value <= 0:
                raise DgcompactError(f"{name}={value:g} is not physical: give a positive value.")
            if name in _NOT_NEGATIVE and value < 0:
                raise DgcompactError(f"{name}={value:g} is not physical: give 0 or more.")
        if (self.polarity, self.surface) not in VALLEYS:
            raise DgcompactError(
                f"polarity={self.polarity} surface={self.surface} has no bands: "
                "polarity is 1 or -1, and surface is 100 or 110."
            )

    @classmethod
    def symmetric(cls, tsi: float, tox: float, phig: float = 4.61, **others: Any) -> "Film":
        """A film with two equal gates."""
        return cls(tsi, tox, tox, phig, phig, **others)

    @property
    def valleys(self) -> tuple[Valley, ...]:
        return VALLEYS[self.polarity, self.surface]

    @property
    def phit(self) -> float:
        return constants.thermal_voltage(self.temp)

    @property
    def tail_voltage(self) -> float:
        """The voltage over which an empty film's charge falls by e: kT/q, or the band tail's."""
        return constants.thermal_voltage(max(self.temp, self.ttail))

    @property
    def has_metal_gates(self) -> bool:
        return not (self.ngate or self.nbg)

    @property
    def eps_si(self) -> float:
        return self.epsrsub * constants.EPS0

    @property
    def eps_ox(self) -> float:
        return self.epsrox * constants.EPS0

    def gate_drives(self, vg1: float, vg2: float) -> tuple[float, float]:
        """How far each gate pulls the carriers' band edge past the Fermi level, in volts."""
        edge = self.easub + (self.bg0sub if self.polarity < 0 else 0.0)
        return self.polarity * (vg1 - self.phig + edge), self.polarity * (vg2 - self.phig2 + edge)
