"""The compiled modules in real ngspice, at many biases in one run."""

from types import SimpleNamespace

import numpy as np

from dgcompact.spice.modules import compiled, instance_line, model_line
from dgcompact.spice.ngspice import simulate

# ngspice's defaults stop at 1e-12 A and three digits.
EXACT = ".options reltol=1e-12 abstol=1e-40 vntol=1e-15"


def in_ngspice(
    device, vg, vd, vs=0.0, vg2=None, *, temp=300.0, outputs=(), excite=None, options=EXACT
):
    """One instance for each bias. Gives `currents` [terminal, ...], `id` and the `outputs`.

    With `excite` (a terminal's index), also `admittance`: that column of G + jC at 1 rad/s.
    """
    if vg2 is None:
        vg2 = vg if device.module == "dgasym" else 0.0
    voltages = np.broadcast_arrays(*(np.asarray(v, float) for v in (vd, vg, vs, vg2)))
    shape, points = voltages[0].shape, range(voltages[0].size)
    lines = ["bench", model_line("card", device), f".temp {float(temp) - 273.15!r}", options]
    for k in points:
        lines.append(instance_line(str(k), [f"t{t}_{k}" for t in range(4)], "card", device))
        for t, values in enumerate(voltages):
            ac = " ac 1" if t == excite else ""
            lines.append(f"v{t}_{k} t{t}_{k} 0 dc {float(values.flat[k])!r}{ac}")
        lines += [f".save @n{k}[{name}]" for name in outputs]
    commands = ["op"] + [f"ac lin 1 {0.5 / np.pi!r} {0.5 / np.pi!r}"] * (excite is not None)
    result = simulate("\n".join([*lines, ".save all"]), commands, [compiled(device.module)])

    def terminals(analysis):
        values = [[-analysis[f"i(v{t}_{k})"][0] for k in points] for t in range(4)]
        return np.reshape(values, (4, *shape))

    found = SimpleNamespace(currents=terminals(result.analyses[0]), warnings=result.warnings)
    found.id = found.currents[0]
    for name in outputs:
        values = [result.analyses[0][f"@n{k}[{name}]"][0] for k in points]
        setattr(found, name, np.reshape(values, shape))
    if excite is not None:
        found.admittance = terminals(result.analyses[1])
    return found


def capacitances(device, *voltages, **options):
    """[i, j, ...] = dQi/dVj from AC analyses."""
    columns = [in_ngspice(device, *voltages, excite=j, **options).admittance for j in range(4)]
    return np.stack(columns, axis=1).imag
