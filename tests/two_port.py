"""A common-source two-port in ngspice's `sp`, and the chain of short devices that judges it."""

from types import SimpleNamespace

import numpy as np

from dgcompact import Device
from dgcompact.physics.constants import KB
from dgcompact.spice.modules import compiled, instance_line, model_line
from dgcompact.spice.ngspice import simulate

FOUR_KT = 4 * KB * 300.15


def single(device, nodes=("d", "g", "0"), below="0"):
    return [model_line("card", device), instance_line("1", [*nodes, below], "card", device)]


def chain(device, below="0", count=20):
    """The same channel as `count` quasi-static devices in series."""
    short = Device(device.module, **{**device.settings, "l": device["l"] / count, "nqsmod": 0})
    nodes = ["0", *(f"x{k}" for k in range(1, count)), "d"]
    each = (
        instance_line(str(k), [nodes[k + 1], "g", nodes[k], below], "card", short)
        for k in range(count)
    )
    return [model_line("card", short), *each]


def two_port(module, lines, vg, vd, highest, points=1):
    """`y` and the noise currents' correlation `cy`, as [frequency, i, j]: gate, then drain."""
    ports = [
        f"v{n} {node} 0 dc {volts} ac 0 portnum {n} z0 1"
        for n, node, volts in ((1, "g", vg), (2, "d", vd))
    ]
    text = "\n".join(["two-port", *lines, *ports, ".options reltol=1e-8 abstol=1e-20"])
    sweep = f"sp lin {points} {float(highest) / points!r} {float(highest)!r} 1"
    found = simulate(text, [sweep], [compiled(module)]).analyses[0]

    def matrix(name):
        return np.array([[found[name.format(i, j)] for i in (1, 2)] for j in (1, 2)]).T

    return SimpleNamespace(y=matrix("y_{}_{}"), cy=matrix("cy_{}_{}"), nfmin=found["nfmin"].real)
