"""Wave penetration into the oxides, as a hard wall that stands a little way inside each.

A wave of mass m that meets a barrier of mass mox has psi = depth * psi' at the surface, with
depth = (mox/m) tanh(kappa tox)/kappa. At set-up the film widens, the oxides thin, and the flat
film's charge Q0 is summed over each valley's own wider well.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy as sp

from dgcompact.model.bands import ladder_states, log_flat_charge, well_level
from dgcompact.model.channel import shifted, tilt
from dgcompact.model.constants import WAVENUMBER, tuned
from dgcompact.model.effects.electrostatics.depletion import is_depleted
from dgcompact.model.effects.electrostatics.sheets import tilt_gain
from dgcompact.model.records import Channel, Ends, Film, Valley
from dgcompact.physics.constants import OXIDE_MASS
from dgcompact.symbolic.expressions import Condition, Expr, constant
from dgcompact.symbolic.scope import Scope, effect, equations

_LOWEST_BARRIER = 0.5  # eV
_DEEPEST = constant("deepest_wall", 0.8, "share of an oxide's electrical thickness")
_LEAST_HEIGHT = constant("least_height", 0.25, "share of the barrier always left above a level")
_BREAKDOWN = constant("breakdown", 0.06, "C/m^2; past this the valleys stop shifting")
_ROUNDS = 3  # of the level's fixed point; each gains a factor of ten or more
_SHARING = {
    "field": "a field's level at unit mass, eV",
    "thermal": "the spread of the valleys' filling, in kT",
    "confined": "and in lowest levels",
}
_C = tuned(
    "penetration",
    "wave",
    **{f"{at}_{k}": f"{at} film: {why}" for at in ("empty", "full") for k, why in _SHARING.items()},
)
_TITLE = "Wave penetration"


class Well(NamedTuple):
    """One valley's, set only where there is penetration."""

    well_width: Expr
    well_level: Expr  # the lowest, eV
    depth: Sequence[Expr]  # in each gate's oxide


Wells = tuple[Well, ...]


class Field(NamedTuple):
    empty_field: Expr  # between two gates, C/m^2
    lever: Sequence[Expr]  # each gate's drive lost for each volt between the gates
    shift_by_gate: Expr


def _wanted(m: Scope) -> Condition:
    return (m.card.barrier > 0) & (m.card.qmmod > 0)  # classical carriers stay in the film


@equations
def half_wave(m: Scope, film: Film, valley: Valley, width: Expr) -> tuple[Expr, Sequence[Expr]]:
    """The width that holds half a wave whose level is that of `width`, and each oxide's depth."""
    p = m.card
    above = p.barrier - well_level(valley, width) - film.phit / 2
    height = sp.Max(above, _LEAST_HEIGHT * p.barrier)
    decay = m.let("decay", WAVENUMBER * sp.sqrt(p.mox * height), "kappa, 1/m")
    depths = [p.mox / valley.mass * sp.tanh(decay * gate.t_ox) / decay for gate in film.gates]
    depths = m.let("depth", depths)
    phase = sum(
        gate.surfaces * sp.atan(sp.pi * depth / width)
        for gate, depth in zip(film.gates, depths, strict=True)
    )
    return m.let("well_width", p.tsi + width * phase / sp.pi), depths


@equations
def penetrated_well(m: Scope, film: Film, valley: Valley) -> Well:
    """A valley's well between two finite barriers, as a fixed point."""
    width = m.card.tsi
    for _ in range(_ROUNDS):
        width, depths = half_wave(m, film, valley, width)
    return Well(width, well_level(valley, width), depths)


def _mean_depths(m: Scope, film: Film, wells: Wells, state: str) -> list[Expr]:
    """Each oxide's depth, with the valleys weighted by their part of the pressure on it."""
    field, thermal, confined = (getattr(_C, f"{state}_{name}") for name in _SHARING)
    spread = m.let(f"{state}_spread", thermal * film.phit + confined * wells[0].well_level)
    energies = m.let(
        f"{state}_energy",
        [
            well.well_level + valley.offset + field * valley.mass ** -sp.Rational(1, 3)
            for valley, well in zip(film.valleys, wells, strict=True)
        ],
    )
    shares = m.let(
        f"{state}_share",
        [
            valley.states * sp.exp((energies[0] - energy) / spread)
            for valley, energy in zip(film.valleys, energies, strict=True)
        ],
    )
    means = [
        sum(share * well.depth[n] for share, well in zip(shares, wells, strict=True)) / sum(shares)
        for n in range(len(film.gates))
    ]
    return m.let(f"{state}_depth", means)


@effect(_TITLE)
def widen_the_well(m: Scope, film: Film) -> tuple[Film, Wells]:
    """The walls stand (mox/m) tanh(kappa tox)/kappa inside the oxides. Inversion fills the lighter
    valleys, which reach further, so cox is larger than cox_empty.
    """
    barrier = m.parameter(
        "barrier", 0, "eV", "Oxide barrier for wave penetration; 0 is a hard wall", low=0, high=1e6
    )
    m.parameter("mox", OXIDE_MASS, "", "Oxide mass for wave penetration, in m0", low=0.01, high=5)
    m.refuse(
        (barrier > 0) & (barrier < _LOWEST_BARRIER),
        f"barrier is too low: give {_LOWEST_BARRIER} eV or more, or 0 for a wall.",
    )
    t_film = m.let("t_film", film.t_film)
    gates = [
        gate._replace(cox_empty=own.let("cox_empty", gate.cox), cox=own.let("cox", gate.cox))
        for own, gate in m.each(film.gates)
    ]
    with m.when(_wanted(m)):
        wells = tuple(penetrated_well(own, film, valley) for own, valley in m.each(film.valleys))
        depths = (_mean_depths(m, film, wells, state) for state in ("empty", "full"))
        for own, gate, empty, full in m.each(gates, *depths):
            oxide = own.let("oxide", film.eps_si / gate.cox, "as a thickness of silicon")
            m.refuse(
                sp.Max(empty, full) > _DEEPEST * oxide,
                "The waves reach through the oxide: "
                f"raise barrier or tox{gate.suffix}, or lower mox.",
            )
            m.update(t_film, t_film + gate.surfaces * empty)
            for cox, depth in ((gate.cox_empty, empty), (gate.cox, full)):
                m.update(cox, film.eps_si / (oxide - sp.Min(depth, _DEEPEST * oxide)))
    return film._replace(t_film=t_film, gates=tuple(gates)), wells


@effect(_TITLE)
def refill_the_flat_film(m: Scope, film: Film, wells: Wells) -> Film:
    """Q0 over each valley's own well: a lighter valley reaches further into the oxides."""
    log_q0 = m.let("log_q0", film.log_q0)
    with m.when(_wanted(m)):
        levels = m.let("level", [well.well_level / film.phit for well in wells])
        m.update(log_q0, log_flat_charge(m, film, levels))
    return film._replace(log_q0=log_q0)


def _valley_shift(m: Scope, film: Film, wells: Wells, field: Expr) -> Expr:
    """A field across the film empties the lighter valleys, and with them their deeper reach.

    Returns the drive that valleys in their own wells gain over valleys in `t_film`.
    """
    felt = m.let("felt", field / sp.sqrt(1 + (field / _BREAKDOWN) ** 2))
    own = [well.well_width for well in wells]
    gains, sums = [], []
    for name, widths in (("_own", own), ("_common", [film.t_film] * len(wells))):
        levels, flat = [], []
        for at, valley, width in m.named(name).each(film.valleys, widths):
            levels.append(at.let("level", well_level(valley, width) / film.phit))
            flat.append(ladder_states(at, valley, levels[-1], levels[0], film.phit))
            gains.append(tilt_gain(at, felt * width / (2 * film.eps_si * film.phit), levels[-1]))
        terms = zip(flat, gains[-len(flat) :], strict=True)
        total = sum(charge * sp.exp(gain - gains[0]) for charge, gain in terms) / sum(flat)
        sums.append(m.let(f"filling{name}", total))
    return film.phit * sp.log(sums[0] / sums[1])


@effect(_TITLE)
def before_core(m: Scope, film: Film, wells: Wells, drive: Ends) -> tuple[Ends, Field]:
    """Two gates: the core, which knows cox alone, gets the field that cox_empty lets in."""
    drive = m.let("drive", drive)
    with m.when(_wanted(m)):
        elastance = sum(1 / gate.cox_empty for gate in film.gates) + film.t_film / film.eps_si
        through = m.let("c_empty", 1 / elastance)
        extra = m.let("extra", [1 / gate.cox_empty - 1 / gate.cox for gate in film.gates])
        levers = m.let("lever", [elastance * through for elastance in extra])
        field = m.let("empty_field", through * tilt(drive))
        shift = m.let("valley_shift", _valley_shift(m, film, wells, field))
        slope = m.slopes(shift, gate={field: through})["gate"]
        m.update(drive, shifted(drive, [shift - extra[0] * field, shift + extra[1] * field]))
    return drive, Field(field, levers, slope)


@effect(_TITLE)
def after_core(m: Scope, field: Field, depleted_field: Expr, channel: Channel) -> Channel:
    """The same change, transposed, on the gates' charges: it keeps them reciprocal."""

    def moved(q: Expr, qg: Expr) -> Expr:
        image = qg - empty
        return qg + field.lever[1] * (q - image) - field.lever[0] * image + field.shift_by_gate * q

    qg = m.let("qg", channel.qg)
    with m.when(_wanted(m)):
        empty = m.let("empty_field", field.empty_field)
        with m.when(is_depleted(m)):
            m.update(empty, depleted_field, "which poly gates weaken")
        m.update(qg, channel.q.map(moved, qg))
    return channel._replace(qg=qg)
