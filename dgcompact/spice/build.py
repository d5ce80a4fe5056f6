"""A folder with all that plain ngspice needs: the modules, the cards and the testbenches."""

from pathlib import Path

from dgcompact.codegen.veriloga import veriloga
from dgcompact.errors import DgcompactError
from dgcompact.files import output_folder, write_bytes
from dgcompact.model.modules import MODULES
from dgcompact.resources import shipped
from dgcompact.spice import behavioural
from dgcompact.spice.modules import compiled


def build(folder: str | Path) -> dict[str, Path]:
    """Write `dgsym` and `dgasym` as .va and .osdi, `cards.lib`, and the testbench netlists.

    For other tools, also `dgsym.lib` and the folders behavioural/, xschem/ and vacask/.
    Returns the files by their path in `folder`. A card file or netlist that is there already and
    differs from the shipped one may hold the user's work, so it is first renamed to `NAME.1.bak`.
    """
    target = output_folder(folder)
    netlists = shipped("netlists")
    if target.samefile(netlists):
        raise DgcompactError(f"{target} holds the shipped netlists. Choose another folder.")
    # Everything is compiled before anything is written.
    generated = {f"{module}.va": veriloga(module).encode() for module in MODULES}
    generated |= {f"{module}.osdi": compiled(module).read_bytes() for module in MODULES}
    editable = {
        file.name: file.read_bytes()
        for file in sorted(netlists.iterdir())
        if file.suffix in (".lib", ".cir")
    }
    editable[behavioural.LIBRARY] = behavioural.library().encode()
    editable |= {f"behavioural/{k}": text.encode() for k, text in behavioural.testbenches().items()}
    for tool in ("xschem", "vacask"):
        files = sorted((netlists / tool).iterdir())
        editable |= {f"{tool}/{file.name}": file.read_bytes() for file in files if file.is_file()}
    for subfolder in {(target / name).parent for name in editable}:
        output_folder(subfolder)
    for name, content in editable.items():
        _back_up(target / name, content)
    return {name: write_bytes(target / name, data) for name, data in (generated | editable).items()}


def _back_up(file: Path, replacement: bytes) -> None:
    if file.is_file() and file.read_bytes() != replacement:
        number = 1
        while (backup := file.with_name(f"{file.name}.{number}.bak")).exists():
            number += 1
        file.rename(backup)
