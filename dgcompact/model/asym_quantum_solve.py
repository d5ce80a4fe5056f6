"""Finds the stationary point of `asym_quantum`'s Omega in a fixed number of steps."""

from dataclasses import dataclass
from types import SimpleNamespace

import sympy as sp

from dgcompact.model.asym_quantum_film import Energy, Scope, energy, shape
from dgcompact.model.program import Expr

_LINEAR_ABOVE, _EXPONENTIAL_BELOW = 40, 1e-5  # limits of the guess's softplus; the steps hide them
_SMALLEST_RATIO = 0.2  # of the charge after a step to that before it
_TINY = 1e-30  # keeps a ratio defined at zero field

# These shape the first guess only. They minimise its worst error over a random sample of cards.
_TYPICAL_DRIVE, _FADE, _OWN_LOAD, _DEPTH, _BOTH_ON = 8.3, 0.007, 1.4, 0.6, 0.8
_LAMBERT = 0.84, 0.23


@dataclass(frozen=True)
class Stack:
    """The oxides and the voltages, as they enter Omega."""

    load: Expr
    spring: Expr
    bias: Expr
    v0: Expr
    x0: Expr


@dataclass(frozen=True)
class Newton:
    """The equations made linear at one point, and the changes that solve them."""

    e: Energy
    stiff: Expr  # q Omega_qq
    give: Expr  # 1/stiff
    firm: Expr  # -Omega_xx, when q follows
    free: Expr  # dq at a fixed x
    coupling: Expr  # and its slope in x
    moved: Expr  # x + dx - x0
    dx: Expr
    dq: Expr  # relative


def newton(scope: Scope, c: SimpleNamespace, stack: Stack, q: Expr, y: Expr) -> Newton:
    """Only `stack` may carry derivatives, and the results are linear in it."""
    let = scope.let
    log_q = let("log_q", sp.log(q))
    e = energy(scope, c, q, y)
    stiff = let("stiff", 1 + q * (2 * e.a_q + q * e.a_qq + stack.load), "Newton's equations")
    give = let("give", 1 / stiff)
    mixed = let("mixed", stack.bias + e.lean - q * e.a_qx)
    coupling = let("coupling", mixed * give)
    inner = let("inner", e.lean_x + mixed * coupling)
    firm = let("firm", stack.spring + q * inner)
    share = let("share", q / firm)
    shift = let("shift", e.x - stack.x0)
    needed = let("needed", log_q + e.a + q * (e.a_q + stack.load))
    free = let("free", (stack.v0 + stack.bias * shift - needed) * give)
    moved = let(
        "moved",
        share * (inner * shift - mixed * free - (stack.bias + e.lean)),
        "the new x - x0, which keeps its precision as q vanishes",
    )
    dx = let("dx", moved - shift)
    return Newton(e, stiff, give, firm, free, coupling, moved, dx, let("dq", free + coupling * dx))


def _rough_root(scope: Scope, size: Expr, b: Expr) -> Expr:
    """The root y of y + b mu(y) = size, roughly: exact for small and for large y."""
    over = scope.let("over", size - b)
    reach = scope.let("reach", (over + sp.sqrt(over**2 + b)) / 2)
    knee = scope.let("knee", sp.Max(4 * reach - 1, 0))
    return sp.Max(size / (1 + b), over, sp.Min(knee / sp.sqrt(2 * knee + 1), reach))


def _signed(size: Expr, sign: Expr) -> Expr:
    return sp.Piecewise((-size, sign < 0), (size, True))


def typical_film(scope: Scope, c: SimpleNamespace, stack: Stack) -> tuple[Expr, Expr]:
    """Set-up for the guess: the load that a flat film adds, and how deep its carriers lie."""
    q = scope.let("q", _TYPICAL_DRIVE / (stack.load + 0.5 / stack.spring), "for the first guess")
    e = energy(scope, c, q, 0)
    return (
        scope.let("load", _OWN_LOAD * sp.Max(e.a / q + e.a_q - 2 * c.gq, 0)),
        scope.let("inset", _DEPTH * (c.eta - e.pull)),
    )


def guess(
    scope: Scope, c: SimpleNamespace, stack: Stack, empty: Energy, typical: tuple[Expr, Expr]
) -> tuple[Expr, Expr]:
    """q and y of one sheet, placed where a film with both channels on would have its centroid."""
    let = scope.let
    drive = let("drive", sp.Max(stack.v0 - empty.a, 0), "first guess")
    fade = let("fade", 1 / (1 + _FADE * drive), "a full channel is thinner")
    load = let("load", stack.load + 2 * c.gq + typical[0] * fade)
    pull = let("pull", sp.Max(empty.pull, c.eta - typical[1] * fade))
    both = let("both", _BOTH_ON * sp.Max(0, sp.Min(stack.v0 - stack.bias * stack.x0, drive)) / load)
    resists = both * (1 + stack.spring * c.kq) + stack.spring * c.w0 / (empty.cosine * empty.pull)
    lean = let(
        "lean", sp.Max(-pull, sp.Min(pull, (stack.spring * stack.x0 - stack.bias * both) / resists))
    )
    squeezed = (empty.a + empty.lean * stack.x0) * sp.Min(1, lean**2 / (empty.lean**2 + _TINY))
    drive = let("drive", stack.v0 + lean * stack.x0 - squeezed, "ln q + load q = drive")
    load = let("load", load + (stack.bias + lean) ** 2 / stack.spring)
    grown = let("grown", load * sp.exp(sp.Min(drive, _LINEAR_ABOVE)))
    soft = let(
        "soft",
        sp.Piecewise(
            (grown, grown < _EXPONENTIAL_BELOW),
            (sp.log(1 + grown) + sp.Max(drive - _LINEAR_ABOVE, 0), True),
        ),
    )
    lost = _LAMBERT[0] * soft / ((1 + _LAMBERT[1] * soft) * (2 + soft))
    q = let("q", soft / load * (1 - lost), "Lambert's W, roughly")

    _, w, k = shape(scope, c, q)
    b = let("b", sp.Max(k + q * pull / stack.spring, 0) / w, "y + b mu(y) = total")
    total = let("total", (stack.x0 - q * stack.bias / stack.spring) / w)
    return q, let("y", _signed(let("size", _rough_root(scope, sp.Abs(total), b)), total))


def improve(
    scope: Scope, c: SimpleNamespace, stack: Stack, q: Expr, y: Expr, polish: bool
) -> tuple[Expr, Expr]:
    """A Newton step that keeps the curvature of mu(y) and of ln q, so that it cannot run away."""
    let = scope.let
    n = newton(scope, c, stack, q, y)
    e, (_, w, k) = n.e, n.e.shape
    carried = let("carried", e.x_q * q * n.dq, "the part of dx that comes with dq")
    drag = let("drag", e.pull * q)
    b = let("b", sp.Max(k + drag / sp.Max(n.firm - drag * e.mu_x, 1), 0) / w)
    dy = let("dy", (n.dx - carried) / e.x_y)
    total = let("total", y + b * e.mu + (1 + b * e.mu_y) * dy, "y + b mu(y) = total")
    tangent = sp.Piecewise((_signed(y + dy, total), total * y > 0), (0, True))
    size = let("size", sp.Max(_rough_root(scope, sp.Abs(total), b), tangent))
    if polish:
        cube = let("cube", (1 + size**2) ** sp.Rational(3, 2))
        size = let("size", (sp.Abs(total) * cube - b * size**3) / (cube + b))
    new = let("y_new", _signed(size, total))
    dx = w * (new - y) + k * (new / sp.sqrt(1 + new**2) - e.mu) + carried
    dq = let("dq", n.free + n.coupling * dx)
    halley = dq / sp.Max(0.5, sp.Min(2, 1 - dq * n.give / 2))
    return let("q", q * sp.Max(1 + halley, _SMALLEST_RATIO)), let("y", new)
