"""A FinFET kit twice: on BSIM-CMG, and as `port` moves it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from benchmarks.contenders import BSIM_CMG
from dgcompact.files import write_bytes
from dgcompact.netlist.circuit import Scope
from dgcompact.port.circuits import timed
from dgcompact.port.design import View
from dgcompact.port.peer import Peer, load_peer
from dgcompact.port.ready import ReadyLibrary
from dgcompact.port.results import Request
from dgcompact.port.run import run
from dgcompact.spice.result import Result

SUPPLY = 0.7  # V
DATA = Path(__file__).parent / "data"
ASAP7 = Path(__file__).resolve().parents[2] / "shared" / "real" / "asap7"


@dataclass(frozen=True)
class Library:
    """The cards, and each cell's text by its name, for one model."""

    osdi: Path
    cards: str
    cells: dict[str, str]

    def run(
        self, cells: Sequence[str], lines: Sequence[str], command: str, timeout: float
    ) -> tuple[Result, float]:
        """The result at ngspice's default options, and the CPU seconds of its whole process."""
        text = ["kit", self.cards, *(self.cells[name] for name in cells), f"vdd vdd 0 {SUPPLY}"]
        return timed("\n".join([*text, *lines]), command, [self.osdi], timeout)


@dataclass(frozen=True)
class Kit:
    """`lenient` is the peer with no internal nodes, for the cells on which it aborts."""

    label: str
    top: Scope
    ours: Library
    peer: Library
    lenient: Library


def load_kit(asap7: Path, scratch: Path) -> Kit:
    """ASAP7 with our ready cards; where it is absent, a made-up kit that is fitted here."""
    found = (asap7 / "7nm_TT.pm").is_file()
    cells = [DATA / "cells.cdl", *sorted(asap7.glob("*_R.cdl"))]
    cards = f'.include "{asap7.resolve()}/7nm_TT.pm"' if found else f'.lib "{DATA}/kit.lib" typical'
    file = scratch / "design" / "kit.sp"
    includes = "".join(f'.include "{each.resolve()}"\n' for each in cells)
    write_bytes(file, f"* kit\n{cards}\n{includes}".encode())
    peer = load_peer(BSIM_CMG.compile()[0])
    request = (
        Request(file, ready=ReadyLibrary("asap7", None)) if found else Request(file, peer, SUPPLY)
    )
    port = run(request)
    view = port.design.views[0]
    ported = "".join(data.decode() for data in port.files.values())
    ours = Library(
        port.modules["dgsym"], "".join(each.text for each in port.results), _cells(ported)
    )
    label = "ASAP7" if found else "a made-up kit"
    return Kit(label, view.top, ours, _on_peer(view, peer), _on_peer(view, peer, rdsmod=2))


def _cells(text: str) -> dict[str, str]:
    found = re.finditer(
        r"^\.subckt (\S+).*?^\.ends", text, re.IGNORECASE | re.MULTILINE | re.DOTALL
    )
    return {cell[1].lower(): cell[0] for cell in found}


def _on_peer(view: View, peer: Peer, **changes: float) -> Library:
    cards = [f".model {u.name} {peer.card_text(u.card, **changes)}" for u in view.uses if u.card]
    cells = {}
    for cell in view.top.lines:
        if cell.body:
            devices = (
                f"n{' '.join(d.words)} l={d.settings['l']} nfin={d.settings['nfin']}"
                for d in cell.body.lines
            )
            cells[cell.defines] = "\n".join([cell.text({}, {}), *devices, ".ends"])
    return Library(peer.osdi, "\n".join(cards), cells)
