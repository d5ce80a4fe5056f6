"""Wang's quantum corrections to the asymmetric classical film (Wang 2007, section 4.5).

Both oxides grow by a constant, and both work functions by the shift that gives the empty film
the charge of each valley's lowest subband (eqs. 4.4 and 4.39 in one). Energies are in kT.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from dgcompact.model.asym_film import film_functions, log_over_h
from dgcompact.model.program import Expr, Program
from dgcompact.physics.bands import VALLEYS, Valley
from dgcompact.physics.constants import HBAR, M0, Q

AIRY_ZERO = 2.338107410459767  # Ai(-AIRY_ZERO) = 0
_ALPHA = 10.5  # Wang's fit of eq. 3.11 at equal gate voltage
_TYPICAL_CHARGE = 0.12  # C/m^2: eq. 3.11 here best meets the solver's on-state for 3-20 nm films
# Eq. 4.13 has a cusp at zero field. At a drop of twice the well's level it puts the level, seen
# from the film's centre, back at its zero-field value (to 0.2%), so the drop is rounded off there.
_ROUNDING = 2
_LADDERS = max(len(valleys) for valleys in VALLEYS.values())


def triangular_level(well: Expr, drop: Expr) -> Expr:
    """Eq. 4.14, from the square well's lowest level and the potential drop across the film."""
    return AIRY_ZERO / math.pi ** (2 / 3) * (well * drop**2) ** sp.Rational(1, 3)


def interpolated_level(well: Expr, drop: Expr, exponent: Expr = 2) -> Expr:
    """Eq. 4.13, above the band edge at the lower surface. The paper prints the exponent as 3/4."""
    power = sp.sympify(exponent)
    return (well**power + triangular_level(well, drop) ** power) ** (1 / power)


def _band_constant(m: Program, ladder: int, value: Callable[[Valley], float]) -> Expr:
    """A property of one valley of the card's band set, which is padded with empty valleys."""
    cases = [
        (
            value(valleys[ladder] if ladder < len(valleys) else replace(valleys[0], degeneracy=0)),
            sp.Eq(m.polarity, polarity) & sp.Eq(m.surface, surface),
        )
        for (polarity, surface), valleys in VALLEYS.items()
    ]
    return sp.Piecewise(*cases[:-1], (cases[-1][0], True))


def corrections(m: Program) -> None:
    """Assign cl_oxide, cl_shift and cl_lean, the slope of the shift by cl_tilt."""
    layer = _ALPHA * HBAR**2 / (M0 * Q * _TYPICAL_CHARGE) * m.eps_si / m.ground_mass
    oxide = m.let("cl_oxide", layer ** sp.Rational(1, 3) / m.t_film, "Wang 2007, eq. 3.11")
    bare_total = 1 + m.cl_ratio1 + m.cl_ratio2
    total = m.let("cl_total", bare_total + 2 * oxide)
    field = m.cl_bare_field

    lowest = None
    weights, slopes = [], []
    for ladder in range(_LADDERS):
        name = f"cl_band{ladder + 1}"
        mass = _band_constant(m, ladder, lambda valley: valley.confinement_mass)
        scale = _band_constant(m, ladder, lambda valley: valley.subband_charge(1.0))
        offset = _band_constant(m, ladder, lambda valley: valley.offset)
        unit_well = Valley("", 1, 1.0, 1.0).well_level(1.0)
        well = m.let(f"{name}_well", unit_well / (mass * m.t_film**2 * m.phit), "eq. 3.1")
        states = m.let(
            f"{name}_states",
            scale * m.temp / (Q * m.t_film) * sp.exp(-m.log_nc - offset / m.phit),
            "over those of the classical film",
        )
        drop = m.let(f"{name}_drop", sp.sqrt(field**2 + (_ROUNDING * well) ** 2))
        level = m.let(f"{name}_level", interpolated_level(well, drop), "eq. 4.13 with n = 2")
        if lowest is None:
            lowest = m.let("cl_lowest", level - drop / 2, "from the band edge at the film's centre")
        weights.append(m.let(f"{name}_weight", states * sp.exp(lowest - level + drop / 2)))
        # d(level)/d(drop) follows from level^2 - well^2 growing as drop^(4/3).
        growth = 2 * (level**2 - well**2) / (3 * level * drop)
        slopes.append(weights[-1] * (growth - sp.S.Half) * field / drop)
    weight = m.let("cl_weight", sum(weights))

    thick_field = m.let("cl_thick_field", m.cl_tilt / total, "eq. 4.40")
    s = m.let("cl_empty_s", thick_field**2)
    root, excess, c = film_functions(m, "cl_empty_", s)
    centre = m.let(
        "cl_centre",
        (m.cl_ratio2 - m.cl_ratio1) * (1 / total - 1 / bare_total) / 2,
        "how the thicker oxides move the potential at the centre, per unit of tilt",
    )
    m.let(
        "cl_shift",
        centre * m.cl_tilt + log_over_h(2, s, root, c) / 2 + lowest - sp.log(weight),
        "eq. 4.4 less eq. 4.39",
    )
    m.let(
        "cl_lean",
        centre + thick_field * excess / (2 * total) + sum(slopes) / (weight * bare_total),
        "d(shift)/d(tilt): the charge that it moves between the gates keeps them reciprocal",
    )
