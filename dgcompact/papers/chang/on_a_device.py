"""Chang's results on a `Device`: electrons between equal gates, above threshold.

`exponents` are the powers of eq. 4-1, [valley, subband]. The default is the paper's, for 10 nm.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.errors import DgcompactError
from dgcompact.papers.arguments import chosen, finite
from dgcompact.papers.chang import current
from dgcompact.papers.chang.current import PAPER_EXPONENTS, PAPER_FILM, PAPER_STACKS
from dgcompact.physics.gate_stack import Dielectric, GateStack

_FITTED_DRIVES = np.array([0.25, 0.65, 1.05])  # V past the band edge: the inversion of Fig. 10
_THICKNESSES = (10e-9, 20e-9, 30e-9, 40e-9, 50e-9)  # Fig. 11


def paper_device(transition: Literal["abrupt", "linear", "parabolic"] = "abrupt") -> Device:
    """The measured FinFET, with the stack of Fig. 17, 19a or 19b."""
    stack = chosen("transition", transition, PAPER_STACKS)
    card = {name: getattr(PAPER_FILM, name) for name in ("tsi", "phig", "nbody")}
    card |= {name: getattr(stack, name) for name in ("til", "thk", "tmix")}
    for tag, layer in (("il", stack.interfacial), ("hk", stack.high_k)):
        card |= {f"epsr{tag}": layer.epsr, f"phi{tag}": layer.barrier, f"m{tag}": layer.mass}
    return Device(igmod=1, grading=2 if transition == "parabolic" else 1, **card)


def stack_of(device: Device) -> GateStack:
    """Gate 1's dielectric."""
    inner, outer = (
        Dielectric(device[f"epsr{tag}"], device[f"phi{tag}"], device[f"m{tag}"])
        for tag in ("il", "hk")
    )
    til, thk, tmix = device["til"], device["thk"], device["tmix"]
    if til + thk + tmix == 0:
        return GateStack(device["tox"], interfacial=replace(inner, epsr=device["epsrox"]))
    return GateStack(
        til, thk, inner, outer, tmix, "linear" if device["grading"] == 1 else "parabolic"
    )


def _checked(exponents: ArrayLike) -> Array:
    if (powers := finite("exponents", exponents)).shape != PAPER_EXPONENTS.shape:
        raise DgcompactError("exponents takes two rows of two: a row for each valley.")
    return powers


def subband_levels(
    device: Device,
    vg: ArrayLike,
    exponents: ArrayLike = PAPER_EXPONENTS,
    *,
    temp: float = ROOM_TEMPERATURE,
) -> Array:
    """[..., valley, subband], in eV above the band edge at the surface (eq. 4-1)."""
    film, gate, powers = device.film(temp), finite("vg", vg), _checked(exponents)
    levels = [current.solve_surface(film, voltage, powers).levels for voltage in gate.flat]
    return np.reshape(levels, gate.shape + powers.shape)


def gate_current_density(
    device: Device,
    vg: ArrayLike,
    exponents: ArrayLike = PAPER_EXPONENTS,
    *,
    temp: float = ROOM_TEMPERATURE,
) -> Array:
    """A/m^2 through each gate at Vds = 0, by WKB with the reflection correction (eq. 2-1)."""
    film, gate, powers = device.film(temp), finite("vg", vg), _checked(exponents)
    densities = current.gate_current_density(film, stack_of(device), gate.ravel(), powers)
    return densities.reshape(gate.shape)


@dataclass(frozen=True)
class ExponentFit:
    """Fig. 11. Both arrays are [thickness, valley, subband]."""

    thicknesses: Array  # m
    best: Array  # those that best meet the solver's levels
    linear: Array  # on the straight lines through them


def fit_exponents(
    device: Device, thicknesses: ArrayLike = _THICKNESSES, *, temp: float = ROOM_TEMPERATURE
) -> ExponentFit:
    """Refit eq. 4-1's exponents to the solver, for the device at each film thickness."""
    sizes = finite("thicknesses", thicknesses).ravel()
    if not sizes.size:
        raise DgcompactError("thicknesses is empty: give at least one, in metres.")
    films = [device.replace(tsi=size).film(temp) for size in sizes]
    current.require_electrons_between_equal_gates(films[0])
    vg = _FITTED_DRIVES - films[0].gate_drives(0.0, 0.0)[0]
    best = np.array([current.fitted_exponents(film, vg) for film in films])
    basis = np.c_[np.ones_like(sizes), sizes / sizes.max()]
    lines = basis @ np.linalg.lstsq(basis, best.reshape(len(sizes), -1))[0]
    return ExponentFit(sizes, best, lines.reshape(best.shape))
