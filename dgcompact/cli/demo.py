"""`dgcompact demo`."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dgcompact.cli.build import build_with_progress
from dgcompact.cli.common import working

if TYPE_CHECKING:
    from dgcompact.report.demo import Part
    from dgcompact.report.page import Section


def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for the results.")
    ] = Path("demo"),
) -> None:
    """Build the modules, simulate them in ngspice, and compare them with the solver.

    Writes DIR/report.html, one offline file, beside all that `build` writes.
    With an ngspice that has no OSDI, a shorter demo runs on the behavioural library.
    """
    from dgcompact.codegen.veriloga import veriloga
    from dgcompact.files import output_folder, write_text
    from dgcompact.report import demo as report
    from dgcompact.spice.modules import compiled
    from dgcompact.spice.ngspice import simulate
    from dgcompact.spice.tools import lacks_osdi

    folder = output_folder(output)
    simulate("is ngspice there?\nr1 a 0 1", ["op"])  # before the long work
    if lacks_osdi():
        _demo_without_osdi(folder)
        return
    # dgasym is slow to compile, so the second core does that while dgsym is simulated.
    with ThreadPoolExecutor(1) as background:
        with working("Generating the Verilog-A"):
            veriloga("dgasym")
            compiling = background.submit(compiled, "dgasym")
            compiled("dgsym")
        main, theory = _run(report.main_parts()), _run(report.theory_parts())
        with working("Compiling dgasym"):
            compiling.result()
    build_with_progress(folder)
    sections = [*main, *_run(report.built_parts(folder)), *theory, report.files_section(folder)]
    with working("Drawing"):
        page = report.page(sections)
    print(f"Open {write_text(folder / 'report.html', page)}")


def _demo_without_osdi(folder: Path) -> None:
    from dgcompact.files import write_text
    from dgcompact.report import behavioural, short_channel
    from dgcompact.report.demo import page

    print(behavioural.NOTICE)
    build_with_progress(folder)
    parts: dict[str, Part] = {
        "Comparing dgsym.lib with the solver": lambda: [behavioural.against_the_solver(folder)],
        "Simulating the inverter chain": lambda: [behavioural.chain(folder)],
        "Short-channel theory": lambda: [short_channel.section()],
    }
    print(f"Open {write_text(folder / 'report.html', page(_run(parts)))}")


def _run(parts: dict[str, "Part"]) -> list["Section"]:
    sections = []
    for description, part in parts.items():
        with working(description):
            sections += part()
    return sections
