"""Which values become nodes. All others are written out wherever they are read.

ngspice evaluates a B-source as a tree, and one more tree for its derivative by each node that it
reads. The trees share no results, so their size is the cost of an iteration.
"""

from collections import Counter
from collections.abc import Mapping

import sympy as sp

from dgcompact.codegen.behavioural.survey import Fading
from dgcompact.codegen.behavioural.values import Stage, Value
from dgcompact.symbolic.expressions import Expr

# In operations. More nodes make the trees smaller, but give Newton's method more copies of one
# unknown, which disagree after a long step.
_PRICE = 150  # of a node of the bias
_TEXT_SAVED = 300  # by a node of the temperature, which is seldom evaluated
_SIGNED = 4  # times the price for a fading value of either sign, which has no logarithm
_STEADY_READ, _LOGARITHM_READ = 2, 8  # to read a value of the set-up, and a node's exponential
_LIMITING = 15  # the step limiter's test, which each derivative repeats
_PASSES = 3


def cuts(
    values: list[Value], flows: list[Value], others: list[Value], fading: Mapping[Value, Fading]
) -> set[Value]:
    """`values` are all that `flows`, which are on nodes, and `others` need, in order."""
    return _temperature_cuts(values, others) | _bias_cuts(values, flows, fading)


def _temperature_cuts(values: list[Value], others: list[Value]) -> set[Value]:
    """The node that saves most text, again and again: that finds where many paths meet."""
    live = [value for value in values if value.stage is Stage.TEMPERATURE]
    ends = {read for v in values if v.stage is Stage.BIAS for read in v.reads.values()}
    ends.update(others)
    parts = {value: list(sp.preorder_traversal(value.expr)) for value in live}
    uses = {v: Counter(v.reads[part] for part in parts[v] if part in v.reads) for v in live}
    chosen: set[Value] = set()
    while True:
        size: Counter[Value] = Counter()
        for value in live:
            inner = (n * size[read] for read, n in uses[value].items() if read not in chosen)
            size[value] = len(parts[value]) + sum(inner)
        copies: Counter[Value] = Counter(ends)
        for value in reversed(live):
            if value in chosen:
                copies[value] = 1
            for read, count in uses[value].items():
                copies[read] += count * copies[value]
        saved = {value: size[value] * (copies[value] - 1) for value in live}
        best = max(live, key=saved.__getitem__)
        if saved[best] < _TEXT_SAVED:
            return chosen
        chosen.add(best)


# A count of operations: those under None, plus so many copies of each thing that is read.
_Size = Counter[object]


def _sizes(value: Value, expr: Expr) -> tuple[_Size, list[tuple[object, _Size]]]:
    """The size of `expr`, and for each use of a bias what the chain rule multiplies it by."""
    reads = (value.reads[symbol] for symbol in expr.free_symbols & value.reads.keys())
    if not any(read.stage is Stage.BIAS for read in reads):
        return Counter({None: 1 if expr.is_Number else _STEADY_READ}), []
    if expr.is_Symbol:
        return Counter([value.reads[expr]]), [(value.reads[expr], Counter())]
    parts = [_sizes(value, arg) for arg in expr.args]
    whole: _Size = sum((size for size, _ in parts), Counter({None: len(parts)}))
    uses = []
    for size, inner in parts:
        if expr.is_Mul:
            factor = whole - size
        else:
            passes_on = expr.is_Add or isinstance(expr, (sp.Piecewise, sp.Tuple))
            factor = Counter({None: 1}) if passes_on else whole
        uses += [(read, rest + factor) for read, rest in inner]
    return whole, uses


def _bias_cuts(
    values: list[Value], flows: list[Value], fading: Mapping[Value, Fading]
) -> set[Value]:
    """From a node for every value, each is written out or put back if that lowers the cost."""
    live = [value for value in values if value.stage is Stage.BIAS]
    roots = {value for value in live if value.root}
    sources = {*flows, *(value.root.residual for value in live if value.root)}
    sizes = {value: _sizes(value, value.expr) for value in live}
    price = dict.fromkeys(live, _PRICE)
    reading = dict.fromkeys(live, 1)
    for value in live:
        if value in roots or (value in fading and fading[value].positive):
            reading[value] = _LOGARITHM_READ
        elif value in fading:
            price[value] *= _SIGNED

    def cost(chosen: set[Value]) -> int:
        size: dict[object, int] = {None: 1}
        slopes: dict[object, int] = {}
        nodes: dict[object, set[Value]] = {}
        total = 0
        for value in live:
            whole, uses = sizes[value]
            size[value] = sum(n * size[read] for read, n in whole.items())
            slopes[value], nodes[value] = 0, set()
            for read, factor in uses:
                beside = sum(n * size[other] for other, n in factor.items())
                slopes[value] += slopes[read] + len(nodes[read]) * beside
                nodes[value] |= nodes[read]
            if (value in chosen and value not in roots) or value in sources:
                total += price[value] + size[value] + slopes[value] + _LIMITING * len(nodes[value])
            if value in chosen or not uses:
                size[value], slopes[value], nodes[value] = reading[value], reading[value], {value}
        return total

    # The argument of an exponential is always the better node.
    free = [v for v in live if v not in sources | roots and v.expr.func is not sp.exp]
    chosen = {*free, *flows, *roots}
    lowest = cost(chosen)
    for value in free * _PASSES:
        tried = cost(chosen ^ {value})
        if tried < lowest:
            chosen, lowest = chosen ^ {value}, tried
    return chosen
