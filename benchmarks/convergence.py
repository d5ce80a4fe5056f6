"""How Newton's method fares at default options: `python -m benchmarks.convergence`."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from dgcompact.resources import shipped
from dgcompact.spice.batch import run_batch
from dgcompact.spice.modules import compiled

# Module: the n and p cards of cards.lib, a device's size, and the supply.
FAMILIES = {
    "dgsym": ("nch", "pch", "w=35n nfin=4", 0.8),
    "dgasym": ("nfd", "pfd", "w=500n", 0.9),
}
_LENGTHS, _CURRENTS = ("30n", "200n"), ("3n", "300n", "20u")
# Devices are (drain, gate, source, kind); `top` and `low` are the rails of the kind `a`.
_ANALOG = {
    "diode": ("ib top x", [("x", "x", "low", "a")]),
    "stack": ("ib top y", [("y", "y", "x", "a"), ("x", "x", "low", "a")]),
    "follower": ("ib x low", [("top", "high", "x", "a")]),
    "mirror": (
        "ib top x",
        [("x", "x", "low", "a"), ("y", "x", "low", "a"), ("y", "y", "top", "b")],
    ),
    "cascode": (
        "ib top y",
        [
            ("y", "y", "x", "a"),
            ("x", "x", "low", "a"),
            ("top", "y", "z", "a"),
            ("z", "x", "low", "a"),
        ],
    ),
    "pair": (
        "ib t low",
        [
            ("x", "high", "t", "a"),
            ("y", "high", "t", "a"),
            ("x", "x", "top", "b"),
            ("y", "x", "top", "b"),
        ],
    ),
    "buffer": (
        "ib top r",
        [
            *[("r", "r", "low", "a"), ("t", "r", "low", "a"), ("o", "r", "low", "a")],
            *[("x", "o", "t", "a"), ("y", "high", "t", "a")],
            *[("x", "x", "top", "b"), ("y", "x", "top", "b"), ("o", "y", "top", "b")],
        ],
    ),
}


class Effort(NamedTuple):
    iterations: int
    stepped: bool  # whether gmin or the sources had to be stepped
    singular: bool
    largest: float  # V, of any node


def _cards(extra: str) -> str:
    text = (shipped("netlists") / "cards.lib").read_text(encoding="utf-8")
    return re.sub(r"^(\.model \w+ \w+)", rf"\1 {extra}", text, flags=re.MULTILINE)


def analog_circuits(module: str, extra: str = "") -> Iterator[str]:
    """Circuits that a current source biases, of n and of p devices. `extra` joins each card."""
    n, p, size, vdd = FAMILIES[module]
    cases = itertools.product(_ANALOG.items(), (1, -1), _LENGTHS, _CURRENTS)
    for (name, (source, devices)), sign, length, current in cases:
        cards = dict(zip("ab", (n, p)[::sign], strict=True))
        low, top = (0, vdd)[::sign]
        lines = [f"{name} {sign} {length} {current}", _cards(extra)]
        lines += [f"vlow low 0 {low}", f"vtop top 0 {top}", f"vhigh high low {sign * 0.7 * vdd}"]
        lines.append(f"{source} {'-' * (sign < 0)}{current}")
        for k, (*nodes, kind) in enumerate(devices):
            well = "low" if kind == "a" else "top"
            lines.append(f"n{k} {' '.join(nodes)} {well} {cards[kind]} l={length} {size}")
        yield "\n".join(lines)


def multiplier(module: str, bits: int, pattern: int, swapped: bool = False) -> str:
    """An array multiplier of NAND gates. `pattern` sets its inputs, and one of them switches.

    If `swapped`, most devices have their source where the drain should be, as in a layout.
    """
    n, p, size, vdd = FAMILIES[module]
    lines = ["multiplier", _cards(""), f"vdd vdd 0 {vdd}"]

    def nand(a: str, b: str) -> str:
        out = f"o{len(lines)}"
        stack = [(out, a, f"{out}m", f"0 {n}"), (f"{out}m", b, "0", f"0 {n}")]
        for d, g, s, rest in (*stack, *((out, gate, "vdd", f"vdd {p}") for gate in (a, b))):
            d, s = (s, d) if swapped and len(lines) % 3 else (d, s)
            lines.append(f"n{len(lines)} {d} {g} {s} {rest} l=30n {size}")
        return out

    def half_adder(a: str, b: str) -> tuple[str, str]:
        both = nand(a, b)
        return nand(nand(a, both), nand(b, both)), both

    for k in range(2 * bits):
        level = vdd * (pattern >> k & 1)
        lines.append(
            f"vi{k} i{k} 0 {level} pwl(0 {level} 10p {level} 20p {level if k else vdd - level})"
        )
    sums = ["0"] * (bits + 1)
    for row in range(bits):
        carry, new = "0", []
        for column in range(bits):
            product = nand(nand(f"i{column}", f"i{bits + row}"), "vdd")
            partial, first = half_adder(product, sums[column + 1])
            total, second = half_adder(partial, carry)
            carry = nand(first, second)
            new.append(total)
        sums = [*new, carry]
    return "\n".join(lines)


def effort(netlist: str, osdi: Path, analysis: str = "op") -> Effort:
    result = run_batch(netlist, ["set num_threads=1", analysis, "rusage all"], [osdi])
    counted = re.search(r"Total iterations\s*=\s*(\d+)", result.output)
    assert counted
    vectors = result.analyses[0]
    nodes = [name for name in vectors if "#" not in name and name != "time"]
    return Effort(
        int(counted[1]),
        "stepping" in result.output,
        "singular" in result.output,
        max(float(abs(vectors[name]).max()) for name in nodes),
    )


def rows(models: Mapping[str, Path]) -> Iterator[Sequence[object]]:
    for module, osdi in models.items():
        groups = {
            "current-biased": [effort(text, osdi) for text in analog_circuits(module)],
            "the same, heated": [
                effort(text, osdi) for text in analog_circuits(module, "rth=0.05")
            ],
            "multipliers": [
                effort(multiplier(module, bits, pattern), osdi)
                for bits, pattern in ((2, 0b1101), (3, 0b101110), (4, 0xB7), (6, 0xD6B))
            ],
            "a transient": [effort(multiplier(module, 2, 0b1110), osdi, "tran 1p 150p")],
        }
        for name, runs in groups.items():
            iterations, stepped, singular, _ = map(sum, zip(*runs, strict=True))
            yield module, name, len(runs), stepped, singular, iterations


if __name__ == "__main__":
    print("| module | circuits | count | stepped | singular | iterations |\n" + "|---" * 6 + "|")
    for row in rows({module: compiled(module) for module in FAMILIES}):
        print("|", " | ".join(map(str, row)), "|")
