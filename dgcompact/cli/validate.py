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
    effects: Annotated[
        bool,
        typer.Option(
            "--effects", help="Only print the errors of the film's optional effects and of leakage."
        ),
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
    from dgcompact.report import accuracy, short_transistors, validation
    from dgcompact.spice.modules import compiled
    from dgcompact.studies import ballistic, diffusive, drift_diffusion, groups
    from dgcompact.studies.comparison import compare

    own = bool(settings) or temp is not None or vg2 is not None
    if own and (full or effects):
        flag = "--full" if full else "--effects"
        raise DgcompactError(
            f"{flag} checks the built-in devices: drop it, or --set, --temp, --vg2."
        )
    if effects:
        _print_effects(_FULL if full else _BEYOND)
        return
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
    matched = [] if own else [*diffusive.groups(full, progress), *ballistic.groups(full, progress)]
    with working("Drawing"):
        report = validation.write(folder, outcomes, transfers, matched)

    _print_table(accuracy.error_table(outcomes))
    if transfers:
        _print_table(accuracy.short_channel_table(transfers))
    if matched:
        _print_table(short_transistors.summary_table(matched))
    print(f"Report: {report}")
    broken = [f"{o.group.title}: {c.case.description}" for o in outcomes for c in o.broken]
    broken += [f"2-D device {t.name} at Vd = {t.vd:g} V" for t in transfers if t.broken]
    broken += [f"{g.title}: {each.reference.name}" for g in matched for each in g.broken]
    if broken:
        listed = "".join(f"\n  {line}" for line in broken[:_FAILURES_LISTED])
        more = "\n  and more: see the report." if len(broken) > _FAILURES_LISTED else ""
        raise DgcompactError(f"A limit is broken by{listed}{more}")


def _print_effects(count: int) -> None:
    import numpy as np

    from dgcompact.studies import film_effects

    print(f"The median and the worst of {count} devices' largest errors in charge:")
    rows = [["effect", "module", "below threshold, mV", "above it, %", "from 0.1 V above, %"]]
    for title, cases in film_effects.effect_groups(count):
        errors = [film_effects.charge_errors(case) for case in progress(cases, title)]
        pairs = zip(*(film_effects.summary(errors, f) for f in (np.median, np.max)), strict=True)
        rows.append([title, cases[0].device.module, *(f"{a:.1f}, {b:.1f}" for a, b in pairs)])
    print_table(rows)
    rows = [["dielectric", "gate current over the reference"]]
    for name, stack in film_effects.STACKS.items():
        ratios = film_effects.leakage_ratios(stack)
        rows.append([name, f"{ratios.min():.2f} to {ratios.max():.2f}"])
    print_table(rows)


def _own_group(settings: dict[str, float], temp: str | None, vg2: str | None) -> "Group":
    from dgcompact.device import ROOM_TEMPERATURE, Device
    from dgcompact.model.temperature import COLDEST_LATTICE
    from dgcompact.studies.comparison import Case
    from dgcompact.studies.groups import own_group

    coldest = COLDEST_LATTICE if settings.get("ttail") else _COLDEST
    kelvin = (
        ROOM_TEMPERATURE if temp is None else number_within("--temp", temp, coldest, _HOTTEST, "K")
    )
    back = (
        None
        if vg2 is None
        else number_within("--vg2", vg2, -_LARGEST_BACK_BIAS, _LARGEST_BACK_BIAS, "V")
    )
    two_gates = back is not None or any(name in settings for name in ("tox2", "phig2", "nbg"))
    case = Case(Device("dgasym" if two_gates else "dgsym", **settings), kelvin, back)
    group, left_out = own_group(case)
    if left_out:
        print(f"Left out, as the solver has no such effect: {', '.join(left_out)}.")
    return group


def _print_table(table: "Table") -> None:
    print_table([table.headers, *table.rows])
