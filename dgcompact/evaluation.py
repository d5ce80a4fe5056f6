"""The compact model on NumPy arrays."""

import warnings
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.device import ROOM_TEMPERATURE, Device
from dgcompact.errors import DgcompactError
from dgcompact.symbolic.expressions import Expr

_HEAT_STEPS, _HEAT_TOLERANCE = 50, 1e-9  # K
_RESISTOR_STEPS, _RESISTOR_TOLERANCE = 200, 1e-10  # V


class Evaluation:
    """Currents, charges and their derivatives, each computed when it is first read.

    Currents flow into the terminals. Arrays with leading terminal axes are in the order of
    `terminals`: d, g, s, then b or g2. Derivatives are at a fixed device temperature.
    """

    def __init__(self, device: Device, voltages: dict[str, Array], temp: float) -> None:
        self._model = device._model(temp)
        for check in self._model.failed_checks():
            warnings.warn(f"{device.module}: {check.message}", stacklevel=3)
        self._program = self._model.program
        self._count = device["m"]
        self.terminals: tuple[str, ...] = self._program.terminals
        self._shape = voltages["s"].shape
        # [terminal, point], behind the resistors. The substrate is at 0 V.
        grounded = np.zeros(self._shape)
        self._inner = np.array([voltages.get(node, grounded).ravel() for node in self.terminals])
        self._inputs = {name: np.zeros(grounded.size) for name in self._program.probes}
        self._resistances = np.array([self._model.setup.get(f"r_{n}", 0) for n in self.terminals])
        self._apply(self._inner)
        if self._resistances.any():
            self._find_inner_voltages()

    def _apply(self, inner: Array) -> None:
        self._inner, at = inner, dict(zip(self.terminals, inner, strict=True))
        for name, node in self._program.probes.items():
            if node in at:
                self._inputs[name] = at[node] - at["s"]
        if self._model.setup["rth"] > 0:
            self._balance_heat()

    def _find_inner_voltages(self) -> None:
        """Newton's method on the resistors' drops. A step that does not help is halved."""
        outer = best = self._inner
        least = np.full(outer.shape[1], np.inf)
        step = np.zeros_like(outer)
        for _ in range(_RESISTOR_STEPS):
            drops = self._resistances[:, None] * self._sum(self._program.currents, False)[:, 0]
            error = outer - self._inner - drops
            size = np.abs(error).max(axis=0)
            newton = np.einsum("ijp,jp->ip", self._inner_by_outer(), error)
            if np.all(np.abs(newton) <= _RESISTOR_TOLERANCE * (1 + np.abs(outer).max(axis=0))):
                self._apply(self._inner + newton)
                return
            helps = size < least
            best, least = np.where(helps, self._inner, best), np.minimum(size, least)
            step = np.where(helps, newton, step / 2)
            self._apply(best + step)
        raise DgcompactError("The drops across rsw, rdw and rgext do not settle at this bias.")

    def _inner_by_outer(self) -> Array:
        """[i, j, point] is d(inner voltage i) / d(terminal voltage j)."""
        feedback = self._resistances[:, None, None] * self._sum(self._program.currents, True)
        inverse = np.linalg.inv(np.eye(len(feedback)) + feedback.transpose(2, 0, 1))
        return inverse.transpose(1, 2, 0)

    def _balance_heat(self) -> None:
        for _ in range(_HEAT_STEPS):
            heat = self._model.run(self._inputs, ["heat_flow"], gradients=True)
            row = list(self._program.probes).index("rise")
            cooling = self._model.setup["width"] / self._model.setup["rth"]
            step = heat["heat_flow"] / np.maximum(heat["d_heat_flow"][row], cooling / 4)
            self._inputs["rise"] -= step
            if np.all(np.abs(step) <= _HEAT_TOLERANCE * (1 + self._inputs["rise"])):
                return
        raise DgcompactError("Self-heating does not settle at this bias: lower rth.")

    def _sum(self, branches: Mapping[tuple[str, str], Expr], gradients: bool) -> Array:
        """Branch quantities at the inner nodes of one device: [node, voltage or 1, point]."""
        variables = {nodes: expr.name for nodes, expr in branches.items()}
        values = self._model.run(self._inputs, list(variables.values()), gradients)
        place = self.terminals.index
        size = len(self.terminals)
        total = np.zeros((size, size if gradients else 1, int(np.prod(self._shape))))
        for (first, second), name in variables.items():
            value = np.zeros(total.shape[1:]) if gradients else values[name]
            for row, node in enumerate(self._program.probes.values()):
                if gradients and node in self.terminals:
                    value[place(node)] = values[f"d_{name}"][row]
                    value[place("s")] -= values[f"d_{name}"][row]
            total[place(first)] += value
            total[place(second)] -= value
        return total * self._model.setup["polarity"]

    def _charges(self, gradients: bool) -> Array:
        total = self._sum({(node, "s"): q for node, q in self._program.charges.items()}, gradients)
        for nodes, capacitor in self._program.capacitors.items():
            across = np.array([(n == nodes[0]) - (n == nodes[1]) for n in self.terminals])
            matrix = self._model.setup[capacitor.capacitance.name] * np.outer(across, across)
            total += matrix[:, :, None] if gradients else (matrix @ self._inner)[:, None]
        return total

    def _on_terminals(self, total: Array) -> Array:
        """A result of `_sum` for all `m` devices, with derivatives by the terminals' voltages."""
        if total.shape[1] == 1:
            total = total[:, 0]
        elif self._resistances.any():
            total = np.einsum("ijp,jkp->ikp", total, self._inner_by_outer())
        return self._count * total.reshape(total.shape[:-1] + self._shape)

    @cached_property
    def currents(self) -> Array:
        """[terminal, ...] in amperes."""
        return self._on_terminals(self._sum(self._program.currents, gradients=False))

    @cached_property
    def charges(self) -> Array:
        """[terminal, ...] in coulombs; they sum to zero."""
        return self._on_terminals(self._charges(gradients=False))

    @cached_property
    def conductances(self) -> Array:
        """[i, j, ...] is d(current i) / d(voltage j), in siemens."""
        return self._on_terminals(self._sum(self._program.currents, gradients=True))

    @cached_property
    def capacitances(self) -> Array:
        """[i, j, ...] is d(charge i) / d(voltage j), in farads: mostly negative for i != j."""
        return self._on_terminals(self._charges(gradients=True))

    @cached_property
    def outputs(self) -> dict[str, Array]:
        """The operating-point outputs of the module, such as `gm`, `vth` and `ft`."""
        values = self._model.run(self._inputs, list(self._program.outputs))
        return {name: value.reshape(self._shape) for name, value in values.items()}

    @property
    def id(self) -> Array:
        """Current into the drain, A."""
        return self.currents[0]

    @property
    def ig(self) -> Array:
        """Current into the gate, A."""
        return self.currents[1]

    @property
    def cgg(self) -> Array:
        """d(Qg)/d(Vg) of terminal g, F."""
        return self.capacitances[1, 1]


def terminal_voltages(
    device: Device, vg: ArrayLike, vd: ArrayLike, vs: ArrayLike, vg2: ArrayLike | None
) -> dict[str, Array]:
    """The voltages by terminal, checked and of one shape."""
    if vg2 is not None and device.module == "dgsym":
        raise DgcompactError("dgsym has one gate terminal: leave out vg2, or use dgasym.")
    try:
        arrays = [np.asarray(v, dtype=float) for v in (vd, vg, vs, vg if vg2 is None else vg2)]
        voltages = dict(zip(("d", "g", "s", "g2"), np.broadcast_arrays(*arrays), strict=True))
    except ValueError as error:
        raise DgcompactError(f"The voltages must be numbers that broadcast: {error}") from None
    if not all(np.isfinite(array).all() for array in arrays):
        raise DgcompactError("A voltage is not a finite number: leave such points out.")
    return voltages


def evaluate(
    device: Device,
    vg: ArrayLike,
    vd: ArrayLike,
    vs: ArrayLike = 0.0,
    vg2: ArrayLike | None = None,
    *,
    temp: float = ROOM_TEMPERATURE,
) -> Evaluation:
    """The model at terminal voltages that broadcast together. `temp` is in kelvin.

    Gate 2 of `dgasym` follows `vg` unless `vg2` is given.
    """
    return Evaluation(device, terminal_voltages(device, vg, vd, vs, vg2), temp)
