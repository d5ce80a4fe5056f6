"""`dgcompact validate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dgcompact.cli.common import number_within, parse_settings, print_table, progress, working
from dgcompact.errors import DgcompactError

if TYPE_CHECKING:
    from dgcompact.report.page import Table
    from dgcompact.studies.groups import Group

# Devices in a group. Twelve pair each of the four bands with each kind of second gate.
_QUICK, _FULL, _BEYOND = 12, 36, 8
_COLDEST, _HOTTEST = 77, 473  # K
_LARGEST_BACK_BIAS = 10  # V
_FAILURES_LISTED = 10


def validate(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for the results.")
    ] = Path("validation"),
    full: Annotated[
        bool, typer.Option("--full", help="More devices, and all of 2-50 nm and 77-473 K.")
    ] = False,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Check your own device instead."),
    ] = None,
    temp: Annotated[
        str | None, typer.Option(metavar="KELVIN", help="Its temperature.  [default: 300]")
    ] = None,
    vg2: Annotated[
        str | None, typer.Option(metavar="V", help="Hold its gate 2 here.  [default: tied]")
    ] = None,
) -> None:
    """Compare the compiled modules, in ngspice, with the reference solvers.

    Prints the error table, writes DIR/report.html and DIR/errors.csv, and fails if a limit is
    broken. Setting tox2, phig2 or --vg2 chooses dgasym.

    Example: dgcompact validate --set tsi=6.5n --set tox=0.9n --temp 358
    """
    from dgcompact.files import output_folder
    from dgcompact.report import accuracy, validation
    from dgcompact.spice.modules import compiled
    from dgcompact.studies import drift_diffusion, groups
    from dgcompact.studies.comparison import compare

    own = bool(settings) or temp is not None or vg2 is not None
    if own and full:
        raise DgcompactError(
            "--full checks the built-in devices: drop it, or --set, --temp, --vg2."
        )
    chosen = [_own_group(parse_settings(settings), temp, vg2)] if own else []
    folder = output_folder(output)
    with working("Compiling"):
        if not own:
            chosen = groups.standard_groups(_FULL if full else _QUICK)
            chosen += groups.groups_beyond(_BEYOND) if full else []
        for module in {group.cases[0].device.module for group in chosen}:
            compiled(module)
    outcomes = [
        groups.Outcome(group, [compare(case) for case in progress(group.cases, group.title)])
        for group in chosen
    ]
    transfers = [] if own else list(progress(drift_diffusion.transfers(), "Short channels"))
    with working("Drawing"):
        report = validation.write(folder, outcomes, transfers)

    _print_table(accuracy.error_table(outcomes))
    if transfers:
        _print_table(accuracy.short_channel_table(transfers))
    print(f"Report: {report}")
    broken = [f"{o.group.title}: {c.case.description}" for o in outcomes for c in o.broken]
    broken += [f"2-D device {t.name} at Vd = {t.vd:g} V" for t in transfers if t.broken]
    if broken:
        listed = "".join(f"\n  {line}" for line in broken[:_FAILURES_LISTED])
        more = "\n  and more: see the report." if len(broken) > _FAILURES_LISTED else ""
        raise DgcompactError(f"A limit is broken by{listed}{more}")


def _own_group(settings: dict[str, float], temp: str | None, vg2: str | None) -> "Group":
    from dgcompact.device import ROOM_TEMPERATURE, Device
    from dgcompact.studies.comparison import Case
    from dgcompact.studies.groups import own_group

    kelvin = (
        ROOM_TEMPERATURE if temp is None else number_within("--temp", temp, _COLDEST, _HOTTEST, "K")
    )
    back = (
        None
        if vg2 is None
        else number_within("--vg2", vg2, -_LARGEST_BACK_BIAS, _LARGEST_BACK_BIAS, "V")
    )
    two_gates = back is not None or "tox2" in settings or "phig2" in settings
    case = Case(Device("dgasym" if two_gates else "dgsym", **settings), kelvin, back)
    group, left_out = own_group(case)
    if left_out:
        print(f"Left out, as the solver has no such effect: {', '.join(left_out)}.")
    return group


def _print_table(table: "Table") -> None:
    print_table([table.headers, *table.rows])
