"""The way into ngspice: `simulate` for this package, `attach` for users' own PySpice scripts."""

import atexit
import contextlib
import functools
import os
import re
import subprocess
import sys
from collections.abc import Sequence
from multiprocessing.connection import Pipe
from pathlib import Path
from typing import Any

from dgcompact.errors import DgcompactError
from dgcompact.spice import batch
from dgcompact.spice.job import Job, prepare
from dgcompact.spice.messages import SimulationError
from dgcompact.spice.osdi03 import run_with_suitable_osdi
from dgcompact.spice.result import Result

LIBRARY_VARIABLE = "NGSPICE_LIBRARY_PATH"  # PySpice's own setting

# `attach` leaves a comment in the circuit, which follows it into clones and parent circuits.
_ATTACHED_MARK = "* dgcompact compiled model "
_attached: list[Path] = []


class _NoLibraryError(DgcompactError):
    """The shared library is absent or does not load."""


def simulate(
    netlist: object,
    commands: Sequence[str] = (),
    osdi: Sequence[Path] = (),
    *,
    folder: Path | None = None,
    timeout: float | None = None,
) -> Result:
    """Run commands such as `dc vg 0 1 0.01` on a netlist (text, or a PySpice `Circuit`).

    The first line is the title. With no commands, the netlist's own analyses run. Relative
    paths start from `folder`; `timeout` is in seconds. Failures raise `SimulationError`.

    PySpice's shared ngspice does the work, unless `DGCOMPACT_NGSPICE` names a program or
    only the program is installed. No state survives from one call to the next.
    """
    text = str(netlist)
    job = prepare(text, commands, [*osdi, *_attached_to(text)], folder, timeout)
    if not os.environ.get(batch.PROGRAM_VARIABLE):
        try:
            return run_in_library(job)
        except _NoLibraryError:
            if os.environ.get(LIBRARY_VARIABLE):
                raise
    return batch.run_job(job, batch.find_program())


def attach(circuit: Any, osdi: Sequence[Path]) -> None:
    """Make `circuit.simulator()` of plain PySpice load these models and run through `simulate`.

    `circuit` may be a subcircuit. Circuits that were never attached are left to PySpice.
    """
    for model in (Path(path).resolve() for path in osdi):
        if model not in _attached:
            _attached.append(model)
        if model not in _attached_to(circuit.raw_spice):
            circuit.raw_spice += f"\n{_ATTACHED_MARK}{_attached.index(model)}\n"
    _hook_pyspice()


def _attached_to(netlist: str) -> list[Path]:
    marks = set(re.findall(rf"^{re.escape(_ATTACHED_MARK)}(\d+)$", netlist, re.MULTILINE))
    return [model for index, model in enumerate(_attached) if str(index) in marks]


@functools.cache
def _hook_pyspice() -> None:
    from dgcompact.spice.pyspice import take_over

    take_over(lambda circuit: bool(_attached_to(str(circuit))), simulate)


def run_in_library(job: Job) -> Result:
    """Run a prepared job in the shared library, whatever program is chosen."""
    return run_with_suitable_osdi(job, os.environ.get(LIBRARY_VARIABLE), _ask_a_worker)


def _ask_a_worker(job: Job) -> Result:
    idle = _idle_workers(os.getpid(), os.environ.get(LIBRARY_VARIABLE))
    try:
        worker = idle.pop()
    except IndexError:
        worker = _Worker()
    answer = worker.ask(job)
    idle.append(worker)
    if isinstance(answer, Exception):
        raise answer
    return answer


@functools.cache
def _idle_workers(_process: int, _library: str | None) -> list["_Worker"]:
    """One pool for each library, and none inherited over a fork."""
    return []


class _Worker:
    """A `worker` process. It ends when its connection closes, so it cannot outlive us."""

    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        settings = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "dgcompact.spice.worker", str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | settings,
                start_new_session=True,  # Ctrl-C is ours to handle
            )
        atexit.register(self._stop)
        if refusal := self.ask(None):
            self._stop()
            raise _NoLibraryError(str(refusal))

    def ask(self, job: Job | None) -> Result | Exception:
        """Send a job, or nothing to hear how the start went, and wait for the answer."""
        try:
            if job:
                self._connection.send(job)
            return self._connection.recv()
        except BaseException as error:
            self._stop()
            if isinstance(error, EOFError | ConnectionError):
                message = "The process that runs ngspice ended. Run `dgcompact doctor`."
                raise SimulationError(message) from error
            raise

    def _stop(self) -> None:
        self._connection.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(timeout=1)
