"""Taur's classical solution and Wang's two corrections of it: `qmmod` 0, 1 and 2 of `dgsym`.

With the charge z = Q/(2 Cox kT/q) = 4 r beta tan(beta), Wang's eqs. 3.14, 3.22 and 3.26 all read

    y = 2 ln(beta/cos(beta)) + oxide * z + confinement * z^(2/3).

The unknown is ln tan(beta), which has no bounds to guard.
"""

import sympy as sp

from dgcompact.model.channel import ENDS
from dgcompact.model.program import Expr, Program, freeze
from dgcompact.model.smooth import LOWEST_EXPONENT, softplus
from dgcompact.model.sym_averages import channel_averages
from dgcompact.physics.constants import HBAR, M0, Q

_SAME_VOLTAGE, _SAME_CHARGE = 10.5, 7.0  # alpha of Wang's eq. 3.11, for each of his schemes
_STEPS = 3
_TWO_THIRDS = sp.Rational(2, 3)


def _state(m: Program, end: str) -> tuple[Expr, Expr, Expr, Expr]:
    tangent = m.let(f"tan_beta_{end}", sp.exp(m[f"log_tan_{end}"]))
    beta = m.let(f"beta_{end}", sp.atan(tangent))
    z = m.let(f"z_{end}", m.four_r * beta * tangent)
    confined = sp.Piecewise((m.confinement * z**_TWO_THIRDS, sp.Eq(m.qmmod, 2)), (0, True))
    return tangent, beta, z, m.let(f"confined_{end}", confined)


def _halley_step(m: Program, end: str, y: Expr, oxide: Expr, comment: str) -> None:
    tangent, beta, z, confined = _state(m, end)
    sine2 = m.let(f"sin2_beta_{end}", tangent**2 / (1 + tangent**2))
    rate = m.let(f"beta_rate_{end}", sine2 / (tangent * beta))  # d ln(beta) / d ln tan(beta)
    rules = {
        z: z * (1 + rate),
        confined: _TWO_THIRDS * confined * (1 + rate),
        sine2: 2 * sine2 * (1 - sine2),
        rate: rate * (1 - 2 * sine2 - rate),
    }

    def derivative(expr: Expr) -> Expr:
        return sum(expr.diff(symbol) * rule for symbol, rule in rules.items())

    first = 2 * (rate + sine2) + derivative(oxide * z + confined)
    miss = m.let(f"miss_{end}", y - sp.log(beta**2 * (1 + tangent**2)) - oxide * z - confined)
    slope = m.let(f"slope_{end}", first)
    curvature = m.let(f"curvature_{end}", derivative(first))
    m.add(f"log_tan_{end}", miss / (slope + miss * curvature / (2 * slope)), comment)


def _solve(m: Program, end: str, oxide: Expr) -> None:
    weak = m[f"log_z_flat_{end}"]
    weak_fixed = m.let(f"log_z_fixed_{end}", freeze(weak), f"end {end}: first guess")
    oxide_fixed = 1 if oxide == 1 else m.let(f"oxide_fixed_{end}", freeze(oxide))
    excess = m.let(f"excess_{end}", softplus(weak_fixed + sp.log(oxide_fixed)) / oxide_fixed)
    crowding = excess * (oxide_fixed + 1 / m.four_r) + m.confinement * excess**_TWO_THIRDS
    log_b = m.let(
        f"log_b_{end}",
        weak_fixed
        - oxide_fixed * excess
        + sp.log((1 + oxide_fixed * excess) / (m.four_r * (1 + crowding / (2 + excess)))),
    )
    # tan(beta)^2 goes from b to (2b/pi)^2, with b = beta tan(beta).
    m.let(f"log_tan_{end}", (log_b + sp.log(1 + 4 / sp.pi**2 * sp.exp(log_b))) / 2)
    for step in range(1, _STEPS + 1):
        last = step == _STEPS
        y = (weak if last else weak_fixed) - sp.log(m.four_r)
        _halley_step(m, end, y, oxide if last else oxide_fixed, f"Halley step {step}")
    _state(m, end)


def core(m: Program) -> None:
    m.section("Classical core, with Wang's corrections")
    unit = m.let("q_thermal", m.c_gates * m.phit)
    thickness = m.let(
        "t_effective",
        m.t_film * sp.Piecewise((sp.exp(-m.level1), sp.Eq(m.qmmod, 2)), (1, True)),
        "Wang eq. 3.20",
    )
    four_r = m.let("four_r", 4 * m.eps_si / (m.cox * thickness))
    stern = m.let(
        "stern",
        m.cox / m.eps_si * (HBAR**2 / (M0 * Q) * m.eps_si / (m.ground_mass * unit)) ** (1 / 3),
        "Wang eq. 3.11 at z = 1 and alpha = 1, over the oxide's electrical thickness",
    )
    m.let(
        "confinement",
        sp.Piecewise((_SAME_CHARGE ** (1 / 3) * stern, sp.Eq(m.qmmod, 2)), (0, True)),
    )
    integrals = []
    for end in ENDS:
        m.let(
            f"log_z_flat_{end}",
            sp.Max((m[f"drive_{end}"] - m.threshold_drive) / m.phit, LOWEST_EXPONENT),
            "ln z if the film stayed flat",
        )
        _solve(m, end, 1)
        oxide = m.let(f"oxide_{end}", 1)
        with m.when(sp.Eq(m.qmmod, 1)):
            thicker = _SAME_VOLTAGE ** (1 / 3) * stern * m[f"z_{end}"] ** (-1 / 3)
            m.add(oxide.name, thicker, "Wang eq. 3.21; then solve again")
            _solve(m, end, oxide)
        z, beta = m[f"z_{end}"], m[f"beta_{end}"]
        m.let(f"q_{end}", unit * z)
        integrals.append(
            m.let(
                f"integral_{end}",
                z * (2 + oxide * z / 2 + 0.4 * m[f"confined_{end}"]) - four_r * beta**2,
                "Wang eqs. 3.17, 3.23 and 3.29",
            )
        )
    m.let("integral", unit * m.phit * (integrals[0] - integrals[1]))

    growth = m.let(
        "growth",
        sp.Piecewise((0, m.qmmod < 1), (_TWO_THIRDS * _SAME_CHARGE ** (1 / 3) * stern, True)),
    )

    def stiffness(node: str, charge: Expr) -> Expr:
        z = m.let(f"z_{node}", charge / unit)
        b = z / four_r
        # The film's own term rises from 1 to 2, as 1 + 2b/3 and then as 2 - 5/b^2.
        film = 2 - 1 / (1 + b * (_TWO_THIRDS + b / 5))
        return film + z + growth * z**_TWO_THIRDS

    channel_averages(m, stiffness)
