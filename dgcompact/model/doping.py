"""Body doping: a fully depleted film whose dopants oppose the channel."""

import sympy as sp

from dgcompact.model.program import Program
from dgcompact.physics.constants import Q


def doping(m: Program) -> None:
    """Set-up: move the flat-band voltages by the dopants' field in the oxides and the film."""
    m.section("Body doping")
    m.parameter("nbody", 0, "m^-3", "Body doping, fully depleted", low=0, high=1e25)
    body = m.let("q_body", Q * m.nbody * m.tsi / 2, "the dopants' charge for each surface")
    with m.when(m.nbody > 0):
        hump = m.let("hump", body * m.tsi / (4 * m.eps_si), "of the band edge, mid-film")
        # A flat film's carriers feel 2/3 of the hump; a tall one presses them to the surfaces.
        shift = m.let("body_shift", m.phit * sp.log(1 + 2 * hump / (3 * m.phit)))
        for gate in m.gates:
            m.add(f"flatband{gate.suffix}", body / m[f"cox{gate.suffix}"] + shift)
