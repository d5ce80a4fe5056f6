"""A module printed as NumPy functions."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import groupby
from types import CodeType
from typing import Any, ClassVar, NamedTuple

import numpy as np
import sympy as sp

from dgcompact.arrays import Array
from dgcompact.codegen.chain_rule import gradient, with_gradients
from dgcompact.codegen.infix import InfixPrinter
from dgcompact.model.modules import program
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


def _compile(
    module: str, statements: list[Assignment], biased: set[Any]
) -> Callable[[Values], Values]:
    """A function from the values of the inputs to those of every variable."""
    show = NumpyPrinter(biased)
    # As in Verilog-A, a variable that no branch assigns is 0.
    lines = [
        f"{name} = np.float64(0)"
        for name in sorted({s.target.name for s in statements if s.guards})
    ]
    for guards, group in groupby(statements, key=lambda s: s.guards):
        if guards:
            lines.append(f"if {' and '.join(f'({show(guard)})' for guard in guards)}:")
        for s in group:
            value = f"np.float64({show(s.expr)})" if s.expr.is_number else show(s.expr)
            lines.append(f"{'    ' if guards else ''}{s.target} = {value}")
    code = compile("\n".join(lines), f"<{module} as NumPy>", "exec")

    def run(inputs: Values) -> Values:
        values = {**inputs, "np": np}
        with np.errstate(all="ignore"):  # np.where also evaluates the side that it drops
            exec(code, values)
        return values

    return run


class _Stages(NamedTuple):
    setup: list[Assignment]
    bias: list[Assignment]
    biased: set[Any]
    checks: list[Check]


@cache
def _stages(module: str, switches: Switches) -> _Stages:
    model = program(module)
    body = model.flat([{sp.Symbol(name): sp.Integer(int(value)) for name, value in switches}])
    biased = dependent(body, model.voltages)
    setup, bias = stages([s for s in body if isinstance(s, Assignment)], biased)
    return _Stages(setup, bias, biased, [s for s in body if isinstance(s, Check)])


@cache
def _setup_function(module: str, switches: Switches) -> Callable[[Values], Values]:
    found = _stages(module, switches)
    checks = [
        Assignment(sp.Symbol(f"check_{index}"), sp.S.One, guards=check.guards)
        for index, check in enumerate(found.checks)
    ]
    return _compile(module, found.setup + checks, found.biased)


@cache
def _bias_function(
    module: str, switches: Switches, names: tuple[str, ...], gradients: bool
) -> Callable[[Values], Values]:
    wanted, found = {sp.Symbol(name) for name in names}, _stages(module, switches)
    statements = needed(found.bias, wanted)
    sloped = {call.args[0] for s in statements for call in s.expr.atoms(slope)}
    if gradients or sloped:
        statements = with_gradients(statements, [sp.Symbol(v) for v in program(module).probes])
    if gradients and not sloped:
        statements = needed(statements, wanted | {gradient(symbol) for symbol in wanted})
    return _compile(module, statements, found.biased)


@cache
def _default(default: Any) -> CodeType:
    return compile(NumpyPrinter()(sp.sympify(default)), "<default>", "eval")


def resolved(module: str, settings: Mapping[str, Any]) -> Values:
    """Every parameter's value. A default may follow from earlier parameters."""
    values: Values = {}
    for name, parameter in program(module).parameters.items():
        value = settings.get(name)
        if value is None:
            value = eval(_default(parameter.default), {"np": np}, values)
        values[name] = np.asarray(value, dtype=float)[()]
    return values


class NumpyModel:
    """One card at one temperature, with its set-up stage done.

    `constants` replaces named constants, such as SCE_SPILL, for a calibration.
    """

    def __init__(
        self,
        module: str,
        settings: Mapping[str, float],
        ambient: float,
        constants: Mapping[str, float] = {},
    ) -> None:
        self.program = program(module)
        values = {symbol.name: np.float64(entry.value) for symbol, entry in CONSTANTS.items()}
        if unknown := constants.keys() - values.keys():
            raise KeyError(f"the model has no constant {unknown.pop()}")
        values |= {name: np.float64(value) for name, value in constants.items()}
        values |= {"ambient": np.float64(ambient), "m": np.float64(settings.get("m", 1))}
        values |= resolved(module, settings)
        # These pick a core; all other conditions are tested when the code runs.
        self._switches = (("qmmod", float(values["qmmod"])),)
        self.setup = _setup_function(module, self._switches)(values)

    def failed_checks(self) -> list[Check]:
        """The refusals and warnings that this card draws."""
        checks = _stages(self.program.name, self._switches).checks
        return [check for i, check in enumerate(checks) if self.setup[f"check_{i}"]]

    def run(
        self, voltages: Mapping[str, Array], names: Sequence[str], gradients: bool = False
    ) -> dict[str, Array]:
        """The variables `names` at flat arrays of the probes' voltages.

        With `gradients`, also `d_<name>`, indexed by [probe, point].
        """
        function = _bias_function(self.program.name, self._switches, tuple(names), gradients)
        probes = list(self.program.probes)
        seeds = {f"d_{v}": row[:, None] for v, row in zip(probes, np.eye(len(probes)), strict=True)}
        count = len(voltages[probes[0]])
        results = {name: np.empty(count) for name in names}
        if gradients:
            results |= {f"d_{name}": np.empty((len(probes), count)) for name in names}
        for start in range(0, count, _CHUNK):
            span = slice(start, start + _CHUNK)
            values = function({**self.setup, **seeds, **{v: voltages[v][span] for v in probes}})
            for name, result in results.items():
                result[..., span] = values.get(name, 0.0)  # a set-up value has no gradient
        return results
