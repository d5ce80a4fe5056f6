"""A rough film: one sheet of carriers under each surface, explicit in the gate drives.

It is good to some 10%, and only says where to evaluate the corrections of `depletion`, which its
errors reach in second order.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from dgcompact.model.constants import tuned
from dgcompact.model.effects.electrostatics.doping import features
from dgcompact.model.records import Film
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.scope import Scope, equations
from dgcompact.symbolic.smoothing import softplus

_C = tuned(
    "sheets",
    "sheet",
    thin_film="a thin film's thickness over the sheets' depth",
    depth="m; their depth in a thick film, at unit mass",
    mass_power="it falls as this power of the mass",
    classical_depth="m; the same without confinement",
    pressing="C/m^2 of dopants that bring the sheets nearer",
    pressing_power="by this power",
    lag="weight of ln(charge) in a sheet's drive",
    lag_by_bending="its logarithm's slope by the dopants' band bending",
    lag_by_level="and by confinement",
    lag_onset="the charge at which it sets in",
    early="kT; carriers soon leave the middle of a strongly bent film",
    rigidity0="the tilt that moves a well's carriers: its constant part",
    rigidity1="its part in the root of the lowest level",
    rigidity2="and in that level",
    spread="states that a field costs",
    spread_lost="of which confinement has taken this already",
    airy="energy that a field costs, as in a triangular well",
)


class Sheets(NamedTuple):
    sheet_depth: Expr
    lag: Expr
    sheet_threshold: Expr
    c_between: Expr  # from one sheet to the other
    c_sheet: Sequence[Expr]  # from each to its gate
    influence: Sequence[Expr]  # of each on the other


@equations
def sheet_constants(m: Scope, film: Film, bending: Expr) -> Sheets:
    """Two sheets of carriers: their depth, and their capacitances to the gates and each other."""
    quantum = _C.depth * film.valleys[0].mass ** -_C.mass_power
    thick = sp.Piecewise((_C.classical_depth, m.card.qmmod < 1), (quantum, True))
    thick = m.let("thick_depth", thick * (1 + film.q_body / _C.pressing) ** -_C.pressing_power)
    depth = m.let("sheet_depth", 1 / sp.sqrt((_C.thin_film / film.t_film) ** 2 + 1 / thick**2))
    pressed, thickness = m.let("feature", features(bending, film.confinement, 0)[:2])
    between = m.let("c_between", film.eps_si / (film.t_film - 2 * depth))
    own = m.let("c_sheet", [1 / (1 / gate.cox + depth / film.eps_si) for gate in film.gates])
    return Sheets(
        depth,
        _C.lag * sp.exp(_C.lag_by_bending * pressed + _C.lag_by_level * thickness),
        film.threshold - _C.early * (1 + pressed) * film.phit,
        between,
        own,
        [between / (between + c) for c in own],
    )


@equations
def fill(m: Scope, film: Film, lag: Expr, pulled: Expr, capacitance: Expr) -> Expr:
    """Nearly the root of sheet + C phit ln(2 sheet/(c_gates phit)) = pulled."""
    width = capacitance * film.phit
    soft = softplus(m, pulled / width + sp.log(film.c_gates / (2 * capacitance)))
    behind = lag * sp.log(1 + soft) / (_C.lag_onset * lag + soft)
    return m.let("sheet", width * soft * (1 - behind))


@equations
def tilt_gain(m: Scope, tilt: Expr, level: Expr) -> Expr:
    """How ln Q of a nearly empty well grows with a `tilt` over half of it; all in kT."""
    rigid = m.let("rigid", _C.rigidity0 + _C.rigidity1 * sp.sqrt(level) + _C.rigidity2 * level)
    spread = m.let("spread", _C.spread / (1 + _C.spread_lost * sp.sqrt(level)))
    airy = m.let("airy", _C.airy * (level * rigid**2) ** sp.Rational(1, 3))
    bent = m.let("bent", sp.sqrt(1 + (tilt / rigid) ** 2))
    return rigid * (bent - 1) - spread * sp.log(bent) - airy * (bent ** sp.Rational(2, 3) - 1)


def threshold_shift(m: Scope, film: Film, sheets: Sheets, field: Expr) -> Expr:
    """Gives the two sheets the charge of the nearly empty, undoped film in a `field`, C/m^2."""
    tilt = field / (2 * film.q_film)
    lever = tilt * (1 - 2 * sheets.sheet_depth / film.t_film)
    both = softplus(m, 2 * lever) - lever - sp.log(2)
    return film.phit * (both - tilt_gain(m, tilt, film.confinement))


def sheet_charges(m: Scope, film: Film, sheets: Sheets, overdrives: Sequence[Expr]) -> list[Expr]:
    """The charge of the sheet under each gate, if the gates were metal."""
    own = sheets.c_sheet
    pulled = [c * overdrive for c, overdrive in zip(own, overdrives, strict=True)]
    alone = [fill(at, film, sheets.lag, q, c) for at, q, c in m.each(pulled, own)]
    if film.tied:
        return alone
    both = []
    for at, n, other in m.each((0, 1), (1, 0)):
        share = sheets.influence[other]
        with_other = pulled[n] + share * (pulled[other] - alone[other])
        both.append(fill(at, film, sheets.lag, with_other, own[n] + share * own[other]))
    return both
