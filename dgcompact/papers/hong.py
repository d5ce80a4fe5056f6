"""Hong, VLSI Devices, lecture 17: the short bulk transistor, and velocity saturation.

Equation numbers are those of Taur and Ning, as in the lecture. The bulk transistor takes only its
length and oxide from the `Device`. It is at threshold, with the lecture's typical potentials.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.errors import DgcompactError
from dgcompact.papers.arguments import finite
from dgcompact.solution import current_scale

__all__ = [
    "bulk_potential",
    "bulk_roll_off",
    "bulk_scale_length",
    "drain_current",
    "saturation_voltage",
]

BUILT_IN = 1.0  # V, across the source junction
BAND_BENDING = 1.0  # V, at threshold
DEPLETION_WIDTH = 10e-9  # m
_BENDING_SHARE = 0.4  # the lecture's a


def _oxide_as_silicon(device: Device) -> float:
    """The lecture's 3 tox."""
    film = device.film()
    return film.tox * film.eps_si / film.eps_ox


def bulk_scale_length(device: Device, depletion_width: float = DEPLETION_WIDTH) -> float:
    """Wd + 3 tox, in m."""
    if not 0 < depletion_width < 1e-3:
        raise DgcompactError(f"depletion_width={depletion_width:g}: give metres, such as 10e-9.")
    return depletion_width + _oxide_as_silicon(device)


def bulk_potential(
    device: Device, x: ArrayLike, y: ArrayLike, vd: float, depletion_width: float = DEPLETION_WIDTH
) -> Array:
    """Volts above the substrate, `x` m under the surface and `y` m from the source (eq. A9.22)."""
    k, length = math.pi / bulk_scale_length(device, depletion_width), device["l"]
    depth, along = finite("x", x), finite("y", y)
    if np.any((depth < 0) | (depth > depletion_width)) or np.any((along < 0) | (along > length)):
        raise DgcompactError(f"Give x from 0 to {depletion_width:g} m, and y from 0 to l.")

    def mode(step: float, distance: Array) -> Array:
        """A ratio of sinh, written so that a long channel cannot overflow."""
        decay = np.exp(-k * distance) * np.expm1(-2 * k * (length - distance))
        amplitude = 4 / math.pi * (step - _BENDING_SHARE * BAND_BENDING)
        return amplitude * decay / math.expm1(-2 * k * length)

    modes = mode(BUILT_IN, along) + mode(BUILT_IN + float(finite("vd", vd)), length - along)
    across = np.sin(k * (depth + _oxide_as_silicon(device)))
    return BAND_BENDING * (1 - depth / depletion_width) ** 2 + modes * across


def bulk_roll_off(device: Device, vd: float, depletion_width: float = DEPLETION_WIDTH) -> float:
    """The threshold that the device's length loses, V (eq. A9.25)."""
    decay = math.exp(-math.pi * device["l"] / (2 * bulk_scale_length(device, depletion_width)))
    drain = BUILT_IN + abs(float(finite("vd", vd)))
    barrier = math.sqrt(BUILT_IN * drain) - _BENDING_SHARE * BAND_BENDING
    return 8 * _oxide_as_silicon(device) / depletion_width * barrier * decay


def _critical_slope(device: Device) -> float:
    """mu / (vsat L), 1/V."""
    return device["u0"] / (device["vsat"] * device["l"]) if device["vsat"] else 0.0


def saturation_voltage(device: Device, overdrive: ArrayLike, body_factor: float = 1.0) -> Array:
    """|Vdsat| at |Vgs - Vt|, for a velocity law with n = 1 (eq. 3.78). A double gate has m = 1."""
    if not 1 <= body_factor < math.inf:
        raise DgcompactError(f"body_factor={body_factor:g} is not physical: give 1 or more.")
    long_channel = np.maximum(finite("overdrive", overdrive), 0) / body_factor
    return 2 * long_channel / (1 + np.sqrt(1 + 2 * _critical_slope(device) * long_channel))


def drain_current(
    device: Device, overdrive: ArrayLike, vd: ArrayLike, body_factor: float = 1.0
) -> Array:
    """|Id| in amperes through both oxides' charge sheets, held beyond Vdsat (eq. 3.77)."""
    film = device.film()
    drop = np.minimum(np.abs(finite("vd", vd)), saturation_voltage(device, overdrive, body_factor))
    sheets = film.eps_ox * (1 / film.tox + 1 / film.tox2)
    integral = sheets * (np.asarray(overdrive) - body_factor * drop / 2) * drop
    return current_scale(device) * integral / (1 + _critical_slope(device) * drop)
