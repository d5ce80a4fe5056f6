"""The demo's report, as a list of parts that each run their own simulations."""

from collections.abc import Callable, Sequence
from pathlib import Path

from dgcompact.report import against_solver, circuits, delay, leakage, short_channel
from dgcompact.report.page import Code, Section, render_page
from dgcompact.spice import placement
from dgcompact.spice.testbenches import Placer

Part = Callable[[], list[Section]]


def main_parts(place: Placer = placement.place) -> dict[str, Part]:
    """The parts whose dgsym devices all come from `place`, by what each is doing."""
    return {
        "Comparing dgsym with the solver": lambda: against_solver.symmetric_sections(place),
        "Simulating the inverter chain": lambda: [delay.section(place)],
    }


def theory_parts() -> dict[str, Part]:
    """The parts that need no more than the compiled dgsym."""
    return {
        "Short-channel theory": lambda: [short_channel.section()],
        "Gate leakage": lambda: [leakage.section()],
    }


def built_parts(folder: Path) -> dict[str, Part]:
    """The parts that need both compiled modules, and the folder that `build` wrote."""
    return {
        "Comparing dgasym with the solver": lambda: [
            against_solver.asymmetric_section(placement.place)
        ],
        "Running the testbenches": lambda: circuits.sections(folder),
        "Comparing short channels": lambda: [against_solver.two_dimensional_section()],
    }


def files_section(folder: Path) -> Section:
    """What `build` wrote, and how to go on."""
    return Section(
        "Use it",
        [
            "The compiled modules, their Verilog-A, cards.lib and every testbench are beside "
            "this report. Each netlist runs there in plain ngspice, as this one does:",
            Code((folder / "ring.cir").read_text(encoding="utf-8")),
            "The command dgcompact validate checks many more devices, or your own.",
        ],
    )


def page(sections: Sequence[Section]) -> str:
    """The HTML."""
    subtitle = "A double-gate MOSFET model in ngspice, against a Poisson–Schrödinger solver"
    return render_page("dgcompact", sections, subtitle)
