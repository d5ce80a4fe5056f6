"""What a name such as `tsi`, `nch.phig`, `x1.nn.l` or `vdd` stands for in a circuit."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase

from dgcompact.errors import DgcompactError
from dgcompact.netlist.circuit import Circuit, Instance
from dgcompact.netlist.lines import Line
from dgcompact.netlist.usage import declared, live_lines, used_names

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


def resolve(circuit: Circuit, name: str, each: bool = False) -> Target:
    """The target of a name. With `each`, it must be one that every instance has for itself."""
    scope, _, parameter = name.rpartition(".")
    if name == "temp":
        if each:
            raise DgcompactError("--mismatch temp: a circuit has one temperature. Use dtemp.")
        return Target(name)
    lines = [] if scope else _definitions(circuit, name)
    if lines and not each and name in used_names(live_lines(circuit.top)):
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
    for lines in (circuit.top.lines, live_lines(circuit.top)):
        if found := [ln for ln in lines if ln.is_param and name in ln.settings]:
            return found
    return []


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
    params = [] if scope else [ln for ln in circuit.top.lines if ln.is_param]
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
