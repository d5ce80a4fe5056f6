"""The exact classical film between two unequal gates, solved in a fixed number of steps.

This is Wang 2007, eqs. 4.28-4.37, rewritten so that one set of equations covers both branches.
Potentials are in kT/q, lengths in film thicknesses and charges in eps_si kT / (q tsi), which makes
Poisson's equation u'' = exp(u). Its first integral s = u'^2 - 2 exp(u) is Wang's -(4 beta)^2 in
the trigonometric branch and (4 beta*)^2 in the hyperbolic one. Both

    c = sqrt(s) coth(sqrt(s)/2)        h = sqrt(s) / sinh(sqrt(s)/2) = sqrt(c^2 - s)

are analytic for s > -4 pi^2. With gate charges q1 and q2, q = q1 + q2 and d = (q1 - q2)/2:

    s + q c + q1 q2 = 0        u1 = ln(q n/2)        u1 - u2 = 2 ln(n/h)        n = d + hypot(d, h)

The front (1) is here the gate with the higher drive, so that q1 > 0 and n does not cancel.
"""

import math
from dataclasses import dataclass

import sympy as sp

from dgcompact.model.both_ends import BothEnds
from dgcompact.model.program import Expr, Program, freeze

NEWTON_STEPS = 4  # from the guess below, these reach rounding error
_POLE = 4 * math.pi**2  # c has its first pole at s = -_POLE
_FRACTION_LIMIT = 4  # the continued fraction serves up to this s, exponentials beyond
_FRACTION_DEPTH = 9  # exact to rounding at the limit, and to 1e-10 at the pole
_LARGEST_FALL = 0.8  # share of the way to q = 0, or to the pole, that one step may go
_SOFTPLUS_RANGE = 20  # outside it, ln(1 + e^y) is y or e^y to 1e-9
_FLAT_AND_EMPTY = 1e-5  # of q + d^2: where a series' truncation meets the closed form's rounding

# These shape the first guess only. They minimise its worst error over a random sample of films.
_SHEET_GROWTH, _SCREEN_CHARGE, _SCREEN_FIELD, _SCREEN_SHARE = 1.4, 4.3, 0.3, 0.4
_BACK_SPREAD, _BACK_ONSET, _POLE_WEIGHT = 6.0, 0.2, 4.7


@dataclass(frozen=True)
class Stack:
    """The film's surroundings, given as the potential that it would have without carriers."""

    front: Expr  # capacitance of the film over that of the front oxide
    back: Expr
    field: Expr  # fall of the potential from the front surface to the back one; not negative
    surface: Expr  # potential of the front surface

    @property
    def total(self) -> Expr:
        return 1 + self.front + self.back


def film_functions(scope: BothEnds | Program, name: str, s: Expr) -> tuple[Expr, Expr, Expr]:
    """Assign sqrt(s) where s is large, (c - 2)/s and c, under names that start with `name`."""
    fraction = sp.S.Zero
    for level in range(_FRACTION_DEPTH, 0, -1):  # Lambert's fraction, as one division
        fraction = 1 / (4 * level + 2 + s * fraction)
    top, bottom = (sp.horner(part) for part in sp.fraction(sp.cancel(fraction)))
    large = s > _FRACTION_LIMIT
    root = scope.let(f"{name}root", sp.sqrt(sp.Max(s, _FRACTION_LIMIT)))
    excess = scope.let(
        f"{name}excess",
        sp.Piecewise(
            ((2 * root / (1 - sp.exp(-root)) - root - 2) / s, large), (top / bottom, True)
        ),
        "(c - 2)/s = 1/(6 + s/(10 + s/(14 + ...))) in both branches",
    )
    return root, excess, scope.let(f"{name}c", 2 + s * excess, "sqrt(s) coth(sqrt(s)/2)")


def log_over_h(n: Expr, s: Expr, root: Expr, c: Expr) -> Expr:
    """2 ln(n/h), where h itself may underflow."""
    return sp.Piecewise(
        (root + 2 * sp.log(n / (c + root)), s > _FRACTION_LIMIT), (sp.log(n**2 / (c**2 - s)), True)
    )


def _softplus(ends: BothEnds, y: Expr) -> Expr:
    y = ends.let("y", y)
    rise = sp.exp(sp.Min(y, _SOFTPLUS_RANGE))
    return ends.let(
        "soft",
        sp.Piecewise(
            (y, y > _SOFTPLUS_RANGE), (rise, y < -_SOFTPLUS_RANGE), (sp.log(1 + rise), True)
        ),
    )


def _sheet(ends: BothEnds, potential: Expr, load: Expr, spread: Expr) -> Expr:
    """Nearly the root q of q (q + spread) = 2 exp(potential - load q): a channel on its own."""
    rough = _softplus(ends, potential / 2 + sp.log(load / math.sqrt(2)))
    soft = _softplus(
        ends, potential + sp.log(2 * load**2 / (load * spread + _SHEET_GROWTH * rough))
    )
    return soft * (1 - sp.log(1 + soft) / (2 + soft)) / load  # Winitzki's form of Lambert's W


def _guess(m: Program, ends: BothEnds, stack: Stack) -> tuple[Expr, Expr, Expr]:
    """q, q2 and s from a front channel, and a back channel in the field that it leaves."""
    behind = 1 + stack.back
    load = m.let("cl_load", stack.front * behind / stack.total, "first guess: the front channel")
    spread = m.let("cl_spread", stack.field + sp.sqrt(stack.field**2 + 4))
    front = ends.let("front", _sheet(ends, stack.surface, load, spread))
    field = ends.let("left", stack.field - load * front / behind, "the field that it leaves")
    screen = ends.let(
        "screen",
        2 * sp.log(1 + front / (_SCREEN_CHARGE + _SCREEN_FIELD * sp.Max(field, 0))) / behind,
        "less the fall of the potential inside the channel",
    )
    far = stack.surface - behind * stack.field + stack.back * (field - screen)
    back = ends.let(
        "back", _sheet(ends, far, stack.back / behind, _BACK_SPREAD) / behind, "the back channel"
    )
    back = ends.let("back", back**2 / (back + _BACK_ONSET), "a weak one is counted in the front")
    q = ends.let("q", front + back + _SCREEN_SHARE * screen, "mobile charge")
    q2 = ends.let("q2", back + screen - field, "charge on the back gate")

    side = ends.let("side", q2 * (q2 - q) - 2 * q, "has the sign of s")
    linear = ends.let("linear", _POLE + _POLE_WEIGHT * q - side)
    hyperbolic = (sp.sqrt((q / 2 - q2) ** 2 + 4) - q / 2) ** 2 - 4
    trigonometric = 2 * _POLE * side / (linear + sp.sqrt(linear**2 + 4 * _POLE * side))
    s = ends.let(
        "s",
        sp.Piecewise((hyperbolic, side > 0), (trigonometric, True)),
        "first integral, with h = 2 or with one pole for c",
    )
    return q, q2, s


def _newton_step(ends: BothEnds, stack: Stack, unknowns: tuple[Expr, Expr, Expr], n: int) -> Expr:
    """Improve q, q2 and s in place, and return the new c. Only `stack` may carry slopes."""
    q, q2, s = unknowns
    front, back = stack.front, stack.back
    d = ends.let("d", q / 2 - q2, f"Newton step {n} of {NEWTON_STEPS}")
    root, excess, c = film_functions(ends, "", s)
    c_s = ends.let("dc", (1 - c * excess) / 4, "dc/ds")
    w = ends.let("w", 1 / sp.sqrt(d**2 + (c**2 - s)))
    near = ends.let("n", d + (d**2 + (c**2 - s)) * w)

    gain = ends.let("gain", -1 / (1 + q * c_s))
    s_0 = ends.let("s0", gain * (s + q * c + (q - q2) * q2), "s moves by s0 + sq dq + sq2 dq2")
    s_q, s_q2 = ends.let("sq", gain * (c + q2)), ends.let("sq2", 2 * gain * d)
    u_s = ends.let("du", (s - c**2) * excess * w / (4 * near), "du1/ds")
    fall_s = ends.let("dfall", d * excess * w / 2, "d(u1 - u2)/ds")
    j11, j12 = ends.let("j11", front + 1 / q + w / 2 + u_s * s_q), u_s * s_q2 - front - w
    j12, j21 = ends.let("j12", j12), ends.let("j21", front + w + fall_s * s_q)
    j22 = ends.let("j22", fall_s * s_q2 - front - back - 2 * w)
    inverse = ends.let("inverse", 1 / (j11 * j22 - j12 * j21))

    surface = stack.surface + front * (stack.field - q + q2)
    miss1 = ends.let("miss1", surface - sp.log(q * near / 2) - u_s * s_0, "eq. 4.34")
    fall = stack.total * stack.field - front * (q - q2) + back * q2
    miss2 = ends.let("miss2", fall - log_over_h(near, s, root, c) - fall_s * s_0, "eq. 4.33")
    dq = ends.let("dq", (j22 * miss1 - j12 * miss2) * inverse)
    dq2 = ends.let("dq2", (j11 * miss2 - j21 * miss1) * inverse)
    ds = ends.let("ds", sp.Max(s_0 + s_q * dq + s_q2 * dq2, -_LARGEST_FALL * (s + _POLE)))
    ends.let("q", q + sp.Max(dq, -_LARGEST_FALL * q))
    ends.let("q2", q2 + dq2)
    ends.let("s", s + ds)
    return c + c_s * ds


def _moment(ends: BothEnds, stack: Stack, unknowns: tuple[Expr, Expr, Expr], c: Expr) -> Expr:
    """The charge times its mean distance from the back surface, precise however small it is."""
    q, q2, s = unknowns
    q1, d = q - q2, q / 2 - q2
    root = ends.let("root", sp.sqrt(sp.Max(s, _FLAT_AND_EMPTY**2)))
    bend = ends.let("bend", q * (q1 + c) / (q1 + root), "q1 - sqrt(s), without cancellation")
    return ends.let(
        "moment",
        sp.Piecewise(
            (q * (6 + d) / 12, q + d**2 < _FLAT_AND_EMPTY),
            (bend - 4 * sp.atanh(bend / (bend + 2 * (root + c))), 4 * s > q1**2),
            (stack.total * (q1 - stack.field) - stack.back * q, True),
        ),
        "charge times its distance from the back: flat and empty, field-led, or charge-led",
    )


def solve(m: Program, ends: BothEnds, stack: Stack) -> tuple[Expr, Expr, Expr]:
    """The mobile charge, its image on the front gate, and its integral over the common drive."""
    frozen = Stack(
        stack.front,
        stack.back,
        m.let("cl_field0", freeze(stack.field), "only the last step needs derivatives"),
        ends.let("surface0", freeze(stack.surface)),
    )
    unknowns = _guess(m, ends, frozen)
    for step in range(1, NEWTON_STEPS):
        _newton_step(ends, frozen, unknowns, step)
    c = ends.let("c", _newton_step(ends, stack, unknowns, NEWTON_STEPS))

    q, q2, _ = unknowns
    moment = _moment(ends, stack, unknowns, c)
    image = ends.let("image", (moment + stack.back * q) / stack.total, "on the front gate")
    stored = ((1 + stack.front) * image**2 + stack.back * (q - image) ** 2) / 2
    integral = ends.let(
        "integral",
        stored + stack.field * moment + q * (4 - (q - q2 + c)) / 2,
        "eq. 4.36 in closed form, from the empty film",
    )
    return q, image, integral
