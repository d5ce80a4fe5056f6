"""Each variable's name in Verilog-A: that of the source, numbered only where two would meet."""

from collections.abc import Collection, Iterable, Sequence
from itertools import count

from dgcompact.symbolic.expressions import Expr, stem
from dgcompact.symbolic.statements import Assignment, Statement

# Those words of Verilog-AMS 2.4 and of its standard disciplines that a physicist might choose.
KEYWORDS = frozenset(
    [
        "above",
        "abs",
        "abstol",
        "access",
        "analog",
        "analysis",
        "begin",
        "branch",
        "case",
        "cell",
        "config",
        "connect",
        "cross",
        "current",
        "default",
        "design",
        "discrete",
        "domain",
        "edge",
        "electrical",
        "end",
        "event",
        "exclude",
        "exp",
        "final_step",
        "floor",
        "flow",
        "force",
        "from",
        "function",
        "generate",
        "ground",
        "highz0",
        "highz1",
        "hypot",
        "include",
        "inf",
        "initial",
        "input",
        "instance",
        "integer",
        "kinematic",
        "large",
        "library",
        "ln",
        "log",
        "logic",
        "magnetic",
        "max",
        "medium",
        "merged",
        "min",
        "nature",
        "output",
        "parameter",
        "potential",
        "pow",
        "pull0",
        "pull1",
        "real",
        "reg",
        "release",
        "repeat",
        "root",
        "rotational",
        "signed",
        "slew",
        "small",
        "split",
        "sqrt",
        "string",
        "strong0",
        "strong1",
        "supply0",
        "supply1",
        "table",
        "task",
        "thermal",
        "time",
        "timer",
        "tran",
        "transition",
        "tri",
        "units",
        "use",
        "voltage",
        "wait",
        "weak0",
        "weak1",
        "wire",
    ]
)


def candidates(name: str, taken: Collection[str]) -> Iterable[str]:
    spellings = (name if n == 1 else f"{name}_{n}" for n in count(1))
    return (text for text in spellings if text not in taken and text not in KEYWORDS)


def allocate(
    body: Sequence[Statement], taken: Collection[str], lasting: Collection[Expr]
) -> dict[Expr, str]:
    """Variables of one name share it if one is dead before the other is set.

    Those in `lasting`, such as inputs and results, are alive throughout.
    """
    spans: dict[Expr, tuple[int, int]] = dict.fromkeys(lasting, (-1, len(body)))
    for place, s in enumerate(body):
        for variable in (*s.writes, *(x for x in s.reads if x in spans)):
            first, last = spans.get(variable, (place, place))
            spans[variable] = first, max(last, place)
    names: dict[Expr, str] = {}
    busy_until: dict[str, int] = {}
    for variable, (first, last) in spans.items():
        if variable.name == stem(variable):  # one that a module exposes
            names[variable] = variable.name
            continue
        s = body[first]
        # An assignment has read all that it needs before it writes.
        free_from = first if first >= 0 and isinstance(s, Assignment) else first - 1
        options = candidates(stem(variable), taken)
        name = next(text for text in options if busy_until.get(text, -2) <= free_from)
        if isinstance(s, Assignment) and s.expr in names and stem(s.expr) == stem(variable):
            name = names[s.expr] if busy_until.get(names[s.expr], last) <= free_from else name
        names[variable], busy_until[name] = name, last
    return names
