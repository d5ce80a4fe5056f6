"""The pinch of velocity saturation, from Caughey and Thomas's law integrated along the channel."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from dgcompact.arrays import Array
from dgcompact.calibration.long_channels import Draw
from dgcompact.calibration.refit import Case, Errors, Quantity, Recipe
from dgcompact.device import Device
from dgcompact.physics.film import Film
from dgcompact.solvers.poisson_schrodinger import FilmSolver

_VG, _VD = np.array([0.7, 0.9, 1.2]), np.array([0.05, 0.15, 0.3, 0.5, 1.0])
_SLICES = 600

# Against gate voltage less quasi-Fermi level V: ln Q, and the carriers' mean field over dV/dy.
Channel = Callable[[Array], Array]


def solved_channel(film: Film) -> Channel:
    drives = np.linspace(_VG[0] - _VD[-1], _VG[-1], 46)
    states = FilmSolver(film).sweep((film.polarity * v,) * 2 for v in drives)
    x, density = states[0].x, np.array([state.density for state in states])
    field = 1 + CubicSpline(drives, [state.band_edge for state in states])(drives, 1)
    mean = np.trapezoid(density * field, x) / np.trapezoid(density, x)
    return CubicSpline(drives, [np.log([state.charge for state in states]), mean], axis=1)


def caughey_thomas(device: Device, channel: Channel, vg: float, vd: float) -> float:
    """I = W Q mu (dV/dy)/(1 + (mu E/vsat)^n)^(1/n), between two resistors of half `rdsw`."""
    order, resistor = device["psat"], device["rdsw"] / (2 * device["w"])

    def excess_length(log_current: float) -> float:
        current = np.exp(log_current)
        drop = min(current * resistor, vd / 2)
        fermi = np.linspace(drop, vd - drop, _SLICES)
        log_charge, field = channel(vg - fermi)
        charge = device["w"] * np.exp(log_charge)
        speed = current * np.abs(field) / (charge * device["vsat"])
        speed = np.minimum(np.maximum.accumulate(speed), 1)  # the channel ends where that is 1
        steps = device["u0"] * charge / current * (1 - speed**order) ** (1 / order)
        return float(np.trapezoid(steps, fermi)) - device["l"]

    return float(np.exp(brentq(excess_length, -40, 0, xtol=1e-6)))


def case(number: int) -> Case:
    """Gates of 20 nm to 1 um, with n = 2 and n = 1; every other pair has resistance."""
    draw, order, has_resistance = Draw(number), 2 - number % 2, number % 4 > 1
    card = {"l": draw.between(20e-9, 1e-6), "u0": draw.between(0.01, 0.04), "psat": order}
    card |= {"vsat": draw.between(7e4, 1.5e5), "rdsw": has_resistance * draw.between(5e-5, 2e-4)}
    device, temp = draw.device("dgsym", **card), draw.temperature()
    channel, sign = solved_channel(device.film(temp)), device["polarity"]
    exact = np.array([[caughey_thomas(device, channel, vg, vd) for vg in _VG] for vd in _VD])
    name = f"Id, n = {order}{', between resistors' * has_resistance}"

    def errors(current: Array) -> Errors:
        return {Quantity(name, "%", 2): 100 * (current / exact - 1)}

    return Case(device, temp, {"v_g": sign * _VG, "v_d": sign * _VD[:, None]}, ("i_ds",), errors)


RECIPE = Recipe("velocity_saturation", "vsat", case, 48)
STEPS, calibrate = RECIPE.steps, RECIPE.calibrate
