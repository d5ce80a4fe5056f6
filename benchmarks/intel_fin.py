"""Intel's 14 nm n-FinFET from its geometry, with only `phig` and `rdsw` fitted.

`python -m benchmarks.intel_fin FILE`, where FILE is `idvg14nmintel.txt` of the GitHub repository
jpduarte/userjp: Vg, Id in A for each µm of a row of fins, and Vd.
"""

import argparse
from pathlib import Path

import numpy as np
from scipy.optimize import least_squares

from dgcompact import Device, evaluate
from dgcompact.arrays import Array
from dgcompact.spice.testbenches import terminal_curves

_PITCH = 42e-9  # m
# 8 nm wide and 42 nm tall; half of the top counts to each side's gate.
_FIN = {"tsi": 8e-9, "w": 46e-9, "l": 20e-9, "tox": 0.8e-9, "nfin": 1e-6 / _PITCH}
_CARDS: dict[str, dict[str, float]] = {
    "revision=1": {"revision": 1},
    "revision=2 balmod=0": {"revision": 2, "balmod": 0},
    "revision=2": {"revision": 2},
    "revision=2 lun=5n": {"revision": 2, "lun": 5e-9},
}
_ON = 0.45  # V at the gate
_THRESHOLD = 1e-6  # A for each µm


def fitted(card: dict[str, float], vg: Array, vd: Array, measured: Array) -> Device:
    """The least squares of ln Id."""

    def device(x: Array) -> Device:
        return Device(**_FIN, **card, phig=x[0], rdsw=1e-6 * x[1])

    def errors(x: Array) -> Array:
        return np.log(evaluate(device(x), vg, vd).id / measured)

    return device(least_squares(errors, [4.4, 100], bounds=([4, 0], [5, 2000]), x_scale="jac").x)


def figures(vg: Array, vd: Array, current: Array) -> list[str]:
    """On-currents, swing and DIBL."""
    curves = [(vg[vd == v][::-1], current[vd == v][::-1]) for v in (vd.min(), vd.max())]
    low, high = (np.interp(np.log(_THRESHOLD), np.log(i), v) for v, i in curves)
    gate, drain = curves[1]
    swing = (gate[2] - gate[0]) / np.log10(drain[2] / drain[0])
    on = (f"{1e3 * i[-1]:.2f}" for _, i in curves)
    return [*on, f"{1e3 * swing:.0f}", f"{1e3 * (low - high) / np.ptp(vd):.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    try:
        vg, measured, vd = np.loadtxt(parser.parse_args().file, skiprows=1, unpack=True)
    except (OSError, ValueError) as error:
        parser.error(f"give the three columns of idvg14nmintel.txt: {error}")
    head = ["card", "phig", "rdsw, Ω µm", "rms error, on", "Idlin, mA/µm", "Idsat"]
    head += ["swing, mV/dec", "DIBL, mV/V"]
    rows = [head, ["---"] * len(head), ["measured", "", "", "", *figures(vg, vd, measured)]]
    for name, card in _CARDS.items():
        device = fitted(card, vg, vd, measured)
        current, _ = terminal_curves(device, vg, vd)
        rms = np.sqrt(np.mean((current / measured - 1)[vg > _ON] ** 2))
        values = f"{device['phig']:.2f}", f"{1e6 * device['rdsw']:.0f}", f"{rms:.0%}"
        rows.append([f"`{name}`", *values, *figures(vg, vd, current)])
    print(*(f"| {' | '.join(row)} |" for row in rows), sep="\n")


if __name__ == "__main__":
    main()
