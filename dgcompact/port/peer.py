"""The compiled BSIM-CMG or BSIM-IMG that the user names, and a source card made to run on it."""

import hashlib
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

from dgcompact.codegen.compiler import CompilerWarning, compile_veriloga
from dgcompact.errors import DgcompactError
from dgcompact.port.curves import Transistor, assignments
from dgcompact.port.source import CMG, IMG, Family, Settings, SourceCard, family_named
from dgcompact.spice.batch import run_batch
from dgcompact.spice.messages import SimulationError

_LEAST_OXIDE = 1e-10  # m; ngspice reads `1e-10` as a hair under this bound of BSIM-CMG's
_MODULE = re.compile(r"^(\w+)\s*:\s*A simulator independent device loaded with OSDI", re.MULTILINE)
_PARAMETER = re.compile(r"^\d+, (\w+), in", re.MULTILINE)
_INCLUDE = re.compile(r'^[ \t]*`include[ \t]+"([^"]+)".*$', re.MULTILINE)
_DEEPEST = 20  # includes within includes


@dataclass(frozen=True)
class Peer:
    """`digest` names the compiled code, for the cache."""

    file: Path
    osdi: Path
    module: str
    family: Family
    parameters: frozenset[str]
    of_instance: frozenset[str]  # those of them that a device line takes
    digest: str

    def unknown(self, card: SourceCard) -> list[str]:
        """The card's parameters that this version of the model does not have."""
        return [name for name in card.parameters if name not in self.parameters]

    def card_text(self, card: SourceCard, **changes: float) -> str:
        """What follows `.model NAME`, in ngspice's form."""
        values = {k: v for k, v in {**card.parameters, **changes}.items() if k in self.parameters}
        if values.get("eotacc") == _LEAST_OXIDE:
            values["eotacc"] = 1.01 * _LEAST_OXIDE
        return f"{self.module} type={card.polarity} {assignments(values)}"

    def transistor(self, card: SourceCard, instance: Settings, **changes: float) -> Transistor:
        heated = bool(changes.get("shmod", card["shmod"]))
        own = {name: value for name, value in instance.items() if name in self.of_instance}
        text = self.card_text(card, **{**instance, **changes})
        return Transistor(self.osdi, text, card.polarity, own, heated)


def load_peer(path: Path) -> Peer:
    """From an `.osdi` file, or from the Verilog-A, which is compiled first."""
    if not path.is_file():
        raise DgcompactError(
            f"--with {path}: there is no such file. Name the model's .osdi or .va."
        )
    osdi = path.resolve() if path.suffix.lower() == ".osdi" else _compiled(path)
    try:
        modules = _MODULE.findall(_ask(osdi, "devhelp"))
    except SimulationError as error:
        raise DgcompactError(
            f"--with {path}: ngspice cannot load it. Give the .va instead.\n{error}"
        ) from None
    for module in modules:
        listing = _ask(osdi, f"devhelp -csv {module}")
        parameters, of_instance = (
            frozenset(_PARAMETER.findall(text))
            for text in (listing, listing.partition("Instance Parameters")[2])
        )
        family = CMG if {"tfin", "geomod"} <= parameters else family_named(module)
        if family := family or (IMG if {"eot1", "eot2"} <= parameters else None):
            digest = hashlib.sha256(osdi.read_bytes()).hexdigest()
            return Peer(path, osdi, module, family, parameters, of_instance, digest)
    raise DgcompactError(
        f"--with {path} holds {', '.join(modules) or 'no model'}, which port does not know. "
        "Name a file of BSIM-CMG or BSIM-IMG."
    )


def _ask(osdi: Path, command: str) -> str:
    return run_batch("probe\nr1 a 0 1", [command], [osdi]).output


def _compiled(source: Path) -> Path:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", CompilerWarning)  # they are for the model's authors
        return compile_veriloga(_with_includes(source), "source_model", defines=["__NGSPICE__"])


def _with_includes(source: Path, depth: int = 0) -> str:
    """One text, so that the cache follows these files and not all else in their folder."""
    if depth > _DEEPEST:
        raise DgcompactError(f"{source} includes itself.")

    def included(call: re.Match[str]) -> str:
        file = source.parent / call[1]
        return _with_includes(file, depth + 1) if file.is_file() else call[0]

    return _INCLUDE.sub(included, source.read_text(encoding="utf-8", errors="replace"))
