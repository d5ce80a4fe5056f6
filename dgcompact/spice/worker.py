"""The process that holds PySpice's shared ngspice, and forks a clean copy of it for each job.

The library cannot be reset: it keeps options, variables and the first model of each name for
ever, is unusable after a fatal error, and takes its host down when it crashes. A fork costs
milliseconds and cures all of these.
"""

import ctypes.util
import logging
import os
import signal
import sys
from multiprocessing.connection import Connection, Pipe, wait
from pathlib import Path
from typing import Any

import numpy as np
from PySpice.Spice.NgSpice.Shared import NgSpiceShared, ffi

from dgcompact.errors import DgcompactError
from dgcompact.spice.job import Job, scratch_folder
from dgcompact.spice.messages import INSTALL_NGSPICE, check_output, failure, timed_out
from dgcompact.spice.result import Analysis, Result

# Vector types by their number in ngspice's sim.h, under the names that raw files give them.
_QUANTITIES = {1: "time", 2: "frequency", 3: "voltage", 4: "current"}


class RepairedNgspice(NgSpiceShared):
    """PySpice's binding, with errors told from notes by what they say, not by their stream."""

    def __init__(self) -> None:
        self.transcript: list[str] = []
        super().__init__()

    @property
    def library_path(self) -> str:
        """PySpice asks for `libngspice.so`, which only the development package has."""
        chosen = os.environ.get("NGSPICE_LIBRARY_PATH")
        return chosen or ctypes.util.find_library("ngspice") or self.LIBRARY_PATH.format("")

    @staticmethod
    def _send_char(message: Any, _identifier: int, handle: Any) -> int:
        _stream, _, line = ffi.string(message).decode(errors="replace").partition(" ")
        self = ffi.from_handle(handle)
        self.transcript.append(line)
        self._stdout.append(line)
        return 0

    def exec_command(self, command: str, join_lines: bool = True) -> str:
        """Unlike the original, this takes any letters and any length."""
        self.clear_output()
        self._check(self._ngspice_shared.ngSpice_Command(os.fsencode(command)))
        return self.stdout

    def run_job(self, job: Job, scratch: Path) -> Result:
        """Load the models and the circuit, run the commands, and copy every plot."""
        self.transcript.clear()
        os.chdir(job.folder)
        for command in job.preamble(scratch):
            self.exec_command(command)
        lines = [ffi.new("char[]", os.fsencode(line or "*")) for line in job.lines]
        self._check(self._ngspice_shared.ngSpice_Circ(ffi.new("char *[]", [*lines, ffi.NULL])))
        for command in job.commands:
            self.exec_command(command)
        names = [name for name in reversed(self.plot_names) if name != "const"]
        return Result(tuple(map(self._analysis, names)), "\n".join(self.transcript))

    def _check(self, status: int) -> None:
        try:
            check_output(self.stdout)
        except DgcompactError:
            # The cause may be an earlier warning, or a line held back for want of a newline.
            if not status:
                self._ngspice_shared.ngSpice_Command(b"echo")
            check_output("\n".join(self.transcript))
        if status:
            raise failure("\n".join(self.transcript))

    def _analysis(self, plot: str) -> Analysis:
        """PySpice's own reader fails on empty vectors and on quantities newer than itself."""
        library = self._ngspice_shared
        vectors = []
        for name in self._convert_string_array(library.ngSpice_AllVecs(plot.encode())):
            info = library.ngGet_Vec_Info(f"{plot}.{name}".encode())
            if info and info.v_length:
                data, number = (
                    (info.v_compdata, np.complex128)
                    if info.v_compdata
                    else (info.v_realdata, np.float64)
                )
                buffer = ffi.buffer(data, info.v_length * np.dtype(number).itemsize)
                quantity = _QUANTITIES.get(info.v_type, "notype")
                vectors.append((name, quantity, np.frombuffer(buffer, number).copy()))
        return Analysis(plot, vectors)


def serve(parent: Connection) -> None:
    """Say whether the library loads, then answer jobs until the parent goes away."""
    try:
        ngspice = _start()
    except (OSError, DgcompactError) as error:
        reason = str(error).partition(".  Additionally")[0]
        parent.send(DgcompactError(f"No ngspice shared library: {reason}. {INSTALL_NGSPICE}"))
        return
    parent.send(None)
    while True:
        job = parent.recv()
        with scratch_folder() as scratch:
            answer = _run_forked(ngspice, job, Path(scratch), parent)
        parent.send(answer)


def _start() -> RepairedNgspice:
    logging.getLogger("PySpice").setLevel(logging.CRITICAL)  # it calls any ngspice past 34 unknown
    # Hide the user's `.spiceinit`, which may load an older model of the same name.
    environment = dict(os.environ)
    os.environ.update(HOME=os.devnull, SPICE_USERINIT_DIR=os.devnull)
    os.chdir("/")
    ngspice = RepairedNgspice()
    os.environ.update(environment)
    return ngspice


def _run_forked(
    ngspice: RepairedNgspice, job: Job, scratch: Path, parent: Connection
) -> Result | Exception:
    reader, writer = Pipe(duplex=False)
    if (child := os.fork()) == 0:
        try:
            writer.send(ngspice.run_job(job, scratch))
        except Exception as error:
            writer.send(error)
        finally:
            os._exit(0)
    writer.close()
    try:
        ready = wait([reader, parent], job.timeout)
        if parent in ready:  # it has closed its end, which abandons the job
            sys.exit()
        return reader.recv() if ready else timed_out(job.timeout)
    except EOFError:
        return failure("", "ngspice crashed on this netlist")
    finally:
        reader.close()
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)


if __name__ == "__main__":
    serve(Connection(int(sys.argv[1])))
