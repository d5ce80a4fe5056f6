"""One transistor of any model in ngspice: its currents, conductances and capacitances."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dgcompact.arrays import Array
from dgcompact.port.source import Settings
from dgcompact.spice.batch import run_batch

_FREQUENCY = 1e6  # Hz: far below any transit frequency
_TIMEOUT = 60.0  # s
_WHITE_FREQUENCY = 1e8  # Hz
# Shares of the supply.
_GATE = (-0.15, 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.1)
_DRAIN = (0.01, 0.07, 0.15, 0.25, 0.37, 0.5, 0.65, 0.82, 1)


@dataclass(frozen=True)
class Transistor:
    """What ngspice needs to place a device. `card` is the text after `.model NAME`."""

    osdi: Path
    card: str
    polarity: int
    instance: Settings
    heat_node: bool = False

    def line(self, name: str, nodes: str, model: str) -> str:
        heat = f" heat_{name}" * self.heat_node
        return f"n{name} {nodes}{heat} {model} {assignments(self.instance)}"


@dataclass(frozen=True)
class Curves:
    """Values at each bias, in the n-channel frame. `cgd` is d(Qg)/d(Vd), and so on."""

    vg: Array
    vd: Array
    vb: Array
    id: Array
    ig: Array
    gm: Array
    gds: Array
    cgg: Array
    cgd: Array
    cdg: Array
    cdd: Array

    def at(self, vg: float, vd: float, vb: float = 0.0) -> int:
        """The index of the nearest bias."""
        return int(np.argmin(abs(self.vg - vg) + abs(self.vd - vd) + abs(self.vb - vb)))


def assignments(settings: Settings) -> str:
    return " ".join(f"{name}={value:.12g}" for name, value in settings.items())


def fitted_biases(vdd: float, back: Sequence[float], sparse: bool = False) -> Array:
    """[point, (vg, vd, vb)]: a grid with no back bias, and a coarser one at each of `back`."""
    coarse = (_GATE[1::2], (_DRAIN[1], _DRAIN[5], _DRAIN[-1]))
    grid = vdd * np.array(list(itertools.product(*(coarse if sparse else (_GATE, _DRAIN)), [0])))
    others = [(vdd * vg, vdd * vd, vb) for vg, vd, vb in itertools.product(*coarse, back)]
    return np.array([*grid, *others])


def unseen_biases(vdd: float) -> Array:
    """The centres of the fitted grid's cells, then the biases of Ion and Ioff."""
    gate, drain = (np.convolve(axis, [0.5, 0.5], "valid") for axis in (_GATE[1:-1], _DRAIN))
    return vdd * np.array([*itertools.product(gate, drain, [0]), (1, 1, 0), (0, 1, 0)])


def simulate(device: Transistor, biases: Array, celsius: float) -> Curves:
    """Two devices a bias, one driven at its gate and one at its drain, in one run."""
    lines = ["curves", f".model dut {device.card}", f".temp {celsius}"]
    lines.append(".options gmin=1e-30 reltol=1e-5")
    tags = [f"{driven}{index}" for driven in "gd" for index in range(len(biases))]
    for tag, (vg, vd, vb) in zip(tags, 2 * (device.polarity * biases).tolist(), strict=True):
        # The drain is at 0 V: elsewhere, rounding across a milliohm would add 0.1 pA to it.
        lines += [
            f"vg{tag} g{tag} 0 dc {vg - vd!r} ac {int(tag[0] == 'g')}",
            f"vd{tag} d{tag} 0 dc 0 ac {int(tag[0] == 'd')}",
            f"vs{tag} s{tag} 0 {-vd!r}",
            f"vb{tag} b{tag} 0 {vb - vd!r}" if vb else "*",
            device.line(tag, f"d{tag} g{tag} s{tag} {'b' if vb else 's'}{tag}", "dut"),
        ]
    commands = ["op", f"ac lin 1 {_FREQUENCY} {_FREQUENCY}"]
    dc, ac = run_batch("\n".join(lines), commands, [device.osdi], timeout=_TIMEOUT).analyses
    (ig, _), (id, _), (ygg, ygd), (ydg, ydd) = (
        -np.reshape([analysis[f"v{terminal}{tag}#branch"][0] for tag in tags], (2, -1))
        for analysis in (dc, ac)
        for terminal in "gd"
    )
    capacitances = (y.imag / (2 * np.pi * _FREQUENCY) for y in (ygg, ygd, ydg, ydd))
    sign = device.polarity
    return Curves(*(*biases.T, sign * id, sign * ig, ydg.real, ydd.real, *capacitances))


def drain_noise(device: Transistor, vg: float, vd: float, celsius: float, exponent: float) -> Array:
    """The white part of the drain current's noise, and the flicker part at 1 Hz: A^2/Hz."""
    sign = device.polarity
    lines = ["noise", f".model dut {device.card}", f".temp {celsius}", "hsense out 0 vd 1"]
    lines += [
        f"vg g 0 dc {sign * vg} ac 1",
        f"vd d 0 {sign * vd}",
        device.line("1", "d g 0 0", "dut"),
    ]
    command = f"noise v(out) vg dec 1 1 {_WHITE_FREQUENCY}"
    spectra = run_batch("\n".join(lines), [command], [device.osdi], timeout=_TIMEOUT).analyses[0]
    power, frequency = spectra["onoise_spectrum"][[0, -1]] ** 2, spectra["frequency"][[0, -1]]
    return np.linalg.solve(np.column_stack([np.ones(2), frequency**-exponent]), power)
