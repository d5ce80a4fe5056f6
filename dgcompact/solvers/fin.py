"""Self-consistent 2-D Poisson-Schrödinger solver of a fin's cross-section (Hossain et al. 2012).

The gate covers both sidewalls and, in a tri-gate, the top and its corners. No field leaves
through a face without a gate. Half of the fin is solved, from its middle plane outwards.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film
from dgcompact.solvers.fin_carriers import Axis, ClassicalFin, ConfinedFin, Filling
from dgcompact.solvers.mesh import Mesh, graded_edges

SHORTEST_SIDE, LONGEST_SIDE = 1e-9, 100e-9  # m
LARGEST_AREA = 1000e-18  # m^2; the time grows as the cube of the area
LARGEST_DRIVE = 5.0  # V past the band edge
_TOLERANCE = 3e-7  # V, on Poisson's equation
_PROBE = 5e-4  # V; the step that gives the capacitance
_LARGEST_RAMP = 0.25  # V between solutions above threshold
_MAX_STEPS = 100
_DECAY_LENGTH = 0.2e-9  # m; of a wave in SiO2, roughly
_CORNER_LOSS = 1e-9  # m of gate width that confinement takes from a tri-gate's corners and foot


@dataclass(frozen=True)
class FinState:
    """The fin at one gate voltage. Maps are indexed [x, y]."""

    vg: float
    x: Array  # m from the middle plane
    y: Array  # m from the fin's foot
    band_edge: Array  # eV above the Fermi level, without the oxide's offset
    density: Array  # carriers per m^3
    levels: Array  # eV above the Fermi level; empty in the classical mode
    charge: float  # magnitude of the mobile charge, C per metre of channel
    cgg: float  # F per metre of channel


def card_geometry(width: float, height: float, tri_gate: bool) -> tuple[float, float]:
    """`w` and `tsi` of the double gate that stands for a fin: its gated perimeter and its area."""
    if not tri_gate:
        return height, width
    half_perimeter = height + width / 2
    return half_perimeter - _CORNER_LOSS, width * height / half_perimeter


def check_fin(film: Film, height: float) -> None:
    """Refuse what the solver does not take."""
    for name, side in {"tsi": film.tsi, "the fin height": height}.items():
        if not SHORTEST_SIDE <= side <= LONGEST_SIDE:
            raise DgcompactError(
                f"The 2-D solver takes sides of 1 to 100 nm, and {name} is {side:g} m. "
                "Lengths are in metres: write 40n for 40 nm."
            )
    if film.tsi * height > LARGEST_AREA * (1 + 1e-9):
        raise DgcompactError(
            f"A fin of {film.tsi * 1e9:g} x {height * 1e9:g} nm is past the 2-D solver's limit of "
            f"{LARGEST_AREA * 1e18:g} nm^2. The 1-D solver describes a fin this large."
        )
    if film.tox > LONGEST_SIDE:
        raise DgcompactError(f"tox={film.tox:g} m is past the 2-D solver's limit of 100 nm.")
    if (film.tox, film.phig) != (film.tox2, film.phig2):
        raise DgcompactError("A fin has one gate all round it: leave out tox2 and phig2.")
    if not film.has_metal_gates:
        raise DgcompactError("The 2-D solver has a metal gate: leave out ngate and nbg.")
    if film.ttail:
        raise DgcompactError("The 2-D solver has no band tail: leave out ttail.")


def _axis(film: Film, length: float, gated: bool, quantum: bool) -> Axis:
    """Silicon from 0 to `length`, finest at that end, then the oxide if a gate lies beyond."""
    first, growth = (2e-9, 1.5) if quantum else (0.15e-9, 5.0)
    edges = length - graded_edges(length, first, growth, 4e-9 if quantum else 12e-9)[::-1]
    silicon = len(edges) - 1
    if gated:
        reach = 6 * _DECAY_LENGTH if film.barrier else 3e-9
        edges = np.append(edges, length + graded_edges(film.tox, reach, 4.0, LONGEST_SIDE)[1:])
    return Axis(Mesh(edges), (np.arange(len(edges) - 1) < silicon).astype(float))


def _laplacian(x: Axis, y: Axis, x_region: Array, y_region: Array) -> sparse.csr_array:
    """The weak form of -div grad over a rectangle of elements."""
    across = sparse.csr_array(x.mesh.stiffness(x_region))
    up = sparse.csr_array(y.mesh.stiffness(y_region))
    return sparse.csr_array(
        sparse.kron(across, sparse.diags_array(y.mesh.weights(y_region)), format="csr")
        + sparse.kron(sparse.diags_array(x.mesh.weights(x_region)), up, format="csr")
    )


def _factor(matrix: sparse.csr_array) -> SuperLU:
    return splu(sparse.csc_array(matrix), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})


class FinSolver:
    """Newton's method on the carriers' local response, sped up by Anderson mixing.

    The unknown is the band edge at each node, measured from its value at the gate.
    """

    def __init__(self, film: Film, height: float, tri_gate: bool, quantum: bool = True) -> None:
        check_fin(film, height)
        self.film = film
        x, y = _axis(film, film.tsi / 2, True, quantum), _axis(film, height, tri_gate, quantum)
        self._x, self._y = x.mesh.nodes, y.mesh.nodes
        self._areas = np.outer(x.weights, y.weights)
        self._carriers = (ConfinedFin if quantum else ClassicalFin)(film, x, y)
        silicon = np.outer(x.silicon_weights, y.silicon_weights)
        self._free = np.ones_like(silicon, dtype=bool)
        self._free[-1] = False
        if tri_gate:
            self._free[:, -1] = False
        self._dopants = Q * film.nbody * silicon[self._free]

        everywhere = _laplacian(x, y, np.ones_like(x.in_silicon), np.ones_like(y.in_silicon))
        poisson = film.eps_ox * everywhere
        poisson += (film.eps_si - film.eps_ox) * _laplacian(x, y, x.in_silicon, y.in_silicon)
        free = self._free.ravel()
        self._poisson = poisson[free][:, free]

        core = (silicon[self._free] > 0).astype(float)
        oxide = core == 0
        core[oxide] = _factor(self._poisson[oxide][:, oxide]).solve(-(self._poisson @ core)[oxide])
        #: F/m between the gate and a fin of metal: the most that Cgg can be.
        self.cox = 2 * float(core @ self._poisson @ core)
        self._empty = _factor(self._poisson).solve(self._dopants)

    def sweep(self, voltages: Iterable[float]) -> Iterator[FinState]:
        """One state for each gate voltage, in turn. An ordered sweep is the fastest."""
        # The carriers are still few when the band edge is nowhere below this.
        threshold = float(self._empty.min()) - 4 * self.film.phit
        reached, bending, tangent = threshold, self._empty, np.zeros_like(self._empty)
        for vg in voltages:
            drive, _ = self.film.gate_drives(vg, vg)
            if not drive <= LARGEST_DRIVE:
                raise DgcompactError(
                    f"vg={vg:g} V is past the 2-D solver's limit, {LARGEST_DRIVE:g} V of drive."
                )
            if drive < threshold or reached < threshold:
                reached, bending, tangent = min(drive, threshold), self._empty, 0 * tangent
            ramp = max(1, math.ceil(abs(drive - reached) / _LARGEST_RAMP))
            for stop in np.linspace(reached, drive, ramp + 1)[1:]:
                bending, filling, jacobian = self._relax(stop, bending + tangent * (stop - reached))
                tangent, reached = jacobian.solve(filling.response[self._free]), stop
            probed, raised, _ = self._relax(drive + _PROBE, bending + tangent * _PROBE, jacobian)
            tangent = (probed - bending) / _PROBE
            yield self._state(vg, self._band_edge(drive, bending), filling, raised)

    def _band_edge(self, drive: float, bending: Array) -> Array:
        band_edge = np.full(self._free.shape, -drive)
        band_edge[self._free] += bending
        return band_edge

    def _state(self, vg: float, band_edge: Array, filling: Filling, raised: Filling) -> FinState:
        charge, more = 2 * float(filling.charge.sum()), 2 * float(raised.charge.sum())
        # The logarithm makes the one-sided difference exact below threshold.
        cgg = charge * math.log(more / charge) / _PROBE if charge else 0.0
        density = filling.charge / (Q * self._areas)
        return FinState(vg, self._x, self._y, band_edge, density, filling.levels, charge, cgg)

    def _relax(
        self, drive: float, bending: Array, jacobian: SuperLU | None = None
    ) -> tuple[Array, Filling, SuperLU]:
        trials: list[Array] = []
        steps: list[Array] = []
        for _ in range(_MAX_STEPS):
            filling = self._carriers.fill(self._band_edge(drive, bending))
            if jacobian is None:
                response = sparse.diags_array(filling.response[self._free])
                jacobian = _factor(self._poisson + response)
            source = filling.charge[self._free] + self._dopants
            step = jacobian.solve(source - self._poisson @ bending)
            size = float(np.abs(step).max())
            if size < _TOLERANCE:
                # The carriers are far stiffer than the oxide: give them the last step too.
                charge = filling.charge.copy()
                charge[self._free] -= filling.response[self._free] * step
                return bending + step, replace(filling, charge=charge), jacobian
            if size > self.film.phit / 2:  # far off: a damped step, and a fresh Jacobian
                reach = 2 * self.film.phit
                bending = bending + step * math.asinh(size / reach) * reach / size
                jacobian, trials, steps = None, [], []
                continue
            trials.append(bending + step)
            steps.append(step)
            mix = np.linalg.lstsq(np.diff(steps, axis=0).T, step)[0]
            bending = trials[-1] - mix @ np.diff(trials, axis=0)
        raise DgcompactError(
            f"The 2-D solver did not converge at {drive:g} V of drive and {self.film.temp:g} K. "
            "It is made for 77-473 K and up to 2 V of overdrive."
        )
