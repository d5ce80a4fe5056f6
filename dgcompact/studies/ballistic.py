"""`balmod` against ballistic waves and phonon scattering."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dgcompact.calibration.ballistic import FREE_MOBILITY, UNSEEN, sample, with_scattering
from dgcompact.solvers.reference_curves import ReferenceCurves, solved_curves, stored_curves
from dgcompact.studies import Progress
from dgcompact.studies.short_transistors import Match, MatchedGroup, match

LIMITS = (0.012, 0.15)  # V below threshold; of the current above it
LENGTHS = (14e-9, 100e-9, 1e-6)
_MORE_LENGTHS = (20e-9, 40e-9, 300e-9)
_SOLVER_LIMITS = (0.002, 0.03)
_THIN = {"tsi": 3e-9, "tox": 0.5e-9, "tox2": 0.5e-9, "phig": 4.5, "phig2": 4.5, "nsd": 2e26}
_TUNNELLING = {300.0: (6e-9, 8e-9, 10e-9), 150.0: (10e-9, 12e-9, 14e-9)}  # lengths, by kelvin


def tunnelling_curves() -> Iterator[ReferenceCurves]:
    """A film so thin that its gates still control lengths that carriers tunnel through."""
    for temp, lengths in _TUNNELLING.items():
        for length in lengths:
            card = {**_THIN, "l": length, "u0": FREE_MOBILITY, "temp": temp}
            name = f"L = {length * 1e9:.0f} nm, {temp:.0f} K"
            yield solved_curves(name, "ballistic", card, (0.0, 0.3, 0.8), None, (0.05, 0.7))


def groups(full: bool, progress: Progress) -> Iterator[MatchedGroup]:
    """`full` adds more lengths and biases, seeded devices, tunnelling, and the solver itself."""
    tables = stored_curves("ballistic")
    free = [match(t, u0=FREE_MOBILITY) for t in progress(tables, "Ballistic tables", len(tables))]
    yield MatchedGroup("u0=10, ballistic tables", free, LIMITS)
    lengths = sorted(LENGTHS + _MORE_LENGTHS * full)
    drains = (0.05, 0.2, 0.7) if full else (0.05, 0.7)
    fins = [with_scattering(x, drains) for x in progress(lengths, "Scattering", len(lengths))]
    yield MatchedGroup("scattering, 14 nm to 1 µm", [match(each) for each in fins], LIMITS)
    if not full:
        return
    seeded = [match(c) for n in progress(UNSEEN, "Seeded devices", len(UNSEEN)) for c in sample(n)]
    abrupt = [each for each in seeded if not each.reference.card["lun"]]
    for transport in ("ballistic", "scattering"):
        chosen = [each for each in abrupt if each.reference.transport == transport]
        yield MatchedGroup(f"{transport}, seeded devices", chosen, None)
    underlapped = [each for each in seeded if each.reference.card["lun"]]
    yield MatchedGroup("both, seeded devices with underlap", underlapped, None)
    for curves in tunnelling_curves():
        yield MatchedGroup(f"tunnelling, {curves.name}", [match(curves)], None)
    waves = [_solver_match(t) for t in progress(tables, "The solver's waves", len(tables))]
    yield MatchedGroup("the solver itself, ballistic tables", waves, _SOLVER_LIMITS)


def _solver_match(table: ReferenceCurves) -> Match:
    """Every third gate voltage, at the lowest and the highest drain voltage."""
    slope = np.gradient(np.log(table.current), table.vg, axis=1)[::2, ::3]
    part = replace(table, vg=table.vg[::3], vd=table.vd[::2], current=table.current[::2, ::3])
    ours = solved_curves("", "ballistic", part.card, part.vg, part.vg2, part.vd)
    return Match(part, ours.current, slope, np.full_like(slope, np.nan))
