"""Roll-off, DIBL, swing and channel-length modulation, from the longest mode of Wang's chapter 5.

With a and b the steps in potential from the channel to the two junctions, the mode adds
a exp(-k y) + b exp(-k (L - y)) to the long channel's potential. Its minimum lowers the barrier,
and its width about the minimum is the effective length. Both are symmetric in a and b.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy as sp

from dgcompact.model.bands import rigidity
from dgcompact.model.channel import vds_size
from dgcompact.model.constants import Q, tuned
from dgcompact.model.effects.electrostatics.short_channel_mode import Mode, decay, longest_mode
from dgcompact.model.records import Bias, Channel, Ends, Film, Transport
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.scope import Scope, effect, equations
from dgcompact.symbolic.smoothing import positive_part

# What the linear theory leaves out; docs/short-channel.md has the method.
_C = tuned(
    "short_channel",
    "sce",
    spill="kT/q that carriers spilling from a junction take off its step",
    depletion="the junction's own depletion; 1/2 for a uniform field",
    last_step="kT/q left of a step once the channel is inverted",
    knee="kT/q over which a step comes down to that",
    focus="the mode gathers the carriers where it is strongest",
    tilt_step="a tilted film inverts at one surface, and keeps a step behind it",
    oxide_step="so does the thicker oxide, which the inversion layer does not screen",
    kept_decay="both fade in a channel so short that this much of the mode reaches its middle",
    onset="kT/q of overdrive past which the voltage at the channel's end rises",
    stiffening="by this many kT/q",
    step_stiffening="and by this share of the last step",
    pinch_off="and then by this share of the overdrive",
    charged_end="the overdrive's share in the step",
    early_step="share of a saturated channel's drop that spreads the onset of DIBL",
    early_below="V; where Ec L is below this",
)
_STRONGEST_COUPLING = constant(
    "strongest_coupling", 0.36, "below 0.45 the barrier cannot rise as fast as the gate lowers it"
)
_MIXING = 2  # times the coupling squared, which that bound assumes
_ROUNDING = constant("short_rounding", 12, "V; keeps gm positive far below one scale length")
_LONG_GATE = constant("long_gate", 5e-6, "m; past it the modulation, 1% or so, fades away")


class Coupling(NamedTuple):
    """How source and drain couple to the carriers, before any bias is known."""

    mode_decay: Expr  # at mid-channel
    coupling: Expr
    mixing: Expr  # of each junction's step into the other's
    rounding: Expr  # V; under 1 mV past two scale lengths
    junction_depletion: Expr  # a step of a volts loses this times a^2 inside the junction
    built_in: Expr  # the drive that would fill the film like a junction
    mode_spread: Expr  # the carriers' mean xi^2 in a flat film
    mode_mean: Expr
    rigidity: Expr
    extra_roll_off: Expr


class Tilt(NamedTuple):
    mode_tilt: Expr  # kT over half the film
    tilt_held: Expr  # that over the centroid's xi


class Barrier(NamedTuple):
    """All but `lowering` are set only where scemod > 0."""

    lowering: Sequence[Expr]  # what source and drain add to each gate's drive
    mode: Mode
    coupling: Coupling
    mode_height: Expr  # V, averaged over the carriers
    last_step: Expr  # what is left of a junction's step in inversion


def _declare(m: Scope) -> None:
    m.parameter("scemod", 1, "", "0 long channel, 1 short-channel electrostatics", choices=(0, 1))
    m.parameter("dvt0", 1, "", "Multiplier of the threshold's roll-off", low=-20, high=20)
    m.parameter(
        "dvt1", 1, "", "Multiplier of the gate length over the scale length", low=0.1, high=10
    )
    m.parameter(
        "cdsc", 1, "", "Multiplier of the junctions' coupling: swing and DIBL", low=0, high=20
    )
    m.parameter("eta0", 1, "", "Multiplier of the drain voltage in DIBL", low=0, high=20)
    m.parameter("pclm", 1, "", "Multiplier of channel-length modulation", low=0, high=10)


@equations
def junction_coupling(m: Scope, film: Film, mode: Mode) -> Coupling:
    """exp(-kL/2) of the mode is left at mid-channel, and the carriers see its mean."""
    p, phit = m.card, film.phit
    left = m.let("mode_decay", decay(p.dvt1 * mode.k * p.l / 2))
    bare = m.let("bare_coupling", p.cdsc * mode.mode_peak * left)
    bound = m.let("bound", (1 + (bare / _STRONGEST_COUPLING) ** 4) ** -0.25)
    mixing = m.let("mixing", _MIXING * (bare * bound) ** 2)
    built_in = m.let(
        "built_in",
        phit * (sp.log(p.nsd) - film.log_nc - _C.spill),
        "the drive that would fill the film like a junction",
    )
    spread = m.let(
        "mode_spread",
        sp.Rational(1, 3) - 2 / sp.pi**2 * sp.tanh(sp.pi**1.5 / 3 * sp.sqrt(film.confinement)),
        "subband n has a mean xi^2 of 1/3 - 2/(pi n)^2; the tanh is the thermal mean of 1/n^2",
    )
    mean = m.let("mode_mean", mode.mode_centre - mode.mode_bow * spread)
    last = _C.last_step * phit
    step = last + positive_part(built_in - last - film.threshold, _C.knee * phit)
    nominal = m.let(
        "roll_off", 2 * left * bound * mean * step, "at threshold; dvt0 scales it, whatever cdsc is"
    )
    return Coupling(
        mode_decay=left,
        coupling=2 * p.cdsc * left * bound / (1 + mixing),
        mixing=mixing,
        rounding=_ROUNDING * mixing**2,
        junction_depletion=_C.depletion * mode.k**2 * film.eps_si / (Q * p.nsd),
        built_in=built_in,
        mode_spread=spread,
        mode_mean=mean,
        rigidity=rigidity(film.confinement),
        extra_roll_off=(p.dvt0 - p.cdsc) * nominal,
    )


@equations
def tilted_film(
    m: Scope, film: Film, mode: Mode, c: Coupling, bias: Bias
) -> tuple[Expr, Expr, Tilt]:
    """Between unequal gates: the drive that the steps start from, and the step that is kept."""
    tsi, phit = m.card.tsi, film.phit
    field = m.let("field", (bias.drive[1] - bias.drive[0]) / mode.t_electrical, "in the film, V/m")
    tilt = m.let("mode_tilt", field * tsi / (2 * phit))
    held = m.let(
        "tilt_held",
        (c.rigidity - 1) / 2 + sp.sqrt(tilt**2 + ((c.rigidity + 1) / 2) ** 2),
        "the tilt over the centroid: Langevin's function to 3% in a classical film",
    )
    fade = m.let("kept_share", 1 / (1 + (c.mode_decay / _C.kept_decay) ** 2))
    kept = m.let(
        "kept_step",
        fade * _C.tilt_step * phit * tilt**2 / held
        - fade * _C.oxide_step * mode.step_depth * field,
    )
    last = m.let("last_step", positive_part(kept, 2 * _C.last_step * phit))
    depth = film.eps_si / film.gates[0].cox + tsi / 2 + mode.step_depth
    return m.let("step_drive", bias.drive[0] + field * depth), last, Tilt(tilt, held)


@equations
def junction_steps(
    m: Scope, film: Film, c: Coupling, bias: Bias, drive: Expr, last: Expr, inverse_v_critical: Expr
) -> Expr:
    """The geometric mean of the steps in potential from the channel to the two junctions."""
    p = m.card
    source = m.let("step_s", c.built_in - last - drive, "the part that inversion takes away")
    steps = Ends(source, m.let("step_d", source + bias.vds))
    with m.when(sp.Ne(p.eta0, 1)):
        size = m.let("vds_size", vds_size(film, bias), "|Vds|, smoothly")
        extra = Ends(size - bias.vds, size + bias.vds)
        m.update(steps, steps.map(lambda step, v: step + (p.eta0 - 1) * v / 2, extra))
    knee = m.let("step_knee", _C.knee * film.phit + c.rounding)
    rounding = m.let("rounding_squared", knee**2)
    with m.when(p.vsat > 0):
        early = m.let(
            "early_share",
            _C.early_step * inverse_v_critical / (inverse_v_critical + 1 / _C.early_below),
        )
        drop = m.let(
            "channel_drop",
            steps.map(lambda step: positive_part(-step, knee)).drop,
            "a saturated channel leaves some of its drop to the junction before it pinches off",
        )
        m.update(rounding, rounding + (early * drop) ** 2)
    m.update(steps, steps.map(lambda step: last + positive_part(step, sp.sqrt(rounding))))
    return m.let(
        "mean_step",
        sp.sqrt((steps.s + c.mixing * steps.d) * (steps.d + c.mixing * steps.s)),
        "the mixing keeps the barrier inside a very short channel",
    )


@equations
def at_the_carriers(
    m: Scope, film: Film, mode: Mode, c: Coupling, tilt: Any, step: Expr
) -> tuple[Expr, Expr]:
    """The mode's amplitude in volts, averaged over the carriers that it gathers; and the step
    less what the junction's own depletion takes.
    """
    focus = _C.focus * c.coupling * mode.mode_bow / film.phit
    relief = m.let("relief", 1 + c.junction_depletion * step)
    if film.tied:  # the lines below at no tilt, over one denominator
        held = m.let("held", c.rigidity * relief + focus * step)
        mean = mode.mode_centre * held - mode.mode_bow * c.mode_spread * c.rigidity * relief
        return m.let("mode_height", step * mean / (held * relief)), None
    step = m.let("junction_step", step / relief)
    own = m.let("own_tilt", c.coupling * mode.mode_slope / (2 * film.phit) * step)
    # The held tilt exceeds the tilt by 1 or more, and 1 + own^2/4 is at least |own|.
    susceptibility = m.let("susceptibility", 1 / (tilt.tilt_held + focus * step + own**2 / 4))
    centroid = m.let("centroid", susceptibility * (tilt.mode_tilt + own), "xi, inside the film")
    square = centroid**2 + c.mode_spread * c.rigidity * susceptibility * (1 - centroid**2)
    mean = mode.mode_centre + mode.mode_slope * centroid - mode.mode_bow * square
    return m.let("mode_height", step * mean), step


@effect("Short channel")
def lower_the_barrier(m: Scope, film: Film, bias: Bias, transport: Transport) -> Barrier:
    """The mode's minimum, 2 sqrt(a b) exp(-kL/2), adds to each gate's drive (Wang eq. 5.8)."""
    _declare(m)
    lowering = m.let("lowering", [0] * len(film.gates))
    with m.when(m.card.scemod > 0):
        mode = longest_mode(m, film)
        c = junction_coupling(m, film, mode)
        if film.tied:
            drive, last, tilt = bias.drive[0], m.let("last_step", _C.last_step * film.phit), None
        else:
            drive, last, tilt = tilted_film(m, film, mode, c, bias)
        mean = junction_steps(m, film, c, bias, drive, last, transport.inverse_v_critical)
        height, step = at_the_carriers(m, film, mode, c, tilt, mean)
        common = m.let("by_mode", c.coupling * height + c.extra_roll_off)
        m.update(lowering, [common] if film.tied else [common + f * step for f in mode.fringe])
    return Barrier(lowering, mode, c, height, last)


@effect("Channel-length modulation")
def shorten_the_channel(
    m: Scope, film: Film, barrier: Barrier, channel: Channel, transport: Transport
) -> Transport:
    """The effective length: Wang's eq. 5.14 integrates to (2/k) K0(z) exp(z), with z the lowering
    over kT/q. (2/k) ln(1 + sqrt(pi/2z) + 2 exp(-gamma)/z) has both of its limits.
    """
    p, c, phit = m.card, barrier.coupling, film.phit
    slowdown = m.let("slowdown", transport.slowdown)
    with m.when((p.scemod > 0) & (p.pclm > 0)):
        lengths = p.dvt1 * barrier.mode.k * p.l / (2 * p.pclm) * (1 + (p.l / _LONG_GATE) ** 2)
        lengths = m.let("half_lengths", lengths, "kL/2")
        left = m.let("length_decay", decay(lengths))
        root = m.let("length_root", sp.sqrt(sp.pi / 2 * left))
        filled = m.let("filled", sum(channel.q) / film.c_gates, "both ends' overdrives")
        onset = m.let("onset", filled + _C.onset * phit)
        rise = _C.stiffening * phit + _C.step_stiffening * barrier.last_step
        ending = (phit + _C.pinch_off * filled) * onset + rise * filled
        step = (
            barrier.mode_height + c.mode_mean * c.rounding + _C.charged_end * c.mode_mean * filled
        )
        inverse = m.let("inverse_z", ending / (2 * step * onset), "exp(-kL/2)/z")
        bessel = left + root * sp.sqrt(inverse) + 2 * sp.exp(-sp.EulerGamma) * inverse
        m.update(slowdown, slowdown * (1 + sp.log(bessel) / lengths))
    return transport._replace(slowdown=slowdown)
