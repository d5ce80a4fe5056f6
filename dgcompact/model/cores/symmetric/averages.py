"""What the cores of `dgsym` share: averages along the channel by a Gauss rule in the charge."""

import math
from collections.abc import Callable

from dgcompact.model.records import Channel, Ends
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.scope import Scope, equations

_NODE = constant("gauss_node", math.sqrt(3 / 5), "of the three-point Gauss-Legendre rule")


def channel_averages(
    m: Scope, q: Ends, stiffness: Callable[[Scope, Expr], Expr], integral: Expr = None
) -> tuple[Channel, Expr]:
    """The channel with its Ward-Dutton charges, and the mean of `stiffness` between its ends.

    `stiffness(m, Q)` is Q dV/dQ over kT/q, which is how much channel length a step in Q takes.
    """
    centre = m.let("q_centre", q.mean, "Gauss nodes in the charge")
    reach = m.let("q_reach", _NODE / 2 * q.drop)
    nodes = {"_near": centre + reach, "_centre": centre, "_far": centre - reach}
    lengths = [stiffness(m.named(name), charge) for name, charge in nodes.items()]
    mean, q_mean, q_to_drain = ward_dutton(m, centre, reach, *lengths)
    return Channel(q, integral, q_mean=q_mean, q_to_drain=q_to_drain), mean


@equations
def ward_dutton(
    m: Scope, centre: Expr, reach: Expr, near: Expr, middle: Expr, far: Expr
) -> tuple[Expr, Expr, Expr]:
    """The channel's mean charge and the drain's share (Ward and Dutton 1978), with the length
    for each step of charge taken as linear in the charge.
    """
    mean = m.let("length_mean", 5 / 18 * (near + far) + 8 / 18 * middle)
    skew = m.let("skew", 5 / 18 * (near - far) / mean)
    q_mean = m.let("q_mean", centre + skew * reach)
    drain = m.let("q_to_drain", q_mean / 2 - reach * (1 / (6 * _NODE) - 0.3 * _NODE * skew**2))
    return mean, q_mean, drain
