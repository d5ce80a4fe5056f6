"""The passage from diffusion to ballistic injection (Natori 1994).

The ballistic current is W times the integral of Q dV over a `slowness` Z in V s/m, and its
resistance adds to the channel's. In a thin gas Z = 2 kT/(q vT) at any Vds, with vT the subbands'
thermal velocity. In saturation Z grows with the integral, until the source's charge moves at the
injection velocity. The two parts add as squares. Each, over the integral, falls with both
voltages, which keeps gm and gds positive.
"""

from typing import NamedTuple

import sympy as sp

from dgcompact.model.bands import ladder_states, well_level
from dgcompact.model.channel import rounded_vds
from dgcompact.model.constants import HBAR, K_OVER_Q, SHEET_STATES, Q, tuned
from dgcompact.model.effects.electrostatics.short_channel import Barrier
from dgcompact.model.records import Bias, Channel, Film, Transport
from dgcompact.physics.bands import Valley
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.scope import Scope, effect, equations

_C = tuned(
    "ballistic",
    "bal",
    degeneracy="Fermi-Dirac filling slows the linear current,",
    ground_degeneracy="as does that of the lowest subband,",
    spill="less so where the source's carriers spill in",
    underlap="the underlap's barrier, for lun over the scale length",
    speed="the injection velocity over vT, as the barrier gives way to the drain,",
    reflection="less what the barrier's edge reflects of a long wave",
    fermi_speed="it rises as the subbands fill,",
    collapse="and with the charge over that of the source",
    diffusing="C kT/q times this diffuses, and does not saturate",
    phonon="s/m: optical phonons add 1 over a saturation velocity",
    phonon_field="V s/m: L/mobility at which half of that is added",
    junctions="the junctions' own barriers, over kL",
    narrowing="1/V: a narrow barrier's top holds more than the core's charge",
    tunnelling="1/V: through a parabolic barrier, by its curvature and height",
    buried="behind a buried oxide the top holds more,",
    buried_degeneracy="and turns degenerate sooner",
    tilt="a field through the film empties the upper valleys",
)
_FREE = Valley("free", 1, 1.0, 1.0).thermal_velocity(1.0)
_FREE_SPEED = constant("free_speed", _FREE, "the thermal velocity of the mass m0 at 1 K, m/s")


class Injection(NamedTuple):
    """The film and its source, before any bias is known."""

    speed: Expr  # the thermal velocity at 1 K, averaged over the carriers
    thermal: Expr  # vT, m/s
    scattered: Expr  # 0 in a ballistic channel, 1 in a long one
    filling: Expr  # of the linear Z's square, per C/m^2
    saturated: Expr  # the velocity that bounds a thin gas, m/s
    rise: Expr  # of that velocity, per C/m^2


@equations
def injection(m: Scope, film: Film, mobility: Expr) -> Injection:
    """Each valley's share of the flat film's carriers weighs its sqrt(2kT/pi m)."""
    p, phit = m.card, film.phit
    held = [
        ladder_states(own, v, well_level(v, film.t_film) / phit, film.ground, phit)
        for own, v in m.each(film.valleys)
    ]
    weighted = sum(states * v.speed for states, v in zip(held, film.valleys, strict=True))
    speed = m.let("speed", weighted / sum(held))
    thermal = m.let("thermal", speed * sp.sqrt(phit / K_OVER_Q))
    states = m.let("states", SHEET_STATES * phit * sum(held))
    scale = m.let("scale_length", film.t_film + 4 * film.eps_si / film.c_gates)
    source, light = Q * p.nsd * p.tsi, speed / _FREE_SPEED
    scattered = m.let("scattered", 1 / (1 + _C.phonon_field * mobility / (film.length + 2 * p.lun)))
    free = m.let("free", _C.speed * thermal / (1 + _C.reflection * HBAR * thermal / (scale * phit)))
    kept = m.let("kept", 1 / (1 + _C.phonon * light * scattered * free))
    ground = SHEET_STATES * phit * film.valleys[0].states
    filling = _C.degeneracy * light**2 / states + _C.ground_degeneracy / ground
    filling /= 1 + _C.spill * film.c_gates * phit / source
    filling += _C.underlap * p.lun / (scale * source)
    rise = _C.fermi_speed / sp.sqrt(states * film.c_gates * phit) + _C.collapse / source
    return Injection(speed, thermal, scattered, filling, free * kept, rise * kept**4)


@equations
def linear_slowness(m: Scope, film: Film, barrier: Barrier, c: Injection, middle: Expr) -> Expr:
    """The square of Z over 2 kT/(q vT): more in a degenerate gas, less where carriers tunnel."""
    p, height = m.card, barrier.mode_height
    filling = c.filling if film.tied else m.let("filling", c.filling)
    empty = m.let("empty", 1)
    with m.when(p.scemod > 0):
        coupling, k = barrier.coupling.coupling, barrier.mode.k * p.dvt1
        wide = 1 + _C.junctions / (1 + k * film.length)
        if not film.tied:
            front, back = (gate.cox for gate in film.gates)
            buried = m.let("buried", coupling * sp.Abs(front - back) / sp.Max(front, back))
            m.update(filling, filling * (1 + _C.buried_degeneracy * buried))
            wide /= 1 + _C.buried * buried
        waves = (1 - c.scattered) * (HBAR * c.thermal * k) ** 2 / film.phit**3
        tunnelling = m.let("tunnelling", _C.tunnelling * coupling * waves)
        passing = 1 + height * (_C.narrowing * coupling + tunnelling * height)
        m.update(empty, wide / m.let("passing", passing) ** 2)
    return empty + filling * middle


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
    p, phit = m.card, film.phit
    default = sp.Piecewise((1, p.revision > 1), (0, True))
    m.parameter("balmod", default, "", "1 bounds the current by injection", choices=(0, 1))
    m.parameter("kvinj", 1, "", "Multiplier of balmod's velocities (strain)", low=0.1, high=100)
    slowdown = m.let("slowdown", saturated.slowdown)
    with m.when(p.balmod > 0):
        c, middle = injection(m, film, transport.mobility), m.let("q_middle", channel.q.mean)
        per_z = transport.mobility / (film.length * p.kvinj)
        linear = m.let("linear", (2 * phit * per_z / c.thermal) ** 2)
        if not film.tied:
            tilt = _C.tilt * (film.c_through / film.q_film * (bias.drive[0] - bias.drive[1])) ** 2
            tilt, gathered = m.let("tilt", tilt), film.valleys[0].speed / c.speed
            linear = m.let("tilted", linear * ((1 + tilt) / (1 + gathered * tilt)) ** 2)
        # The folded resistors cost twice their due in saturation, where the drain's drops out.
        drained = 1 + film.width * transport.resistance * film.c_gates * c.saturated / 4
        pace = m.let("pace", per_z / (c.saturated * drained))
        direction = m.let("half_sign", bias.vds / (2 * rounded_vds(film, bias)))
        fuller = m.let("q_fuller", middle + direction * channel.q.drop)
        moving = _C.diffusing * film.c_gates * phit + fuller * (1 + c.rise * fuller)
        limited = m.let("limited", pace * transport.integral / moving)
        square = m.let("square", linear * linear_slowness(m, film, barrier, c, middle) + limited**2)
        with m.when(p.vsat > 0):
            ratio = m.let("ratio", (slowdown - transport.slowdown) ** 2 / square)
            m.update(square, square * (ratio + 1 / (1 + ratio * (1 + ratio))), "the larger")
        m.update(slowdown, transport.slowdown + sp.sqrt(square))
    return saturated._replace(slowdown=slowdown)
