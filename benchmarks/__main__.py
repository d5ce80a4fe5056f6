"""Run every benchmark and print Markdown tables: `make benchmark`, on an idle machine."""

import argparse
import sys
import time
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from benchmarks import accuracy, circuits
from benchmarks.contenders import PAIRS
from benchmarks.timing import race
from dgcompact import Device, DgcompactError, evaluate
from dgcompact.cli.common import progress

_SIZES = (1, 10)


def _table(title: str, head: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [head, ["---"] * len(head), *rows]
    print(f"\n## {title}\n", *(f"| {' | '.join(map(str, row))} |" for row in lines), sep="\n")
    sys.stdout.flush()


def _speed_rows(repeats: int) -> Iterator[list[object]]:
    cases = [(pair, ring, size) for pair in PAIRS for size in _SIZES for ring in (False, True)]
    for pair, ring, size in progress(cases, "Timing"):
        ours, peer = race(pair, ring, size, repeats)
        yield [
            f"{pair[0].label} / {pair[1].label}",
            f"{size} × {circuits.STAGES} {'ring' if ring else 'chain'}",
            f"{ours.load * 1e9:.0f} / {peer.load * 1e9:.0f}",
            f"**{peer.load / ours.load:.1f}**",
            f"{ours.transient:.2f} / {peer.transient:.2f}",
            f"**{peer.transient / ours.transient:.1f}**",
            f"{ours.iterations:.0f} / {peer.iterations:.0f}",
            f"{ours.delay * 1e12:.2f} / {peer.delay * 1e12:.2f}",
            f"{ours.memory:.0f} / {peer.memory:.0f}",
        ]


def _accuracy_rows() -> Iterator[list[object]]:
    for tsi in progress(accuracy.THICKNESSES, "Solving"):
        figures = 100 * accuracy.errors(tsi).T
        yield [f"{tsi * 1e9:g}", *(f"{a:.2f} / {b:.0f} / {c:.0f}" for a, b, c in figures)]


def _numpy_row() -> list[object]:
    vg, vd = np.random.default_rng(0).random((2, 10**6))
    device = Device(tsi=7e-9, l=30e-9, vsat=8.5e4)
    started = time.perf_counter()
    current = evaluate(device, vg, vd).id
    model = time.perf_counter() - started
    started = time.perf_counter()
    np.log1p(np.exp(vg))
    return [current.size, f"{model:.2f}", f"{model / (time.perf_counter() - started):.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--repeats", type=int, default=3, help="of each timed run")
    repeats = max(1, parser.parse_args().repeats)
    compiled = [[c.label, f"{c.compile(fresh=True)[1]:.1f}"] for pair in PAIRS for c in pair]
    _table("Compile time", ["model", "seconds"], compiled)
    head = ["ours / peer", "circuit", "load, ns", "ratio", "transient, s", "ratio", "iterations"]
    _table("Speed", [*head, "stage delay, ps", "memory, MB"], _speed_rows(repeats))
    _table("NumPy", ["points of dgsym current", "seconds", "in log1p(exp(x))"], [_numpy_row()])
    head = ["tsi, nm", "Id, whole sweep", "Id at Vg = 1.3 V", "Cgg, of its peak"]
    _table(
        "Worst error in %, dgsym / BSIM-CMG / BSIM-CMG with qmfactorcv tuned",
        head,
        _accuracy_rows(),
    )


if __name__ == "__main__":
    try:
        main()
    except DgcompactError as error:
        sys.exit(f"Error: {error}")
