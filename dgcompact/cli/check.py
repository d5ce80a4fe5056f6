"""`dgcompact check`: what in a netlist would give a silently wrong answer."""

from pathlib import Path
from typing import Annotated

import typer

from dgcompact.errors import DgcompactError


def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A netlist or a card library.")],
) -> None:
    """Name, by file and line, what would give a silently wrong answer in ngspice.

    Includes are followed, and nothing is simulated. The exit status is 1 if anything is found.

    Example: dgcompact check amplifier.cir
    """
    from dgcompact.netlist.checks import MOST_LISTED, check_file

    faults = check_file(file)
    for fault in faults:
        print(fault, flush=True)
    if faults:
        count = f"{'at least ' * (len(faults) == MOST_LISTED)}{len(faults)}"
        raise DgcompactError(f"{file} has {count} fault{'s' * (len(faults) > 1)}.")
    print(f"{file}: no fault found.")
