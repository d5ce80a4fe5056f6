"""Which values become nodes. All others are written out wherever they are read."""

from collections import Counter
from collections.abc import Mapping

import sympy as sp

from dgcompact.codegen.behavioural_survey import Fading
from dgcompact.codegen.behavioural_values import Stage, Value

# The operations that a node must save. More nodes make an iteration cheaper, but give Newton's
# method more copies of one unknown, which disagree after a long step.
_PRICE = {Stage.TEMPERATURE: 30, Stage.BIAS: 50}
_SIGNED = 4  # times the price for a fading value of either sign, which has no logarithm
_REPEATED = 8  # times the price inside the repeated steps of a solver, which amplify a disagreement


def cuts(values: list[Value], wanted: list[Value], fading: Mapping[Value, Fading]) -> set[Value]:
    """The most profitable node, again and again: that finds where many paths meet.

    `values` are all that `wanted` needs, in order.
    """
    ends = set(wanted)
    ends.update(read for v in values for read in v.reads.values() if read.stage < v.stage)
    chosen = ends | {value for value in values if _chooses(value)}
    live = [value for value in values if value.stage is not Stage.CARD]
    parts = {value: list(sp.preorder_traversal(value.expr)) for value in live}
    uses = {v: Counter(v.reads[part] for part in parts[v] if part in v.reads) for v in live}
    assignments = Counter((value.variable, value.guards) for value in live)
    price = {value: _PRICE[value.stage] for value in live}
    for value in live:
        if value in fading and not fading[value].positive:
            price[value] *= _SIGNED
        if value.stage is Stage.BIAS and assignments[value.variable, value.guards] > 2:
            price[value] *= _REPEATED
    # The argument of an exponential is always the better node.
    candidates = [value for value in live if value.expr.func is not sp.exp]
    while True:
        size: Counter[Value] = Counter()
        for value in live:
            inner = (n * size[read] for read, n in uses[value].items() if read not in chosen)
            size[value] = len(parts[value]) + sum(inner)
        copies: Counter[Value] = Counter()
        for value in reversed(live):
            if value in chosen:
                copies[value] = 1
            for read, count in uses[value].items():
                copies[read] += count * copies[value]
        profit = {value: size[value] * (copies[value] - 1) / price[value] for value in live}
        best = max(candidates, key=profit.__getitem__)
        if profit[best] < 1:
            return chosen - ends
        chosen.add(best)


def _chooses(value: Value) -> bool:
    """ngspice differentiates a ?:, min or max by every node in sight, even those it never reads.

    That is cheap only in a B-source of its own.
    """
    if value.stage is not Stage.BIAS:
        return False
    conditions = [arm.cond for choice in value.expr.atoms(sp.Piecewise) for arm in choice.args]
    tested = [*conditions, *value.expr.atoms(sp.Max, sp.Min)]
    symbols = {symbol for test in tested for symbol in test.free_symbols}
    return value.joins or any(
        symbol in value.reads and value.reads[symbol].stage is Stage.BIAS for symbol in symbols
    )
