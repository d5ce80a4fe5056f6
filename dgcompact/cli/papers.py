"""`dgcompact papers`."""

from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from dgcompact.cli.common import CardName, LibSection, chosen_device, parse_settings, working
from dgcompact.errors import DgcompactError

# The modules of studies/papers.
_STUDIES = {
    "wang": ("wang_symmetric", "wang_asymmetric", "wang_short"),
    **{author: (author,) for author in ("malobabic", "chang", "hossain", "hong")},
}


def papers(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for the report.")
    ] = Path("papers"),
    card: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A library or netlist with your card.")
    ] = None,
    model: CardName = None,
    section: LibSection = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A parameter of your own device."),
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="AUTHOR", help=f"One of {', '.join(_STUDIES)}.")
    ] = None,
) -> None:
    """Recompute the five source papers' figures beside the solvers, and say where they agree.

    Each paper's own device is used, unless --card or --set gives yours. Writes DIR/report.html.

    Example: dgcompact papers --card models/cards.lib --model nch -o nch
    """
    from dgcompact.files import output_folder, write_text
    from dgcompact.report.papers import page

    authors = dict.fromkeys(author.lower() for author in only or _STUDIES)
    if unknown := [author for author in authors if author not in _STUDIES]:
        raise DgcompactError(f"--only {unknown[0]}: choose from {', '.join(_STUDIES)}.")
    values = parse_settings(settings)
    device, subject = None, "the papers' own devices"
    if card or model or section or values:
        device = chosen_device(values, card, model, section)
        subject = f"the card {model or card}" if card else repr(device)
    folder, chapters = output_folder(output), []
    for name in (name for author in authors for name in _STUDIES[author]):
        with working(name.replace("_", ", ").capitalize()):
            chapters.append(import_module(f"dgcompact.studies.papers.{name}").chapter(device))
    with working("Drawing"):
        report = write_text(folder / "report.html", page(chapters, subject))
    for chapter in chapters:
        print(f"{chapter.title}\n{chapter.device}")
        for claim in chapter.claims:
            verdict = "agrees " if claim.holds else "DIFFERS"
            print(f"  {verdict} {claim.source}: {claim.statement}: {claim.found}")
        print()
    print(f"Report: {report}")
