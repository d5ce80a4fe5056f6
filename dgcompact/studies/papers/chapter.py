"""What the papers' studies share: their result, and the nearest device that a theory covers."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.device import Device
from dgcompact.studies.exhibit import Exhibit

NM, MV = 1e9, 1e3
FEMTOFARADS = 1e3  # per µm^2, in F/m^2
MICROCOULOMBS = 1e2  # per cm^2, in C/m^2
_FILM = ("tsi", "tox", "phig", "polarity", "surface", "epsrox", "epsrsub", "easub", "bg0sub")
_OMISSIONS = {"nbody": "body doping", "barrier": "wave penetration", "ngate": "poly depletion"}


@dataclass(frozen=True)
class Claim:
    """What a paper says, put as a test, and what is found here."""

    source: str
    statement: str
    found: str
    holds: bool


@dataclass(frozen=True)
class Chapter:
    """A paper, or one chapter of it, on one device."""

    title: str
    device: str
    exhibits: list[Exhibit] = field(default_factory=list)
    claims: list[Claim] = field(default_factory=list)

    def claim(self, source: str, statement: str, found: str, holds: object) -> None:
        self.claims.append(Claim(source, statement, found, bool(holds)))

    def bound(
        self, source: str, statement: str, miss: float, limit: float, unit: str = "%"
    ) -> None:
        """A claim of agreement. The papers show it by eye, so the limit is ours."""
        scale, space = {"%": (100, ""), "mV": (MV, " "), "meV": (MV, " ")}[unit]
        shown = max(miss, limit / 1000), limit
        found, allowed = (f"{float(f'{scale * v:.2g}'):g}{space}{unit}" for v in shown)
        found = "under " * bool(miss < shown[0]) + found
        self.claim(source, f"{statement}, to {allowed}", f"out by {found}", miss <= limit)


def covered(device: Device, *, symmetric: bool, keep: tuple[str, ...] = ()) -> tuple[Device, str]:
    """The device's bare film, with the effects in `keep`, and a sentence that describes it."""
    film = device.film()
    card = {name: getattr(film, name) for name in (*_FILM, *keep)}
    card |= {name: device[name] for name in ("l", "u0", "nsd", "vsat")}
    text = f"{'A p' if film.polarity < 0 else 'An n'}-channel {NM * film.tsi:.3g} nm film; gate of "
    text += f"{film.phig:.3g} eV on {NM * film.tox:.3g} nm of oxide"
    if (film.tox, film.phig) != (film.tox2, film.phig2):
        own = f"; gate 2 of {film.phig2:.3g} eV on {NM * film.tox2:.3g} nm"
        text += ". This theory has equal gates, so gate 2 is taken as gate 1" if symmetric else own
    left = [words for name, words in _OMISSIONS.items() if getattr(film, name) and name not in keep]
    text += f". The figures leave out the card's {' and '.join(left)}." if left else "."
    if symmetric:
        return Device("dgsym", **card), text
    return Device("dgasym", tox2=film.tox2, phig2=film.phig2, **card), text


def gate_voltages(device: Device, drives: ArrayLike) -> Array:
    """The voltages that pull gate 1 these many volts past the carriers' band edge."""
    film = device.film()
    return film.polarity * (np.asarray(drives) - film.gate_drives(0.0, 0.0)[0])


def worst_ratio(values: ArrayLike, references: ArrayLike) -> float:
    """The largest relative error."""
    return float(np.abs(np.divide(values, references) - 1).max())
