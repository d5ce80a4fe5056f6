"""The passage from diffusion to ballistic injection (Natori 1994; Lundstrom 1997).

The ballistic current is W times the integral of Q dV over a `slowness` Z in V s/m, and its
resistance adds to the channel's. In a thin gas Z = 2 kT/(q vT) at any Vds, with vT the subbands'
thermal velocity. In saturation Z grows with the integral, until the source's charge moves at the
injection velocity. Each part of Z, over the integral, falls with both voltages, which keeps gm and
gds positive.
"""

from typing import NamedTuple

import sympy as sp

from dgcompact.model.bands import ladder_states, well_level
from dgcompact.model.channel import rounded_vds
from dgcompact.model.constants import HBAR, K_OVER_Q, SHEET_STATES, Q, tuned
from dgcompact.model.effects.electrostatics.short_channel import Barrier
from dgcompact.model.records import Bias, Channel, Film, Transport
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.scope import Scope, effect, equations

_C = tuned(
    "ballistic",
    "bal",
    degeneracy="Fermi-Dirac filling slows the linear current; pi/4 for one subband",
    ground_degeneracy="so does that of the lowest subband, where the gates gather the carriers",
    underlap="the underlap's barrier, for lun over the scale length",
    speed="the injection velocity over vT, as the barrier gives way to the drain",
    reflection="less what the barrier's edge reflects of a long wave",
    fermi_speed="its rise with the subbands' filling",
    collapse="and with the charge over that of the source",
    diffusing="C kT/q times this diffuses, and does not saturate",
    knee="C kT/q times this sharpens the knee by half",
    knee_speed="and times the subbands' vT at 1 K, s/m",
    phonon="1 over the saturation velocity that optical phonons add, s/m",
    phonon_field="V s/m: L/mobility at which half of that is lost",
    tunnelling="(2 pi)^2/24 for a parabolic barrier, in the mode's curvature",
    narrowing="a narrow barrier's top holds more than the core's charge, by the coupling",
    flattening="both end as the charge passes C kT/q over this",
    buried="behind a buried oxide the top holds more at any charge,",
    buried_degeneracy="and turns degenerate sooner",
    tilt="a field through the film empties the upper valleys",
)
_SOFTEST_KNEE = 0.05  # keeps the current smooth through Vds = 0


class Subbands(NamedTuple):
    speed: Expr  # the thermal velocity at 1 K, averaged over the carriers
    states: Expr  # C/m^2, at which they turn degenerate


@equations
def flat_subbands(m: Scope, film: Film) -> Subbands:
    """Each valley's share of the flat film's carriers weighs its sqrt(2kT/pi m)."""
    held = [
        ladder_states(own, v, well_level(v, film.t_film) / film.phit, film.ground, film.phit)
        for own, v in m.each(film.valleys)
    ]
    speed = sum(states * v.speed for states, v in zip(held, film.valleys, strict=True)) / sum(held)
    return Subbands(speed, SHEET_STATES * film.phit * sum(held))


class Injection(NamedTuple):
    """The film and its source, before any bias is known."""

    thermal: Expr  # vT, m/s
    scattered: Expr  # 0 in a ballistic channel, 1 in a long one
    filling: Expr  # per C/m^2, in the linear slowness
    underlap: Expr  # the same
    saturated: Expr  # the injection velocity of a thin gas, over vT
    rise: Expr  # of its square, per C/m^2
    q_knee: Expr


@equations
def injection(m: Scope, film: Film, mobility: Expr) -> Injection:
    """The thermal velocity, and how filling the subbands changes it."""
    p, flat = m.card, flat_subbands(m, film)
    thermal = m.let("thermal", flat.speed * sp.sqrt(film.phit / K_OVER_Q))
    scale = m.let("scale_length", film.t_film + 4 * film.eps_si / film.c_gates, "roughly")
    source = m.let("q_source", Q * p.nsd * p.tsi)
    ground = SHEET_STATES * film.phit * film.valleys[0].states
    return Injection(
        thermal,
        scattered=1 / (1 + _C.phonon_field * mobility / (film.length + 2 * p.lun)),
        filling=_C.degeneracy / flat.states + _C.ground_degeneracy / ground,
        underlap=_C.underlap * p.lun / (scale * source),
        saturated=_C.speed / (1 + _C.reflection * HBAR * thermal / (scale * film.phit)),
        rise=_C.fermi_speed / flat.states + _C.collapse / source,
        q_knee=(_C.knee + _C.knee_speed * flat.speed) * film.c_gates * film.phit,
    )


@equations
def linear_slowness(m: Scope, film: Film, barrier: Barrier, c: Injection, middle: Expr) -> Expr:
    """Z vT: 2 kT/q, more in a degenerate gas, and less where carriers tunnel."""
    p, phit = m.card, film.phit
    filling, voltage = m.let("filling", c.filling), m.let("voltage", 2 * phit)
    passing = m.let("passing", 1, "the current over that of a wide barrier")
    with m.when(p.scemod > 0):
        coupling = barrier.coupling.coupling
        if not film.tied:
            front, back = (gate.cox for gate in film.gates)
            buried = m.let("buried", coupling * sp.Abs(front - back) / sp.Max(front, back))
            m.update(filling, filling * (1 + _C.buried_degeneracy * buried))
            m.update(voltage, voltage / (1 + _C.buried * buried))
        wave = HBAR * c.thermal * p.dvt1 * barrier.mode.k / phit
        curvature = m.let(
            "curvature", _C.tunnelling * (1 - c.scattered) * wave**2 * coupling / phit
        )
        flattening = m.let("flattening", _C.flattening / (film.c_gates * phit))
        extra = curvature * barrier.mode_height + _C.narrowing * coupling
        m.update(passing, 1 + extra / (1 + flattening * middle))
    return voltage * sp.sqrt(1 + (filling + c.underlap) * middle) / passing


@effect("Ballistic limit")
def ballistic_limit(
    m: Scope,
    film: Film,
    bias: Bias,
    barrier: Barrier,
    channel: Channel,
    transport: Transport,
    saturated: Transport,
) -> Transport:
    """1/I = 1/I_diffusive + Z/(W integral). With vsat, the lower of the two velocities rules."""
    p = m.card
    default = sp.Piecewise((1, p.revision > 1), (0, True))
    m.parameter(
        "balmod", default, "", "1 bounds the current by ballistic injection", choices=(0, 1)
    )
    m.parameter("kvinj", 1, "", "Multiplier of balmod's velocities (strain)", low=0.1, high=100)
    slowdown = m.let("slowdown", saturated.slowdown)
    with m.when(p.balmod > 0):
        c, middle = injection(m, film, transport.mobility), m.let("q_middle", channel.q.mean)
        fuller = m.let("q_fuller", middle + bias.vds / rounded_vds(film, bias) * channel.q.drop / 2)
        velocity = c.thermal
        if not film.tied:
            lowest = m.let("lowest", film.valleys[0].speed * sp.sqrt(film.phit / K_OVER_Q))
            tilt = m.let("tilt", (bias.drive[0] - bias.drive[1]) * (film.c_through / film.q_film))
            velocity = lowest + (velocity - lowest) / (1 + _C.tilt * tilt**2)
        per_length = m.let("per_length", transport.mobility / (film.length * p.kvinj))
        per_volt = m.let("per_volt", per_length / velocity, "turns Z vT into a slowdown")
        linear = m.let("linear", per_volt * linear_slowness(m, film, barrier, c, middle))
        pace = per_volt / (c.saturated * sp.sqrt(1 + c.rise * fuller))
        pace += m.let("by_phonons", per_length * _C.phonon * c.scattered)
        diffusing = m.let("q_diffusing", _C.diffusing * film.c_gates * film.phit)
        limited = m.let("limited", pace * transport.integral / (fuller + diffusing))
        replaced = m.let(
            "replaced",
            linear * (fuller + _SOFTEST_KNEE * c.q_knee) / (fuller + c.q_knee)
            + (transport.slowdown - transport.channel_slowdown) / 2,
            "saturation replaces a part of the linear slowness, and the drain's resistor",
        )
        total = transport.slowdown + linear - replaced + sp.sqrt(replaced**2 + limited**2)
        total = m.let("total", total)
        with m.when(p.vsat > 0):
            excess = m.let("excess", (slowdown**8 - transport.slowdown**8) / total**8)
            m.update(
                total, total * sp.sqrt(m.let("root", sp.sqrt(m.let("fourth", sp.sqrt(1 + excess)))))
            )
        m.update(slowdown, total)
    return saturated._replace(slowdown=slowdown)
