"""How far confinement raises the threshold of a tilted film (Wang 2007, sections 4.2.1, 4.5).

The film is undoped and below threshold. Voltages move both gates alike, and a positive shift
makes the device harder to turn on, for either polarity.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from scipy.special import exprel, logsumexp

from dgcompact.papers.wang.asymmetric_levels import interpolated_level
from dgcompact.physics.bands import Valley, bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film


def built_in_field(film: Film, offset: float = 0.0) -> float:
    """The field that draws carriers to gate 1, V/m, with gate 2 `offset` V above it (eq. 4.1)."""
    drive1, drive2 = film.gate_drives(0.0, offset)
    return (drive1 - drive2) / (film.tsi + film.eps_si / film.eps_ox * (film.tox + film.tox2))


def _log_classical_states(film: Film, field: float) -> float:
    """ln of eq. 4.2's charge when the band edge at the lower surface meets the Fermi level."""
    flat = Q * bulk_density_of_states(film.polarity, film.temp) * film.tsi
    return math.log(flat * exprel(-abs(field) * film.tsi / film.phit))


def log_classical_charge(film: Film, vg: float, offset: float = 0.0) -> float:
    """ln of the classical charge in C/m^2 (eq. 4.2), with gate 1 at `vg`."""
    field = built_in_field(film, offset)
    front = film.gate_drives(vg, vg + offset)[0] - film.eps_si / film.eps_ox * film.tox * field
    lower_surface = max(front, front - field * film.tsi)
    return lower_surface / film.phit + _log_classical_states(film, field)


def threshold_shift(
    film: Film,
    offset: float = 0.0,
    level: Callable[[Valley, float, float], float] = interpolated_level,
) -> float:
    """The shift in volts from each valley's lowest subband (eq. 4.4, as 4.2 and 4.3 give it)."""
    field = built_in_field(film, offset)
    quantum = logsumexp(
        [-(level(valley, film.tsi, field) + valley.offset) / film.phit for valley in film.valleys],
        b=[valley.subband_charge(film.temp) for valley in film.valleys],
    )
    return film.phit * (_log_classical_states(film, field) - float(quantum))


def thicker_oxide_shift(film: Film, added: float, offset: float = 0.0) -> float:
    """The classical shift in volts from `added` m more of each oxide (eqs. 4.38-4.40)."""
    thicker = replace(film, tox=film.tox + added, tox2=film.tox2 + added)
    before, after = (log_classical_charge(one, 0.0, offset) for one in (film, thicker))
    return film.phit * (before - after)


def corrected_film(film: Film, added: float, offset: float = 0.0) -> Film:
    """The classical film that stands for the quantum one, with `added` m of oxide (section 4.5)."""
    shift = threshold_shift(film, offset) - thicker_oxide_shift(film, added, offset)
    return replace(
        film,
        tox=film.tox + added,
        tox2=film.tox2 + added,
        phig=film.phig + film.polarity * shift,
        phig2=film.phig2 + film.polarity * shift,
    )
