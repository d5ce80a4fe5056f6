"""The whole transistor: Poisson's equation in 2-D, and Schrödinger's across the film at each point.

The subbands are not coupled along the channel (Venugopal et al. 2002), and a `Transport` fills
them. Each Poisson step predicts how that charge follows the potential (Trellakis et al. 1997), and
Anderson's mixing does the rest. The potential is the carriers' band edge, negated, in volts.
"""

from dataclasses import dataclass

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.bands import Valley, bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film
from dgcompact.solvers.subband_diffusion import Diffusion, filling_slope, log_filling
from dgcompact.solvers.transistor_mesh import Transistor, TransistorMesh
from dgcompact.solvers.transport import Channel, Flow, Transport

__all__ = ["Transistor", "TransistorSolver", "TransistorState"]

_EMPTY_LEVEL = 9.0  # kT above the junctions' Fermi level; higher subbands are left out
_INVERSION = 0.1  # eV more, for a channel that is fuller than the junctions
_HISTORY = 16  # steps that Anderson's mixing remembers
_NEAR = 0.04  # V; longer steps are not linear enough to mix
_ITERATIONS = 200
_PATIENCE = 11  # steps before the rough tolerance serves
_LEAST_CHARGE = 1e-250  # C/m^2
# A subband with so many states is never degenerate, and stands for the Boltzmann gas.
_CONTINUUM = Valley("continuum", 1, 1.0, 1e12)


@dataclass(frozen=True)
class TransistorState:
    """One bias point, per metre of width. Current and gate charges have the terminals' signs."""

    current: float  # into the drain, A/m
    qg1: float  # C/m, edges included
    qg2: float
    channel: Channel
    flow: Flow
    z: Array  # m from gate 1's surface of the film, through both oxides
    band_edge: Array  # [channel.x, z], the silicon's, eV above the source's Fermi level


class _Confined:
    """Levels and waves between hard walls, in the basis of the flat film's sines."""

    def __init__(self, film: Film, widths: Array, nsd: float) -> None:
        self._film, cells = film, len(widths) - 1
        order = np.arange(1, min(cells, 8 + cells // 3))
        self._sines = np.sqrt(2 / cells) * np.sin(
            np.pi * np.outer(order, np.arange(cells + 1)) / cells
        )
        self._products = (self._sines[:, None] * self._sines).reshape(-1, cells + 1)
        self._flat = [v.offset + v.well_level(film.tsi) * order**2 for v in film.valleys]
        trial = min(flat[0] for flat in self._flat) + np.linspace(-0.5, 3, 701)
        held = sum(
            valley.subband_charge(film.temp) * np.logaddexp(0, (trial - level) / film.phit)
            for valley, flat in zip(film.valleys, self._flat, strict=True)
            for level in flat
        )
        self.neutral = float(np.interp(Q * nsd * film.tsi, held, trial))
        top = max(self.neutral, self._flat[0][0]) + _INVERSION + _EMPTY_LEVEL * film.phit
        self._counts = [max(int((flat < top).sum()), 1) for flat in self._flat]
        self.valleys = tuple(
            valley for valley, n in zip(film.valleys, self._counts, strict=True) for _ in range(n)
        )

    def __call__(self, potential: Array) -> tuple[Array, Array]:
        size = len(self._sines)
        coupling = -(potential @ self._products.T).reshape(-1, size, size)
        edges, waves = [], []
        for flat, count in zip(self._flat, self._counts, strict=True):
            levels, vectors = np.linalg.eigh(coupling + np.diag(flat))
            edges.append(levels[:, :count].T)
            waves.append(vectors[:, :, :count].transpose(2, 0, 1) @ self._sines)
        spacing = self._film.tsi / (potential.shape[1] - 1)
        return np.concatenate(edges), np.concatenate(waves) ** 2 / spacing


class _Classical:
    """Boltzmann carriers, as one subband whose edge is the film's free energy."""

    valleys = (_CONTINUUM,)

    def __init__(self, film: Film, widths: Array, nsd: float) -> None:
        states = bulk_density_of_states(film.polarity, film.temp)
        self._phit, self._widths = film.phit, widths
        self._thickness = _CONTINUUM.subband_charge(film.temp) / (Q * states)
        self.neutral = film.phit * float(np.log(nsd / states))

    def __call__(self, potential: Array) -> tuple[Array, Array]:
        peak = potential.max(axis=1)
        shape = np.exp((potential - peak[:, None]) / self._phit)
        filled = shape @ self._widths
        edge = -peak - self._phit * np.log(filled / self._thickness)
        return edge[None], (shape / filled[:, None])[None]


class TransistorSolver:
    """Solves one bias after another, each from the last one's potential.

    `quantum=False` has Boltzmann carriers with no confinement, and needs `Diffusion`.
    `largest_step` bounds the mesh along the channel, in m; `tolerance` is in kT/q. A transport
    whose charges are rough may never meet it: `rough_tolerance` then serves, after a few steps.
    """

    def __init__(
        self,
        device: Transistor,
        transport: Transport,
        quantum: bool = True,
        largest_step: float | None = None,
        tolerance: float = 1e-3,
        rough_tolerance: float = 0.0,
    ) -> None:
        if not quantum and not isinstance(transport, Diffusion):
            raise DgcompactError("Classical carriers have no subbands: use drift-diffusion.")
        self.device, self.transport, self._tolerance = device, transport, tolerance
        self._rough_tolerance = rough_tolerance
        self.mesh = mesh = TransistorMesh(device, quantum, largest_step)
        self._carriers = (_Confined if quantum else _Classical)(
            device.film, mesh.widths, device.nsd
        )
        self._scales = np.array(
            [[valley.subband_charge(device.film.temp)] for valley in self._carriers.valleys]
        )
        barrier = 10 * device.film.phit * mesh.gated
        self._potential = np.outer(self._carriers.neutral - barrier, np.ones_like(mesh.z))
        self._vd = 0.0

    def solve(self, vg: float, vd: float, vg2: float | None = None) -> TransistorState:
        """At these voltages from the source. Gate 2 is tied to gate 1 unless `vg2` is given."""
        film, mesh = self.device.film, self.mesh
        drives = film.gate_drives(vg, vg if vg2 is None else vg2)
        drop = film.polarity * vd
        towards_drain = np.clip(2 * mesh.x / self.device.length - 1, 0, 1)
        potential = self._potential + (drop - self._vd) * towards_drain[:, None]
        potential[mesh.gated, 0], potential[mesh.gated, -1] = drives
        history: list[tuple[Array, Array]] = []
        for count in range(_ITERATIONS):
            edges, densities = self._carriers(potential[:, mesh.film])
            channel = Channel(
                mesh.x, mesh.doped, self._carriers.valleys, edges, densities, mesh.widths, drop,
                film.temp,
            )  # fmt: skip
            flow = self.transport(channel)
            step = self._poisson(potential, channel, flow)
            potential, size = potential + step, np.abs(step).max() / film.phit
            if size < self._tolerance or (count >= _PATIENCE and size < self._rough_tolerance):
                self._potential, self._vd = potential, drop
                qg1, qg2 = film.polarity * mesh.enclosed(potential)[mesh.gated][:, [0, -1]].sum(0)
                current = film.polarity * flow.current
                return TransistorState(current, qg1, qg2, channel, flow, mesh.z, -potential)
            near = size * film.phit < _NEAR * (1 + count / 10)  # a cycle is mixed in the end
            history = [*history[-_HISTORY:], (potential, step[:, mesh.film])] if near else []
            potential = _mixed(history) if len(history) > 1 else potential
        raise DgcompactError(
            f"The 2-D solver did not converge at vg={vg:g}, vd={vd:g}. "
            "Approach this bias in smaller steps."
        )

    def _poisson(self, potential: Array, channel: Channel, flow: Flow) -> Array:
        """The change of potential, if the charge at each point kept its quasi-Fermi level."""
        mesh, phit = self.mesh, self.device.film.phit
        charges = np.maximum(flow.charges, _LEAST_CHARGE)
        carriers = np.einsum("sx,sxz->xz", charges, channel.densities)
        carriers *= np.outer(mesh.lengths, mesh.widths)
        filling = ((charges**2 / self._scales).sum(0) / charges.sum(0))[:, None]
        filling = np.maximum(filling, charges.max(0)[:, None] / self._scales.sum())
        eta = filling + np.log(-np.expm1(-filling))
        log_carriers = np.log(np.maximum(carriers, 1e-300)) - log_filling(eta)
        # Past this charge a volume screens itself, and a longer step would overshoot.
        screening = np.log(0.05 * Q * self.device.nsd * np.outer(mesh.lengths, mesh.widths))
        change = np.zeros_like(potential)
        for _ in range(_ITERATIONS):
            level = eta + change[:, mesh.film] / phit
            logarithm = log_carriers + log_filling(level)
            carriers, slope = np.exp(logarithm), filling_slope(level)
            step = mesh.newton_step(potential + change, carriers, carriers * slope / phit)
            room = 1 / slope + np.maximum(screening - logarithm, 0)
            excess = np.maximum(step[:, mesh.film] / phit - room, 0)
            step[:, mesh.film] -= phit * (excess - np.log1p(excess))
            change += step
            if np.abs(step).max() < phit:
                break
        return change


def _mixed(history: list[tuple[Array, Array]]) -> Array:
    """Anderson (1965): the blend of the last potentials whose steps cancel best."""
    potentials, steps = (np.array(part) for part in zip(*history, strict=True))
    changes = np.diff(steps, axis=0).reshape(len(history) - 1, -1)
    sizes = np.linalg.norm(changes, axis=1) + 1e-300
    changes /= sizes[:, None]
    weights = np.linalg.lstsq(changes @ changes.T, changes @ steps[-1].ravel(), rcond=1e-12)[0]
    return potentials[-1] - np.tensordot(weights / sizes, np.diff(potentials, axis=0), 1)
