"""Roll-off, DIBL, swing and channel-length modulation, from the longest mode of Wang's chapter 5.

With a and b the steps in potential from the channel to the two junctions, the mode adds
a exp(-k y) + b exp(-k (L - y)) to the long channel's potential. Its minimum lowers the barrier,
and its width about the minimum is the effective length. Both are symmetric in a and b.
"""

import sympy as sp

from dgcompact.model.channel import ENDS, vds_size
from dgcompact.model.program import Expr, Program
from dgcompact.model.short_channel_mode import decay, longest_mode
from dgcompact.model.smooth import positive_part
from dgcompact.physics.constants import Q

# What the linear theory leaves out. Calibrated once, on 2-D drift-diffusion solutions of many
# geometries at once; docs/short-channel.md has the method. Voltages are in kT/q.
_SPILL = 1.4  # carriers that spill from a junction take this off its step
_DEPLETION = 0.394  # the junction's own depletion; 1/2 for a uniform field
_LAST_STEP = 3.18  # what is left of a step once the channel is inverted
_KNEE = 3.0  # over which a step comes down to that
_FOCUS = 0.15  # the mode gathers the carriers where it is strongest
_TILT_STEP = 0.33  # a tilted film inverts at one surface, and keeps a step behind it
_OXIDE_STEP = 4.1  # so does the thicker oxide, which the inversion layer does not screen
_KEPT_DECAY = 0.2  # both fade in a channel so short that this much of the mode reaches its middle
# The voltage at which the channel ends is kT/q, and rises with mobile charge:
_ONSET = 0.15  # once the overdrive passes this,
_STIFFENING, _STEP_STIFFENING = 0.47, 0.14  # by this, and this share of the last step;
_PINCH_OFF = 0.123  # then by this share of the overdrive.
_CHARGED_END = 0.056  # the overdrive's share in the step

# With velocity saturation, these spread the onset of DIBL so that gds falls without a bump.
_EARLY_STEP, _EARLY_BELOW = 0.6, 0.6  # a share of the channel's drop; Ec L in volts

_STRONGEST_COUPLING = 0.36  # below 0.45 the barrier cannot rise as fast as the gate lowers it
_MIXING = 2  # times the coupling squared, which that bound assumes
_ROUNDING = 12  # V, times the mixing squared: keeps gm positive far below one scale length
_LONG_GATE = 5e-6  # m; past it the modulation, by then 1% or so, fades into the 1-D theory


def declare(m: Program) -> None:
    m.section("Short channel")
    m.parameter("scemod", 1, "", "0 long channel, 1 short-channel electrostatics", choices=(0, 1))
    m.parameter("nsd", 1e26, "m^-3", "Doping of source and drain", low=1e23, high=1e28)
    m.parameter("dvt0", 1, "", "Multiplier of the threshold's roll-off", low=-20, high=20)
    m.parameter(
        "dvt1", 1, "", "Multiplier of the gate length over the scale length", low=0.1, high=10
    )
    m.parameter(
        "cdsc", 1, "", "Multiplier of the junctions' coupling: swing and DIBL", low=0, high=20
    )
    m.parameter("eta0", 1, "", "Multiplier of the drain voltage in DIBL", low=0, high=20)
    m.parameter("pclm", 1, "", "Multiplier of channel-length modulation", low=0, high=10)


def _coupling(m: Program) -> None:
    """Set-up: how much of the mode is left at mid-channel, and how carriers fill the film."""
    left = m.let("mode_decay", decay(m.dvt1 * m.k_mode * m.l / 2), "at mid-channel")
    bare = m.let("bare_coupling", m.cdsc * m.mode_peak * left)
    bound = m.let("coupling_bound", (1 + (bare / _STRONGEST_COUPLING) ** 4) ** -0.25)
    mixing = m.let("mixing", _MIXING * (bare * bound) ** 2)
    m.let("short_rounding", _ROUNDING * mixing**2, "V; under 1 mV past two scale lengths")
    m.let("coupling", 2 * m.cdsc * left * bound / (1 + mixing))
    m.let(
        "junction_depletion",
        _DEPLETION * m.k_mode**2 * m.eps_si / (Q * m.nsd),
        "a step of a volts loses this times a^2 inside the junction",
    )
    m.let(
        "built_in",
        m.phit * (sp.log(m.nsd) - m.log_nc - _SPILL),
        "the drive that would fill the film like a junction",
    )
    level = m.let("mode_level", sp.Piecewise((0, m.qmmod < 1), (m.level1, True)))
    # Subband n has a mean xi^2 of 1/3 - 2/(pi n)^2; the tanh is the thermal mean of 1/n^2.
    m.let(
        "mode_spread",
        sp.Rational(1, 3) - 2 / sp.pi**2 * sp.tanh(sp.pi**1.5 / 3 * sp.sqrt(level)),
        "the carriers' mean xi^2 in a flat film: confinement keeps them far from the gates",
    )
    m.let("mode_mean", m.mode_centre - m.mode_bow * m.mode_spread)
    # The ground state's polarisability gives 11.5 level; the walls of a thick film give the root.
    m.let(
        "rigidity",
        3 + 4.5 * sp.sqrt(level) + 11.5 * level,
        "the tilt, in kT over half the film, for each unit of the centroid's xi",
    )


def _tilted_film(m: Program) -> Expr:
    """The drive that the steps start from between unequal gates. Assigns `last_step`."""
    field = m.let("empty_field", (m.drive2 - m.drive) / m.t_electrical, "across the film, V/m")
    tilt = m.let("mode_tilt", field * m.tsi / (2 * m.phit), "kT over half the film")
    held = m.let(
        "tilt_held",
        (m.rigidity - 1) / 2 + sp.sqrt(tilt**2 + ((m.rigidity + 1) / 2) ** 2),
        "the tilt over the centroid: Langevin's function to 3% in a classical film",
    )
    fade = m.let("kept_share", 1 / (1 + (m.mode_decay / _KEPT_DECAY) ** 2))
    kept = m.let(
        "kept_step",
        fade * _TILT_STEP * m.phit * tilt**2 / held - fade * _OXIDE_STEP * m.step_depth * field,
    )
    m.let("last_step", positive_part(kept, 2 * _LAST_STEP * m.phit))
    return m.drive + field * (m.eps_si / m.cox + m.tsi / 2 + m.step_depth)


def _steps(m: Program) -> Expr:
    """The geometric mean of the steps to the two junctions."""
    if len(m.gates) == 2:
        drive = _tilted_film(m)
    else:
        drive = m.drive
        m.let("last_step", _LAST_STEP * m.phit)
    last = m.last_step
    m.let("step_s", m.built_in - last - drive, "the part that inversion takes away")
    m.let("step_d", m.step_s + m.vds)
    with m.when(sp.Ne(m.eta0, 1)):
        size = m.let("vds_size", vds_size(m), "|Vds|, smoothly")
        m.add("step_s", (m.eta0 - 1) * (size - m.vds) / 2)
        m.add("step_d", (m.eta0 - 1) * (size + m.vds) / 2)
    knee = m.let("step_knee", _KNEE * m.phit + m.short_rounding)
    rounding = m.let("rounding_squared", knee**2)
    with m.when(m.vsat > 0):
        early = m.let(
            "early_share",
            _EARLY_STEP * m.inverse_v_critical / (m.inverse_v_critical + 1 / _EARLY_BELOW),
        )
        drop = m.let(
            "channel_drop",
            positive_part(-m.step_s, knee) - positive_part(-m.step_d, knee),
            "a saturated channel leaves some of its drop to the junction before it pinches off",
        )
        m.add("rounding_squared", (early * drop) ** 2)
    a, b = (
        m.let(f"step_{e}", last + positive_part(m[f"step_{e}"], sp.sqrt(rounding))) for e in ENDS
    )
    return m.let(
        "mean_step",
        sp.sqrt((a + m.mixing * b) * (b + m.mixing * a)),
        "the mixing keeps the barrier inside a very short channel",
    )


def _at_the_carriers(m: Program, step: Expr) -> Expr:
    """The mode's amplitude in volts, averaged over the carriers."""
    focus = _FOCUS * m.coupling * m.mode_bow / m.phit
    relief = m.let("junction_relief", 1 + m.junction_depletion * step)
    if len(m.gates) == 1:
        # The lines below at no tilt, over one denominator.
        held = m.let("focus_held", m.rigidity * relief + focus * step)
        return (
            step
            * (m.mode_centre * held - m.mode_bow * m.mode_spread * m.rigidity * relief)
            / (held * relief)
        )
    step = m.let("junction_step", step / relief)
    lean = m.let("mode_lean", m.coupling * m.mode_slope / (2 * m.phit) * step, "the mode's tilt")
    # The held tilt exceeds the tilt by 1 or more, and 1 + lean^2/4 is at least |lean|.
    give = m.let("mode_give", 1 / (m.tilt_held + focus * step + lean**2 / 4))
    centroid = m.let("mode_centroid", give * (m.mode_tilt + lean), "xi, inside the film")
    square = centroid**2 + m.mode_spread * m.rigidity * give * (1 - centroid**2)
    return step * (m.mode_centre + m.mode_slope * centroid - m.mode_bow * square)


def _extra_roll_off(m: Program) -> Expr:
    """Set-up: what leaves the roll-off at threshold to `dvt0`, whatever `cdsc` is."""
    last = _LAST_STEP * m.phit
    step = last + positive_part(m.built_in - last - m.threshold_drive, _KNEE * m.phit)
    nominal = m.let("roll_off", 2 * m.mode_decay * m.coupling_bound * m.mode_mean * step)
    return m.let("extra_roll_off", (m.dvt0 - m.cdsc) * nominal)


def lower_the_barrier(m: Program) -> None:
    """Assign `lowering`, which adds to each gate's drive at both ends."""
    m.section("Short channel: barrier lowering")
    with m.when(m.scemod > 0):
        longest_mode(m)
        _coupling(m)
        amplitude = m.let("mode_height", _at_the_carriers(m, _steps(m)))
        m.let(
            "lowering", m.coupling * amplitude + _extra_roll_off(m), "Wang eq. 5.8 at its minimum"
        )
        if len(m.gates) == 2:
            m.let("lowering2", m.lowering + m.fringe2 * m.junction_step)
            m.add("lowering", m.fringe * m.junction_step)


def shorten_the_channel(m: Program) -> None:
    """Scale `slowdown` by the effective length over L.

    Wang's eq. 5.14 integrates to (2/k) K0(z) exp(z), where z is the lowering over kT/q. That is
    close to (2/k) ln(1 + sqrt(pi/2z) + 2 exp(-gamma)/z), which has both of its limits.
    """
    m.section("Short channel: effective length")
    with m.when((m.scemod > 0) & (m.pclm > 0)):
        lengths = m.let(
            "half_lengths",
            m.dvt1 * m.k_mode * m.l / (2 * m.pclm) * (1 + (m.l / _LONG_GATE) ** 2),
            "kL/2",
        )
        left = m.let("length_decay", decay(lengths))
        root = m.let("length_root", sp.sqrt(sp.pi / 2 * left))
        filled = m.let("ends_filled", (m.q_s + m.q_d) / m.c_gates, "both ends' overdrives")
        onset = m.let("filled_onset", filled + _ONSET * m.phit)
        rise = _STIFFENING * m.phit + _STEP_STIFFENING * m.last_step
        ending = (m.phit + _PINCH_OFF * filled) * onset + rise * filled
        step = m.mode_height + m.mode_mean * m.short_rounding + _CHARGED_END * m.mode_mean * filled
        inverse = m.let("inverse_z", ending / (2 * step * onset), "exp(-kL/2)/z")
        bessel = left + root * sp.sqrt(inverse) + 2 * sp.exp(-sp.EulerGamma) * inverse
        m.let("slowdown", m.slowdown * (1 + sp.log(bessel) / lengths))
