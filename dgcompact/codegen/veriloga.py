"""A module printed as Verilog-A. The template holds the structure, the program the equations."""

import math
import textwrap
from functools import cache
from importlib.metadata import version
from itertools import groupby, pairwise

import sympy as sp

from dgcompact.codegen.infix import InfixPrinter
from dgcompact.codegen.templates import template
from dgcompact.model.modules import program
from dgcompact.model.parameter import Parameter
from dgcompact.model.program import Expr, Program, Statement

_WIDTH = 100
_INDENT = "    "


class _VerilogPrinter(InfixPrinter):
    def __init__(self, model: Program) -> None:
        super().__init__(model.biased())
        self._model = model

    def __call__(self, expr: Expr) -> str:
        if expr.is_Relational and expr.rhs.is_Integer and str(expr.lhs) in self._model.parameters:
            return f"{expr.lhs} {expr.rel_op} {expr.rhs}"
        return super().__call__(expr)

    def symbol(self, name: str) -> str:
        return {"ambient": "$temperature", "m": "$mfactor"}.get(name, name)

    def frozen(self, text: str) -> str:
        return f"`FREEZE({text})"

    def slope(self, variable: str, voltage: str) -> str:
        node = self._model.probes[voltage]
        return f"ddx({variable}, {'V' if node in self._model.terminals else 'Temp'}({node}))"

    def given(self, parameter: str) -> str:
        return self.choice(f"$param_given({parameter})", "1.0", "0.0")


def _wrap(text: str, depth: int) -> list[str]:
    indent = _INDENT * depth
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + _INDENT,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _block(statements: list[Statement], show: InfixPrinter, level: int = 0) -> list[str]:
    """Statements under their nested conditions, from guard number `level` inwards."""
    depth = level + 2
    indent = _INDENT * depth
    lines: list[str] = []
    for guard, group in groupby(statements, key=lambda s: s.guards[level : level + 1]):
        if guard:
            lines += _wrap(f"if ({show(guard[0])}) begin", depth)
            lines += [*_block(list(group), show, level + 1), f"{indent}end"]
            continue
        for s in group:
            if s.comment:
                lines.append(f"{indent}// {s.comment}")
            lines += _wrap(f"{s.target} = {show(s.expr)};", depth)
    return lines


def _sections(statements: list[Statement], show: InfixPrinter) -> list[tuple[str, str]]:
    return [
        (title, "\n".join(_block(list(group), show)))
        for title, group in groupby(statements, key=lambda s: s.section)
    ]


def _declaration(parameter: Parameter) -> str:
    name, default = parameter.name, parameter.default
    if parameter.choices:
        low, high = min(parameter.choices), max(parameter.choices)
        ordered = sorted(parameter.choices)
        gaps = [(a, b) for a, b in pairwise(ordered) if b - a > 1]
        excluded = "".join(f" exclude ({a}:{b})" for a, b in gaps)
        return f"parameter integer {name} = {default} from [{low}:{high}]{excluded};"
    low_text = "(-inf" if math.isinf(parameter.low) else f"[{float(parameter.low)!r}"
    high_text = "inf)" if math.isinf(parameter.high) else f"{float(parameter.high)!r}]"
    value = default if isinstance(default, sp.Symbol) else repr(float(default))
    return f"parameter real {name} = {value} from {low_text}:{high_text};"


def render(model: Program) -> str:
    """The Verilog-A source of a program."""
    show = _VerilogPrinter(model)
    setup, bias = model.stages()

    def variables(statements: list[Statement]) -> str:
        names = dict.fromkeys(s.target.name for s in statements)
        return "\n".join(_wrap(f"real {', '.join(n for n in names if n not in model.outputs)};", 1))

    return template("module.va.j2").render(
        model=model,
        version=version("dgcompact"),
        groups=[
            (title, list(group))
            for title, group in groupby(model.parameters.values(), key=lambda p: p.group)
        ],
        declaration=_declaration,
        setup_variables=variables(setup),
        bias_variables=variables(bias),
        setup=_sections(setup, show),
        bias=_sections(bias, show),
        show=show,
        condition=lambda check: show(sp.And(*check.guards)),
    )


@cache
def veriloga(module: str) -> str:
    """The Verilog-A source of `dgsym` or `dgasym`."""
    return render(program(module))
