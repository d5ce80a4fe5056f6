"""Copies of a compiled model for ngspice 39 to 43, which load only OSDI 0.3.

OSDI 0.4 and 0.5 only append to the 0.3 descriptor. So a file of one module becomes a 0.3 file
when it says that it is one, and hides the symbol by which newer loaders know a newer file.
"""

import functools
import io
import struct
from collections.abc import Callable, Hashable
from dataclasses import replace
from pathlib import Path

from elftools.common.exceptions import ELFError
from elftools.elf.elffile import ELFFile
from elftools.elf.relocation import RelocationSection
from elftools.elf.sections import Symbol, SymbolTableSection

from dgcompact.spice.job import Job, scratch_folder
from dgcompact.spice.messages import INSTALL_NGSPICE, OsdiVersionError
from dgcompact.spice.result import Result

FOLDER = "osdi-0.3"

_KNOWN_VERSIONS = ((0, 4), (0, 5))
_SIZE_SYMBOL = "OSDI_DESCRIPTOR_SIZE"
# The 0.3 descriptor of a 64-bit machine, in bytes: pointers to six tables, then to 14 functions.
_DESCRIPTOR_SIZE = 240
_POINTERS = {0, 16, 32, 48, 64, 88, *range(128, _DESCRIPTOR_SIZE, 8)}

_old_simulators: set[Hashable] = set()  # those that have needed the copies


class UnknownLayoutError(OsdiVersionError):
    """The file is not laid out in a way that is known to extend OSDI 0.3."""


def run_with_suitable_osdi(job: Job, simulator: Hashable, run: Callable[[Job], Result]) -> Result:
    """Run the job, with OSDI 0.3 copies of its models if this simulator refuses newer ones."""
    if simulator not in _old_simulators:
        try:
            return run(job)
        except OsdiVersionError:
            pass
    with scratch_folder() as folder:
        copies = tuple(Path(folder, f"{index}.osdi") for index in range(len(job.osdi)))
        for model, copy in zip(job.osdi, copies, strict=True):
            copy.write_bytes(converted(model.read_bytes()))
        result = run(replace(job, osdi=copies))
    _old_simulators.add(simulator)
    return replace(result, osdi03=True)


@functools.lru_cache(maxsize=8)
def converted(model: bytes) -> bytes:
    """The contents of an .osdi file, as OSDI 0.3. An unknown layout is refused."""
    try:
        return _convert(model)
    except (ELFError, struct.error) as error:
        raise _unknown("it is not a whole ELF library") from error


def _convert(model: bytes) -> bytes:
    elf = ELFFile(io.BytesIO(model))
    table = elf.get_section_by_name(".dynsym")
    if not (isinstance(table, SymbolTableSection) and elf.elfclass == 64 and elf.little_endian):
        raise _unknown("it is not a 64-bit little-endian library")
    symbols = {symbol.name: symbol for symbol in table.iter_symbols()}

    def find(name: str) -> Symbol:
        if name not in symbols:
            raise _unknown(f"it has no {name}")
        return symbols[name]

    def offset(name: str) -> int:
        return next(elf.address_offsets(find(name)["st_value"]), len(model))

    def number(name: str) -> int:
        return struct.unpack_from("<I", model, offset(name))[0]

    major, minor = number("OSDI_VERSION_MAJOR"), number("OSDI_VERSION_MINOR")
    if (major, minor) == (0, 3):
        return model
    if (major, minor) not in _KNOWN_VERSIONS:
        raise _unknown(f"its OSDI version {major}.{minor} is not known")
    if (count := number("OSDI_NUM_DESCRIPTORS")) != 1:
        raise _unknown(f"it holds {count} modules")
    descriptor = find("OSDI_DESCRIPTORS")
    sized = _DESCRIPTOR_SIZE <= descriptor["st_size"] == number(_SIZE_SYMBOL)
    if not sized or _pointers(elf, descriptor["st_value"]) != _POINTERS:
        raise _unknown("its descriptor does not begin as that of OSDI 0.3")

    copy = bytearray(model)
    struct.pack_into("<I", copy, offset("OSDI_VERSION_MINOR"), 3)
    name = elf.get_section(table["sh_link"])["sh_offset"] + find(_SIZE_SYMBOL)["st_name"]
    copy[name : name + 4] = b"LATE"
    return bytes(copy)


def _pointers(elf: ELFFile, descriptor: int) -> set[int]:
    """Where the loader writes an address into the first part of the descriptor."""
    places = (
        relocation["r_offset"] - descriptor
        for section in elf.iter_sections()
        if isinstance(section, RelocationSection)
        for relocation in section.iter_relocations()
    )
    return {place for place in places if 0 <= place < _DESCRIPTOR_SIZE}


def _unknown(reason: str) -> UnknownLayoutError:
    return UnknownLayoutError(
        f"A compiled model cannot be copied to the older OSDI version 0.3: {reason}. "
        + INSTALL_NGSPICE
    )
