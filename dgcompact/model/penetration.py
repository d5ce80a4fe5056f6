"""Wave penetration into the oxides, as a hard wall that stands a little way inside each.

A wave of mass m that meets a barrier of mass mox has psi = depth * psi' at the surface, with
depth = (mox/m) tanh(kappa tox)/kappa. At set-up the film widens, the oxides
thin, and the flat film's charge Q0 is summed over each valley's own wider well.
"""

import sympy as sp

from dgcompact.model.channel import ENDS
from dgcompact.model.program import Condition, Expr, Program
from dgcompact.model.series import each_band
from dgcompact.model.setup import ladder
from dgcompact.model.sheets import tilt_gain
from dgcompact.model.tangents import Tangents
from dgcompact.physics.bands import VALLEYS, Valley
from dgcompact.physics.constants import OXIDE_MASS
from dgcompact.physics.gate_stack import WAVENUMBER

_LOWEST_BARRIER = 0.5  # eV
_DEEPEST = 0.8  # share of an oxide's electrical thickness that the wall may take
_LEAST_HEIGHT = 0.25  # share of the barrier that is always left above a level
_ROUNDS = 2  # of the level's fixed point; each gains a factor of ten or more
# How carriers are shared among the valleys, by least squares against the solver: a field's level
# in eV at unit mass, and the spread of the filling in kT and in lowest levels.
_SHARING = {"empty": (0.044, 0.39, 0), "full": (0.008, 0.09, 1.11)}
_BREAKDOWN = 0.06  # C/m^2; past any oxide's strength, where the valleys stop shifting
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


def _mean_depths(m: Program, state: str) -> list[Expr]:
    """Each oxide's depth, with the valleys weighted by their part of the pressure on it."""
    field_level, thermal, confined = _SHARING[state]
    spread = thermal * m.phit + confined * m.wave1_level
    energies = [
        m[f"wave{n}_level"] + m[f"wave{n}_offset"] + field_level * m[f"wave{n}_mass"] ** (-1 / 3)
        for n in _LADDERS
    ]
    shares = {
        n: m.let(f"wave{n}_{state}", m[f"wave{n}_states"] * sp.exp((energies[0] - energy) / spread))
        for n, energy in zip(_LADDERS, energies, strict=True)
    }
    return [
        m.let(
            f"depth_{state}{gate.suffix}",
            sum(share * m[f"wave{n}_depth{gate.suffix}"] for n, share in shares.items())
            / sum(shares.values()),
        )
        for gate in m.gates
    ]


def move_the_walls(m: Program) -> None:
    """Widen `t_film` and thin the oxides.

    Inversion fills the lighter valleys, which reach further. So `cox`, which the carriers' own
    charge sees, is larger than `cox_empty`, which carries the field of dopants and other gates.
    """
    m.section("Wave penetration")
    m.parameter(
        "barrier", 0, "eV", "Oxide barrier for wave penetration; 0 is a hard wall", low=0, high=1e6
    )
    m.parameter("mox", OXIDE_MASS, "", "Oxide mass for wave penetration, in m0", low=0.01, high=5)
    m.refuse(
        (m.barrier > 0) & (m.barrier < _LOWEST_BARRIER),
        f"barrier is too low: give {_LOWEST_BARRIER} eV or more, or 0 for a wall.",
    )
    for gate in m.gates:
        m.let(f"cox_empty{gate.suffix}", m[f"cox{gate.suffix}"])
    with m.when(_wanted(m)):
        _valleys(m)
        for n in _LADDERS:
            _well(m, n)
        for gate, empty, full in zip(
            m.gates, _mean_depths(m, "empty"), _mean_depths(m, "full"), strict=True
        ):
            g = gate.suffix
            oxide = m.let(f"wave_oxide{g}", m.eps_si / m[f"cox{g}"], "as a thickness of silicon")
            m.refuse(
                sp.Max(empty, full) > _DEEPEST * oxide,
                f"The waves reach through the oxide: raise barrier or tox{g}, or lower mox.",
            )
            m.add("t_film", gate.surfaces * empty)
            for name, depth in (("cox_empty", empty), ("cox", full)):
                m.let(f"{name}{g}", m.eps_si / (oxide - sp.Min(depth, _DEEPEST * oxide)))
        m.let("c_gates", sum(gate.surfaces * m[f"cox{gate.suffix}"] for gate in m.gates))


def _flat_charge(m: Program, n: int, tag: str, level: Expr, lowest: Expr) -> Expr:
    """A valley's part of Q0, over the temperature and exp(-lowest); levels are in kT."""
    above = lowest - level - m[f"wave{n}_offset"] / m.phit
    return m.let(f"{tag}_flat", m[f"wave{n}_states"] * sp.exp(above) * ladder(level))


def refill_the_flat_film(m: Program) -> None:
    """Replace the hard-wall Q0: a lighter valley reaches further into the oxides."""
    m.section("Wave penetration: the flat film's charge")
    with m.when(_wanted(m)):
        sheets = []
        for n in _LADDERS:
            level = m.let(f"wave{n}_ground", m[f"wave{n}_level"] / m.phit)
            sheets.append(_flat_charge(m, n, f"wave{n}", level, m.wave1_ground))
        m.let("log_q0", sp.log(m.temp * sum(sheets)) - m.wave1_ground)


def _valley_shift(m: Program, live: Tangents, field: Expr) -> Expr:
    """A field across the film empties the lighter valleys, and with them their deeper reach.

    Returns the drive that valleys in their own wells gain over valleys in `t_film`.
    """
    felt = live.let("wave_field", field / sp.sqrt(1 + (field / _BREAKDOWN) ** 2))
    gains, sums = [], []
    for well in ("own", "common"):
        flat = []
        for n in _LADDERS:
            tag, width = f"wave{n}_{well}", m[f"wave{n}_width"] if well == "own" else m.t_film
            level = m.let(f"{tag}_level", m[f"wave{n}_ground"] * (m[f"wave{n}_width"] / width) ** 2)
            flat.append(_flat_charge(m, n, tag, level, m[f"wave1_{well}_level"]))
            tilt = felt * m.let(f"{tag}_arm", width / (2 * m.eps_si * m.phit))
            gains.append(tilt_gain(m, live, tag, tilt, level))
        terms = zip(flat, gains[-len(flat) :], strict=True)
        total = sum(charge * sp.exp(gain - gains[0]) for charge, gain in terms) / sum(flat)
        sums.append(live.let(f"wave_{well}_sum", total))
    return m.phit * sp.log(sums[0] / sums[1])


def before_core(m: Program) -> None:
    """Two gates: give the core, which knows `cox` alone, the field that `cox_empty` lets in."""
    m.section("Wave penetration: the field between the gates")
    with m.when(_wanted(m)):
        through = 1 / (1 / m.cox_empty + m.t_film / m.eps_si + 1 / m.cox_empty2)
        field = m.let(
            "empty_field", through * (m.drive_s - m.drive2_s + m.drive_d - m.drive2_d) / 2
        )
        live = Tangents(m, {"gate": {field: through}})
        shift = live.let("wave_shift", _valley_shift(m, live, field))
        for gate, sign in zip(m.gates, (1, -1), strict=True):
            g = gate.suffix
            extra = m.let(f"wave_extra{g}", 1 / m[f"cox_empty{g}"] - 1 / m[f"cox{g}"])
            m.let(f"wave_lever{g}", extra * through)
            for end in ENDS:
                m.add(f"drive{g}_{end}", shift - sign * extra * field)


def after_core(m: Program) -> None:
    """The same change, transposed, on the gates' charges: it keeps them reciprocal."""
    m.section("Wave penetration: the gates' charges")
    with m.when(_wanted(m)):
        for end in ENDS:
            image = m[f"qg_{end}"] - m.empty_field
            charge = m[f"q_{end}"]
            moved = m.wave_lever2 * (charge - image) - m.wave_lever * image
            m.add(f"qg_{end}", moved + m.wave_shift_by_gate * charge)
