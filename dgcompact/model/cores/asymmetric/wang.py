"""Wang's quantum corrections to the asymmetric classical film (Wang 2007, section 4.5).

Both oxides grow by a constant, and both work functions by the shift that gives the empty film
the charge of each valley's lowest subband (eqs. 4.4 and 4.39 in one). Energies are in kT.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from dgcompact.model.bands import well_level
from dgcompact.model.constants import HBAR2_OVER_M0, SHEET_STATES, Q, tuned
from dgcompact.model.cores.asymmetric.classical_film import film_functions, log_over_h
from dgcompact.model.cores.symmetric.classical import SAME_VOLTAGE
from dgcompact.model.records import Film
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.scope import Scope, equations

AIRY_ZERO = 2.338107410459767  # Ai(-AIRY_ZERO) = 0
_C = tuned("wang", "wang", typical_charge="C/m^2; the on-state, for Wang's eq. 3.11")
# Eq. 4.13 has a cusp at zero field. At a drop of twice the well's level it puts the level, seen
# from the film's centre, back at its zero-field value (to 0.2%), so the drop is rounded off there.
_ROUNDING = 2


class Corrections(NamedTuple):
    oxide: Expr  # silicon in series with each oxide, in film thicknesses
    shift: Expr  # of the threshold
    slope: Expr  # of that by the tilt: the charge that it moves keeps the gates reciprocal


def triangular_level(well: Expr, drop: Expr) -> Expr:
    """Eq. 4.14, from the square well's lowest level and the potential drop across the film."""
    return AIRY_ZERO / math.pi ** (2 / 3) * (well * drop**2) ** sp.Rational(1, 3)


def interpolated_level(well: Expr, drop: Expr, exponent: Expr = 2) -> Expr:
    """Eq. 4.13, above the band edge at the lower surface. The paper prints the exponent as 3/4."""
    power = sp.sympify(exponent)
    return (well**power + triangular_level(well, drop) ** power) ** (1 / power)


@equations
def tilted_level(m: Scope, well: Expr, field: Expr) -> tuple[Expr, Expr]:
    """A valley's lowest level from the film's centre (Wang eq. 4.13), and its slope."""
    drop = m.let("drop", sp.sqrt(field**2 + (_ROUNDING * well) ** 2))
    level = m.let("level", interpolated_level(well, drop))
    growth = sp.Rational(2, 3) / drop * (level - well**2 / level)  # as level^2 - well^2 ~ drop^4/3
    return m.let("centred", level - drop / 2), m.let("rate", (growth - sp.S.Half) * field / drop)


def _confinement(m: Scope, film: Film, field: Expr) -> tuple[Expr, Expr]:
    """-ln of eq. 4.3's charge over a flat classical film's at equal centre potential; its slope."""
    levels, slopes, weights = [], [], []
    for own, valley in m.each(film.valleys):
        well = own.let("well", well_level(valley, film.t_film) / film.phit)
        sheet = SHEET_STATES * valley.states * film.phit / (Q * film.t_film)
        states = own.let("share", sheet * sp.exp(-film.log_nc - valley.offset / film.phit))
        level, slope = tilted_level(own, well, field)
        levels.append(level)
        slopes.append(slope)
        weights.append(own.let("weight", states * sp.exp(levels[0] - level)))
    weight = m.let("weight", sum(weights))
    mean = sum(share * slope for share, slope in zip(weights, slopes, strict=True)) / weight
    return levels[0] - sp.log(weight), mean


@equations
def corrections(m: Scope, film: Film, ratios: Sequence[Expr], tilt: Expr) -> Corrections:
    """Wang's thicker oxides (eq. 3.11), and his threshold shift: eq. 4.4 less eq. 4.39."""
    layer = SAME_VOLTAGE * HBAR2_OVER_M0 / _C.typical_charge * film.eps_si / film.valleys[0].mass
    oxide = m.let("oxide", layer ** sp.Rational(1, 3) / film.t_film)
    bare = m.let("bare_total", 1 + sum(ratios))
    total = m.let("thick_total", bare + 2 * oxide)
    confinement, confinement_slope = _confinement(m, film, tilt / bare)

    field = m.let("field", tilt / total)
    s = m.let("first", field**2)
    root, excess, c = film_functions(m, s)
    centre = m.let(
        "centre",
        (ratios[1] - ratios[0]) * (1 / total - 1 / bare) / 2,
        "how the thicker oxides move the potential at the centre, per unit of tilt",
    )
    return Corrections(
        oxide,
        centre * tilt + log_over_h(2, s, root, c) / 2 + confinement,
        centre + field * excess / (2 * total) + confinement_slope / bare,
    )
