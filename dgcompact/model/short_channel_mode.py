"""The field pattern by which source and drain reach into the channel. All of it is set-up work.

A mode is sin(k x + phase) exp(-k y) in the film, and vanishes on both gates (Wang eq. 5.8).
"""

import sympy as sp

from dgcompact.model.program import Expr, Program

# Enough for the scale length to 1e-9 over the whole range of every thickness and permittivity.
_BISECTIONS, _NEWTON_STEPS = 8, 3


def _oxides(m: Program) -> list[Expr]:
    """The thicknesses on the two sides of the film."""
    return [m[f"t_ox{gate.suffix}"] for gate in m.gates for _ in range(gate.surfaces)]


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
    """Assign `k_mode`, each gate's `share` of the junction's step, and the mode's profile.

    For each volt of step, the mode is `mode_centre + mode_slope xi - mode_bow xi^2`, where xi runs
    from -1 to 1 across the film. It is at most `mode_peak`.
    """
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
        m.let("share2", back_value / (back * weight), "gate 2's part in the step")
    amplitude = m.let("mode_amplitude", weight / norm)
    centre = m.let("mode_centre", amplitude * sp.sin(phase + k * m.tsi / 2))
    if len(m.gates) == 2:
        m.let("mode_slope", amplitude * (back_value - front_value) / 2)
    m.let("mode_bow", centre - amplitude * (front_value + back_value) / 2)
    m.let("mode_peak", sp.Max(centre, amplitude * front_value, amplitude * back_value))
