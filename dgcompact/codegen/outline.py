"""A module without its equations, which is all that most of the toolchain needs, and loads fast."""

from dataclasses import replace

from dgcompact.codegen.store import remembered
from dgcompact.symbolic.program import Program


def program(module: str) -> Program:
    """The whole module. The model's files are imported only here, when the cache has no answer."""
    from dgcompact.model.modules import program

    return program(module)


@remembered
def outline(module: str) -> Program:
    """The parameters, terminals, branches and outputs of `dgsym` or `dgasym`."""
    return replace(program(module), body=())
