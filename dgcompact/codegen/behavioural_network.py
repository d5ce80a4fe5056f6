"""Values as `.param`s and nodes.

A B-source has no variables: what it reads is written out in full, or is the voltage of a node.
- A value of the card alone is a `.param`.
- A `.param` cannot see `.temp`. A value of the temperature is a `.param` at 27 degC, plus a node
  that holds the difference. The node is read through nint(), which has no derivative.
- A value of the bias is written out where that is cheap, and is a node otherwise. Its `.param`
  is its value at zero bias, from which Newton's method starts.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from dgcompact.codegen.behavioural_cuts import cuts
from dgcompact.codegen.behavioural_notation import ParameterPrinter, SourcePrinter, logarithm
from dgcompact.codegen.behavioural_survey import survey
from dgcompact.codegen.behavioural_values import Stage, Value, Values
from dgcompact.model.program import AMBIENT, Expr

_AMBIENT, _NOMINAL_AMBIENT = "(temper + 273.15)", "300.15"  # K; the second is ngspice's default
_RESOLUTION = 1e-14  # of a temperature node, as a part of its value at 27 degC


@dataclass(frozen=True)
class Node:
    """A node that holds `text` where the `.param`s named in `guards` are all 1."""

    name: str
    text: str
    guards: tuple[str, ...]
    start: str  # its voltage at zero bias; empty for a temperature node


class Network:
    """The `.param`s and nodes that `wanted` needs. `inputs` and `probes` respell the model's."""

    def __init__(
        self,
        values: Values,
        wanted: list[Value],
        inputs: Mapping[str, str],
        probes: Mapping[str, str],
    ) -> None:
        self.parameters: dict[str, str] = {}
        self.nodes: dict[Value, Node] = {}
        self._values = values
        self._live = {**inputs, **probes, AMBIENT.name: _AMBIENT}
        self._nominal = {**inputs, **dict.fromkeys(probes, "0"), AMBIENT.name: _NOMINAL_AMBIENT}
        self._texts: dict[Value, str] = {}
        self._hoisted: dict[object, Value] = {}
        needed = values.needed(wanted)
        self._fading = survey(values.model, needed, wanted)
        on_nodes = cuts(needed, wanted, self._fading)
        for value in needed:
            self._write(value)
            if value in on_nodes:
                self.voltage(value)

    def text(self, value: Value) -> str:
        """How a B-source spells a value."""
        return self._texts[value]

    def voltage(self, value: Value) -> str:
        """The same, after the value has been put on a node, unless it is a `.param`."""
        if value not in self.nodes and value.stage is not Stage.CARD:
            self._to_node(value)
        return self._texts[value]

    def _write(self, value: Value) -> None:
        text = ParameterPrinter(value, self._nominal)(value.expr)
        guards = "*".join(guard.name for guard in value.guards)
        # A branch that is not taken may divide by zero, and B-sources cannot read `inf`.
        self.parameters[value.name] = f"({guards} > 0) ? ({text}) : 1" if guards else text
        if value.stage is Stage.CARD:
            self._texts[value] = value.name
            return
        self._texts[value] = f"({self._source(value)})"

    def _source(self, value: Value) -> str:
        def spell(read: Value) -> str:
            return self.voltage(read) if read.stage < value.stage else self.text(read)

        def steady(expr: Expr) -> bool:
            return self._values.stage(expr, value.reads) < value.stage

        def hoist(expr: Expr) -> str:
            reads = (value.reads.get(symbol) for symbol in sorted(expr.free_symbols, key=str))
            key = (expr, value.guards, *reads)
            if key not in self._hoisted:
                self._hoisted[key] = self._values.part(value, expr)
                self._write(self._hoisted[key])
            return spell(self._hoisted[key])

        return SourcePrinter(value, self._live, spell, steady, hoist)(value.expr)

    def _to_node(self, value: Value) -> None:
        name, voltage = value.name, f"v({value.name})"
        held, start, reading = self._texts[value], name, voltage
        if value.stage is Stage.TEMPERATURE:
            self.parameters[f"{name}_step"] = f"{_RESOLUTION}*abs({name}) + 1e-150"
            held, start = f"nint(({held} - {name})*{{1/{name}_step}})", ""
            reading = f"({name} + {name}_step*nint({voltage}))"
        elif value in self._fading and self._fading[value].positive:
            knee = self._fading[value].knee
            held = _compressed(held, knee, f"{voltage} > 0")
            start = f"{{{_compressed(name, knee, f'{name} > {knee}')}}}"
            # ngspice differentiates a ?: by every node in sight, and uramp by its own alone.
            reading = f"({knee}*(uramp({voltage}) + exp(-uramp(-{voltage}))))"
        self._texts[value] = reading
        guards = tuple(guard.name for guard in value.guards if guard.stage is Stage.CARD)
        self.nodes[value] = Node(name, held, guards, start)


def _compressed(text: str, knee: float, above: str) -> str:
    """A line above `knee` and the logarithm below, in which a charge is near linear in bias."""
    ratio = f"{1 / knee}*{text}"
    return f"(({above}) ? ({ratio} - 1) : {logarithm(ratio)})"
