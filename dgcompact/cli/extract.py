"""`dgcompact extract`: from measurement files to a model card."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dgcompact.cli.common import parse_settings
from dgcompact.cli.convert import BiasFlags, ColumnFlags, UnitFlags, reading_flags
from dgcompact.errors import DgcompactError
from dgcompact.files import output_folder, write_text

if TYPE_CHECKING:
    from dgcompact.fit.project import Project


def extract(
    files: Annotated[
        list[Path] | None,
        typer.Argument(help="One device's sweeps, as the instrument or simulator wrote them."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="A known value, which the fit leaves alone: l, w, nfin, tsi, tox, nbody, polarity "
            "or any other parameter; or temp, in kelvin. May be repeated.",
        ),
    ] = None,
    free: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Fit this parameter too, starting from its --set value. May be repeated.",
        ),
    ] = None,
    project: Annotated[
        Path | None,
        typer.Option(metavar="FILE.toml", help="Several lengths or temperatures, for one card."),
    ] = None,
    name: Annotated[str | None, typer.Option(help="The card's name.  [default: dut]")] = None,
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="DIR", help="Folder for card.lib, report.html and fit.json."
        ),
    ] = Path("fit"),
    column: ColumnFlags = None,
    bias: BiasFlags = None,
    unit: UnitFlags = None,
    keep_failed: Annotated[
        bool, typer.Option("--keep-failed", help="Write the card and the report of a failed fit.")
    ] = False,
) -> None:
    """Fit a model card to measured or simulated curves, and check it in ngspice.

    Example: dgcompact extract lin.csv sat.csv --set l=20n --set w=40n --set tsi=8n -o fit
    """
    from dgcompact.fit.extract import extract as run
    from dgcompact.fit.figures import MEANINGS, shown
    from dgcompact.fit.record import fit_json
    from dgcompact.report.extraction import extraction_page

    given = _project(files or [], project, reading_flags(column, bias, unit))
    given = replace(
        given,
        known={**given.known, **parse_settings(settings)},
        free=[*given.free, *(free or ())],
        name=given.name if name is None else name,
    )
    folder = output_folder(output)
    extraction = run(given, _announce, keep_failed)
    _announce("drawing the report")
    fit = extraction.fit
    # The card goes last, so that a failure leaves the old one.
    texts = {"report.html": extraction_page(extraction), "fit.json": fit_json(extraction)}
    for file, text in (texts | {"card.lib": fit.card}).items():
        write_text(folder / file, text)

    for note in fit.notes:
        if note not in extraction.warnings:
            print(f"note: {note}", file=sys.stderr)
    for warning in extraction.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    channel = "n" if extraction.problem.polarity > 0 else "p"
    print(f"Error of the {channel}-channel {extraction.problem.module} card in ngspice:")
    for figure, value in fit.errors.items():
        print(f"  {MEANINGS[figure]}: {shown(figure, value)}")
    for status in ("at bound", "assumed"):
        if names := [key for key, each in fit.parameters.items() if each.status == status]:
            print(f"Parameters {status}: {', '.join(names)}")
    print(f"Wrote {folder / 'card.lib'}, {folder / 'fit.json'} and {folder / 'report.html'}")


def _announce(stage: str) -> None:
    print(f"Extracting: {stage} ...", file=sys.stderr, flush=True)


def _project(files: list[Path], project: Path | None, flags: dict[str, Any]) -> "Project":
    from dgcompact.fit.project import Project, Sample, read_project
    from dgcompact.measurements.read import read_measurement

    if project is None:
        for file in (file for file in files if file.suffix.lower() == ".toml"):
            raise DgcompactError(f"{file} is a project file: give it after --project.")
        return Project([Sample(read_measurement(file, **flags)) for file in files])
    if files or any(flags.values()):
        raise DgcompactError(
            "With --project, the files and their `column`, `bias` and `unit` tables go in the "
            "project file."
        )
    return read_project(project)
