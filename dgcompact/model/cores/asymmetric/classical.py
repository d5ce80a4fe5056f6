"""The classical core of `dgasym` (qmmod=0), and Wang's corrections to it (qmmod=1)."""

from typing import NamedTuple

import sympy as sp

from dgcompact.model.channel import tilt
from dgcompact.model.constants import Q
from dgcompact.model.cores.asymmetric import wang
from dgcompact.model.cores.asymmetric.classical_film import Stack, classical_film
from dgcompact.model.records import Channel, Ends, Film, both_ends
from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.scope import Scope, effect
from dgcompact.symbolic.smoothing import LOWEST_EXPONENT


class Shift(NamedTuple):
    """What Wang's corrections change between the gates."""

    inset: Expr  # silicon in series with each oxide, m
    moved: Expr  # gate 1's charge over an empty film,
    moved_share: Expr  # and what it loses for each unit of mobile charge


NO_SHIFT = Shift(0, 0, 0)


@effect("Classical core")
def core(m: Scope, film: Film, drive: Ends) -> tuple[Channel, Shift]:
    """The exact classical film between unequal gates (Wang 2007, section 4.4). Potentials are in
    kT/q, and charges in eps_si kT/(q tsi).
    """
    origin = m.let(
        "origin",
        film.log_nc + sp.log(Q * film.t_film / film.q_film),
        "makes Poisson's equation u'' = exp(u)",
    )
    ratios = m.let("ratio", [film.eps_si / (film.t_film * gate.cox) for gate in film.gates])
    total = m.let("total", 1 + sum(ratios))
    apart = m.let("tilt", tilt(drive) / film.phit)
    bare = m.let("bare_field", apart / total, "in the empty film (eq. 4.1)")
    quantum = m.cases(
        "wang",
        (sp.Eq(m.card.qmmod, 1), lambda: wang.corrections(m, film, ratios, apart)),
        (True, lambda: wang.Corrections(0, 0, 0)),
    )

    def mirrored(if_so: Expr, if_not: Expr) -> Expr:
        return sp.Piecewise((if_so, apart < 0), (if_not, True))

    front = m.let(
        "front", mirrored(*ratios[::-1]) + quantum.oxide, "the gate with the higher drive"
    )
    back = m.let("back", mirrored(*ratios) + quantum.oxide)
    thick = m.let("thick_field", apart / (total + 2 * quantum.oxide), "eq. 4.40")
    field = m.let("field", mirrored(-thick, thick))
    offset = origin - quantum.shift - front * field
    surface = m.let(
        "potential",
        drive.map(lambda v: sp.Max(mirrored(*v[::-1]) / film.phit + offset, LOWEST_EXPONENT)),
        "of the empty film's front surface",
    )
    ends = both_ends(m, classical_film, surface.map(lambda u: Stack(front, back, field, u)))

    unit = film.q_film
    channel = Channel(
        q=ends.map(lambda end: unit * end.q),
        integral=unit * film.phit * ends.map(lambda end: end.integral).drop,
        qg=ends.map(
            lambda e: unit * (bare + mirrored(e.q - e.image, e.image) - quantum.slope * e.q)
        ),
    )
    return channel, Shift(quantum.oxide * film.t_film, unit * (bare - thick), quantum.slope)
