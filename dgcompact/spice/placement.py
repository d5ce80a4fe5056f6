"""A `Device` in a PySpice circuit."""

import hashlib
from typing import Any

from dgcompact.device import Device
from dgcompact.errors import DgcompactError
from dgcompact.spice import ngspice
from dgcompact.spice.modules import compiled, instance_line, model_line

_FORBIDDEN = set(" \t\r\n=(),;${}'\"")


def place(
    circuit: Any,
    name: str | int,
    device: Device,
    d: object,
    g: object,
    s: object,
    b: object = None,
) -> None:
    """Add `device` to a PySpice `Circuit` or `SubCircuit` as the instance `n<name>`.

    The last node is the substrate of `dgsym` or gate 2 of `dgasym`; left out, it is tied to the
    source or to `g`. `circuit.simulator()` then loads the compiled module by itself.
    """
    if b is None:
        b = g if device.module == "dgasym" else s
    label, *nodes = (str(word) for word in (name, d, g, s, b))
    for word in (label, *nodes):
        if not word or _FORBIDDEN & set(word) or not word.isprintable():
            raise DgcompactError(
                f"{word[:60]!r} cannot name a device or a node: use letters, digits and _."
            )
    lines = circuit.raw_spice.lower().splitlines()
    if any(line.startswith(f"n{label.lower()} ") for line in lines):
        raise DgcompactError(f"The circuit has a device n{label} already: choose another name.")
    # Named by its content, so that equal cards are shared and different ones never clash.
    digest = hashlib.sha256(model_line("card", device).encode()).hexdigest()[:8]
    model = f"{device.module}_{digest}"
    card = model_line(model, device)
    if card not in lines:
        circuit.raw_spice += f"\n{card}"
    circuit.raw_spice += f"\n{instance_line(label, nodes, model, device)}\n"
    ngspice.attach(circuit, [compiled(device.module)])
