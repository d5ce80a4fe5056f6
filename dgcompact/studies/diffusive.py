"""`revision=2 balmod=0` against drift-diffusion in the subbands."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.integrate import simpson

from dgcompact.calibration.transistor_samples import UNSEEN, sample
from dgcompact.device import Device
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.physics.film import Film
from dgcompact.solvers.reference_curves import (
    ReferenceCurves,
    solved_curves,
    stored_curves,
    transistor_of_card,
)
from dgcompact.spice.testbenches import terminal_curves
from dgcompact.studies import Progress
from dgcompact.studies.short_transistors import Match, MatchedGroup, match

LIMITS, CGG_LIMIT = (0.007, 0.07), 0.06  # V below threshold, of the current above; of the peak
UNDERLAP_LIMITS = (0.010, 0.20)
SHORTEST, SHORTEST_FD_SOI = 1.5, 28e-9  # scale lengths; m
_BURIED = 4  # times tox: a thicker tox2 makes a device FD-SOI
_FIN = {"tsi": 5e-9, "tox": 1e-9, "tox2": 1e-9, "phig2": 4.5, "l": 16e-9}
_FD_SOI = {"tsi": 7e-9, "tox": 1.1e-9, "tox2": 25e-9, "phig2": 4.8, "l": 28e-9}


def shortest_gate(film: Film) -> float:
    """For which the limits are meant to hold, in m."""
    shortest = SHORTEST * scale_length(film)
    return min(shortest, SHORTEST_FD_SOI) if film.tox2 > _BURIED * film.tox else shortest


def match_with_cgg(curves: ReferenceCurves) -> Match:
    """Cgg is the mean between two gate voltages, since the reference has only the charges."""
    device = Device(curves.module, revision=2, balmod=0, **curves.settings)
    vg = np.linspace(curves.vg[:-1], curves.vg[1:], 5)[:, None]
    _, cgg = terminal_curves(device, vg, curves.vd[:, None], curves.vg2, curves.card["temp"])
    found = simpson(cgg, dx=1 / 4, axis=0) / device["w"]
    exact = np.diff(curves.qg1 + (curves.vg2 is None) * curves.qg2) / np.diff(curves.vg)
    errors = np.abs(found - exact) / np.nanmax(exact, axis=1, keepdims=True)
    return replace(match(curves, balmod=0), cgg_error=float(errors[np.isfinite(exact)].max()))


def with_underlap(fd_soi: bool, lun: float) -> ReferenceCurves:
    card = {**(_FD_SOI if fd_soi else _FIN), "lun": lun}
    card |= {"phig": 4.5, "nsd": 2e26, "u0": 0.03, "temp": 300.0}
    name = f"{'FD-SOI' if fd_soi else 'fin'}, lun = {lun * 1e9:g} nm"
    gates = np.linspace(0, 0.9, 7)
    return solved_curves(name, "diffusive", card, gates, 0.0 if fd_soi else None, (0.05, 0.7))


def groups(full: bool, progress: Progress) -> Iterator[MatchedGroup]:
    """`full` adds seeded devices. They and the underlaps are outside the constants' fit."""
    tables = stored_curves("diffusive")
    matches = [match_with_cgg(t) for t in progress(tables, "Diffusive tables", len(tables))]
    yield MatchedGroup("balmod=0, diffusive tables", matches, LIMITS, CGG_LIMIT)
    cases = [(fd_soi, lun) for fd_soi in (False, True) for lun in (2e-9, 5e-9)]
    gaps = [match_with_cgg(with_underlap(*c)) for c in progress(cases, "Underlap", len(cases))]
    yield MatchedGroup("balmod=0, underlap of 2 and 5 nm", gaps, UNDERLAP_LIMITS)
    if not full:
        return
    kinds: dict[str, list[Match]] = {}
    for number in progress(UNSEEN, "Seeded devices", len(UNSEEN)):
        curves = sample(number)
        if curves.card["l"] >= shortest_gate(transistor_of_card(curves.card).film):
            kind = "with underlap" if curves.card["lun"] else curves.name.rpartition(" ")[0]
            kinds.setdefault(kind, []).append(match_with_cgg(curves))
    for kind, found in kinds.items():
        yield MatchedGroup(f"balmod=0, seeded, {kind}", found, None)
