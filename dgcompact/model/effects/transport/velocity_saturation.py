"""Caughey-Thomas velocity saturation: n = 2 for electrons, n = 1 for holes, or `psat`.

The long-channel current is divided by D, with D^2n = 1 + 2 speed^n + pinch^2n. At small Vds that
is the law itself, 1 + speed^n; in saturation the current is what the drain end carries at vsat.
It rises with both terminal voltages by construction, and never asks which end is the source.
"""

import sympy as sp

from dgcompact.model.channel import SIGN_WIDTH, rounded_vds
from dgcompact.model.constants import tuned
from dgcompact.model.effects.transport.mobility import coulomb_loss
from dgcompact.model.records import Bias, Channel, Film, Transport
from dgcompact.model.structure import by_polarity
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.scope import Scope, effect, equations

_MEANINGS = {
    "share": "of the source's charge, held at the saturated end of a long channel",
    "crossover": "overdrive, over Ec L, past which that end holds nearly all of it",
    "degeneration": "the most that source resistance adds to the pinch",
}
_C = tuned(
    "velocity_saturation",
    "vsat",
    **{f"{name}{n}": f"n = {n}: {why}" for name, why in _MEANINGS.items() for n in (2, 1)},
)
_TITLE = "Velocity saturation"


@effect(_TITLE)
def critical_field(m: Scope, film: Film, transport: Transport) -> Transport:
    """Ec = vsat (T/tnom)^vte over the mobility."""
    p = m.card
    m.parameter("vsat", 0, "m/s", "Saturation velocity; 0 turns it off", low=0, high=1e12)
    m.parameter(
        "psat", by_polarity(m, 2, 1), "", "Sharpness of velocity saturation", low=0.3, high=2
    )
    m.parameter("ptwg", 0, "1/V", "Fall of vsat with the gate's overdrive", low=0, high=100)
    m.parameter("fsat", 0, "", "Share of the diffusion current that vsat limits too", low=0, high=1)
    inverse = m.let("inverse_v_critical", 0)
    with m.when(p.vsat > 0):
        velocity = m.let("velocity", p.vsat * film.warming**p.vte)
        m.update(inverse, transport.mobility / (velocity * film.length), "1/(Ec L)")
    return transport._replace(velocity=velocity, inverse_v_critical=inverse)


@effect(_TITLE)
def velocity_saturation(
    m: Scope, film: Film, bias: Bias, channel: Channel, transport: Transport
) -> tuple[Transport, Channel]:
    """v = mobility E/(1 + (E/Ec)^n)^(1/n) of Caughey and Thomas (1967), as a divisor D of the
    current: D^2n = 1 + 2 speed^n + pinch^2n. The channel returned is for the terminal charges.
    """
    p, inverse, c_gates = m.card, transport.inverse_v_critical, film.c_gates
    slowdown, means = m.let("slowdown", transport.slowdown), m.let("mean", channel.means)
    with m.when(p.vsat > 0):
        softness = m.let("softness", sp.Min(2 - p.psat, 1), "0 for n = 2, 1 for n = 1")
        pairs = ((getattr(_C, f"{name}2"), getattr(_C, f"{name}1")) for name in _MEANINGS)
        share, multiple, most = (sharp + softness * (soft - sharp) for sharp, soft in pairs)
        crossover = m.let("q_crossover", multiple * c_gates / inverse)
        long_crossover = m.let("q_long_crossover", share * crossover)
        feedback = m.let(
            "feedback", film.width * transport.velocity * c_gates * transport.resistance / 2
        )
        degeneration = m.let("degeneration", 1 + most * feedback / (1 + feedback))
        thermal = m.let("q_unsaturated", (1 - p.fsat) * c_gates * film.phit)
        direction = m.let("direction", bias.vds / rounded_vds(film, bias), "the sign of Vds")
        fuller = m.let(
            "q_fuller",
            m.let("q_middle", channel.q.mean) + direction * channel.q.drop / 2 + thermal,
            "the thermal charge leaves diffusion alone: only the field saturates",
        )
        speed = m.let("speed", inverse * transport.integral / fuller, "the field over Ec")
        stretch = m.let(
            "stretch", transport.channel_slowdown, "Ec L follows the mobility and the length"
        )
        with m.when(p.ud > 0):
            at_source = coulomb_loss(m, fuller - thermal)
            m.update(stretch, stretch * at_source / transport.coulomb, "which keeps gds positive")
        held = (fuller + stretch * crossover) / (fuller + stretch * long_crossover)
        pinch = m.let("pinch", degeneration * speed * held)
        with m.when(p.ptwg > 0):
            m.update(pinch, pinch * (1 + p.ptwg / c_gates * fuller))
        rounding = m.let("thermal_speed", SIGN_WIDTH * film.phit * inverse)
        m.update(slowdown, divisor(m, transport, softness, speed, pinch, rounding))
        with m.when((p.revision > 1) & (p.ksativ <= 0)):  # a knee holds that charge itself
            m.update(
                means, saturated_charges(m, channel, direction, fuller, speed / slowdown, softness)
            )
    return transport._replace(slowdown=slowdown), channel.with_means(means)


@equations
def saturated_charges(
    m: Scope, channel: Channel, direction: Expr, fuller: Expr, velocity: Expr, softness: Expr
) -> list[Expr]:
    """No point holds less than I/(W vsat), so the channel fills evenly as the `velocity` at its
    fuller end nears 1, in units of vsat. The softer law of holes gets there sooner.
    """
    square = m.let("velocity_squared", velocity**2)
    emptied = m.let("emptied", 2 * (1 + softness) * square * (channel.q.drop / fuller) ** 2)
    even = m.let(
        "evenness", emptied / (1 - square + emptied), "2 v^2/(1 + v^2) at pinch-off, for n = 2"
    )
    full = m.let("q_full", channel.q.mean + direction * channel.q.drop / 2)
    limits = [full, full / 2]
    if channel.qg_mean is not None:
        limits.append(channel.qg.mean + direction * channel.qg.drop / 2)
    return [q + even * (limit - q) for q, limit in zip(channel.means, limits, strict=True)]


@equations
def divisor(
    m: Scope, transport: Transport, softness: Expr, speed: Expr, pinch: Expr, thermal_speed: Expr
) -> Expr:
    """The resistors take their share of Vds, so the law's own term leaves their slowdown out."""
    order, slowdown, own = m.card.psat, transport.slowdown, transport.channel_slowdown
    cross = 2 * own * speed**2

    def soft() -> Expr:
        rounding = m.let("speed_rounding", thermal_speed / (1 + 2 * thermal_speed))
        weight = m.let("speed_weight", sp.Piecewise((softness, order > 1), (order**-2, True)))
        size = m.let("speed_size", speed**2 / sp.sqrt(speed**2 + rounding**2), "|speed|")
        square = m.let("soft_square", slowdown**2 + 2 * weight * own * size + softness * pinch**2)
        with m.when(order > 1):
            rest = (1 - softness) * (slowdown * cross + (1 + softness) * pinch**4)
            m.update(square, sp.sqrt(square**2 + rest), "between the two laws")
        return square

    def sharp() -> Expr:
        return sp.sqrt(slowdown * (slowdown**3 + cross) + pinch**4)

    return sp.sqrt(m.cases("square", (order >= 2, sharp), (True, soft)))
