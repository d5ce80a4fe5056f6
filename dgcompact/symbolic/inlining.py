"""Calls replaced by the statements that they run, and the copies that this leaves taken out."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import sympy as sp

from dgcompact.symbolic.expressions import Expr, stem
from dgcompact.symbolic.statements import Assignment, Call, Function, Statement, fresh


def inlined(body: Sequence[Statement], chosen: Callable[[Function], bool]) -> list[Statement]:
    """`body` with the calls of `chosen` functions written out, in the other functions too."""
    done: dict[Function, Function] = {}

    def written_out(statements: Sequence[Statement]) -> list[Statement]:
        result: list[Statement] = []
        for s in statements:
            if not isinstance(s, Call):
                result.append(s)
                continue
            if s.function not in done:
                done[s.function] = replace(s.function, body=written_out(s.function.body))
            call = replace(s, function=done[s.function])
            result += _expanded(call) if chosen(s.function) else [call]
        return result

    return written_out(body)


def _expanded(call: Call) -> list[Statement]:
    function = call.function
    changes = {x: fresh(stem(x)) for s in function.body for x in s.writes} | dict(call.results)
    statements: list[Statement] = []
    for name, value in call.arguments.items():
        changes[name] = value if value.is_Atom else fresh(stem(name))
        if not value.is_Atom:
            statements.append(Assignment(changes[name], value))
    statements += (s.changed(changes) for s in function.body)
    return [
        replace(
            s,
            guards=call.guards + tuple(g for g in s.guards if g not in (*call.guards, sp.true)),
            section=s.section or function.section or call.section,
            about=(*call.about, function.summary, *s.about),
        )
        for s in statements
        if sp.false not in s.guards
    ]


def without_copies(
    body: Sequence[Statement], kept: Collection[Expr], share: bool = False
) -> list[Statement]:
    """`body` with each variable that only holds a number or another variable replaced by it.

    With `share`, also each that repeats an earlier assignment. Those in `kept` stay.
    """
    left = Counter(x for s in body for x in s.writes)
    once = {x for x, times in left.items() if times == 1 and x not in kept}
    changes: dict[Expr, Expr] = {}
    seen: dict[object, Expr] = {}
    result = []
    for s in body:
        s = s.changed(changes)
        left.subtract(s.writes)
        if sp.false in s.guards:
            continue
        if sp.true in s.guards:
            s = replace(s, guards=tuple(guard for guard in s.guards if guard != sp.true))
        settled = not any(left[x] for x in s.reads)
        if isinstance(s, Assignment) and s.target in once and settled and not s.mark:
            same = s.expr if s.expr.is_Atom else s.target
            if share and not s.expr.is_Atom:
                outer = (seen.get((s.expr, s.guards[:n])) for n in range(len(s.guards)))
                same = next(filter(None, outer), None) or seen.setdefault((s.expr, s.guards), same)
            if same != s.target:
                changes[s.target] = same
                continue
        result.append(s)
    return result


def assigned_in_place(body: Sequence[Statement], kept: Collection[Expr]) -> list[Statement]:
    """`t = ...; x = t` as `x = ...`, where x is not used meanwhile and t not afterwards."""
    result = list(body)
    for place in reversed(range(len(result))):
        s = result[place]
        if not isinstance(s, Assignment) or not s.expr.is_Symbol or s.expr in kept:
            continue
        uses = [
            n for n, other in enumerate(result) if s.expr in other.reads or s.expr in other.writes
        ]
        first = result[uses[0]]
        if uses[-1] != place or s.expr not in first.writes:
            continue
        span = result[uses[0] : place]
        if any(s.target in x.reads for x in span[1:]) or any(s.target in x.writes for x in span):
            continue
        if all(result[n].guards[: len(s.guards)] == s.guards for n in uses):
            result[uses[0] : place + 1] = [x.changed({s.expr: s.target}) for x in span]
            if s.comment and not first.comment:
                result[uses[0]] = replace(result[uses[0]], comment=s.comment)
    return result
