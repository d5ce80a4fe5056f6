"""Which functions Verilog-A gets, and which are written out where they are called."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from dgcompact.codegen.veriloga.nesting import nested
from dgcompact.symbolic.expressions import CONSTANTS, Expr, slope
from dgcompact.symbolic.inlining import assigned_in_place, inlined, without_copies
from dgcompact.symbolic.liveness import dependent, has_checks, needed, trimmed
from dgcompact.symbolic.program import Program
from dgcompact.symbolic.statements import Assignment, Call, Function, Statement, calls, functions

_DECLARATION = 30  # operations that fill as many lines as a function's heading does


@dataclass(frozen=True)
class Routine:
    """An analog function. It returns its first output, and is handed the parameters it reads."""

    function: Function
    body: Sequence[Statement]
    inputs: Sequence[Expr]
    parameters: Sequence[Expr]
    outputs: Sequence[Expr]
    biased: set[Expr]
    call: Any  # the sympy function that stands for it inside an expression


@dataclass(frozen=True)
class Layout:
    body: Sequence[Statement]  # of the analog block
    biased: set[Expr]
    routines: dict[Function, Routine]  # each after those that it calls; the tables last
    zeros: set[Expr]  # results that no card makes anything else

    @property
    def symbols(self) -> set[Expr]:
        """All that any statement reads."""
        inner = (s for routine in self.routines.values() for s in routine.body)
        return set().union(*(s.reads for s in (*self.body, *inner)))


def arranged(program: Program) -> Layout:
    results = program.results
    body = trimmed(program.body, results)
    body = inlined(body, _written_out(body).__contains__)
    body = without_copies(body, results, share=True)
    outputs = {output.value for output in program.outputs.values()}
    zeros = {s.target for s in body if isinstance(s, Assignment) and s.expr == 0}
    zeros &= results - outputs
    results -= zeros
    body = trimmed(without_copies(body, results), results)
    body = assigned_in_place(body, results)
    biased = dependent(body, program.voltages)
    routines = _routines(program, body, biased)
    return Layout(nested(_as_expressions(body, routines), results), biased, routines, zeros)


def _written_out(body: Sequence[Statement]) -> set[Function]:
    """An effect, what has one caller or little text, and what only the analog block may hold."""
    sites = Counter(call.function for call in calls(body))
    chosen = set()
    for function in reversed(functions(body)):
        parts = [x for s in function.body for x in s.expressions]
        size = sum(sp.count_ops(x) + 2 for x in parts)
        is_bound = function.section or has_checks(function) or any(x.has(slope) for x in parts)
        if is_bound or ((sites[function] - 1) * size <= _DECLARATION and not function.is_table):
            chosen.add(function)
        for call in calls(function.body):
            sites[call.function] += sites[function] if function in chosen else 1
    return chosen


def _as_expressions(
    body: Sequence[Statement], routines: dict[Function, Routine]
) -> list[Statement]:
    """A call with one result as an assignment."""

    def converted(s: Statement) -> Statement:
        if not isinstance(s, Call) or len(s.results) > 1:
            return s
        routine = routines[s.function]
        value = routine.call(*(s.arguments[x] for x in routine.inputs), *routine.parameters)
        place = {"guards": s.guards, "comment": s.comment, "section": s.section, "about": s.about}
        return Assignment(s.writes[0], value, **place)  # type: ignore[arg-type]

    return [converted(s) for s in body]


def _routines(
    program: Program, body: Sequence[Statement], biased: set[Expr]
) -> dict[Function, Routine]:
    order = functions(body)
    examples = {c.function: c for part in (body, *(f.body for f in order)) for c in calls(part)}
    varying: dict[Function, set[Expr]] = {function: set() for function in order}

    def pass_on(statements: Sequence[Statement], known: set[Expr]) -> None:
        for call in calls(statements):
            varying[call.function] |= {
                k for k, x in call.arguments.items() if x.free_symbols & known
            }

    pass_on(body, biased)
    for function in reversed(order):
        varying[function] = dependent(function.body, varying[function])
        pass_on(function.body, varying[function])

    found: dict[Function, Routine] = {}
    for function in order:
        outputs = list(examples[function].results)
        tidy = needed(without_copies(function.body, outputs, share=True), outputs)
        tidy = [replace(s, section="") for s in assigned_in_place(tidy, outputs)]
        read = set().union(*(s.reads for s in tidy)) - CONSTANTS.keys()
        read.update(*(found[call.function].parameters for call in calls(tidy)))
        parameters = [x for x in map(sp.Symbol, program.parameters) if x in read]
        inputs = [x for x in examples[function].arguments if x in read]
        tidy = nested(_as_expressions(tidy, found), outputs)
        call = sp.Function(f"routine{len(found)}")
        found[function] = Routine(
            function, tidy, inputs, parameters, outputs, varying[function], call
        )
    return dict(sorted(found.items(), key=lambda item: item[0].is_table))
