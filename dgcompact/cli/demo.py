"""`dgcompact demo`."""

from pathlib import Path
from typing import Annotated

import typer

from dgcompact.cli.build import build_with_progress
from dgcompact.cli.common import working


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for the results.")
    ] = Path("demo"),
) -> None:
    """Build the modules, simulate them in ngspice, and compare them with the solver.

    Writes DIR/report.html, one offline file, beside all that `build` writes.
    """
    from dgcompact.files import output_folder, write_text
    from dgcompact.report import demo as report
    from dgcompact.spice.ngspice import simulate

    folder = output_folder(output)
    simulate("is ngspice there?\nr1 a 0 1", ["op"])  # before the long work
    build_with_progress(folder)
    sections = []
    for description, part in (report.main_parts() | report.compiled_parts(folder)).items():
        with working(description):
            sections += part()
    with working("Drawing"):
        page = report.page(sections)
    print(f"Open {write_text(folder / 'report.html', page)}")
