"""How far confinement raises a symmetric film's threshold (Wang 2007, section 3.2)."""

import math

from dgcompact.physics.bands import bulk_density_of_states, square_well_charge
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film


def all_subbands_shift(film: Film) -> float:
    """The shift from every level of the square well, in volts (eq. 3.6 without its stray q)."""
    classical = Q * bulk_density_of_states(film.polarity, film.temp) * film.tsi
    return film.phit * math.log(classical / square_well_charge(film.valleys, film.tsi, film.temp))


def ground_level_shift(film: Film) -> float:
    """The shift taken as the lowest level alone, in volts (eq. 3.8)."""
    return film.valleys[0].well_level(film.tsi)


def effective_thickness(film: Film) -> float:
    """The classical film whose subthreshold charge is lower by that shift, in m (eq. 3.20)."""
    return film.tsi * math.exp(-ground_level_shift(film) / film.phit)
