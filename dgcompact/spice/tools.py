"""Checks of the outside tools, each by really using it."""

import hashlib
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from dgcompact.codegen import compiler
from dgcompact.codegen.store import cache_folder
from dgcompact.errors import DgcompactError
from dgcompact.files import write_bytes
from dgcompact.spice import batch, ngspice, osdi03
from dgcompact.spice.job import Job, prepare
from dgcompact.spice.messages import INSTALL_NGSPICE, SimulationError
from dgcompact.spice.result import Result

_PROBE_SOURCE = """`include "disciplines.vams"
module probe(a, b);
    inout a, b;
    electrical a, b;
    analog I(a, b) <+ 0.25 * V(a, b);
endmodule
"""
_PROBE_NETLIST = "probe\nv1 a 0 2\nn1 a 0 card\n.model card probe\n"
_PROBE_CURRENT = -0.5  # A, into the source
_FIRST_WITH_NOISE = 42
_TIMEOUT = 60.0  # s


@dataclass(frozen=True)
class Finding:
    """What was found of one tool, or else what is wrong and the remedy."""

    subject: str
    ok: bool
    detail: str


def require_osdi() -> None:
    """Raise the cause and the remedy, unless `simulate` can run a compiled model."""
    _check_probe(ngspice.simulate(_PROBE_NETLIST, ["op"], [_probe()], timeout=_TIMEOUT))


def osdi_available() -> bool:
    """Whether a model can be compiled here, and `simulate` can run it."""
    try:
        require_osdi()
    except DgcompactError:
        return False
    return True


def lacks_osdi() -> bool:
    """Whether ngspice is there and runs, but cannot load a model that compiles here."""
    try:
        require_osdi()
    except SimulationError:
        return True
    except DgcompactError:  # no compiler or no ngspice: the step that needs it will say so
        return False
    return False


def predates_osdi_noise() -> bool:
    """Whether the ngspice of `simulate` is one whose compiled models are silent."""
    version = re.search(r"ngspice-(\d+)", ngspice.simulate("t\nr1 a 0 1", ["version"]).output)
    return version is not None and int(version[1]) < _FIRST_WITH_NOISE


def program_needs_osdi03() -> bool:
    """Whether a netlist for the plain ngspice program must name the OSDI 0.3 copies."""
    try:
        return batch.run_batch(_PROBE_NETLIST, ["op"], [_probe()], timeout=_TIMEOUT).osdi03
    except DgcompactError:
        return False


def for_the_program(model: Path) -> Path:
    """The compiled model, or a cached OSDI 0.3 copy if the plain ngspice program needs one."""
    if not program_needs_osdi03():
        return model
    copy = osdi03.converted(model.read_bytes())
    entry = cache_folder(osdi03.FOLDER) / hashlib.sha256(copy).hexdigest()[:32]
    return write_bytes(entry / model.name, copy)


def examine() -> Iterator[Finding]:
    """Check each tool. A check that rests on a failed one is left out."""
    build = [
        _finding("Verilog-A compiler", _describe_compiler),
        _finding("linker", lambda: str(compiler.find_linker())),
    ]
    if all(finding.ok for finding in build):
        build.append(_finding("compiling", _describe_compiling))
    yield from build
    can_build = all(finding.ok for finding in build)
    for subject, run in (("program", _run_program), ("library", ngspice.run_in_library)):
        yield from _examine_ngspice(subject, run, can_build)


def _examine_ngspice(form: str, run: Callable[[Job], Result], can_build: bool) -> Iterator[Finding]:
    def describe() -> str:
        output = run(prepare("version\nr1 a 0 1", ["version"], (), None, _TIMEOUT)).output
        version = re.search(r"ngspice-(\S+)", output)
        place = f", {batch.find_program()}" if form == "program" else ""
        return f"version {version[1] if version else 'unknown'}{place}"

    def load_probe() -> str:
        _check_probe(result := run(prepare(_PROBE_NETLIST, ["op"], [_probe()], None, _TIMEOUT)))
        older = f", as OSDI 0.3 only: your own netlists must load {osdi03.FOLDER}/dgsym.osdi"
        older += f". Before ngspice {_FIRST_WITH_NOISE}, it has no noise"
        return f"runs a compiled model{older if result.osdi03 else ''}"

    yield (found := _finding(f"ngspice {form}", describe))
    if found.ok and can_build:
        yield _finding(f"OSDI in the {form}", load_probe)


def _finding(subject: str, check: Callable[[], str]) -> Finding:
    try:
        return Finding(subject, True, check())
    except (DgcompactError, OSError) as error:
        return Finding(subject, False, str(error))


def _describe_compiler() -> str:
    path = compiler.find_compiler()
    return f"{compiler.compiler_version(path)}, {path}"


def _describe_compiling() -> str:
    compiler.compile_veriloga(_PROBE_SOURCE, "probe", fresh=True)
    return "a test module builds"


def _run_program(job: Job) -> Result:
    return batch.run_job(job, batch.find_program())


def _probe() -> Path:
    return compiler.compile_veriloga(_PROBE_SOURCE, "probe")


def _check_probe(result: Result) -> None:
    if not math.isclose(result["i(v1)"][0], _PROBE_CURRENT):
        raise DgcompactError(f"ngspice gets a wrong current from a model. {INSTALL_NGSPICE}")
