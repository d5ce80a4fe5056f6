"""Run a finished card in ngspice at the measured biases, and measure how far it is from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dgcompact.arrays import Array
from dgcompact.fit.curves import Curve, Specimen, grouped
from dgcompact.fit.screening import Mask
from dgcompact.fit.sweeps import spread
from dgcompact.physics.constants import ZERO_CELSIUS
from dgcompact.spice.modules import compiled
from dgcompact.spice.ngspice import simulate

_MOST_POINTS = 12_000
_INSTANCES_AT_ONCE = 250  # ngspice's set-up time grows faster than the circuit
_FREQUENCY = 1e6  # Hz; the model is quasi-static, so any will do
# The terminals that are excited, and the one whose current is read.
_PROBES = {
    "id": ("", "d"),
    "ig": ("", "g"),
    "cgg": ("g", "g"),
    "cgd": ("d", "g"),
    "cgs": ("s", "g"),
    "cgc": ("ds", "g"),
}


@dataclass(frozen=True, eq=False)
class Comparison:
    """A curve, ngspice's values at its points, and which of them are above threshold."""

    curve: Curve
    model: Array
    above_threshold: Mask


def compare(
    card: str, name: str, module: str, polarity: int, curves: Sequence[Curve]
) -> list[Comparison]:
    """Simulate the text of the card: one instance for each measured point."""
    curves = [c.take(spread(len(c.x), _MOST_POINTS // len(curves))) for c in curves]
    found = {}
    for (specimen, quantity), group in grouped(curves).items():
        volts = polarity * np.concatenate([curve.voltages for curve in group])
        chunks = np.array_split(volts, -(-len(volts) // _INSTANCES_AT_ONCE))
        results = [_simulate(card, name, module, specimen, quantity, chunk) for chunk in chunks]
        values, thresholds = np.concatenate(results, axis=1)
        values = polarity * values if quantity == "id" else np.abs(values)
        source = np.minimum(polarity * volts[:, 2], 0)
        above = polarity * (volts[:, 0] - thresholds) > source
        cuts = np.cumsum([len(curve.x) for curve in group])[:-1]
        for curve, model, on in zip(
            group, np.split(values, cuts), np.split(above, cuts), strict=True
        ):
            found[curve] = Comparison(curve, model, on)
    return [found[curve] for curve in curves]


def _simulate(
    card: str, name: str, module: str, specimen: Specimen, quantity: str, volts: Array
) -> Array:
    """[the quantity and the threshold, point]."""
    excited, read = _PROBES[quantity]
    geometry = " ".join(f"{key}={value!r}" for key, value in specimen.geometry)
    lines = ["extraction", card, f".temp {specimen.temp - ZERO_CELSIUS:.6f}"]
    for index, (gate, second, drain) in enumerate(volts.tolist()):
        levels = {"d": drain, "g": gate, "s": 0.0, "b": second if module == "dgasym" else 0.0}
        nodes = [f"{n}{index}" if v or n in excited + read else "0" for n, v in levels.items()]
        lines += [
            f"v{node} {node} 0 dc {level!r} ac {int(terminal in excited)}"
            for node, (terminal, level) in zip(nodes, levels.items(), strict=True)
            if node != "0"
        ]
        lines.append(f"n{index} {' '.join(nodes)} {name} {geometry}")
        lines.append(f".save v{read}{index}#branch" + ("" if excited else f" @n{index}[vth]"))
    command = f"ac lin 1 {_FREQUENCY} {_FREQUENCY}" if excited else "op"
    result = simulate("\n".join(lines), [command], [compiled(module)])
    flow = -np.array([result[f"v{read}{index}#branch"][0] for index in range(len(volts))])
    if excited:
        return np.array([flow.imag / (2 * np.pi * _FREQUENCY), np.zeros(len(flow))])
    return np.array([flow, [result[f"@n{index}[vth]"][0] for index in range(len(volts))]])
