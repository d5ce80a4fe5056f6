"""One simulation, made ready for either the shared library or the program."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from dgcompact.errors import DgcompactError
from dgcompact.netlist.statements import ANALYSES, split_statements

_QUIT = re.compile(r"\s*(?:quit|exit)(?:\s+0)?\s*", re.IGNORECASE)
# ngspice's command language acts on these even between quotes.
_UNQUOTABLE = re.compile(r"""['"`$!;\\{}\n\r]""")


@dataclass(frozen=True)
class Job:
    """A netlist, the commands to run on it, and where and for how long."""

    lines: tuple[str, ...]
    commands: tuple[str, ...]
    osdi: tuple[Path, ...]
    folder: Path
    timeout: float | None

    def preamble(self, scratch: Path) -> list[str]:
        """The commands that come before the netlist. Models get plain names in `scratch`."""
        commands = ["set num_threads=1"]  # the stock 8 threads spin against each other
        for index, model in enumerate(self.osdi):
            alias = scratch / f"model{index}.osdi"
            alias.symlink_to(model)
            commands.append(f"osdi '{alias}'")
        return commands


def prepare(
    netlist: object,
    commands: Sequence[str],
    osdi: Sequence[Path],
    folder: Path | None,
    timeout: float | None,
) -> Job:
    """Check the request. With no commands, the netlist's own analyses are run."""
    text = str(netlist).removeprefix("\ufeff").replace("\r\n", "\n")
    place = Path(folder or ".").resolve()
    statements = list(split_statements(text, Path("netlist"), titled=True))
    title, *body = text.split("\n")
    lines = [title.strip() or "*", *body]
    for each in statements:
        # The ngspice program crashes on quitting if a netlist that it sourced loaded a model.
        if each.keyword == "pre_osdi":
            osdi = [*osdi, place / each.rest.strip("'\"")]
        # Quitting would discard the results before they are read.
        if each.keyword == "pre_osdi" or _QUIT.fullmatch(f"{each.keyword} {each.rest}"):
            lines[each.line - 1 : each.last_line] = ["*"] * (1 + each.last_line - each.line)
    keywords = {each.keyword for each in statements}
    if ".end" not in keywords:
        lines.append(".end")
    steps = [line.strip() for command in commands for line in command.split("\n")]
    if not steps and ".control" not in keywords and keywords & {f".{a}" for a in ANALYSES}:
        steps = ["run"]
    models = tuple(dict.fromkeys(Path(model).resolve() for model in osdi))
    for model in models:
        if not model.is_file():
            raise DgcompactError(f"There is no model {model}. Make it with `dgcompact build`.")
    if not place.is_dir():
        raise DgcompactError(f"There is no folder {place} to simulate in.")
    kept = tuple(step for step in steps if step and not _QUIT.fullmatch(step))
    return Job(tuple(lines), kept, models, place, timeout)


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """A temporary folder whose name an ngspice command can hold."""
    usable = not _UNQUOTABLE.search(tempfile.gettempdir())
    return tempfile.TemporaryDirectory(prefix="dgcompact-", dir=None if usable else "/tmp")
