"""`dgcompact port`: from BSIM-CMG or BSIM-IMG to our modules."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dgcompact.cli.common import number_within, print_table, progress, working
from dgcompact.errors import DgcompactError
from dgcompact.files import output_folder, write_bytes

if TYPE_CHECKING:
    from dgcompact.port.results import Port


def port(
    file: Annotated[Path, typer.Argument(help="A netlist or a card library, in any SPICE's form.")],
    model: Annotated[
        Path | None,
        typer.Option("--with", metavar="MODEL", help="BSIM-CMG or BSIM-IMG, as .osdi or .va."),
    ] = None,
    vdd: Annotated[
        str | None, typer.Option(metavar="V", help="The supply, up to which the cards are fitted.")
    ] = None,
    cards: Annotated[
        str | None,
        typer.Option(metavar="LIB", help="Ready cards, in place of a fit: asap7, gt2n or a file."),
    ] = None,
    corner: Annotated[
        str | None,
        typer.Option(
            metavar="SECTION", help="The .lib section of --cards, if the file names none."
        ),
    ] = None,
    length: Annotated[
        list[str] | None,
        typer.Option(metavar="L", help="A gate length to fit, beside the file's. May be repeated."),
    ] = None,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", min=1, help="Cards at once.  [default: all cores]")
    ] = None,
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="DIR", help="Folder for the copy and report.html."),
    ] = Path("ported"),
) -> None:
    """Move a netlist or a card library from BSIM-CMG or BSIM-IMG to dgsym or dgasym.

    Example: dgcompact port ring.sp --with bsimcmg.osdi --vdd 0.7 -o ported
    """
    from dgcompact.port.peer import load_peer
    from dgcompact.port.ready import ReadyLibrary
    from dgcompact.port.results import Request
    from dgcompact.port.run import run

    if model is None and cards is None:
        raise DgcompactError(
            "Name the model that the cards are for, as --with bsimcmg.osdi or --with bsimcmg.va, "
            "and the supply, as --vdd 0.7. Or take ready cards: --cards asap7, --cards gt2n."
        )
    if model and vdd is None:
        raise DgcompactError("--with needs the supply voltage too, such as --vdd 0.7.")
    if corner and not cards:
        raise DgcompactError("--corner picks a section of --cards. Give both, or neither.")
    supply = None if vdd is None else number_within("--vdd", vdd, 0.1, 5, "V")
    lengths = [number_within("--length", text, 2e-9, 1e-4, "m") for text in length or ()]
    if not file.is_file():
        raise DgcompactError(f"There is no file {file} to port.")
    _refuse_overwriting([output / file.name], [file])
    folder = output_folder(output)
    with working("Loading the models"):
        peer = load_peer(model) if model else None
        ready = ReadyLibrary(cards, corner) if cards else None
    done = run(Request(file, peer, supply, ready, lengths, jobs), progress)
    _write(done, folder)
    _warn_of_faults(folder / file.name)
    _summarise(done, folder)


def _refuse_overwriting(targets: list[Path], sources: list[Path]) -> None:
    for file in {each.resolve() for each in targets} & {each.resolve() for each in sources}:
        raise DgcompactError(f"The port would write over {file}. Choose another folder with -o.")


def _write(done: "Port", folder: Path) -> None:
    from dgcompact.report.port import port_page
    from dgcompact.spice import osdi03
    from dgcompact.spice.tools import program_needs_osdi03

    files = {Path(f"{module}.osdi"): osdi.read_bytes() for module, osdi in done.modules.items()}
    if program_needs_osdi03():
        files = {name: osdi03.converted(data) for name, data in files.items()}
    files |= {Path("report.html"): port_page(done).encode(errors="replace")} | done.files
    library = [done.request.ready.path] if done.request.ready else []
    _refuse_overwriting([folder / name for name in files], [*done.sources, *library])
    for name, data in files.items():
        write_bytes(folder / name, data)


def _warn_of_faults(ported: Path) -> None:
    """What `check` finds in the file that the user is about to run."""
    from dgcompact.netlist.checks import check_file

    try:
        faults = list(map(str, check_file(ported)))
    except DgcompactError as error:
        faults = [str(error)]
    for fault in faults:
        print(f"warning: {fault}", file=sys.stderr)


def _summarise(done: "Port", folder: Path) -> None:
    from dgcompact.port.figures import FIGURES

    for remark in done.left_out:
        print(f"note: {remark}", file=sys.stderr)
    for warning in done.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    compared = [(each, each.ported.comparisons[0]) for each in done.results if each.ported]
    rows = [
        [each.use.label + " (cached)" * each.cached, *(f"{main.errors[k]:.1%}" for k in FIGURES)]
        for each, main in compared
    ]
    if rows:
        print_table([["error of", *(figure.label for figure in FIGURES.values())], *rows])
    for ring in done.rings:
        print(
            f"{ring.label}: ring period {ring.period_error:+.1%}; "
            f"inverter gain {ring.gain_error:+.1%}; speed-up {ring.speed_up:.1f}"
        )
    print(f"Ported {len(done.results)} cards and {done.devices} device lines.")
    print(f"Wrote {folder / done.design.file.name} and {folder / 'report.html'}")
