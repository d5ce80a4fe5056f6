"""A module printed as NumPy functions."""

import marshal
import re
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import groupby
from types import CodeType
from typing import Any, ClassVar, NamedTuple

import numpy as np
import sympy as sp

from dgcompact.arrays import Array
from dgcompact.codegen.chain_rule import gradient, with_gradients
from dgcompact.codegen.infix import InfixPrinter
from dgcompact.codegen.outline import outline, program
from dgcompact.codegen.store import remembered
from dgcompact.symbolic.expressions import CONSTANTS, slope
from dgcompact.symbolic.liveness import dependent, needed, stages
from dgcompact.symbolic.statements import Assignment, Check

Values = dict[str, Any]
Switches = tuple[tuple[str, float], ...]
_CHUNK = 8192  # points at a time, so that the temporaries stay in the CPU's cache


class NumpyPrinter(InfixPrinter):
    functions: ClassVar[dict[str, str]] = {
        "Max": "maximum",
        "Min": "minimum",
        "Abs": "abs",
        "pow": "power",
        **{f"a{name}": f"arc{name}" for name in ("sin", "cos", "tan", "tan2", "sinh", "tanh")},
    }
    logic: ClassVar[dict[type, str]] = {sp.And: " & ", sp.Or: " | "}

    def _clause(self, expr: Any) -> str:
        return f"({self(expr)})"

    def call(self, name: str, *arguments: str) -> str:
        return f"np.{super().call(name, *arguments)}"

    def choice(self, condition: str, if_true: str, if_false: str) -> str:
        return f"np.where({condition}, {if_true}, {if_false})"

    def slope(self, variable: str, voltage: str) -> str:
        return f"(d_{variable}*d_{voltage}).sum(axis=0)"

    def given(self, parameter: str) -> str:
        return f"float({parameter!r} in given_names)"


class _Stages(NamedTuple):
    setup: list[Assignment]
    bias: list[Assignment]
    biased: set[Any]
    checks: list[Check]


def _compile(module: str, statements: list[Assignment], found: _Stages) -> bytes:
    """Code that assigns every variable from the inputs, marshalled."""
    show = NumpyPrinter(found.biased)
    # As in Verilog-A, a variable that no branch assigns is 0.
    lines = [
        f"{name} = np.float64(0)"
        for name in sorted({s.target.name for s in statements if s.guards})
    ]
    for guards, group in groupby(statements, key=lambda s: s.guards):
        if guards:
            lines.append(f"if {' and '.join(f'holds({show(guard)})' for guard in guards)}:")
        for s in group:
            value = f"np.float64({show(s.expr)})" if s.expr.is_number else show(s.expr)
            lines.append(f"{'    ' if guards else ''}{s.target} = {value}")
    # A variable's number depends on what the process built before, and cached code must agree.
    digits = (s.target.name.partition("__")[2] for s in found.setup + found.bias)
    places = {number: f"__{place}" for place, number in enumerate(digits)}
    text = re.sub(r"__(\d+)", lambda number: places[number[1]], "\n".join(lines))
    return marshal.dumps(compile(text, f"<{module} as NumPy>", "exec"))


@cache
def _loaded(code: bytes) -> CodeType:
    return marshal.loads(code)


def _holds(condition: Any) -> Any:
    """Of several cards at once, the first decides."""
    return condition.flat[0] if isinstance(condition, np.ndarray) else condition


def _run(code: bytes, inputs: Values) -> Values:
    values = {**inputs, "np": np, "holds": _holds}
    with np.errstate(all="ignore"):  # np.where also evaluates the side that it drops
        exec(_loaded(code), values)
    return values


@cache
def _stages(module: str, switches: Switches) -> _Stages:
    model = program(module)
    body = model.flat([{sp.Symbol(name): sp.Integer(int(value)) for name, value in switches}])
    biased = dependent(body, model.voltages)
    setup, bias = stages([s for s in body if isinstance(s, Assignment)], biased)
    return _Stages(setup, bias, biased, [s for s in body if isinstance(s, Check)])


@remembered
def _setup_code(module: str, switches: Switches) -> tuple[bytes, list[Check], Values]:
    """Also the checks, in the order of their variables, and the named constants."""
    found = _stages(module, switches)
    checks = [
        Assignment(sp.Symbol(f"check_{index}"), sp.S.One, guards=check.guards)
        for index, check in enumerate(found.checks)
    ]
    messages = [Check(check.message, check.fatal) for check in found.checks]
    constants = {symbol.name: np.float64(entry.value) for symbol, entry in CONSTANTS.items()}
    return _compile(module, found.setup + checks, found), messages, constants


@remembered
def _bias_code(module: str, switches: Switches, names: tuple[str, ...], gradients: bool) -> bytes:
    wanted, found = {sp.Symbol(name) for name in names}, _stages(module, switches)
    statements = needed(found.bias, wanted)
    sloped = {call.args[0] for s in statements for call in s.expr.atoms(slope)}
    if gradients or sloped:
        statements = with_gradients(statements, [sp.Symbol(v) for v in program(module).probes])
    if gradients and not sloped:
        statements = needed(statements, wanted | {gradient(symbol) for symbol in wanted})
    return _compile(module, statements, found)


@cache
def _formula(default: Any) -> CodeType:
    return compile(NumpyPrinter()(default), "<default>", "eval")


def resolved(module: str, settings: Mapping[str, Any]) -> Values:
    """Every parameter's value. A default may follow from earlier parameters."""
    values: Values = {}
    for name, parameter in outline(module).parameters.items():
        value = settings.get(name, parameter.default)
        if isinstance(value, sp.Basic):
            value = eval(_formula(value), {"np": np}, values)
        values[name] = np.asarray(value, dtype=float)[()]
    return values


class NumpyModel:
    """One card at one temperature, with its set-up stage done.

    `constants` replaces named constants, such as SCE_SPILL, for a calibration.
    """

    def __init__(
        self,
        module: str,
        settings: Mapping[str, Any],
        ambient: float,
        constants: Mapping[str, float] = {},
    ) -> None:
        self.program = outline(module)
        values = resolved(module, settings)
        # This picks a core; all other conditions are tested when the code runs.
        self._switches = (("qmmod", float(values["qmmod"])),)
        code, self._checks, named = _setup_code(module, self._switches)
        if unknown := constants.keys() - named.keys():
            raise KeyError(f"the model has no constant {unknown.pop()}")
        values |= named | {name: np.float64(value) for name, value in constants.items()}
        values |= {"ambient": np.float64(ambient), "m": np.float64(settings.get("m", 1))}
        self.setup = _run(code, values | {"given_names": settings})

    def failed_checks(self) -> list[Check]:
        """The refusals and warnings that this card draws."""
        return [check for i, check in enumerate(self._checks) if self.setup[f"check_{i}"]]

    def run_cards(self, voltages: Mapping[str, Array], names: Sequence[str]) -> Values:
        """As `run`, where settings are columns with a row for each card: values are [card, point].

        The cards must have the same effects on. Probes that are left out are at 0 V.
        """
        code = _bias_code(self.program.name, self._switches, tuple(names), False)
        return _run(code, {**self.setup, **dict.fromkeys(self.program.probes, 0.0), **voltages})

    def run(
        self, voltages: Mapping[str, Array], names: Sequence[str], gradients: bool = False
    ) -> dict[str, Array]:
        """The variables `names` at flat arrays of the probes' voltages.

        With `gradients`, also `d_<name>`, indexed by [probe, point].
        """
        code = _bias_code(self.program.name, self._switches, tuple(names), gradients)
        probes = [name for name, node in self.program.probes.items() if node != "nqs"]  # at rest
        seeds = {f"d_{v}": row[:, None] for v, row in zip(probes, np.eye(len(probes)), strict=True)}
        count = len(voltages[probes[0]])
        results = {name: np.empty(count) for name in names}
        if gradients:
            results |= {f"d_{name}": np.empty((len(probes), count)) for name in names}
        for start in range(0, count, _CHUNK):
            span = slice(start, start + _CHUNK)
            values = _run(code, {**self.setup, **seeds, **{v: voltages[v][span] for v in probes}})
            for name, result in results.items():
                result[..., span] = values.get(name, 0.0)  # a set-up value has no gradient
        return results
