"""What the cores of `dgsym` share: averages along the channel by a Gauss rule in the charge."""

import math
from collections.abc import Callable

from dgcompact.model.program import Expr, Program

_NODE = math.sqrt(3 / 5)  # three-point Gauss-Legendre; the weights are 5, 8, 5 over 18


def channel_averages(m: Program, stiffness: Callable[[str, Expr], Expr]) -> Expr:
    """Assign the Ward-Dutton charges; return the mean of `stiffness` between the ends' charges.

    `stiffness(node, Q)` is Q dV/dQ over kT/q, which is how much channel length a step in Q takes.
    """
    centre = m.let("q_centre", (m.q_s + m.q_d) / 2)
    reach = m.let("q_reach", _NODE / 2 * (m.q_s - m.q_d), "Gauss nodes in the charge")
    near, far = m.let("q_near", centre + reach), m.let("q_far", centre - reach)
    at_near = m.let(
        "length_near", stiffness("near", near), "channel length for each step of charge"
    )
    at_centre = m.let("length_centre", stiffness("centre", centre))
    at_far = m.let("length_far", stiffness("far", far))
    mean = m.let("length_mean", 5 / 18 * (at_near + at_far) + 8 / 18 * at_centre)
    lean = m.let("lean", 5 / 18 * (at_near - at_far) / mean)
    m.let("q_mean", centre + lean * reach)
    m.let(
        "q_to_drain",
        m.q_mean / 2 - reach * (1 / (6 * _NODE) - 0.3 * _NODE * lean**2),
        "Ward-Dutton, with the length linear in the charge",
    )
    return mean
