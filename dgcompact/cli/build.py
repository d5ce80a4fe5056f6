"""`dgcompact build`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer


def build(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to write.")
    ] = Path("models"),
) -> None:
    """Compile dgsym and dgasym, and write them with ready cards and testbenches.

    osdi-0.3/ serves ngspice 42 and 43; the testbenches load from it if your ngspice needs that.
    dgsym.lib and behavioural/ serve an ngspice without OSDI; xschem/ and vacask/ serve those tools.
    A cards.lib or testbench that you have changed is kept as NAME.1.bak.
    """
    from dgcompact.spice.tools import lacks_osdi

    names = dict.fromkeys("".join(name.partition("/")[:2]) for name in build_with_progress(output))
    benches = [name for name in names if name.endswith(".cir")]
    others = ", ".join(name for name in names if name not in benches)
    print(f"Wrote {others} and {len(benches)} testbenches in {output}")
    place, bench = output, "inverter_chain.cir"
    if lacks_osdi():
        print("This ngspice cannot load the .osdi files: use dgsym.lib, the behavioural library.")
        place, bench = output / "behavioural", "idvg.cir"
    print(f"Try: cd {shlex.quote(str(place))} && ngspice -b {bench}")


def build_with_progress(output: Path) -> dict[str, Path]:
    """Build, and name any file that was set aside."""
    from dgcompact.cli.common import working
    from dgcompact.spice.build import build as build_folder

    with working("Building dgsym and dgasym"):
        earlier = _backups(output)
        files = build_folder(output)
    for backup in sorted(_backups(output) - earlier):
        print(f"Kept the earlier file as {backup}")
    return files


def _backups(output: Path) -> set[Path]:
    return {*output.glob("*.bak"), *output.glob("*/*.bak")}
