"""A rough film: one sheet of carriers under each surface, explicit in the gate drives.

It is good to some 10%, and only says where to evaluate the corrections of `model.stack_effects`,
which its errors reach in second order. The constants are least squares against the solver.
"""

import math

import sympy as sp

from dgcompact.model import doping
from dgcompact.model.program import Expr, Program
from dgcompact.model.smooth import LOWEST_EXPONENT
from dgcompact.model.tangents import Scope

_THIN_FILM = 2.13  # thickness over the sheets' depth
_DEPTH, _MASS_POWER, _CLASSICAL_DEPTH = 2.06e-9, 0.1, 0.3e-9  # m, at unit mass; a thick film
_PRESSING, _PRESSING_POWER = 5e-3, 0.44  # C/m^2 of dopants that bring the sheets nearer
_LAG, _LAG_BY_HUMP, _LAG_BY_LEVEL, _LAG_ONSET = 0.43, -0.22, 0.91, 1.37  # of ln(charge)
_EARLY_BY_HUMP = 0.135  # kT; carriers soon slide off a tall hump
_RIGIDITY = (1.19, 0.58, 5.5)  # in powers of the root of the lowest level
_SPREAD, _SPREAD_LOST, _AIRY = 0.77, 1.18, 1.5  # states and energy that a field costs
_EXPONENTIAL_BELOW, _LINEAR_ABOVE = -18, 37  # where ln(1 + exp(y)) is exp(y), and y


def prepare(m: Program) -> None:
    """Set-up: the sheets' depth, and their capacitances to the gates and to each other."""
    thick = sp.Piecewise(
        (_CLASSICAL_DEPTH, m.qmmod < 1), (_DEPTH * m.ground_mass**-_MASS_POWER, True)
    )
    thick = m.let("thick_depth", thick * (1 + m.q_body / _PRESSING) ** -_PRESSING_POWER)
    depth = m.let("sheet_depth", 1 / sp.sqrt((_THIN_FILM / m.t_film) ** 2 + 1 / thick**2))
    pressed, thickness, _ = doping.features(m.hump, m.hump_level, 0)
    m.let("sheet_lag", _LAG * sp.exp(_LAG_BY_HUMP * pressed + _LAG_BY_LEVEL * thickness))
    m.let("sheet_threshold", m.threshold_drive - _EARLY_BY_HUMP * (1 + pressed) * m.phit)
    between = m.let("c_between", m.eps_si / (m.t_film - 2 * depth))
    for gate in m.gates:
        g = gate.suffix
        own = m.let(f"c_sheet{g}", 1 / (1 / m[f"cox{g}"] + depth / m.eps_si))
        m.let(f"sheet_pull{g}", between / (between + own), "of this sheet on the other")


def _softplus(scope: Scope, tag: str, y: Expr) -> Expr:
    y = scope.let(f"{tag}_y", y)
    floor = math.exp(LOWEST_EXPONENT)
    grown = sp.Piecewise((floor, (y < LOWEST_EXPONENT) | (y > _LINEAR_ABOVE)), (sp.exp(y), True))
    grown = scope.let(f"{tag}_exp", grown)
    pieces = (y, y > _LINEAR_ABOVE), (grown, y < _EXPONENTIAL_BELOW), (sp.log(1 + grown), True)
    return scope.let(f"{tag}_soft", sp.Piecewise(*pieces))


def _fill(m: Program, scope: Scope, tag: str, pulled: Expr, capacitance: Expr) -> Expr:
    """Nearly the root of sheet + C phit ln(2 sheet/(c_gates phit)) = pulled."""
    width = capacitance * m.phit
    soft = _softplus(scope, tag, pulled / width + sp.log(m.c_gates / (2 * capacitance)))
    lag = m.sheet_lag * sp.log(1 + soft) / (_LAG_ONSET * m.sheet_lag + soft)
    return scope.let(tag, width * soft * (1 - lag))


def tilt_gain(m: Program, scope: Scope, tag: str, tilt: Expr, level: Expr) -> Expr:
    """How ln Q of a nearly empty well grows with a `tilt` over half of it; all in kT."""
    powers = sum(value * sp.sqrt(level) ** n for n, value in enumerate(_RIGIDITY))
    rigid = m.let(f"{tag}_rigidity", powers)
    spread = m.let(f"{tag}_spread", _SPREAD / (1 + _SPREAD_LOST * sp.sqrt(level)))
    airy = m.let(f"{tag}_airy", _AIRY * (level * rigid**2) ** sp.Rational(1, 3))
    bent = scope.let(f"{tag}_bent", sp.sqrt(1 + (tilt / rigid) ** 2))
    gain = rigid * (bent - 1) - spread * sp.log(bent) - airy * (bent ** sp.Rational(2, 3) - 1)
    return scope.let(f"{tag}_tilt_gain", gain)


def threshold_shift(m: Program, scope: Scope, field: Expr) -> Expr:
    """Gives the two sheets the charge of the nearly empty, undoped film in a `field`, C/m^2."""
    tilt = field / (2 * m.q_film)
    lever = tilt * (1 - 2 * m.sheet_depth / m.t_film)
    sheets = _softplus(scope, "sheet_lever", 2 * lever) - lever - math.log(2)
    return m.phit * (sheets - tilt_gain(m, scope, "sheet", tilt, m.hump_level))


def charges(m: Program, scope: Scope, end: str, overdrives: list[Expr]) -> list[Expr]:
    """The charge of the sheet under each gate, if the gates were metal."""
    own = [m[f"c_sheet{gate.suffix}"] for gate in m.gates]
    pulled = [c * overdrive for c, overdrive in zip(own, overdrives, strict=True)]
    alone = [
        _fill(m, scope, f"alone{gate.suffix}_{end}", pulled[n], own[n])
        for n, gate in enumerate(m.gates)
    ]
    if len(m.gates) == 1:
        return alone
    both = []
    for n, gate in enumerate(m.gates):
        other, pull = 1 - n, m[f"sheet_pull{m.gates[1 - n].suffix}"]
        with_other = pulled[n] + pull * (pulled[other] - alone[other])
        tag = f"sheet{gate.suffix}_{end}"
        both.append(_fill(m, scope, tag, with_other, own[n] + pull * own[other]))
    return both
