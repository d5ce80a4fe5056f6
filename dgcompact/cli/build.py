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

    A cards.lib or testbench that you have changed is kept as NAME.1.bak.
    """
    files = build_with_progress(output)
    benches = [name for name in files if name.endswith(".cir")]
    others = ", ".join(name for name in files if name not in benches)
    print(f"Wrote {others} and {len(benches)} testbenches in {output}")
    print(f"Try: cd {shlex.quote(str(output))} && ngspice -b inverter_chain.cir")


def build_with_progress(output: Path) -> dict[str, Path]:
    """Build, and name any file that was set aside."""
    from dgcompact.cli.common import working
    from dgcompact.spice.build import build as build_folder

    with working("Building dgsym and dgasym"):
        earlier = set(output.glob("*.bak"))
        files = build_folder(output)
    for backup in sorted(set(output.glob("*.bak")) - earlier):
        print(f"Kept the earlier file as {backup}")
    return files
