"""The field pattern by which source and drain reach into the channel. All of it is set-up work.

A mode is sin(k x + phase) exp(-k y) in the film, and vanishes on both gates (Wang eq. 5.8).
"""

import sympy as sp

from dgcompact.model.program import Expr, Program
from dgcompact.model.smooth import LOWEST_EXPONENT

# Enough for the scale length to 1e-9 over the whole range of every thickness and permittivity.
_BISECTIONS, _NEWTON_STEPS = 8, 3
# Calibrated with the constants of short_channel.py.
_REACH = 0.85  # of the mode into the thicker oxide, over the film and the thinner one as silicon
_FRINGE = 8.8  # strength of the field through the rest of that oxide
_FRINGE_LOAD = 2.6  # the film follows that field, which weakens it


def decay(lengths: Expr) -> Expr:
    """exp(-lengths), kept from underflow."""
    return sp.exp(sp.Max(-lengths, LOWEST_EXPONENT))


def _oxides(m: Program) -> list[Expr]:
    """The thicknesses that the mode fills on the two sides of the film."""
    return [m.t_ox, m.t_ox] if len(m.gates) == 1 else [m.t_near, m.t_near2]


def _split_the_oxides(m: Program) -> None:
    """Give the mode the `t_near` of each oxide next to the film, and the rest to `fringe`.

    The longest mode of a thick buried oxide lies in that oxide and says little about the film.
    Its far part acts as a capacitor from source and drain instead.
    """
    ratio = m.eps_si / m.eps_ox
    thinner = m.let("t_thinner", sp.Min(m.t_ox, m.t_ox2))
    reach = m.let("mode_reach", _REACH * (m.tsi + ratio * thinner))
    across = m.let("t_electrical", m.tsi + ratio * (m.t_ox + m.t_ox2), "the stack, as silicon")
    for g, own, other in (("", m.t_ox, m.t_ox2), ("2", m.t_ox2, m.t_ox)):
        extra = own - thinner
        near = m.let(f"t_near{g}", thinner + extra * (1 + (extra / reach) ** 4) ** -0.25)
        beyond = m.tsi + ratio * other
        # Conformal map of a strip: y from an edge, its flux is 1/(exp(pi y/t) - 1) of the gate's.
        left = (decay(m.dvt1 * sp.pi * m.l / (2 * (t + beyond))) for t in (own, near))
        whole, counted = (part / (1 - part) for part in left)
        bare = m.let(f"bare_fringe{g}", m.cdsc * _FRINGE * sp.Max(whole - counted * own / near, 0))
        m.let(
            f"fringe{g}",
            bare / (1 + _FRINGE_LOAD * bare * beyond / across),
            "the junctions' capacitance through this oxide, over the gate's",
        )


def _phase(m: Program, angle: Expr) -> Expr:
    """atan(eps_si/eps_ox tan(angle)) without its jumps: the phase on the film's side."""
    return angle + sp.atan(m.contrast * sp.sin(2 * angle) / (1 - m.contrast * sp.cos(2 * angle)))


def _wavenumber(m: Program) -> Expr:
    """Wang's eq. 5.10 for any two oxides: the phases across the stack add up to pi."""
    rho = m.let("contrast", (m.eps_si - m.eps_ox) / (m.eps_si + m.eps_ox))
    stack = m.let("t_stack", m.tsi + sum(_oxides(m)))
    k = m.let("k_mode", sp.pi / stack, "pi over the scale length, if all layers were alike")
    excess = k * m.tsi + sum(_phase(m, k * oxide) for oxide in _oxides(m)) - sp.pi
    for step in range(1, _BISECTIONS + 1):
        move = sp.Piecewise((-1, excess > 0), (1, True)) * sp.pi / (2**step * stack)
        m.add("k_mode", move, f"bisection {step}")
    rate = m.tsi + sum(
        oxide * (1 - rho**2) / (1 + rho**2 - 2 * rho * sp.cos(2 * k * oxide))
        for oxide in _oxides(m)
    )
    for step in range(1, _NEWTON_STEPS + 1):
        m.add("k_mode", -excess / rate, f"Newton step {step}")
    return k


def longest_mode(m: Program) -> None:
    """Assign `k_mode`, the mode's profile and, for two gates, `step_depth` and `fringe`.

    For each volt of step, the mode is `mode_centre + mode_slope xi - mode_bow xi^2`, where xi runs
    from -1 to 1 across the film. It is at most `mode_peak`.
    """
    if len(m.gates) == 2:
        _split_the_oxides(m)
    k = _wavenumber(m)
    front, back = _oxides(m)
    phase = m.let("mode_phase", _phase(m, k * front), "at gate 1's surface")
    angles = {front: phase} if len(m.gates) == 1 else {front: phase, back: phase + k * m.tsi}
    sides = 2 // len(angles)
    ratio = m.eps_si / m.eps_ox
    norm = m.let(
        "mode_norm",
        k**2
        * (
            ratio * m.tsi
            + sides
            * sum(t * (sp.sin(a) ** 2 + (ratio * sp.cos(a)) ** 2) for t, a in angles.items())
        )
        / 2,
        "k^2 times the integral of the mode's square, weighted by permittivity",
    )
    # A junction's step runs straight across each layer, and the long channel's part of it carries
    # the same flux through all three. So only each oxide's term is left of Wang's eq. 5.9.
    front_value, back_value = sp.sin(phase), sp.sin(phase + k * m.tsi)
    if len(m.gates) == 1:
        back_value = front_value
    weight = m.let("mode_weight", front_value / front + back_value / back)
    if len(m.gates) == 2:
        filled = m.tsi + ratio * (front + back)
        m.let(
            "step_depth",
            back_value / (back * weight) * filled - ratio * front - m.tsi / 2,
            "where the step is taken: from mid-film towards gate 2, as silicon",
        )
    amplitude = m.let("mode_amplitude", weight / norm)
    centre = m.let("mode_centre", amplitude * sp.sin(phase + k * m.tsi / 2))
    if len(m.gates) == 2:
        m.let("mode_slope", amplitude * (back_value - front_value) / 2)
    m.let("mode_bow", centre - amplitude * (front_value + back_value) / 2)
    m.let("mode_peak", sp.Max(centre, amplitude * front_value, amplitude * back_value))
