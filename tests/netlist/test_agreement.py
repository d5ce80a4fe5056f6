"""Generated cards go to our reader and to ngspice: the reader gives the same values, or refuses."""

import random
import re
from collections import Counter

import pytest

from dgcompact.errors import DgcompactError
from dgcompact.netlist.cards import read_card
from dgcompact.netlist.checks import check_file
from dgcompact.spice.messages import SimulationError
from dgcompact.spice.modules import compiled
from dgcompact.spice.ngspice import simulate

SEED, CARDS = 1, 450
# ngspice holds the card's parameters and the devices' in different ways.
PROBES = {"u0": "@n[u0]", "phig": "@n[phig]", "tox": "@n[tox]", "tsi": "@n1[tsi]", "l": "@n1[l]"}


class Writer:
    """Cards as people type them. Each `pick` now and then takes one of the rarer forms."""

    def __init__(self, seed):
        self.random = random.Random(seed)

    def pick(self, usual, rare=()):
        return self.random.choice(rare if rare and self.random.random() < 0.04 else usual)

    def number(self):
        digits = self.pick(["2", "3", "0.5", ".25", "4.", "12", "007", "1.5"])
        exponent = self.pick(["", "", "", "e-2", "E+1", "e1"], ["d-2", "D1", "e", "e-"])
        suffix = self.pick(
            ["", "", "", "", "m", "K", "Meg", "u", "n", "nm", "µ", "V", "a", "f", "mV", "x"],
            ["mil", "MIL", "μ", "k5", "milli", "%", "Ω", "deg"],
        )
        return digits + exponent + suffix

    def expression(self, names, depth=2, space=""):
        def inner():
            return self.expression(names, depth - 1, space)

        form = self.pick(["leaf", "sum", "sum", "sum", "group", "call"], ["sign"] * 2 + ["power"])
        if depth == 0 or form == "leaf":
            leaf = self.pick(names) if names and self.pick([0, 1]) else self.number()
            return self.pick([""], ["-", "-", "+"]) + leaf
        if form == "sum":
            return f"{inner()}{space}{self.pick([*'+-*/*/', '^'], ['**'])}{space}{inner()}"
        if form == "call":
            function = self.pick(["abs", "sqrt", "ln", "log", "log10", "exp", "min", "max", "pow"])
            second = f",{space}{inner()}" if function in ("min", "max", "pow") else ""
            return f"{function}({inner()}{second})"
        return {"group": "({})", "sign": "-({})", "power": "{}^2"}[form].format(inner())

    def value(self, names):
        if self.pick([0, 1]):
            return self.pick([""], "+-") + self.number()
        text = self.expression(names, self.pick([0, 1, 2, 3]), self.pick(["", "", " "]))
        rare = ['"%s"', "{%s}*2", "2*{%s}", "(%s)", "{ %s }", "%s/2"]
        return self.pick(["{%s}", "{%s}", "{%s}", "'%s'", "%s"], rare) % text

    def settings(self, names, known, equals):
        rare = ["\xa0", "\n; c\n+ ", " \\\n", " \\\\\n", "$ c\n+ ", "$ ", "$c\n+ ", " $ ", "\n"]
        gaps = [" ", " ", "\t", ", ", "\n+ ", "\n* c\n\n  +", " ; c\n+ ", " $ c\n+ ", " // c\n+ "]
        return "".join(
            f"{self.pick(gaps, rare) if index else ''}{self.pick([name, name.upper()])}"
            f"{self.pick(equals)}{self.value(known)}"
            for index, name in enumerate(names)
        )

    def library(self):
        lines, known = [], []
        for _ in range(self.pick([0, 1, 1, 2])):
            names = self.random.choices(["a", "b", "e", "wide", "u0"], k=self.pick([1, 1, 2]))
            others = [name for name in known if name not in names]
            lines.append(f".param {self.settings(names, others, ['=', ' = '])}")
            known += names
        names = self.random.sample(sorted(PROBES), self.pick([1, 2, 3]))
        names += self.pick([[]], [names[:1]])
        body = self.settings(names, known, ["=", "=", "=", " = ", " =", " "])
        card = self.pick([" %s", " %s", "\n+ %s", " (%s)", "( %s )"], ["(%s)", ",%s"]) % body
        lines.insert(self.random.randint(0, len(lines)), f".model n dgsym{card}")
        return "* generated\n" + "\n".join(lines) + "\n"


def in_ngspice(text, names):
    """The values that it holds; or nothing, if it stops with an error."""
    commands = ["set numdgt=15", *(f"print {PROBES[name]}" for name in names)]
    try:
        output = simulate(f"{text}n1 a a 0 0 n\n", commands, [compiled("dgsym")]).output
    except SimulationError:
        return None
    return {name: float(value) for name, value in re.findall(r"\[(\w+)\] = (\S+)", output)}


def test_the_reader_agrees_with_ngspice_or_refuses(write):
    writer, counts, wrong = Writer(SEED), Counter(), []
    for _ in range(CARDS):
        text = writer.library()
        try:
            ours = read_card(path := write(text)).parameters
        except DgcompactError as error:
            counts["refused"] += 1
            if "ngspice " in str(error).partition(", line")[2] and not check_file(path):
                wrong.append((text, "check is silent", error))
            continue
        theirs = in_ngspice(text, sorted(ours))
        counts["stopped" if theirs is None else "compared"] += 1
        if theirs is not None and ours != pytest.approx(theirs, rel=1e-9, abs=1e-300):
            wrong.append((text, ours, theirs))
    assert not wrong
    assert counts["compared"] > CARDS / 3 and counts["refused"] > CARDS / 10, counts


@pytest.mark.parametrize(
    ("text", "meant", "message"),
    [
        (".model n dgsym tsi=5 tsi=8", 8, "tsi is set twice"),
        (".param a=1 b = 2 + 1\n.model n dgsym tsi={b}", 3, "no further than 2"),
        (".model n dgsym tsi=4/2", 2, "first number"),
        (".param b=3\n.model n dgsym tsi=2*b", 6, "first number"),
        (".model n dgsym tsi={4}/2", 2, "all of the value"),
        (".model n dgsym tsi=3d-2", 0.03, "exponent"),
        (".model n dgsym tsi=3em", 3, "exponent"),
        ('.param b=3\n.model n dgsym tsi="b"', 3, "double quotes"),
        (".model n dgsym tsi={1000mil}", 0.0254, "milli"),
        (".model n dgsym tsi=5μ", 5e-6, "Greek"),
        (".param b=3\n.model n dgsym tsi={2*-b+7}", 1, "minus"),
        (".model n dgsym tsi={2^((3))^2}", 512, "power"),
        (".model n dgsym(tsi=5)", 5, "drops tsi"),
        (".model n dgsym tox=1\xa0tsi=5", 5, "U\\+00A0"),
        (".model n dgsym tox=1\n; the film\n+ tsi=5", 5, "`;`"),
        (".model n dgsym tox=1$ tsi=8", 0, "obeys"),
    ],
)
def test_what_ngspice_misreads_is_refused_and_named_by_check(write, text, meant, message):
    path = write(f"* t\n{text}\n")
    with pytest.raises(DgcompactError, match=rf"line \d.*{message}"):
        read_card(path)
    assert any(re.search(message, fault.message) for fault in check_file(path))

    assert in_ngspice(path.read_text(), ["tsi"])["tsi"] != pytest.approx(meant)
