"""Wang's quantum corrections to the asymmetric classical film (Wang 2007, section 4.5).

Both oxides grow by a constant, and both work functions by the shift that gives the empty film
the charge of each valley's lowest subband (eqs. 4.4 and 4.39 in one). Energies are in kT.
"""

import math
from dataclasses import replace

import sympy as sp

from dgcompact.model.asym_film import film_functions, log_over_h
from dgcompact.model.program import Expr, Program
from dgcompact.model.series import each_band
from dgcompact.physics.bands import VALLEYS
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


def _ladders(m: Program) -> None:
    """Each valley's lowest flat level, and its states over those of the classical film."""
    for bands in each_band(m):
        valleys = VALLEYS[bands]
        empty = [replace(valleys[0], degeneracy=0)] * (_LADDERS - len(valleys))
        for n, valley in enumerate([*valleys, *empty], 1):
            m.let(f"cl_well{n}", valley.well_level(1.0) / (m.t_film**2 * m.phit))
            sheet = valley.subband_charge(1.0) / Q * m.temp / m.t_film
            m.let(f"cl_states{n}", sheet * sp.exp(-m.log_nc - valley.offset / m.phit))


def _confinement(m: Program, field: Expr) -> tuple[Expr, Expr]:
    """-ln of eq. 4.3's charge over a flat classical film's at equal centre potential; its slope."""
    _ladders(m)
    weights, slopes = [], []
    for n in range(1, _LADDERS + 1):
        well = m[f"cl_well{n}"]
        drop = m.let(f"cl_drop{n}", sp.sqrt(field**2 + (_ROUNDING * well) ** 2), f"valley {n}")
        level = m.let(f"cl_level{n}", interpolated_level(well, drop), "eq. 4.13, exponent 2")
        centred = m.let(f"cl_centred{n}", level - drop / 2, "from the film's centre")
        weights.append(m.let(f"cl_weight{n}", m[f"cl_states{n}"] * sp.exp(m.cl_centred1 - centred)))
        # level^2 - well^2 grows as drop^(4/3)
        growth = sp.Rational(2, 3) / drop * (level - well**2 / level)
        slopes.append(weights[-1] * m.let(f"cl_slope{n}", (growth - sp.S.Half) * field / drop))
    weight = m.let("cl_weight", sum(weights))
    return m.cl_centred1 - sp.log(weight), sum(slopes) / weight


def corrections(m: Program) -> None:
    """Assign cl_oxide, cl_shift and cl_lean, the slope of the shift by cl_tilt."""
    layer = _ALPHA * HBAR**2 / (M0 * Q * _TYPICAL_CHARGE) * m.eps_si / m.ground_mass
    oxide = m.let("cl_oxide", layer ** sp.Rational(1, 3) / m.t_film, "Wang eq. 3.11")
    total = m.let("cl_total", m.cl_bare_total + 2 * oxide)
    confinement, confinement_slope = _confinement(m, m.cl_bare_field)

    thick_field = m.let("cl_thick_field", m.cl_tilt / total, "eq. 4.40")
    s = m.let("cl_empty_s", thick_field**2)
    root, excess, c = film_functions(m, "cl_empty_", s)
    centre = m.let(
        "cl_centre",
        (m.cl_ratio2 - m.cl_ratio1) * (1 / total - 1 / m.cl_bare_total) / 2,
        "how the thicker oxides move the potential at the centre, per unit of tilt",
    )
    m.let(
        "cl_shift",
        centre * m.cl_tilt + log_over_h(2, s, root, c) / 2 + confinement,
        "eq. 4.4 less eq. 4.39",
    )
    m.let(
        "cl_lean",
        centre + thick_field * excess / (2 * total) + confinement_slope / m.cl_bare_total,
        "d(shift)/d(tilt): the charge that it moves between the gates keeps them reciprocal",
    )
