"""Accuracy from geometry alone: dgsym and BSIM-CMG against the Poisson-Schrödinger solver.

The gate is long and the mobility constant, so that only the charge model is compared. BSIM-CMG
gets the solver's material constants and runs with every combination of its three quantum
switches; its best result for each figure is the one reported. One of the switches is also a
fitting factor, so the best of several values of it is reported beside.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from benchmarks.contenders import BSIM_CMG, DGSYM, Contender
from dgcompact import Device, solve
from dgcompact.arrays import Array
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import BAND_GAP_SI, ZERO_CELSIUS, thermal_voltage
from dgcompact.spice.batch import run_batch

THICKNESSES = (3e-9, 5e-9, 10e-9, 20e-9)
_TEMP = 300.15  # K, at which BSIM-CMG takes its material constants
_LENGTH, _HEIGHT = 10e-6, 1e-6
_VG = np.linspace(0.1, 1.3, 25)
_VD = (0.05, 1.0)
_SWITCHES = ("qmfactor", "qmtcencv", "qmfactorcv")
_UNFITTED = list(itertools.product((0, 1), repeat=len(_SWITCHES)))
_TUNED = [(1, 0, factor) for factor in (0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5)]


def _curves(contender: Contender) -> tuple[Array, Array]:
    """Id at each drain voltage, and Cgg at Vds = 0."""
    lines = ["curves", contender.cards()[0], f".temp {_TEMP - ZERO_CELSIUS}"]
    lines.append(".options gmin=1e-30 reltol=1e-9 abstol=1e-25")
    points = list(itertools.product((*_VD, 0.0), _VG))
    for k, (vd, vg) in enumerate(points):
        lines += [contender.device(str(k), f"d{k}", f"g{k}", "0", "nch")]
        lines += [f"vd{k} d{k} 0 {vd}", f"vg{k} g{k} 0 {vg} ac 1"]
    dc, ac = run_batch("\n".join(lines), ["op", "ac lin 1 1 1"], [contender.compile()[0]]).analyses
    current = np.reshape([-dc[f"i(vd{k})"][0] for k in range(len(points))], (-1, len(_VG)))
    cgg = np.reshape([-ac[f"i(vg{k})"][0].imag for k in range(len(points))], (-1, len(_VG)))
    return current[:-1], cgg[-1] / (2 * math.pi)


def _ideal_peers(tsi: float, settings: Sequence[Sequence[float]]) -> Iterator[Contender]:
    states = bulk_density_of_states(1, _TEMP)
    intrinsic = states * math.exp(-BAND_GAP_SI / (2 * thermal_voltage(_TEMP)))
    card = (
        f"geomod=0 eot=1n toxp=1n hfin={_HEIGHT} epsrsub=11.7 nc0sub={states} ni0sub={intrinsic} "
        "nbody=1e18 u0=0.03 ua=0 rdsmod=2 rdsw=0 vsat=1e9 cfs=0 cdsc=0 cdscd=0 eta0=0 "
        "pdibl1=0 pdibl2=0 pclm=0"
    )
    for values in settings:
        switches = " ".join(f"{name}={on}" for name, on in zip(_SWITCHES, values, strict=True))
        yield replace(
            BSIM_CMG,
            card=f"{card} {switches}",
            n_card="phig=4.61",
            instance=f"l={_LENGTH} tfin={tsi}",
        )


def errors(tsi: float) -> Array:
    """Worst relative errors: [ours, peer, tuned peer] by [Id, Id when on, Cgg over its peak]."""
    device = Device(tsi=tsi, l=_LENGTH, w=_HEIGHT)
    truth = solve(device, _VG, np.array(_VD)[:, None], temp=_TEMP)
    true_cgg = truth.capacitance[0] * _LENGTH * _HEIGHT

    def of(contender: Contender) -> list[float]:
        current, cgg = _curves(contender)
        miss = np.abs(current / truth.id - 1)
        return [miss.max(), miss[:, -1].max(), np.abs(cgg - true_cgg).max() / true_cgg.max()]

    ours = replace(
        DGSYM, card=f"tsi={tsi} scemod=0", n_card="phig=4.61", instance=f"l={_LENGTH} w={_HEIGHT}"
    )
    best = [
        np.min([of(peer) for peer in _ideal_peers(tsi, settings)], axis=0)
        for settings in (_UNFITTED, _TUNED)
    ]
    return np.array([of(ours), *best])
