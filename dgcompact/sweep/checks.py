"""Plans that would fail in every run or, worse, quietly change nothing."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from dgcompact.errors import DgcompactError
from dgcompact.netlist.circuit import Instance
from dgcompact.netlist.commands import alterations
from dgcompact.netlist.deck import start_up_commands
from dgcompact.netlist.lines import Line, literal, parse
from dgcompact.netlist.statements import Statement
from dgcompact.netlist.usage import declared
from dgcompact.sweep.plan import Change, Plan, Spread
from dgcompact.sweep.rewrite import new_value
from dgcompact.sweep.source import Source
from dgcompact.sweep.targets import Target
from dgcompact.symbolic.parameter import Parameter

_SETTING = ("set", "option", "options")
_OWN_RANDOMNESS = re.compile(r"\b(?:a?gauss|a?unif|limit|s(?:gauss|unif)|rnd|tr(?:noise|random))\b")


def refuse_equal_samples(plan: Plan, source: Source) -> None:
    """Samples need something random, be it the netlist's own `agauss`."""
    texts = (line.rest.lower() for line in (*source.circuit, *source.control))
    if plan.samples > 1 and not plan.spreads and not any(map(_OWN_RANDOMNESS.search, texts)):
        raise DgcompactError("All --samples would be the same. Add --random or --mismatch.")


def _parameters(target: Target) -> list[Parameter]:
    modules = dict.fromkeys(instance.module for instance in target.instances)
    return [declared(module)[target.parameter] for module in modules if module]


def refuse_out_of_range(changes: Iterable[Change], target: Target) -> None:
    """Shifted and drawn values are left to the compiled model, which refuses them by name."""
    parameters = _parameters(target)
    for change in (change for change in changes if change.operator == "="):
        if change.name == "temp" and change.value <= 0:
            raise DgcompactError(f"{change} K is not above absolute zero.")
        for parameter in (each for each in parameters if not each.allows(change.value)):
            hint = " Lengths are in metres: write 5n for 5 nm." if parameter.unit == "m" else ""
            allowed = f"{parameter.range_text} {parameter.unit}".rstrip()
            raise DgcompactError(f"{change} is out of range: use {allowed}.{hint}")


def refuse_unfit_spread(spread: Spread, target: Target) -> None:
    """A switch has no values in between, and a spread wider than the range lacks its suffix."""
    for parameter in _parameters(target):
        if parameter.choices:
            raise DgcompactError(f"{spread.name} is a switch: give its values to --vary.")
        if not spread.relative and spread.width > parameter.high - parameter.low:
            raise DgcompactError(
                f"{spread} is wider than the whole range, {parameter.range_text} "
                f"{parameter.unit}. Is a suffix missing, as in 0.2n?"
            )


def refuse_hidden(changes: Sequence[tuple[Change, Target]]) -> None:
    """Refuse a change that later ones replace wherever it applies."""
    replaced: set[tuple[object, str]] = set()
    for change, target in reversed(changes):
        places = {(owner, target.parameter) for owner in target.owners}
        if places <= replaced:
            raise DgcompactError(
                f"{change} would change nothing, because a later option sets {target} anew. "
                "They apply in the order --set, --corner, --vary; += and *= add to what is there."
            )
        if change.operator == "=":
            replaced |= places


def refuse_scaled_zero(changes: Iterable[tuple[Instance | Line | None, str, Change]]) -> None:
    """Five per cent of `delvt`, which is 0 unless set, is nothing."""
    moved: set[tuple[object, str]] = set()
    useful: dict[str, bool] = {}
    for owner, parameter, change in changes:
        if change.operator != "*=":
            moved.add((owner, parameter))
        elif isinstance(owner, Instance):
            zero = (owner, parameter) not in moved and literal(new_value(owner, parameter, {})) == 0
            useful[change.name] = useful.get(change.name, False) or not zero
    for name in (name for name, is_useful in useful.items() if not is_useful):
        raise DgcompactError(f"{name} is 0, so a relative change does nothing. Give it an amount.")


def refuse_overridden(name: str, target: Target, source: Source) -> None:
    """Refuse a name whose value the netlist's own commands would replace."""
    for line in _overriding(target, source):
        raise line.error(f"this line sets {name} itself, which would undo the sweep's value.")


def _overriding(target: Target, source: Source) -> Iterator[Statement]:
    owners = {each.line.keyword for each in target.instances}
    owners |= {each.definition.defines for each in target.instances if each.definition}
    is_temperature = not (target.lines or target.instances)
    # `alter v1 2` is how a netlist steps through its own cases, so it may follow a swept value.
    for each in alterations(source.control) if target.parameter != "value" else ():
        is_param = each.command.keyword == "alterparam"
        if target.parameter in each.parameters and (
            target.lines if is_param else each.name in owners
        ):
            yield each.command
    stepped = {"temp"} if is_temperature else owners if target.parameter == "value" else set()
    for line in (*source.circuit, *source.control):
        if line.keyword in ("dc", ".dc"):
            if stepped & {word.rpartition(".")[2] for word in line.rest.lower().split()}:
                yield line
        elif is_temperature and line.keyword in _SETTING and "temp" in parse(line).settings:
            yield line


def refuse_altered_copies(cards: set[str], source: Source) -> None:
    """`altermod` would reach only one copy of a card."""
    for each in alterations(source.control):
        if each.command.keyword == "altermod" and each.name in cards:
            raise each.command.error(
                f"altermod cannot be used on {each.name} while its devices differ from each "
                "other. Put the value in a .param, or give it to --vary."
            )


def start_up_warnings(netlist: Path) -> Iterator[str]:
    """The lines of a `.spiceinit` by which plain ngspice would give other results."""
    for command in start_up_commands(netlist):
        names = parse(command).settings if command.keyword in _SETTING else {}
        for name in names if command.keyword != "set" else names.keys() & {"ngbehavior", "scale"}:
            remedy = "without it" if name == "ngbehavior" else "with .options for it"
            yield (
                f"{command.place}: a sweep does not read this file, so {name}={names[name][:60]} "
                f"is not in force and plain ngspice may differ. Write the netlist {remedy}."
            )
