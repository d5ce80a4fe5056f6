"""What a port is asked for, and what it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from dgcompact.netlist.cards import format_card
from dgcompact.port import circuits
from dgcompact.port.card import PortedCard
from dgcompact.port.design import Design, Use
from dgcompact.port.peer import Peer
from dgcompact.port.ready import ReadyLibrary
from dgcompact.port.source import Geometry, Settings, SourceCard


@dataclass(frozen=True)
class Request:
    """With `ready`, nothing is fitted, and a `peer` serves only to compare."""

    file: Path
    peer: Peer | None = None
    vdd: float | None = None
    ready: ReadyLibrary | None = None
    lengths: Sequence[float] = ()
    jobs: int | None = None


@dataclass(eq=False)
class Result:
    """One card. `ported` is None where the source model did not run."""

    use: Use
    source: SourceCard
    values: Settings = field(default_factory=dict)
    comments: list[str] = field(default_factory=list)
    ported: PortedCard | None = None
    cached: bool = False

    @property
    def own_names(self) -> dict[Geometry, str]:
        names: dict[tuple[float, ...], str] = {}
        own = self.ported.own if self.ported else {}
        for geometry, values in own.items():
            name = f"{self.use.name}_l{geometry.l * 1e9:g}n".replace(".", "p")
            suffix = f"_{len(names)}" * (name in names.values())
            names.setdefault(tuple(values.values()), name + suffix)
        return {geometry: names[tuple(values.values())] for geometry, values in own.items()}

    @property
    def text(self) -> str:
        own = self.ported.own if self.ported else {}
        cards = {self.use.name: (self.values, self.comments)}
        for geometry, name in self.own_names.items():
            cards.setdefault(name, (own[geometry], [f"{self.use.name} at l={geometry.l:g} alone."]))
        module = self.source.family.module
        return "".join(
            format_card("name", module, *card).replace("\n.model name ", f"\n.model {name} ")
            for name, card in cards.items()
        )


@dataclass(frozen=True)
class Ring:
    label: str
    theirs: circuits.Behaviour
    ours: circuits.Behaviour

    @property
    def period_error(self) -> float:
        return self.ours.period / self.theirs.period - 1

    @property
    def gain_error(self) -> float:
        return self.ours.gain / self.theirs.gain - 1

    @property
    def speed_up(self) -> float:
        return self.theirs.seconds / max(self.ours.seconds, 1e-3)


@dataclass(frozen=True)
class Port:
    """`files` are by their names in the output folder; `sources` must not be written."""

    request: Request
    design: Design
    results: list[Result]
    rings: list[Ring]
    files: dict[Path, bytes]
    sources: list[Path]
    devices: int
    left_out: list[str]
    warnings: list[str]
    modules: dict[str, Path]  # compiled
