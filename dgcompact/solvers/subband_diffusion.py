"""Drift and diffusion in the subbands, which share one quasi-Fermi level at each point.

The current is mu Q dV/dx. With f = exp(-V/kT) and Q = f G it is linear in f, and has a closed form
for a given G (Slotboom 1973). Degeneracy makes G depend on f, and Newton's method settles that.
"""

from dataclasses import dataclass

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import thermal_voltage
from dgcompact.solvers.transport import Channel, Flow

_TOLERANCE = 1e-7  # kT
_LARGEST_STEP = 4.0  # kT
_EMPTY = -30.0  # kT; under it ln(1 + exp(eta)) is exp(eta) to rounding


def log_filling(eta: Array) -> Array:
    """ln ln(1 + exp(eta)), which does not underflow."""
    return np.log(np.logaddexp(0, np.maximum(eta, _EMPTY))) + np.minimum(eta - _EMPTY, 0)


def filling_slope(eta: Array) -> Array:
    """The derivative of `log_filling`: 1 in a Boltzmann gas, and less in a degenerate one."""
    return np.exp(-np.logaddexp(0, -eta) - log_filling(eta))


@dataclass(frozen=True)
class Diffusion:
    """A constant mobility in m^2/Vs. It is `contact_factor` times that in source and drain."""

    mobility: float
    contact_factor: float = 100.0

    def __call__(self, channel: Channel) -> Flow:
        phit = thermal_voltage(channel.temp)
        scales = np.log([[valley.subband_charge(channel.temp)] for valley in channel.valleys])
        mobility = self.mobility * np.where(channel.doped > 0, self.contact_factor, 1)
        lengths = np.diff(channel.x) / (mobility * phit)
        eta, drop = -channel.edges / phit, channel.vd / phit
        if drop == 0:
            return Flow(np.exp(scales + log_filling(eta)), 0.0)
        if drop > 0:
            return Flow(*_forward(scales, eta, lengths, drop))
        charges, current = _forward(scales, eta[:, ::-1] - drop, lengths[::-1], -drop)
        return Flow(charges[:, ::-1], -current)


def _forward(scales: Array, eta: Array, lengths: Array, drop: float) -> tuple[Array, float]:
    """Charges and current when the quasi-Fermi `level` falls from 0 to -`drop`, in kT."""
    lowest = eta.max(axis=0)
    level = np.clip(lowest[0] - np.maximum.accumulate(lowest), -drop, 0)
    ahead = np.arange(len(lengths)) >= np.arange(len(level))[:, None]  # [node, cell]
    for _ in range(200):
        each = scales + log_filling(eta + level)
        total = np.logaddexp.reduce(each)
        sheet = total - level
        rise = np.diff(sheet)
        rise = np.where(np.abs(rise) < 1e-5, 1e-5, rise)
        links = np.log(lengths * -np.expm1(-np.abs(rise)) / np.abs(rise))
        links -= np.minimum(sheet[1:], sheet[:-1])
        to_drain = np.append(np.logaddexp.accumulate(links[::-1])[::-1], -np.inf)
        flow = np.log(-np.expm1(-drop)) - to_drain[0]
        implied = np.logaddexp(-drop, flow + to_drain)
        if np.abs(implied - level).max() < _TOLERANCE:
            return np.exp(each), float(np.exp(flow))
        by_link = np.exp(np.where(ahead, flow + links - implied[:, None], -np.inf))
        by_link -= np.outer(np.exp(flow + to_drain - implied), np.exp(links - to_drain[0]))
        far = 1 / rise - 1 / np.expm1(np.minimum(rise, 500))  # the far node's share in a link
        by_sheet = np.zeros((len(level), len(level)))
        by_sheet[:, 1:] += by_link * far
        by_sheet[:, :-1] += by_link * (1 - far)
        degeneracy = 1 - (np.exp(each - total) * filling_slope(eta + level)).sum(axis=0)
        step = np.linalg.solve(np.eye(len(level)) - by_sheet * degeneracy, implied - level)
        room = _LARGEST_STEP + np.maximum(-(lowest + level), 0)
        level = np.minimum.accumulate(np.clip(level + np.minimum(step, room), -drop, 0))
    raise DgcompactError("Drift-diffusion did not converge. Approach this bias in smaller steps.")
