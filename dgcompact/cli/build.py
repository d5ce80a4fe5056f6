"""`dgcompact build`."""

import shlex
from pathlib import Path
from typing import Annotated, Literal

import typer


def build(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")
    ] = Path("models"),
    cards: Annotated[
        Path | None,
        typer.Option(
            "--for",
            metavar="FILE",
            help="A netlist or card library: write only the modules, with only what its cards use.",
        ),
    ] = None,
    cpu: Annotated[
        Literal["generic", "native"],
        typer.Option(help="native is faster, but may crash on another machine."),
    ] = "generic",
) -> None:
    """Compile dgsym and dgasym, and write them with ready cards and testbenches.

    osdi-0.3/ serves ngspice 42 and 43; the testbenches load from it if your ngspice needs that.
    dgsym.lib and behavioural/ serve an ngspice without OSDI; xschem/ and vacask/ serve those tools.
    A cards.lib or testbench that you have changed is kept as NAME.1.bak.
    """
    from dgcompact.spice.tools import lacks_osdi

    files = build_with_progress(output, cards, cpu == "native")
    names = dict.fromkeys("".join(name.partition("/")[:2]) for name in files)
    if cards:
        print(f"Wrote {', '.join(names)} in {output}, for the cards of {cards}")
        return
    benches = [name for name in names if name.endswith(".cir")]
    others = ", ".join(name for name in names if name not in benches)
    print(f"Wrote {others} and {len(benches)} testbenches in {output}")
    place, bench = output, "inverter_chain.cir"
    if lacks_osdi():
        print("This ngspice cannot load the .osdi files: use dgsym.lib, the behavioural library.")
        place, bench = output / "behavioural", "idvg.cir"
    print(f"Try: cd {shlex.quote(str(place))} && ngspice -b {bench}")


def build_with_progress(
    output: Path, cards: Path | None = None, native: bool = False
) -> dict[str, Path]:
    """Build, and name any file that was set aside."""
    from dgcompact.cli.common import working
    from dgcompact.spice.build import build as build_folder

    with working("Building the modules"):
        earlier = _backups(output)
        files = build_folder(output, cards=cards, native=native)
    for backup in sorted(_backups(output) - earlier):
        print(f"Kept the earlier file as {backup}")
    return files


def _backups(output: Path) -> set[Path]:
    return {*output.glob("*.bak"), *output.glob("*/*.bak")}
