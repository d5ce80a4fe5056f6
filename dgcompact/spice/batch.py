"""Simulation by the program, `ngspice -b`."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from dgcompact.errors import DgcompactError
from dgcompact.spice.job import Job, prepare, scratch_folder
from dgcompact.spice.messages import INSTALL_NGSPICE, check_output, failure, timed_out
from dgcompact.spice.osdi03 import run_with_suitable_osdi
from dgcompact.spice.result import Analysis, Result

PROGRAM_VARIABLE = "DGCOMPACT_NGSPICE"
_DONE = "dgcompact-saved-plot"
_DATA_MARK = b"Binary:\n"


def find_program(program: str | Path | None = None) -> Path:
    """The given ngspice, or the one that `DGCOMPACT_NGSPICE` names, or the one on PATH."""
    chosen = program or os.environ.get(PROGRAM_VARIABLE)
    if found := shutil.which(chosen or "ngspice"):
        return Path(found).absolute()
    if chosen:
        raise DgcompactError(
            f"There is no ngspice program at {chosen}. Correct or unset {PROGRAM_VARIABLE}."
        )
    raise DgcompactError(f"The program ngspice was not found. {INSTALL_NGSPICE}")


def run_batch(
    netlist: object,
    commands: Sequence[str] = (),
    osdi: Sequence[Path] = (),
    *,
    folder: Path | None = None,
    timeout: float | None = None,
    program: str | Path | None = None,
) -> Result:
    """As `ngspice.simulate`, but always by the program."""
    return run_job(prepare(netlist, commands, osdi, folder, timeout), find_program(program))


def run_job(job: Job, program: Path) -> Result:
    """Run a prepared job in one process of this ngspice."""
    return run_with_suitable_osdi(job, program, lambda suited: _run_once(suited, program))


def _run_once(job: Job, program: Path) -> Result:
    with scratch_folder() as name:
        scratch = Path(name)
        for file, lines in (("circuit.cir", job.lines), ("driver.cir", _driver(job, scratch))):
            text = "\n".join(lines) + "\n"
            (scratch / file).write_text(text, encoding="utf-8", errors="surrogateescape")
        try:
            done = subprocess.run(
                [program, "--no-spiceinit", "-b", scratch / "driver.cir"],
                cwd=job.folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=job.timeout,
            )
        except subprocess.TimeoutExpired:
            raise timed_out(job.timeout) from None
        marker = re.compile(rf"^{_DONE} (\S+)\n", re.MULTILINE)
        output = marker.sub("", done.stdout) + done.stderr
        check_output(output)
        plots = marker.findall(done.stdout)
        if done.returncode or not plots:
            raise failure(output, f"ngspice ended early, with status {done.returncode}")
        raw = (scratch / "result.raw").read_bytes()
    return Result(tuple(a for a in _read_raw(raw, plots) if a.name != "const"), output)


def _driver(job: Job, scratch: Path) -> list[str]:
    """A control deck that loads the models and the circuit, runs, and saves every plot."""
    return [
        "dgcompact",
        ".control",
        # Loaded after this deck is parsed, a model would crash ngspice when it quits.
        *(f"pre_{command}" for command in job.preamble(scratch)),
        f"source '{scratch}/circuit.cir'",
        *job.commands,
        "set filetype=binary",
        "set appendwrite",
        "foreach saved_plot $plots",
        "setplot $saved_plot",
        f"write '{scratch}/result.raw'",
        f"echo {_DONE} $saved_plot",
        "end",
        "quit 0",
        ".endc",
        ".end",
    ]


def _read_raw(raw: bytes, plots: Sequence[str]) -> Iterator[Analysis]:
    """The plots of a binary raw file: each a text header, then one row of doubles a point."""
    position = 0
    for plot in plots:
        start = raw.index(_DATA_MARK, position) + len(_DATA_MARK)
        head, _, listing = raw[position:start].decode(errors="replace").partition("\nVariables:\n")
        fields = dict(line.partition(":")[::2] for line in head.splitlines())
        variables = [line.split() for line in listing.splitlines()[:-1]]
        number = np.complex128 if "complex" in fields["Flags"] else np.float64
        table = np.frombuffer(raw, number, int(fields["No. Points"]) * len(variables), start)
        position = start + table.nbytes
        vectors = []
        for index, (_, name, quantity, *notes) in enumerate(variables):
            # A vector shorter than its plot is padded, and carries its true length.
            length = re.search(r"\bdims=(\d+)(?!\S)", " ".join(notes))
            values = table[index :: len(variables)][: int(length[1]) if length else None]
            if values.size:
                vectors.append((name, quantity, values.copy()))
        yield Analysis(plot, vectors)
