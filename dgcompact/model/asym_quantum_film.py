"""The free energy of a confined film between two gates; docs/asymmetric-core.md derives it.

Potentials are in kT/q and charges in 2 eps_si kT / (q tsi). A film that holds the charge q, with
surface potentials v + x and v - x, has the free energy

    q (ln(q/q0) - 1) + q a(q, x) - x^2

The excess a is explicit in q and in a coordinate y of x, which stretches the narrow range where
one channel hands its charge to the other. With mu = y / sqrt(1 + y^2) and s = q/(q + knee):

    x = w y + k mu            w = w0 + ws s            k = ks s + kq q
    h = w (sqrt(1 + y^2) - 1) + k mu^2/2               the integral of mu dx: |x|, rounded
    rho = 1 + alpha h + beta q                         the field that confines the carriers
    a = -eta h + gq q + gs s + f(rho) - f(1) + U(beta q/rho)

The same statements are written into the module and, on arrays, fitted by the calibration.
"""

from collections.abc import Callable, Mapping
from types import SimpleNamespace
from typing import Any, NamedTuple, Protocol

from dgcompact.model.program import Expr

LOGARITHMS = ("w0", "w1", "wk1", "kq", "rate", "alpha", "ratio", "depth", "gq")
PLAIN = ("gs", "f0", "f1", "f2", "f3", "u1", "u2", "u3")
COEFFICIENTS = (*(f"log_{name}" for name in LOGARITHMS), *PLAIN)


class Scope(Protocol):
    """Where assignments go: into a module, or straight into arrays."""

    def let(self, name: str, expr: Expr, comment: str = "") -> Expr: ...

    def sqrt(self, expr: Expr) -> Expr: ...


class Shape(NamedTuple):
    """The coordinate y at one charge."""

    rest: Expr  # 1 - s
    w: Expr
    k: Expr


class Energy(NamedTuple):
    """The excess a and its derivatives by q and x, and what relates x to y."""

    a: Expr
    a_q: Expr
    a_qq: Expr
    a_qx: Expr
    lean: Expr  # -a_x, which is 1 - 2 centroid/tsi
    lean_x: Expr
    pull: Expr  # lean/mu
    x: Expr
    x_q: Expr  # at fixed y
    x_y: Expr
    mu: Expr
    mu_y: Expr
    mu_x: Expr
    cosine: Expr  # sqrt(1 - mu^2)
    shape: Shape


def constants(
    let: Callable[..., Expr], exp: Callable[[Expr], Expr], fitted: Mapping[str, Any]
) -> SimpleNamespace:
    """A film's constants from its `COEFFICIENTS`. Those fitted as logarithms must be positive."""
    c = SimpleNamespace(
        **{name: let(name, exp(fitted[f"log_{name}"])) for name in LOGARITHMS},
        **{name: fitted[name] for name in PLAIN},
    )
    c.ws = let("ws", c.w1 - c.w0)
    c.ks = let("ks", c.wk1 - c.w1, "so that w and w + k are positive: x rises with y")
    c.beta = let("beta", c.alpha * c.ratio)
    c.eta = let("eta", 1 / (1 + c.depth), "below 1: the carriers stay inside the film")
    c.f_flat = let("f_flat", c.f0 + c.f1 + c.f2 + c.f3)
    return c


def shape(scope: Scope, c: SimpleNamespace, q: Expr) -> Shape:
    rest = scope.let("rest", 1 / (1 + c.rate * q), "1 - s")
    return Shape(
        rest,
        scope.let("w", c.w1 - c.ws * rest),
        scope.let("k", c.ks + c.kq * q - c.ks * rest),
    )


def energy(scope: Scope, c: SimpleNamespace, q: Expr, y: Expr) -> Energy:
    """The excess at (q, y). A suffix names a derivative."""
    let = scope.let
    rest, w, k = at = shape(scope, c, q)
    s_q = let("s_q", c.rate * rest**2)
    secant = let("secant", scope.sqrt(1 + y**2))
    cosine = let("cosine", 1 / secant)
    mu, mu_y = let("mu", y * cosine), let("mu_y", cosine**3)
    half = let("half", mu**2 / 2)
    x, x_y = let("x", w * y + k * mu), let("x_y", w + k * mu_y)
    k_q = let("k_q", c.kq + c.ks * s_q)
    x_q = let("x_q", c.ws * s_q * y + k_q * mu, "at fixed y; all others are at fixed x")
    mu_x = let("mu_x", mu_y / x_y)
    h = let("h", w * (secant - 1) + k * half)
    h_s = let("h_s", c.ws * (cosine - 1) - c.ks * half)
    h_q = let("h_q", h_s * s_q - c.kq * half)

    rho = let("rho", 1 + c.beta * q + c.alpha * h)
    root, r = let("root", scope.sqrt(rho)), let("r", 1 / rho)
    tau = let("tau", root * r)
    powers = [
        (0.5, let("p0", c.f0 * root, "the four terms of f")),
        (-0.5, let("p1", c.f1 * tau)),
        (-1.0, let("p2", c.f2 * r)),
        (-1.5, let("p3", c.f3 * tau * r)),
    ]
    u_q = let("u_q", c.beta * r)
    u = let("u", u_q * q)
    u_1 = let("u_1", c.u1 + u * (2 * c.u2 + 3 * c.u3 * u), "U' and U''")
    u_2 = let("u_2", 2 * c.u2 + 6 * c.u3 * u)
    u_12 = let("u_12", u_1 + u * u_2)
    b_r = let("b_r", r * (sum(n * p for n, p in powers) - u * u_1), "b = f + U, by rho and q")
    b_rr = let("b_rr", r**2 * (sum(n * (n - 1) * p for n, p in powers) + u * (u_1 + u_12)))
    b_rq = let("b_rq", -u_q * r * u_12)

    a = let(
        "a",
        (c.gs - c.f_flat + c.gq * q - c.gs * rest - c.eta * h)
        + (sum(p for _, p in powers) + u * (c.u1 + u * (c.u2 + c.u3 * u))),
    )
    pull = let("pull", c.eta - c.alpha * b_r, "-da/dh")
    rho_q = let("rho_q", c.beta + c.alpha * h_q)
    cross = let("cross", b_rq + b_rr * rho_q)
    turn = let("turn", pull * mu_x)
    a_q = let("a_q", c.gq + c.gs * s_q + u_q * u_1 + c.beta * b_r - pull * h_q)
    a_qq = let(
        "a_qq",
        2 * c.rate * rest * s_q * (pull * h_s - c.gs)
        + u_q**2 * u_2
        + rho_q * (b_rq + cross)
        - turn * x_q**2,
    )
    a_qx = let("a_qx", c.alpha * mu * cross + turn * x_q)
    lean = let("lean", pull * mu, "-da/dx = 1 - 2 centroid/tsi")
    lean_x = let("lean_x", turn - 2 * c.alpha**2 * half * b_rr)
    return Energy(a, a_q, a_qq, a_qx, lean, lean_x, pull, x, x_q, x_y, mu, mu_y, mu_x, cosine, at)
