"""One run, wherever it takes place: from a netlist's text to named numbers."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from dgcompact.errors import DgcompactError
from dgcompact.spice.job import scratch_folder
from dgcompact.spice.messages import (
    INSTALL_NGSPICE,
    SimulationError,
    SimulationTimeoutError,
    warnings_in,
)
from dgcompact.spice.ngspice import simulate
from dgcompact.spice.result import Result

STATUSES = ("ok", "partial", "failed", "timeout")
_MOST_RESULTS = 1000  # of one run
_LONGEST_MESSAGE = 1000  # characters
_OVERFLOW = 1e150  # no quantity is this large, and its square would ruin the statistics
_NUMBER = r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf)"
# A name has no spaces, except round an operator: that tells it from ngspice's own chatter.
_PRINTED = re.compile(
    rf"^([^\s=]+(?: ?[-+*/] ?[^\s=]+)*+) *= *({_NUMBER})(?:, ?({_NUMBER}))?(?!\S)", re.I | re.M
)
_FAILED_MEASURE = re.compile(r"^\s*\.?meas\w* +\w+ +(\S+).*failed!", re.I | re.M)
_FAILED_ANALYSIS = re.compile(r"aborted|interrupted|doanalyses:|out of bounds|fatal", re.I)


@dataclass(frozen=True)
class Kit:
    """What a run needs beside its text. It travels whole, as a worker may not see our files."""

    models: tuple[bytes, ...]
    data: Mapping[str, bytes]
    measures: tuple[str, ...]  # the `.meas` results to expect


@dataclass(frozen=True)
class Outcome:
    """What came of a run. It is `partial` if the circuit was solved but a result is missing."""

    status: str
    values: dict[str, float] = field(default_factory=dict)
    message: str = ""


def run_one(text: str, kit: Kit, timeout: float) -> Outcome:
    """Simulate in a folder of its own. Only a fault of the machine, not of the run, is raised."""
    with scratch_folder() as name:
        folder = Path(name)
        models = {f"model{index}.osdi": model for index, model in enumerate(kit.models)}
        for file, content in {**kit.data, **models}.items():
            (folder / file).write_bytes(content)
        try:
            osdi = [folder / file for file in models]
            result = simulate(text, osdi=osdi, folder=folder, timeout=timeout)
        except SimulationTimeoutError as error:
            return Outcome("timeout", message=str(error))
        except SimulationError as error:
            if INSTALL_NGSPICE in str(error):
                raise DgcompactError(str(error)) from None
            return _after_error(error)
    values = printed_values(result.output) or _operating_point(result)
    warnings = " ".join(warnings_in(result.output))[:_LONGEST_MESSAGE]
    return _outcome(values, [name for name in kit.measures if name not in values], warnings)


def printed_values(output: str) -> dict[str, float]:
    """Every `name = number` line. The second of a name is `name#2`."""
    values: dict[str, float] = {}
    seen: Counter[str] = Counter()
    for line in _PRINTED.finditer(_FAILED_MEASURE.sub(r"\1 = nan", output)):
        name = line[1].lower()
        seen[name] += 1
        name += f"#{seen[name]}" if seen[name] > 1 else ""
        if line[3]:
            values |= {f"real({name})": float(line[2]), f"imag({name})": float(line[3])}
        else:
            values[name] = float(line[2])
    return values


def _operating_point(result: Result) -> dict[str, float]:
    values = {}
    for analysis in (each for each in result.analyses if each.kind in ("op", "tf")):
        for name, vector in sorted(analysis.items()):
            if name.endswith("#branch"):
                name = f"i({name.removesuffix('#branch')})"
            elif analysis.kind == "op" and "#" in name:  # a node inside a device
                continue
            elif analysis.kind == "op" and not name.startswith("@"):
                name = f"v({name})"
            values[name] = float(np.real(vector[0]))
    return values


def _after_error(error: SimulationError) -> Outcome:
    """A measure that finds no crossing leaves the other results good; a failed analysis, none."""
    message = " ".join(str(error).split())[:_LONGEST_MESSAGE]
    if _FAILED_MEASURE.search(error.output) and not _FAILED_ANALYSIS.search(error.output):
        return _outcome(printed_values(error.output), [], "")
    return Outcome("failed", message=message)


def _outcome(values: dict[str, float], absent: list[str], warnings: str) -> Outcome:
    if len(values) > _MOST_RESULTS:
        return Outcome("failed", message=f"More than {_MOST_RESULTS} results: print fewer.")
    finite = {name: value for name, value in values.items() if abs(value) < _OVERFLOW}
    if missing := [*(name for name in values if name not in finite), *absent]:
        message = f"ngspice found no value for {', '.join(missing)}."[:_LONGEST_MESSAGE]
        return Outcome("partial" if finite else "failed", finite, message)
    if not finite:
        message = "The netlist printed no `name = number`. Use meas, or print a single value."
        return Outcome("failed", message=f"{message} {warnings}".strip())
    return Outcome("ok", finite, warnings)
