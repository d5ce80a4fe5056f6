"""Seeded random short transistors, and their curves from the 2-D solver."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from dgcompact.arrays import Array
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.physics.film import Film
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.solvers.reference_curves import ReferenceCurves, solved_curves, transistor_of_card

MOBILITY = 0.03  # m^2/Vs
KINDS = ("symmetric", "FD-SOI", "symmetric", "two gates")
_POLY_PAIRS = 320  # from this number on, every device has an n+ and a p+ gate
FITTED, UNSEEN = [*range(240), *range(328, 352)], range(240, 328)
_OVERDRIVES = np.linspace(-0.45, 0.55, 11)  # V from the long channel's threshold
_NM = 1e-9


def film_of(card: dict[str, float]) -> Film:
    return transistor_of_card({"l": 1.0} | card).film


def _draw(kind: str, rng: np.random.Generator) -> tuple[dict[str, float], float | None]:
    """A card, and the voltage of gate 2 unless it is tied."""

    def between(low: float, high: float) -> float:
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")

    polarity = 1 if rng.random() < 0.75 else -1
    card = {
        "polarity": polarity,
        "surface": 100 if rng.random() < 0.75 else 110,
        "temp": float(rng.choice([150, 220, 300, 300, 300, 400])),
        "nsd": between(5e25, 4e26),
        "lun": between(1 * _NM, 5.5 * _NM) if rng.random() < 0.3 else 0.0,
        "tsi": between(2.8 * _NM, 13 * _NM),
        "tox": between(0.6 * _NM, 2 * _NM),
        "phig": 4.61 - 0.11 * polarity,
    }
    card |= {"tox2": card["tox"], "phig2": card["phig"]}
    back = None
    if kind == "FD-SOI":
        card |= {"tsi": between(4.5 * _NM, 9 * _NM), "tox": between(0.8 * _NM, 1.6 * _NM)}
        card |= {"tox2": between(8 * _NM, 145 * _NM), "phig2": 4.61 + 0.2 * polarity}
        card["l"] = between(26 * _NM, 40 * _NM if rng.random() < 0.7 else 150 * _NM)
        back = polarity * round(rng.uniform(-2, 3) * min(card["tox2"] / (20 * _NM), 2), 2)
        return card, back
    if kind == "n+ and p+ gates":
        card |= {"polarity": 1, "phig": 4.05, "phig2": 5.17, "lun": 0.0}
    elif kind == "two gates":
        card["tox2"] = between(card["tox"], card["tox"] * (1.01 if rng.random() < 0.4 else 4))
        if rng.random() < 0.6:
            card["phig2"] = round(card["phig"] + polarity * rng.uniform(-0.4, 1.15), 2)
        else:
            back = polarity * round(rng.uniform(-0.4, 0.3), 2)
    elif rng.random() < 0.08:
        card["epsrox"] = between(6, 20)
        card["tox"] = card["tox2"] = float(f"{card['tox'] * (card['epsrox'] / 3.9) ** 0.7:.3g}")
    lengths = between(1.4, 3.2) if rng.random() < 0.75 else between(3.2, 15)
    card["l"] = float(f"{lengths * scale_length(film_of(card)):.3g}")
    return card, back


def _threshold(film: Film, back: float | None) -> float:
    """Where the long channel holds the oxides' capacitance times kT/q."""
    solver = FilmSolver(film)
    wanted = film.eps_ox * (1 / film.tox + 1 / film.tox2) * film.phit

    def excess(vg: float) -> float:
        return float(np.log(solver.solve(vg, vg if back is None else back).charge / wanted))

    return float(brentq(excess, -2.5 * film.polarity, 2.5 * film.polarity, xtol=5e-3))


class Drawn(NamedTuple):
    kind: str
    card: dict[str, float]
    vg2: float | None
    threshold: float
    vd: Array
    rng: np.random.Generator  # for what else a recipe draws


def drawn(number: int) -> Drawn:
    """The same device for the same number."""
    rng, kind = np.random.default_rng([11, number]), KINDS[number % len(KINDS)]
    kind = kind if number < _POLY_PAIRS else "n+ and p+ gates"
    card, back = _draw(kind, rng)
    vd = card["polarity"] * np.array([0.05, round(rng.uniform(0.15, 0.4), 2), 0.7])
    return Drawn(kind, card, back, _threshold(film_of(card), back), vd, rng)


@cache
def sample(number: int) -> ReferenceCurves:
    """Its diffusive curves, named by its kind."""
    kind, card, back, threshold, vd, _ = drawn(number)
    vg = np.round(threshold + card["polarity"] * _OVERDRIVES, 2)
    return solved_curves(f"{kind} {number}", "diffusive", card | {"u0": MOBILITY}, vg, back, vd)
