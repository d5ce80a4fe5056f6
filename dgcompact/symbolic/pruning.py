"""A model cut down to the branches that some cards can enter."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import sympy as sp

from dgcompact.symbolic.expressions import Condition, Expr, substitute
from dgcompact.symbolic.statements import Call, Check, Function, Statement

Guards = tuple[Condition, ...]


def pruned(
    body: Sequence[Statement], cards: Sequence[Mapping[Expr, Expr]]
) -> tuple[list[Statement], list[Guards]]:
    """What is left of `body`, and the conditions of the branches that were cut.

    A card gives the values that are known. A branch stays if any card may enter it.
    """
    cut: dict[Guards, None] = {}

    @cache
    def entering(guards: Guards) -> tuple[int, ...]:
        if not guards:
            return tuple(range(len(cards)))
        return tuple(
            n for n in entering(guards[:-1]) if substitute(guards[-1], cards[n]) != sp.false
        )

    @cache
    def function(whole: Function) -> Function:
        return replace(whole, body=kept(whole.body))

    def kept(statements: Sequence[Statement]) -> list[Statement]:
        live: list[Statement] = []
        dead: set[Guards] = set()
        for s in statements:
            # A check's last guard is its own test, which must stay for the cards that fail it.
            branch = s.guards[:-1] if isinstance(s, Check) else s.guards
            if entering(branch):
                live.append(replace(s, function=function(s.function)) if isinstance(s, Call) else s)
            else:
                first = next(
                    branch[: n + 1] for n in range(len(branch)) if not entering(branch[: n + 1])
                )
                dead.add(first)
                cut[first] = None
        return [replace(s, guards=_open(s, dead)) for s in live]

    return kept(body), list(cut)


def with_values(body: Sequence[Statement], values: Mapping[Expr, Expr]) -> list[Statement]:
    """`body` with some parameters replaced by numbers, in every function too."""

    @cache
    def function(whole: Function) -> Function:
        return replace(whole, body=changed(whole.body))

    def changed(statements: Sequence[Statement]) -> list[Statement]:
        new = (s.changed(values) for s in statements)
        return [
            replace(s, function=function(s.function)) if isinstance(s, Call) else s
            for s in new
            if sp.false not in s.guards
        ]

    return changed(body)


def settled(
    cut: Sequence[Guards], cards: Sequence[Mapping[Expr, Expr]], usual: Mapping[Expr, Any]
) -> dict[Expr, Expr]:
    """The switches that keep a branch out, and have one value on all the cards.

    `usual` gives each parameter's default, or None for one that may have any of a few values.
    """
    found = {}
    for guards in cut:
        for test in sorted(sp.to_nnf(guards[-1], simplify=False).atoms(sp.Rel), key=str):
            if all(substitute(test, card) == sp.false for card in cards):
                for x in sorted(test.free_symbols & usual.keys(), key=str):
                    value, *others = {card.get(x) for card in cards}
                    if not others and value is not None and usual[x] in (None, value):
                        found[x] = value
    return found


def _open(s: Statement, dead: set[Guards]) -> Guards:
    """The guards that still decide something: one whose alternative was cut does not."""
    tests = s.guards[-1:] if isinstance(s, Check) else ()
    branch = s.guards[: len(s.guards) - len(tests)]
    return (*(g for n, g in enumerate(branch) if (*branch[:n], sp.Not(g)) not in dead), *tests)
