"""Reading what ngspice prints. It has no usable exit status, and notes share stderr with errors."""

import re

from dgcompact.errors import DgcompactError

OLDEST_NGSPICE = 44  # the first to load the compiler's files without an OSDI 0.3 copy
INSTALL_NGSPICE = (
    f"Install ngspice {OLDEST_NGSPICE} or newer. Debian 13: `sudo apt-get install ngspice "
    "libngspice0`. Debian 12: the same with `-t bookworm-backports`. Elsewhere: build it with "
    "`--enable-osdi`."
)

_FAILURE = re.compile(
    r"^(?:(?:fatal|error)\b(?!\s*=)|internal error|doanalyses:|pperror|osdi\((?:fatal|err)\))"
    r"|^netlist line no|simulation\(s\) aborted|simulation interrupted|no such command available"
    r"|^parameter \S+ is out of bounds|^\.?meas\w* .* failed!|there aren't any circuits loaded",
    re.IGNORECASE,
)
_WARNING = re.compile(
    r"^(?:warning|osdi\((?:warn\)|.* warning:)|unrecognized parameter)", re.IGNORECASE
)
_ROUTINE = re.compile(
    r"^(?:Note:|Circuit:|Doing analysis|Using \w+.* Solver|No\. of Data Rows|Reference value"
    r"|Trying gmin|Supplies reduced|\w+ raw file|ngspice-\d+ done|Any of the following)",
    re.IGNORECASE,
)
_LINES_QUOTED = 14  # of ngspice's output in an error message


class SimulationError(DgcompactError):
    """ngspice refused the circuit or could not solve it. `output` is all that it printed."""

    def __init__(self, message: str, output: str = "") -> None:
        super().__init__(message)
        self.output = output


class SimulationTimeoutError(SimulationError):
    """The simulation was stopped at its time limit."""


class OsdiVersionError(SimulationError):
    """ngspice has OSDI, but not the version of a model."""


def timed_out(seconds: float | None) -> SimulationTimeoutError:
    """The error of a run that hangs."""
    return SimulationTimeoutError(f"ngspice was stopped at the time limit of {seconds:g} s.")


def check_output(output: str) -> None:
    """Raise the failure that this output reports, if it reports one."""
    lines = _telling_lines(output)
    if not any(_FAILURE.search(line) for line in lines):
        return
    if "osdi: no such command" in output:
        raise SimulationError(
            f"This ngspice has no OSDI, so it cannot load compiled models. {INSTALL_NGSPICE}",
            output,
        )
    if re.search(r"NGSPICE (?:only )?supports .*OSDI v", output):
        raise OsdiVersionError(
            f"This ngspice cannot load the model's OSDI version. {INSTALL_NGSPICE}", output
        )
    raise failure(output)


def failure(output: str, headline: str = "ngspice failed") -> SimulationError:
    """An error that quotes the part of the output that explains it."""
    lines = _telling_lines(output)
    first = next((i for i, line in enumerate(lines) if _FAILURE.search(line)), len(lines))
    # The cause often stands before the error: a model's own message, or a singular node.
    causes = [line for line in lines[:first] if line.startswith("OSDI") or _WARNING.match(line)]
    quoted = causes[: _LINES_QUOTED // 2] + lines[first:]
    reason = "".join(f"\n  {line}" for line in quoted[:_LINES_QUOTED])
    return SimulationError(f"{headline}:{reason}" if reason else f"{headline}.", output)


def warnings_in(output: str) -> list[str]:
    """The distinct warnings in this output."""
    return [line for line in _telling_lines(output) if _WARNING.match(line)]


def _telling_lines(output: str) -> list[str]:
    distinct = dict.fromkeys(line.strip() for line in output.splitlines())
    return [line for line in distinct if line and not _ROUTINE.match(line)]
