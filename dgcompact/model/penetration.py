"""Wave penetration into the oxides, as a hard wall that stands a little way inside each.

A wave of mass m that meets a barrier of mass mox has psi = depth * psi' at the surface, with
depth = (mox/m) tanh(kappa tox)/kappa. All of this is set-up work: the film widens, the oxides
thin, and the flat film's charge Q0 is summed over each valley's own wider well.
"""

import sympy as sp

from dgcompact.model.program import Condition, Expr, Program
from dgcompact.model.series import each_band
from dgcompact.model.setup import ladder
from dgcompact.physics.bands import VALLEYS, Valley
from dgcompact.physics.constants import OXIDE_MASS
from dgcompact.physics.gate_stack import WAVENUMBER

_LOWEST_BARRIER = 0.5  # eV
_DEEPEST = 0.8  # share of an oxide's electrical thickness that the wall may take
_LEAST_HEIGHT = 0.25  # share of the barrier that is always left above a level
_ROUNDS = 2  # of the level's fixed point; each gains a factor of ten or more
# How an inversion layer is shared among the valleys: least squares against the solver.
_FIELD_LEVEL, _THERMAL_SPREAD, _WELL_SPREAD = 0.094, 0.72, 1.28  # eV at unit mass; kT; levels
_LADDERS = range(1, 1 + max(len(valleys) for valleys in VALLEYS.values()))


def _wanted(m: Program) -> Condition:
    return (m.barrier > 0) & (m.qmmod > 0)  # classical carriers stay in the film


def _valleys(m: Program) -> None:
    for band in each_band(m):
        valleys = VALLEYS[band]
        for n in _LADDERS:
            valley = valleys[min(n, len(valleys)) - 1]
            m.let(f"wave{n}_mass", valley.confinement_mass)
            m.let(f"wave{n}_states", valley.subband_charge(1.0) * (n <= len(valleys)))
            m.let(f"wave{n}_offset", valley.offset)


def _well(m: Program, n: int) -> None:
    """Assign one valley's depth in each oxide, and its lowest level in eV."""
    mass, width = m[f"wave{n}_mass"], m.let(f"wave{n}_width", m.tsi, f"valley {n}")
    level = Valley("", 1, 1.0, 1.0).well_level(1.0) / (mass * width**2)
    for _ in range(_ROUNDS + 1):
        height = sp.Max(m.barrier - level - m.phit / 2, _LEAST_HEIGHT * m.barrier)
        decay = m.let(f"wave{n}_decay", WAVENUMBER * sp.sqrt(m.mox * height), "kappa, 1/m")
        phase = 0
        for gate in m.gates:
            depth = m.mox / mass * sp.tanh(decay * m[f"t_ox{gate.suffix}"]) / decay
            depth = m.let(f"wave{n}_depth{gate.suffix}", depth)
            phase += gate.surfaces * sp.atan(sp.pi * depth / width) / sp.pi
        m.let(width.name, m.tsi + width * phase, "holds half a wave")
    m.let(f"wave{n}_level", level)


def _inversion_share(m: Program, n: int) -> Expr:
    """In proportion to the valley's part of the carriers' pressure on a surface."""

    def energy(k: int) -> Expr:
        by_field = _FIELD_LEVEL / m[f"wave{k}_mass"] ** sp.Rational(1, 3)
        return m[f"wave{k}_level"] + m[f"wave{k}_offset"] + by_field

    spread = _THERMAL_SPREAD * m.phit + _WELL_SPREAD * m.wave1_level
    return m.let(f"wave{n}_share", m[f"wave{n}_states"] * sp.exp((energy(1) - energy(n)) / spread))


def move_the_walls(m: Program) -> None:
    """Widen `t_film` by the lowest valley's depth; thin the oxides by the inversion layer's."""
    m.section("Wave penetration")
    m.parameter(
        "barrier", 0, "eV", "Oxide barrier for wave penetration; 0 is a hard wall", low=0, high=1e6
    )
    m.parameter("mox", OXIDE_MASS, "", "Oxide mass for wave penetration, in m0", low=0.01, high=5)
    m.refuse(
        (m.barrier > 0) & (m.barrier < _LOWEST_BARRIER),
        f"barrier is too low to hold a channel: give {_LOWEST_BARRIER} eV or more, or 0 for a wall.",
    )
    with m.when(_wanted(m)):
        _valleys(m)
        for n in _LADDERS:
            _well(m, n)
        m.let("t_film", m.wave1_width)
        shares = {n: _inversion_share(m, n) for n in _LADDERS}
        for gate in m.gates:
            g = gate.suffix
            depth = sum(share * m[f"wave{n}_depth{g}"] for n, share in shares.items())
            taken = m.let(f"wave_taken{g}", depth / sum(shares.values()) * m[f"cox{g}"] / m.eps_si)
            m.refuse(
                taken > _DEEPEST,
                f"The waves reach through the oxide: raise barrier or tox{g}, or lower mox.",
            )
            m.let(f"cox{g}", m[f"cox{g}"] / (1 - sp.Min(taken, _DEEPEST)))
        m.let("c_gates", sum(gate.surfaces * m[f"cox{gate.suffix}"] for gate in m.gates))


def refill_the_flat_film(m: Program) -> None:
    """Replace the hard-wall Q0: a lighter valley reaches further into the oxides."""
    m.section("Wave penetration: the flat film's charge")
    with m.when(_wanted(m)):
        sheets = []
        for n in _LADDERS:
            level = m.let(f"wave{n}_ground", m[f"wave{n}_level"] / m.phit)
            above = m.wave1_ground - level - m[f"wave{n}_offset"] / m.phit
            sheets.append(m[f"wave{n}_states"] * sp.exp(above) * ladder(level))
        m.let("log_q0", sp.log(m.temp * sum(sheets)) - m.wave1_ground)
