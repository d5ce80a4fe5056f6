"""What a name such as `tsi`, `nch.phig`, `x1.nn.l` or `vdd` stands for in a circuit."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache

from dgcompact.device import parameters_of
from dgcompact.errors import DgcompactError
from dgcompact.model.parameter import Parameter
from dgcompact.netlist.circuit import Circuit, Instance, Line

PARAM_CARDS = (".param", ".params")
_PROBE = re.compile(r"\b(?:v\w{0,2}|i)\([^()]*\)")  # its words are nodes
IDENTIFIER = re.compile(r"(?<![\w.])[a-z_]\w*", re.IGNORECASE)
_LISTED = 12  # names in a message


@dataclass(frozen=True)
class Target:
    """A parameter of some instances or `.param` lines; with neither, the temperature."""

    parameter: str
    instances: tuple[Instance, ...] = ()
    lines: tuple[Line, ...] = ()

    @property
    def owners(self) -> tuple[Instance | Line | None, ...]:
        """What holds the value. `None` is the circuit itself."""
        return self.instances or self.lines or (None,)

    def __str__(self) -> str:
        if self.lines:
            return f".param {self.parameter}"
        if not self.instances:
            return "the circuit's temperature"
        return f"{self.parameter} of {_listing(instance.path for instance in self.instances)}"


@cache
def declared(module: str) -> dict[str, Parameter]:
    """The parameters of a module of ours, by name and by alias; of any other, none."""
    known = parameters_of(module) if module else {}
    return known | {parameter.alias: parameter for parameter in known.values() if parameter.alias}


def resolve(circuit: Circuit, name: str, each: bool = False) -> Target:
    """The target of a name. With `each`, it must be one that every instance has for itself."""
    scope, _, parameter = name.rpartition(".")
    if name == "temp":
        if each:
            raise DgcompactError("--mismatch temp: a circuit has one temperature. Use dtemp.")
        return Target(name)
    lines = [] if scope else _definitions(circuit, name)
    if lines and not each and name in _used_names(circuit):
        return Target(name, lines=tuple(lines))
    if instances := _holders(circuit, scope, parameter, each):
        known = declared(instances[0].module).get(parameter)
        return Target(known.name if known else parameter, tuple(instances))
    if lines and each:
        raise DgcompactError(
            f"--mismatch {name}: a .param has one value for the whole circuit. Use --random, "
            "or name a parameter of the instances, such as l."
        )
    if lines:
        raise lines[0].statement.error(f"nothing uses .param {name}, so it would change nothing.")
    raise _no_match(circuit, scope, parameter)


def _definitions(circuit: Circuit, name: str) -> list[Line]:
    """The `.param` lines of the netlist itself, or failing that those inside subcircuits."""
    for lines in (circuit.top.lines, _live_lines(circuit)):
        if found := [ln for ln in lines if ln.keyword in PARAM_CARDS and name in ln.settings]:
            return found
    return []


def _live_lines(circuit: Circuit) -> list[Line]:
    """All but the cards and subcircuits that no instance uses."""
    used = dict.fromkeys(each.definition for each in circuit.instances if each.definition)
    names = {definition.defines for definition in used}
    scopes = [circuit.top, *(definition.body for definition in used if definition.body)]
    return [
        line
        for scope in scopes
        for line in scope.lines
        # A binned card `n.1` serves devices that ask for `n`.
        if line.keyword not in (".model", ".subckt") or line.defines in names or "." in line.defines
    ]


def _used_names(circuit: Circuit) -> set[str]:
    """The names that a value depends on. A node called `vdd` is no use of `.param vdd`."""
    pending: list[str] = []
    formulas: dict[str, list[str]] = {}
    for line in _live_lines(circuit):
        if line.keyword in PARAM_CARDS and len(line.words) == 1:
            for name, formula in line.settings.items():
                formulas.setdefault(name, []).append(formula)
            continue
        pending += [*line.settings.values(), *(w for w in line.words if "{" in w or "'" in w)]
        if line.keyword[0] in "rclvi":
            pending += line.words[3:]
        elif line.keyword[0] in "efgh":
            pending += line.words[-1:]
        elif line.keyword.startswith(".") and line.keyword not in (".subckt", ".model", ".global"):
            pending += line.words
    used: set[str] = set()
    while pending:
        for name in set(IDENTIFIER.findall(_PROBE.sub("", pending.pop().lower()))) - used:
            used.add(name)
            pending += formulas.get(name, [])
    return used


def _is_named(instance: Instance, scope: str) -> bool:
    """By its path, or by its card or subcircuit."""
    kind = [instance.definition.defines] if instance.definition else []
    return any(name == scope or fnmatchcase(name, scope) for name in (instance.path, *kind))


def _inside(circuit: Circuit, scope: str) -> list[Instance]:
    named = {each for each in circuit.instances if not scope or _is_named(each, scope)}
    return [each for each in circuit.instances if not named.isdisjoint((each, *each.within))]


def _holders(circuit: Circuit, scope: str, parameter: str, each: bool) -> list[Instance]:
    """A subcircuit call named outright, else our devices, else whatever has it written out."""
    inside = _inside(circuit, scope)
    written = [instance for instance in inside if instance.written(parameter) is not None]
    calls = [instance for instance in written if instance.is_call]
    named = [call for call in calls if scope and "*" not in scope and _is_named(call, scope)]
    devices = [instance for instance in inside if parameter in declared(instance.module)]
    others = [instance for instance in written if not (instance.is_call or instance.module)]
    if parameter == "value" and not scope:
        return []
    if named or devices or others:
        return named or devices or others
    # Nested calls may hand one value down, which must not be changed twice.
    if each:
        outer = {above for call in calls for above in call.within}
        return [call for call in calls if call not in outer]
    chosen = set(calls)
    return [call for call in calls if chosen.isdisjoint(call.within)]


def _no_match(circuit: Circuit, scope: str, parameter: str) -> DgcompactError:
    inside = _inside(circuit, scope)
    if scope and not inside:
        kinds = [each.definition.defines for each in circuit.instances if each.definition]
        paths = [each.path for each in circuit.instances]
        near = difflib.get_close_matches(scope, kinds + paths, n=1)
        return DgcompactError(
            f"{scope}.{parameter} matches nothing: the circuit uses no card, subcircuit or "
            f"instance {scope}. "
            + (f"Did you mean {near[0]}?" if near else f"It has {_listing(kinds + paths)}.")
        )
    params = [] if scope else [ln for ln in circuit.top.lines if ln.keyword in PARAM_CARDS]
    own = [name for line in params for name in line.settings]
    known = {*own, *(() if scope else ("temp",))}
    for instance in inside:
        known.update(instance.line.settings, declared(instance.module))
        known.update(instance.definition.settings if instance.definition else ())
    near = difflib.get_close_matches(parameter, sorted(known), n=1)
    if not scope and any(each.path == parameter and each.line.value_index for each in inside):
        near = [f"{parameter}.value"]
    holder = f"{scope} has no" if scope else "the netlist has no .param, and no device has a"
    hint = f" Did you mean {near[0]}?" if near else ""
    hint += f" Its .params are {_listing(own)}." if own else ""
    return DgcompactError(f"{parameter} matches nothing: {holder} parameter of that name.{hint}")


def _listing(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - _LISTED} more" if len(distinct) > _LISTED else ""
    return ", ".join(distinct[:_LISTED]) + more
