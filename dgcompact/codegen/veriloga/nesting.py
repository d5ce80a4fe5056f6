"""Values that the source gave no name are written where they are used, and so are calls."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import sympy as sp

from dgcompact.symbolic.expressions import Expr, slope, substitute
from dgcompact.symbolic.statements import Assignment, Statement

_LONGEST = 20  # operands in a statement that has taken in another


def nested(body: Sequence[Statement], kept: Collection[Expr]) -> list[Statement]:
    """`body` without the unnamed variables that one assignment alone reads, and only once."""
    result = list(body)
    writes = Counter(x for s in body for x in s.writes)
    place = 0
    while place < len(result):
        s = result[place]
        reader = None
        if isinstance(s, Assignment) and not (s.is_named or s.comment or s.target in kept):
            reader = _only_reader(result, place) if writes[s.target] == 1 else None
        if reader is None:
            place += 1
            continue
        assert isinstance(s, Assignment)
        user = result[reader]
        assert isinstance(user, Assignment)
        merged = substitute(user.expr, {s.target: s.expr})
        result[reader] = replace(user, expr=merged, about=(*user.about, *s.about))
        del result[place]
    return result


def _only_reader(body: Sequence[Statement], place: int) -> int | None:
    s = body[place]
    assert isinstance(s, Assignment)
    readers = [n for n, other in enumerate(body) if s.target in other.reads]
    if len(readers) != 1 or readers[0] < place:
        return None
    user = body[readers[0]]
    if not isinstance(user, Assignment) or user.guards[: len(s.guards)] != s.guards:
        return None
    if user.section not in (s.section, "") or any(g.has(s.target) for g in user.guards):
        return None
    if any(not s.reads.isdisjoint(other.writes) for other in body[place + 1 : readers[0]]):
        return None
    is_short = user.expr == s.target or _size(user.expr) + _size(s.expr) <= _LONGEST
    return readers[0] if is_short and _printed(user.expr, s.target) == 1 else None


def _size(expr: Expr) -> int:
    return sum(part.is_Atom for part in sp.preorder_traversal(expr))


def _printed(expr: Expr, variable: Expr) -> int:
    """How often the text of `expr` holds `variable`; a power or a slope counts as twice."""
    if not expr.args:
        return int(expr == variable)
    repeats = expr.func is slope or (expr.is_Pow and expr.exp.is_Number and abs(expr.exp) > 1)
    return (1 + bool(repeats)) * sum(_printed(part, variable) for part in expr.args)
