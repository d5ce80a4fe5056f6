"""Wang's results on a `Device`. Gate 2 follows `vg` unless `vg2` is given."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import cumulative_trapezoid

from dgcompact.arrays import Array
from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.errors import DgcompactError
from dgcompact.evaluation import terminal_voltages
from dgcompact.papers.arguments import chosen, finite
from dgcompact.papers.wang import (
    asymmetric_classical,
    asymmetric_levels,
    asymmetric_threshold,
    inversion_layer,
    roll_off,
    subthreshold,
    taur,
    thickness,
    threshold_shift,
    work_function,
)
from dgcompact.papers.wang.asymmetric_network import Network
from dgcompact.papers.wang.channel import Channel
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.physics.film import Film
from dgcompact.solution import current_scale
from dgcompact.solvers.poisson_schrodinger import FilmSolver

Correction = Literal["none", "work_function", "thickness"]
Method = Literal["airy", "variational", "interpolated", "triangular"]
Same = Literal["charge", "voltage"]

_SCHEMES = {"none": taur, "work_function": work_function, "thickness": thickness}
_ALPHAS = {
    "charge": inversion_layer.ALPHA_SAME_CHARGE,
    "voltage": inversion_layer.ALPHA_SAME_VOLTAGE,
}
_LEVELS = {
    "airy": asymmetric_levels.airy_level,
    "variational": asymmetric_levels.variational_level,
    "interpolated": asymmetric_levels.interpolated_level,
    "triangular": asymmetric_levels.triangular_level,
}
_TYPICAL_CHARGE = 0.12  # C/m^2; section 4.5 gives no charge for eq. 3.11, and dgasym takes this
_NUDGE = 1e-4  # V, for a slope
_LOW_VD = 0.05  # V
_EMPTY, _INVERTED = 0.05, 0.5  # of the peak capacitance


def _is_symmetric(film: Film, vg2: ArrayLike | None) -> bool:
    return vg2 is None and (film.tox, film.phig) == (film.tox2, film.phig2)


def _classical_equivalent(film: Film, vg2: ArrayLike | None, correction: Correction) -> Film:
    """The film whose classical solution stands for unequal gates (sections 4.4 and 4.5)."""
    if correction == "none":
        return film
    if correction != "work_function" or vg2 is not None:
        raise DgcompactError(
            "For unequal gates Wang has only correction='work_function', with the gates tied."
        )
    added = inversion_layer.added_thickness(film, _TYPICAL_CHARGE, _ALPHAS["voltage"])
    return asymmetric_threshold.corrected_film(film, float(added) * film.eps_ox / film.eps_si)


def potential(
    device: Device,
    vg: float,
    x: ArrayLike,
    vg2: float | None = None,
    *,
    temp: float = ROOM_TEMPERATURE,
) -> Array:
    """The classical Fermi level less the band edge, in V, `x` m from gate 1's surface.

    Eqs. 3.12, 4.28 and 4.37.
    """
    terminal_voltages(device, vg, 0, 0, vg2)
    film, depth = device.film(temp), finite("x", x)
    if np.any((depth < 0) | (depth > film.tsi)):
        raise DgcompactError(f"x lies outside the film: use 0 to {film.tsi:g} m.")
    return asymmetric_classical.solve(film, vg, vg2).potential(depth)


def charge(
    device: Device,
    vg: ArrayLike,
    vg2: ArrayLike | None = None,
    *,
    correction: Correction = "none",
    temp: float = ROOM_TEMPERATURE,
) -> Array:
    """The mobile charge, C/m^2: classical, or with the correction of section 3.5.2 or 3.5.3."""
    terminal_voltages(device, vg, 0, 0, vg2)
    film, scheme = device.film(temp), chosen("correction", correction, _SCHEMES)
    if _is_symmetric(film, vg2):
        return scheme.charge(film, vg)
    return asymmetric_classical.solve(_classical_equivalent(film, vg2, correction), vg, vg2).charge


def capacitance(
    device: Device,
    vg: ArrayLike,
    *,
    correction: Correction = "none",
    temp: float = ROOM_TEMPERATURE,
) -> Array:
    """The capacitance of tied gates, F/m^2 (eqs. 3.18, 3.24 and 3.31, or the charge's slope)."""
    film, gate = device.film(temp), finite("vg", vg)
    if _is_symmetric(film, None):
        return chosen("correction", correction, _SCHEMES).capacitance(film, gate)
    low, high = charge(device, [gate - _NUDGE, gate + _NUDGE], correction=correction, temp=temp)
    return np.abs(high - low) / (2 * _NUDGE)


def drain_current(
    device: Device,
    vg: ArrayLike,
    vd: ArrayLike,
    vg2: ArrayLike | None = None,
    *,
    correction: Correction = "none",
    temp: float = ROOM_TEMPERATURE,
) -> Array:
    """Amperes into the drain of a long channel at the mobility u0 (eqs. 3.17, 3.23, 3.29, 4.36)."""
    terminal_voltages(device, vg, vd, 0, vg2)
    film, scheme = device.film(temp), chosen("correction", correction, _SCHEMES)
    if _is_symmetric(film, vg2):
        return current_scale(device) * scheme.drain_current(film, vg, vd)
    equivalent = _classical_equivalent(film, vg2, correction)
    return current_scale(device) * asymmetric_classical.drain_current(equivalent, vg, vd, vg2)


def quantum_shift(
    device: Device, *, ground_level_only: bool = False, temp: float = ROOM_TEMPERATURE
) -> float:
    """How far confinement raises the threshold of tied gates, V.

    Equal gates: eq. 3.6, or eq. 3.8 with `ground_level_only`. Unequal gates: eq. 4.4.
    """
    film = device.film(temp)
    if not _is_symmetric(film, None):
        return asymmetric_threshold.threshold_shift(film)
    if ground_level_only:
        return threshold_shift.ground_level_shift(film)
    return threshold_shift.all_subbands_shift(film)


def added_thickness(device: Device, charge: ArrayLike, *, same: Same = "charge") -> Array:
    """δt_inv in m, the depth that confinement adds to the inversion layer (eq. 3.11)."""
    if np.any(finite("charge", charge) <= 0):
        raise DgcompactError("charge is a magnitude in C/m^2: give values above 0.")
    return inversion_layer.added_thickness(device.film(), charge, chosen("same", same, _ALPHAS))


@dataclass(frozen=True)
class AddedThickness:
    """The points of a C-V curve that are in inversion."""

    vg: Array
    charge: Array  # C/m^2
    thickness: Array  # δt_inv, m


def extract_added_thickness(
    device: Device,
    vg: ArrayLike,
    capacitance: ArrayLike,
    *,
    same: Same = "charge",
    temp: float = ROOM_TEMPERATURE,
) -> AddedThickness:
    """δt_inv from a C-V curve of both gates in F/m^2, which starts below threshold (section 3.3).

    The classical film is compared at the same charge, or at the same voltage less eq. 3.6.
    Only the second needs the device's work function to be right.
    """
    chosen("same", same, _ALPHAS)
    film, gate, curve = device.film(temp), finite("vg", vg), finite("capacitance", capacitance)
    taur.require_symmetric(film)
    if gate.ndim != 1 or gate.shape != curve.shape or gate.size < 3:
        raise DgcompactError("vg and capacitance are one curve: give two lists of equal length.")
    order = np.argsort(film.polarity * gate)
    gate, curve, oxides = gate[order], curve[order], 2 * film.eps_ox / film.tox
    if not _EMPTY * oxides < curve.max() < oxides:
        raise DgcompactError(
            f"The capacitance peaks at {curve.max():.3g}, and the two oxides have {oxides:.3g} "
            "F/m^2. Divide it by the area of one gate, check tox, and sweep into inversion."
        )
    if curve[0] > _EMPTY * curve.max():
        raise DgcompactError("The curve must start below threshold, with its overlap subtracted.")
    held = film.phit * curve[0] + cumulative_trapezoid(curve, film.polarity * gate, initial=0)
    on = curve > _INVERTED * curve.max()
    if same == "charge":
        classical = taur.at_charge(film, held[on]).capacitance(film.tox)
    else:
        shift = film.polarity * threshold_shift.all_subbands_shift(film)
        classical = taur.capacitance(film, gate[on] - shift)
    depths = inversion_layer.thickness_from_capacitance(film, [curve[on], classical])
    return AddedThickness(gate[on], held[on], depths[0] - depths[1])


def ground_level(device: Device, field: ArrayLike, method: Method = "airy") -> Array:
    """The lowest level of the film in a uniform field (V/m), in eV above the well's lower corner.

    Section 4.2: exact, by a trial wave (eq. 4.20), by eq. 4.13, or with one wall (eq. 4.14).
    """
    film, level = device.film(), chosen("method", method, _LEVELS)
    at = np.vectorize(lambda value: level(film.valleys[0], film.tsi, value), otypes=[float])
    return at(finite("field", field))


@dataclass(frozen=True)
class CapacitanceNetwork:
    """The equivalent circuit of Fig. 4.12, in F/m^2."""

    front: Array  # Ci1, from surface 1 to the channel
    back: Array  # Ci2
    across: Array  # Csi, between the surfaces
    tied: Array  # of both gates together, through the oxides (eq. 4.23)
    front_depth: Array  # m from surface 1 to the charge that it adds (eq. 4.27); for inversion


def capacitance_network(
    device: Device,
    vg: ArrayLike,
    vg2: ArrayLike | None = None,
    *,
    quantum: bool = True,
    temp: float = ROOM_TEMPERATURE,
) -> CapacitanceNetwork:
    """The three capacitors inside the film, from the solver (section 4.3)."""
    film, volts = device.film(temp), terminal_voltages(device, vg, 0, 0, vg2)
    if film.ngate:
        raise DgcompactError("The capacitance network is that of metal gates: leave out ngate.")
    states = FilmSolver(film, quantum).sweep(zip(volts["g"].flat, volts["g2"].flat, strict=True))
    networks = [Network.from_gates(film, state.capacitance) for state in states]
    with np.errstate(divide="ignore", invalid="ignore"):
        rows = [
            (
                n.front,
                n.back,
                n.across,
                n.gate_capacitance(film).sum(),
                n.inversion_thickness(film)[0],
            )
            for n in networks
        ]
    return CapacitanceNetwork(*np.reshape(rows, (-1, 5)).T.reshape(5, *volts["g"].shape))


def _channel(
    device: Device, vg2: float | None, quantum: bool, ideal_contacts: bool, temp: float
) -> Channel:
    # Below threshold a poly gate holds too little charge to deplete.
    film = replace(device.film(temp), ngate=0.0)
    nsd = None if ideal_contacts else device["nsd"]
    return Channel(film, device["l"], nsd, vg2=vg2, confined_contacts=quantum)


def subthreshold_current(
    device: Device,
    vg: ArrayLike,
    vd: ArrayLike,
    vg2: float | None = None,
    *,
    quantum: bool = True,
    ideal_contacts: bool = False,
    temp: float = ROOM_TEMPERATURE,
) -> Array:
    """Amperes into the drain of a short channel below threshold (eqs. 5.14 and 5.27).

    Source and drain are depleted as `nsd` allows. Wang's `ideal_contacts` stay at the band edge,
    and so are themselves a barrier in a film of 3 nm or less.
    """
    volts = terminal_voltages(device, vg, vd, 0, vg2)
    channel = _channel(device, vg2, quantum, ideal_contacts, temp)
    model = subthreshold.sliced if quantum else subthreshold.classical
    at = np.vectorize(lambda g, d: subthreshold.drain_current(channel, model, g, d), otypes=[float])
    return current_scale(device) * at(volts["g"], volts["d"])


@dataclass(frozen=True)
class ShortChannel:
    """The threshold is where a long channel would hold 1e-4 C/m^2: about 100 nA W/L."""

    scale_length: float  # m (eq. 5.10)
    threshold: float  # V
    roll_off: float  # V by which this length turns on sooner than a long channel
    dibl: float  # V/V, from 50 mV to the drain voltage
    swing: float  # V a decade


def short_channel(
    device: Device,
    vd: float,
    vg2: float | None = None,
    *,
    quantum: bool = True,
    ideal_contacts: bool = False,
    temp: float = ROOM_TEMPERATURE,
) -> ShortChannel:
    """Sections 5.3 and 5.4 for the device's length. Arguments as in `subthreshold_current`."""
    terminal_voltages(device, 0, vd, 0, vg2)
    channel, low_vd = (
        _channel(device, vg2, quantum, ideal_contacts, temp),
        device["polarity"] * _LOW_VD,
    )
    model = subthreshold.sliced if quantum else subthreshold.classical
    if vd * device["polarity"] < 0:
        raise DgcompactError(f"vd={vd:g} reverses this device: give it the other sign.")
    turn_on = roll_off.turn_on(channel, model, vd)
    return ShortChannel(
        scale_length(channel.film),
        turn_on.threshold,
        roll_off.roll_off(channel, model, vd),
        roll_off.dibl(channel, model, low_vd, 2 * low_vd if abs(vd - low_vd) < 0.01 else vd),
        turn_on.swing,
    )
