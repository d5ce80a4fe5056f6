"""Values as `.param`s and nodes.

A B-source has no variables: what it reads is written out in full, or is the voltage of a node.
- A value of the card alone is a `.param`.
- A `.param` cannot see `.temp`. A value of the temperature is a `.param` at 27 degC, plus a node
  that holds the difference. The node is read through nint(), which has no derivative.
- A value of the bias is written out where that is cheap, and is a node otherwise. Its `.param`
  is its value at zero bias, from which Newton's method starts.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from dgcompact.codegen.behavioural.cuts import cuts
from dgcompact.codegen.behavioural.notation import ParameterPrinter, SourcePrinter, logarithm
from dgcompact.codegen.behavioural.survey import survey
from dgcompact.codegen.behavioural.values import Stage, Value, Values
from dgcompact.symbolic.expressions import AMBIENT, Expr

_AMBIENT, _NOMINAL_AMBIENT = "(temper + 273.15)", "300.15"  # K; the second is ngspice's default
_RESOLUTION = 1e-14  # of a temperature node, as a part of its value at 27 degC
_SHORT = 14  # symbols and numbers: a value of the temperature as short as this needs no node
_ROOT_KNEE = 0.5  # about where the cores' unknowns turn from exponential to linear
_WORD = re.compile(r"[\w.]+(?:e[-+]\d+)?")
_COSTLY = re.compile(r"\b(?:pow|pwr|sqrt|exp|ln)\(")
_TEMPERATURE_READ = re.compile(r"\((\w+) \+ \1_step\*nint\(v\(\1\)\)\)")
_READ = re.compile(r"v\((\w+)\)")


@dataclass
class Node:
    """A node that holds `text` where the `.param`s named in `guards` are all 1."""

    name: str
    text: str
    guards: tuple[str, ...]
    kind: Literal["temperature", "bias", "root"]  # a root holds what makes `text` zero
    start: str  # the `.param` of its voltage at zero bias
    read_outside: bool = False  # a source names it even where its guards are 0

    def shortest_text(self) -> str:
        """`text`, with a way round the temperature nodes at 27 degC, where they are all 0."""
        nominal, reads = _TEMPERATURE_READ.subn(r"\1", self.text)
        return f"(v(warm) ? {self.text} : {nominal})" if reads > 1 else self.text


class Network:
    """The `.param`s and nodes that `flows`, each on a node, and `others` need.

    `inputs` and `probes` respell the model's.
    """

    def __init__(
        self,
        values: Values,
        flows: list[Value],
        others: list[Value],
        inputs: Mapping[str, str],
        probes: Mapping[str, str],
    ) -> None:
        self.parameters: dict[str, str] = {}
        self._nodes: dict[str, Node] = {}
        self._values = values
        self._live = {**inputs, **probes, AMBIENT.name: _AMBIENT}
        self._nominal = {**inputs, **dict.fromkeys(probes, "0"), AMBIENT.name: _NOMINAL_AMBIENT}
        self._texts: dict[Value, str] = {}
        self._hoisted: dict[object, Value] = {}
        needed = values.needed([*flows, *others])
        self._fading = survey(values.model, needed, [*flows, *others])
        self._on_nodes = cuts(needed, flows, others, self._fading)
        self._logarithms: dict[Value, str] = {}
        for value in needed:
            self._write(value)
        for value in needed:
            if value.root:
                self._nodes[value.name].text = self._texts[value.root.residual]
        self.nodes = self._reached([self._texts[value] for value in (*flows, *others)])

    def text(self, value: Value) -> str:
        """How a B-source spells a value."""
        return self._texts[value]

    def temperature_depth(self) -> int:
        """The iterations after which every temperature node is right."""
        depths: dict[str, int] = {}
        for node in self.nodes:
            if node.kind == "temperature":
                reads = _READ.findall(node.text)
                depths[node.name] = 1 + max((depths[name] for name in reads), default=0)
        return max(depths.values())

    def _reached(self, texts: list[str]) -> list[Node]:
        """The nodes that `texts` read, directly or not. A first guess is only a `.param`."""
        found: set[str] = set()
        pending: list[tuple[str, tuple[str, ...]]] = [(text, ()) for text in texts]
        while pending:
            text, guards = pending.pop()
            for name in self._nodes.keys() & _READ.findall(text):
                node = self._nodes[name]
                node.read_outside |= not set(node.guards) <= set(guards)
                if name not in found:
                    found.add(name)
                    pending.append((node.text, node.guards))
        return [node for node in self._nodes.values() if node.name in found]

    def _write(self, value: Value) -> None:
        text = ParameterPrinter(value, self._nominal)(value.expr)
        guards = "*".join(guard.name for guard in value.guards)
        # A branch that is not taken may divide by zero, and B-sources cannot read `inf`.
        self.parameters[value.name] = f"({guards} > 0) ? ({text}) : 1" if guards else text
        if value.stage is Stage.CARD:
            self._texts[value] = value.name
            return
        self._texts[value] = f"({self._source(value)})"
        if value in self._on_nodes:
            self._to_node(value)

    def _source(self, value: Value) -> str:
        def spell(read: Value) -> str:
            if read.stage < value.stage and not _is_cheap(self._texts[read]):
                self._to_node(read)
            return self._texts[read]

        def steady(expr: Expr) -> bool:
            return self._values.stage(expr, value.reads) < value.stage

        def hoist(expr: Expr) -> str:
            reads = (value.reads.get(symbol) for symbol in sorted(expr.free_symbols, key=str))
            key = (expr, value.guards, *reads)
            if key not in self._hoisted:
                self._hoisted[key] = self._values.part(value, expr)
                self._write(self._hoisted[key])
            return spell(self._hoisted[key])

        argument = value.reads.get(value.expr.args[0]) if value.expr.func is sp.log else None
        if argument in self._logarithms and not (argument.root and argument.root.is_logarithm):
            return self._logarithms[argument]
        return SourcePrinter(value, self._live, spell, steady, hoist)(value.expr)

    def _to_node(self, value: Value) -> None:
        name, voltage = value.name, f"v({value.name})"
        guards = tuple(guard.name for guard in value.guards if guard.stage is Stage.CARD)
        node = self._nodes[name] = Node(name, self._texts[value], guards, "bias", name)
        fading = self._fading.get(value)
        self._texts[value] = voltage
        if value.stage is Stage.TEMPERATURE:
            self.parameters[f"{name}_step"] = f"{_RESOLUTION}*abs({name}) + 1e-150"
            node.kind, node.text = "temperature", f"({node.text} - {name})*{{1/{name}_step}}"
            self._texts[value] = f"({name} + {name}_step*nint({voltage}))"
        elif value.root:
            node.kind = "root"
            node.start = f"exp({name})" if value.root.is_logarithm else name
            self._compress(value, node, _ROOT_KNEE)
            if value.root.is_logarithm:
                self._texts[value] = f"({self._logarithms[value]})"
        elif fading and fading.positive:
            self._compress(value, node, fading.knee)

    def _compress(self, value: Value, node: Node, knee: float) -> None:
        voltage, above = f"v({node.name})", f"uramp(v({node.name}))"
        start = _compressed(node.start, knee, f"{node.start} > {knee}")
        node.text, node.start = _compressed(node.text, knee, above), f"{node.name}_start"
        self.parameters[node.start] = start
        self._texts[value] = f"({knee}*({above} ? 1 + {voltage} : exp({voltage})))"
        self._logarithms[value] = f"{math.log(knee)} + ({above} ? ln(1 + {voltage}) : {voltage})"


def _is_cheap(text: str) -> bool:
    return len(_WORD.findall(text)) <= _SHORT and not _COSTLY.search(text)


def _compressed(text: str, knee: float, above: str) -> str:
    """A line above `knee` and the logarithm below, in which a charge is near linear in bias."""
    ratio = f"{1 / knee}*{text}"
    return f"(({above}) ? ({ratio} - 1) : {logarithm(ratio)})"
