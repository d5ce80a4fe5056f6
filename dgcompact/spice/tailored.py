"""Modules that hold only what some cards use."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import sympy as sp

from dgcompact.codegen.outline import program
from dgcompact.codegen.store import stored
from dgcompact.codegen.veriloga import render
from dgcompact.errors import DgcompactError
from dgcompact.netlist.usage import card_uses
from dgcompact.symbolic.expressions import Expr, substitute

Settings = Mapping[str, float | None]  # None stands for any value


def tailored(module: str, cards: Sequence[Settings]) -> str:
    """The Verilog-A of `module` for these cards. It refuses by name one that needs more."""
    return stored(("tailored", module, [dict(c) for c in cards]), lambda: _source(module, cards))


def _source(module: str, cards: Sequence[Settings]) -> str:
    model = program(module).only_for([_known(module, card) for card in cards])
    instance = (name for name, parameter in model.parameters.items() if parameter.instance)
    return render(model, {*instance, *(name for card in cards for name in card)})


def tailored_to_file(path: Path) -> dict[str, str]:
    """The source of each module that has a card in a netlist or a library."""
    cards: dict[str, list[Settings]] = {}
    for use in card_uses(path):
        cards.setdefault(use.module, []).append(use.settings)
    if not cards:
        raise DgcompactError(
            f"{path} has no dgsym or dgasym card: give --for the netlist or the card library "
            "that you simulate."
        )
    return {module: tailored(module, settings) for module, settings in cards.items()}


def _known(module: str, card: Settings) -> dict[Expr, Expr]:
    """The values that are sure, defaults included. Those of an instance line may always change."""
    known: dict[Expr, Expr] = {}
    for name, parameter in program(module).parameters.items():
        value = card.get(name, parameter.default)
        if value is not None and not parameter.instance:
            value = substitute(sp.sympify(value), known)
            if value.is_Number:
                known[sp.Symbol(name)] = sp.Integer(value) if value % 1 == 0 else value
    return known
