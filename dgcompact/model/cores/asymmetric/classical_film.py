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
from typing import NamedTuple

import sympy as sp

from dgcompact.model.constants import tuned
from dgcompact.symbolic.expressions import Expr, constant, freeze
from dgcompact.symbolic.scope import Scope, equations
from dgcompact.symbolic.smoothing import softplus

NEWTON_STEPS = 4  # from the guess below, these reach rounding error
_POLE = constant("pole", 4 * math.pi**2, "sqrt(s) coth(sqrt(s)/2) has its first at s = -4 pi^2")
_FRACTION_LIMIT = 4  # the continued fraction serves up to this s, exponentials beyond
_FRACTION_DEPTH = 9  # exact to rounding at the limit, and to 1e-10 at the pole
_LARGEST_FALL = constant("largest_fall", 0.8, "of the way to q = 0, or to the pole, in one step")
_FLAT_AND_EMPTY = constant(
    "flat_and_empty", 1e-5, "of q + d^2: a series' truncation meets the closed form's rounding"
)
_GUESS = tuned(
    "first_guesses",
    "guess",
    sheet_growth="how a lone channel's charge adds to its own field",
    screen_charge="the charge at which the front channel screens the film",
    screen_field="and how the field raises that",
    screen_share="of the screened potential that counts as charge",
    back_spread="the field that confines the back channel",
    back_onset="the charge below which it counts in the front one",
    pole_weight="of the one pole that stands in for c",
)


class Stack(NamedTuple):
    """The film's surroundings, given as the potential that it would have without carriers."""

    front: Expr  # capacitance of the film over that of the front oxide
    back: Expr
    field: Expr  # fall of the potential from the front surface to the back one; not negative
    potential: Expr  # of the front surface

    @property
    def total(self) -> Expr:
        return 1 + self.front + self.back


class Unknowns(NamedTuple):
    q: Expr
    q2: Expr
    first: Expr  # the first integral s


class Solved(NamedTuple):
    q: Expr
    image: Expr  # of q on the front gate
    integral: Expr  # of q over the common drive


@equations
def film_functions(m: Scope, s: Expr) -> tuple[Expr, Expr, Expr]:
    """c = sqrt(s) coth(sqrt(s)/2) in both branches, (c - 2)/s, and sqrt(s) where s is large."""
    top, bottom = sp.Poly(0, s), sp.Poly(1, s)
    for level in range(_FRACTION_DEPTH, 0, -1):  # Lambert's fraction, as one division
        top, bottom = bottom, (4 * level + 2) * bottom + s * top
    root = m.let("root", sp.sqrt(sp.Max(s, _FRACTION_LIMIT)))
    closed = (2 * root / (1 - sp.exp(-root)) - root - 2) / s
    excess = m.let(
        "excess",
        sp.Piecewise((closed, s > _FRACTION_LIMIT), (sp.horner(top) / sp.horner(bottom), True)),
        "(c - 2)/s = 1/(6 + s/(10 + s/(14 + ...)))",
    )
    return root, excess, m.let("c", 2 + s * excess)


def log_over_h(n: Expr, s: Expr, root: Expr, c: Expr) -> Expr:
    """2 ln(n/h), where h itself may underflow."""
    return sp.Piecewise(
        (root + 2 * sp.log(n / (c + root)), s > _FRACTION_LIMIT), (sp.log(n**2 / (c**2 - s)), True)
    )


@equations
def lone_channel(m: Scope, potential: Expr, load: Expr, spread: Expr) -> Expr:
    """Nearly the root q of q (q + spread) = 2 exp(potential - load q)."""
    rough = softplus(m, potential / 2 + sp.log(load / sp.sqrt(2)))
    growth = load * spread + _GUESS.sheet_growth * rough
    soft = softplus(m, potential + sp.log(2 * load**2 / growth))
    return soft * (1 - sp.log(1 + soft) / (2 + soft)) / load  # Winitzki's form of Lambert's W


@equations
def classical_guess(m: Scope, stack: Stack) -> Unknowns:
    """The first guess: a front channel, and a back channel in the field that it leaves."""
    behind = 1 + stack.back
    load = m.let("load", stack.front * behind / stack.total)
    front = lone_channel(m, stack.potential, load, stack.field + sp.sqrt(stack.field**2 + 4))
    field = m.let("left", stack.field - load * front / behind, "the field that it leaves")
    screening = _GUESS.screen_charge + _GUESS.screen_field * sp.Max(field, 0)
    screen = m.let(
        "screen",
        2 * sp.log(1 + front / screening) / behind,
        "less the fall of the potential inside the channel",
    )
    far = stack.potential - behind * stack.field + stack.back * (field - screen)
    back = m.let("q_back", lone_channel(m, far, stack.back / behind, _GUESS.back_spread) / behind)
    m.update(back, back**2 / (back + _GUESS.back_onset), "a weak one is counted in the front")
    q = m.let("q_guess", front + back + _GUESS.screen_share * screen, "mobile charge")
    q2 = m.let("q2_guess", back + screen - field, "charge on the back gate")

    side = m.let("side", q2 * (q2 - q) - 2 * q, "has the sign of the first integral")
    linear = m.let("linear", _POLE + _GUESS.pole_weight * q - side)
    hyperbolic = (sp.sqrt((q / 2 - q2) ** 2 + 4) - q / 2) ** 2 - 4
    trigonometric = 2 * _POLE * side / (linear + sp.sqrt(linear**2 + 4 * _POLE * side))
    s = m.let("s_guess", sp.Piecewise((hyperbolic, side > 0), (trigonometric, True)))
    return Unknowns(q, q2, s)


@equations
def classical_step(m: Scope, stack: Stack, now: Unknowns) -> tuple[Unknowns, Expr]:
    """A step of Newton's method on Wang's eqs. 4.33 and 4.34, and the new c."""
    q, q2, s = now
    front, back = stack.front, stack.back
    d = m.let("half_gap", q / 2 - q2)
    root, excess, c = film_functions(m, s)
    c_s = m.let("c_s", (1 - c * excess) / 4, "dc/ds")
    w = m.let("inverse_hypot", 1 / sp.sqrt(d**2 + (c**2 - s)))
    near = m.let("near", d + (d**2 + (c**2 - s)) * w)

    gain = m.let("gain", -1 / (1 + q * c_s))
    s_0 = m.let("s_0", gain * (s + q * c + (q - q2) * q2), "s moves by s_0 + s_q dq + s_q2 dq2")
    s_q, s_q2 = m.let("s_q", gain * (c + q2)), m.let("s_q2", 2 * gain * d)
    u_s = m.let("u_s", (s - c**2) * excess * w / (4 * near), "du1/ds")
    fall_s = m.let("fall_s", d * excess * w / 2, "d(u1 - u2)/ds")
    j11 = m.let("j11", front + 1 / q + w / 2 + u_s * s_q, "the Jacobian")
    j12 = m.let("j12", u_s * s_q2 - front - w)
    j21 = m.let("j21", front + w + fall_s * s_q)
    j22 = m.let("j22", fall_s * s_q2 - front - back - 2 * w)
    inverse = m.let("inverse", 1 / (j11 * j22 - j12 * j21))

    surface = stack.potential + front * (stack.field - q + q2)
    miss1 = m.let("miss1", surface - sp.log(q * near / 2) - u_s * s_0, "eq. 4.34")
    fall = stack.total * stack.field - front * (q - q2) + back * q2
    miss2 = m.let("miss2", fall - log_over_h(near, s, root, c) - fall_s * s_0, "eq. 4.33")
    dq = m.let(
        "dq",
        (j22 * miss1 - j12 * miss2) * inverse,
        "Cramer's rule; no step reaches q = 0 or the pole",
    )
    dq2 = m.let("dq2", (j11 * miss2 - j21 * miss1) * inverse)
    ds = m.let("ds", sp.Max(s_0 + s_q * dq + s_q2 * dq2, -_LARGEST_FALL * (s + _POLE)))
    new = Unknowns(q + sp.Max(dq, -_LARGEST_FALL * q), q2 + dq2, s + ds)
    return new, m.let("c_new", c + c_s * ds)


@equations
def charge_moment(m: Scope, stack: Stack, root: Unknowns, c: Expr) -> Expr:
    """The charge times its mean distance from the back surface, precise however small it is."""
    q, q2, s = root
    q1, d = q - q2, q / 2 - q2
    size = m.let("root", sp.sqrt(sp.Max(s, _FLAT_AND_EMPTY**2)))
    bend = m.let("bend", q * (q1 + c) / (q1 + size), "q1 - sqrt(s), without cancellation")
    return m.let(
        "moment",
        sp.Piecewise(
            (q * (6 + d) / 12, q + d**2 < _FLAT_AND_EMPTY),
            (bend - 4 * sp.atanh(bend / (bend + 2 * (size + c))), 4 * s > q1**2),
            (stack.total * (q1 - stack.field) - stack.back * q, True),
        ),
        "flat and empty, led by the field, or led by the charge",
    )


@equations
def classical_film(m: Scope, stack: Stack) -> Solved:
    """The mobile charge, its image on the front gate, and its integral (Wang eqs. 4.28-4.37)."""
    frozen = stack._replace(
        field=m.let("field_fixed", freeze(stack.field), "only the last step needs derivatives"),
        potential=m.let("potential_fixed", freeze(stack.potential)),
    )
    root = classical_guess(m, frozen)
    for seen in [*[frozen] * (NEWTON_STEPS - 1), stack]:
        root, c = classical_step(m, seen, root)
    q, q2, _ = root
    moment = charge_moment(m, stack, root, c)
    image = m.let("image", (moment + stack.back * q) / stack.total, "on the front gate")
    stored = ((1 + stack.front) * image**2 + stack.back * (q - image) ** 2) / 2
    integral = stored + stack.field * moment + q * (4 - (q - q2 + c)) / 2
    return Solved(q, image, m.let("integral", integral, "eq. 4.36, from the empty film"))
