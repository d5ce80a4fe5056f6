"""Ballistic transport: coherent waves along each subband, between two open ends.

Each end sends in plane waves, filled to its own Fermi level. They reflect from the barrier, pass
over it or tunnel through it (Venugopal et al. 2002, uncoupled mode space).
"""

import math
from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import expit

from dgcompact.arrays import Array
from dgcompact.physics.constants import HBAR, KB, M0, Q, thermal_voltage
from dgcompact.solvers.subband_diffusion import log_filling
from dgcompact.solvers.transport import Channel, Flow

_STEP = 0.2e-9  # m
_TAIL = 13.0  # kT of energies above the barrier and the Fermi level
_FEWEST_ENERGIES, _ENERGIES_PER_METRE = 32, 1e9  # in each of three ranges
_ABOVE_THE_RIM = 0.005
_SHALLOW = 0.001  # eV: a well's depth at which its resonances are widened in full
_TINY = 1e-200
_TABLE_RANGE = (-20.0, 300.0)  # kT; below it the Fermi integral is an exponential


def ballistic_waves(channel: Channel) -> Flow:
    """The `Transport` of carriers that never scatter."""
    length = channel.x[-1] - channel.x[0]
    x, step = np.linspace(channel.x[0], channel.x[-1], round(length / _STEP) + 1, retstep=True)
    subband, mass, line_charge = _families(channel)
    levelled, dip_filling = _without_dips(channel)
    edges = np.array([np.interp(x, channel.x, edge) for edge in levelled])[subband]
    hopping = HBAR**2 / (2 * mass * M0 * Q * step**2)
    phit = thermal_voltage(channel.temp)
    count = _FEWEST_ENERGIES + round(_ENERGIES_PER_METRE * length)
    highest = np.maximum(edges.max(axis=1), max(0, -channel.vd)) + _TAIL * phit
    energy, width = _energies(edges, highest, count)
    source, drain = (
        line_charge[:, None] * width * _line_filling((fermi - energy) / phit)
        for fermi in (0, -channel.vd)
    )
    diagonal = 2 + (edges.T[:, :, None] - energy) / hopping[:, None]  # [node, family, energy]
    current = Q / (2 * math.pi * HBAR) * float(np.sum(_transmission(diagonal) * (source - drain)))

    # A resonance between two barriers can be narrower than the steps in energy: widen it to them.
    diagonal = diagonal - 1j * _in_a_well(edges, energy) * (width / hopping[:, None])
    behind, ahead = _wave_ratios(diagonal[::-1]), _wave_ratios(diagonal)
    inverse = diagonal - behind[::-1] - ahead  # of the Green's function
    states = -inverse.imag / (inverse.real**2 + inverse.imag**2 + _TINY)
    # Each state is shared by the ends as their waves reach it; a bound one goes to the emptier.
    from_source, from_drain = _reach(behind)[::-1], _reach(ahead)
    filled = from_source * source + from_drain * drain + _TINY * np.minimum(source, drain)
    density = (states * filled / (from_source + from_drain + _TINY)).sum(axis=2)
    charges = np.zeros((len(channel.edges), len(x)))
    np.add.at(charges, subband, density.T / (math.pi * step * hopping[:, None]))
    on_mesh = [np.exp(np.interp(channel.x, x, np.log(row + _TINY))) for row in charges]
    return Flow(np.array(on_mesh) * dip_filling, current)


def _without_dips(channel: Channel) -> tuple[Array, Array]:
    """The subbands with the shallow dips in source and drain levelled, and the factor by which
    the dips raise a Fermi gas's charge. Their barely bound states would escape any grid."""
    in_contact = np.convolve(channel.doped, [1, 1]) > 0
    edges = np.where(in_contact, _rim(channel.edges), channel.edges)
    fermi = np.where(channel.x > channel.x.mean(), -channel.vd, 0)
    true, levelled = (
        log_filling((fermi - each) / thermal_voltage(channel.temp))
        for each in (channel.edges, edges)
    )
    return edges, np.exp(true - levelled)


def _families(channel: Channel) -> tuple[np.ndarray, Array, Array]:
    """For each subband and mass along the channel: the subband, the mass, and the charge per
    metre of width that one state along the channel holds at a `_line_filling` of 1."""
    rows = []
    for index, valley in enumerate(channel.valleys):
        for mass in valley.transport_masses:
            across = valley.dos_mass**2 / mass * M0
            states = math.sqrt(2 * across * KB * channel.temp / math.pi) / HBAR
            rows.append(
                (index, mass, Q * states * valley.degeneracy / len(valley.transport_masses))
            )
    subband, masses, charge = np.array(rows).T
    return subband.astype(int), masses, charge


def _energies(edges: Array, highest: Array, count: int) -> tuple[Array, Array]:
    """Nodes and weights [family, energy], crowded where the density of states has its 1/sqrt
    peaks: at the subband's bottom, at its two ends, and at the barrier's top."""
    marks = np.sort([edges.min(axis=1), edges[:, 0], edges[:, -1], edges.max(axis=1)], axis=0)
    nodes, weights = [], []
    for low, high, points in zip(marks[:-1], marks[1:], (count // 4, count, count), strict=True):
        u = (np.arange(points) + 0.5) / points
        nodes.append(low[:, None] + np.outer(high - low, np.sin(np.pi * u / 2) ** 2))
        weights.append(np.outer(high - low, np.pi / 2 * np.sin(np.pi * u) / points))
    nodes.append(marks[-1][:, None] + np.outer(highest - marks[-1], u**2))
    weights.append(np.outer(highest - marks[-1], 2 * u / count))
    return np.hstack(nodes), np.hstack(weights)


def _rim(edges: Array) -> Array:
    """The least energy with which a carrier at each node can reach an end."""
    from_the_drain = np.maximum.accumulate(edges[:, ::-1], axis=1)[:, ::-1]
    return np.minimum(np.maximum.accumulate(edges, axis=1), from_the_drain)


def _in_a_well(edges: Array, energy: Array) -> Array:
    """[node, family, energy]: 1 where there is a barrier on both sides, 0 where there is not."""
    rim = _rim(edges).T[:, :, None]
    depth = np.clip((rim - edges.T[:, :, None]) / _SHALLOW, 0, 1)
    return depth * np.clip(2 - (energy - rim) / _ABOVE_THE_RIM, 0, 1)


def _wave_ratios(diagonal: np.ndarray) -> np.ndarray:
    """The next node's wave over each node's, when it leaves through the last node.

    Carrying the ratio back from the exit is stable, and cannot overflow under a barrier.
    """
    ratios = np.empty(diagonal.shape, complex)
    ratios[-1] = _lead_ratio(diagonal[-1].real / 2)
    for node in range(len(diagonal) - 1, 0, -1):
        ratios[node - 1] = 1 / (diagonal[node] - ratios[node])
    return ratios


def _reach(ratios: np.ndarray) -> Array:
    """The flux that leaves through the last node when the wave is 1 at each node."""
    flux = ratios.real**2 + ratios.imag**2
    flux[-1] = ratios[-1].imag
    return np.cumprod(flux[::-1], axis=0)[::-1]


def _lead_ratio(cosine: Array) -> np.ndarray:
    """exp(i k step) of a wave that moves or dies away into an endless lead."""
    root = np.sqrt(np.abs(1 - cosine**2))
    return cosine + np.where(np.abs(cosine) < 1, 1j * root, -np.sign(cosine) * root)


def _transmission(diagonal: Array) -> Array:
    """[family, energy], by Fisher and Lee's formula at the first node."""
    behind, ahead = _lead_ratio(diagonal[0] / 2), _wave_ratios(diagonal)[0]
    return 4 * behind.imag * ahead.imag / (np.abs(diagonal[0] - behind - ahead) ** 2 + _TINY)


def _line_filling(eta: Array) -> Array:
    """The Fermi-Dirac integral of order -1/2, which sums over the waves across the width."""
    inside = np.clip(eta, *_TABLE_RANGE)
    return np.exp(_log_filling()(inside) + np.minimum(eta - inside, 0))


@cache
def _log_filling() -> CubicSpline:
    eta = np.sinh(np.linspace(np.arcsinh(_TABLE_RANGE[0]), np.arcsinh(_TABLE_RANGE[1]), 300))
    root, step = np.linspace(0, 20, 2001, retstep=True)
    integral = np.trapezoid(expit(eta[:, None] - root**2), dx=step, axis=1)
    return CubicSpline(eta, np.log(2 / math.sqrt(math.pi) * integral))
