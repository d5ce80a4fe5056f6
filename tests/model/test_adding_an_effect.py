"""The recipe of docs/architecture.md works, and its two old pitfalls are loud."""

import inspect
import re
import textwrap
from pathlib import Path

import pytest

from dgcompact.codegen.compiler import compile_veriloga
from dgcompact.codegen.veriloga import render
from dgcompact.model import modules
from dgcompact.spice.modules import compiled
from dgcompact.spice.ngspice import simulate
from dgcompact.symbolic.statements import ModelError

PAGE = (Path(__file__).parents[2] / "docs/architecture.md").read_text(encoding="utf-8")
EFFECT, CALL = map(
    textwrap.dedent, re.findall(r"```python\n(.*?) *```", PAGE.partition("## Adding an")[2], re.S)
)
BESIDE_THE_CURRENTS, AT_THE_END = "    m.add(gidl(", "    return m.finish("


def built(effect=EFFECT, call=CALL, before=BESIDE_THE_CURRENTS):
    source = inspect.getsource(modules)
    assert source.count(before) == 1
    names = {}
    exec(effect + source.replace(before, f"    {call}{before}"), names)
    return names["program"]("dgsym")


def run(osdi, card):
    netlist = f"t\n.model n dgsym {card}\nvd d 0 0.5\nvg g 0 0.6\nn1 d g 0 0 n l=30n w=2u"
    shown = ("ids", "gds", "sid")
    saves = "".join(f"\n.save @n1[{name}]" for name in shown)
    result = simulate(f"{netlist}{saves}\n.save all", ["op"], [osdi])
    return -result["i(vd)"][0], *(result[f"@n1[{name}]"][0] for name in shown)


def test_the_effect_reaches_the_terminal_and_the_outputs_and_its_gain_leaves_the_noise_alone():
    osdi = compile_veriloga(render(built()), "dgsym")
    terminal, ids, gds, noise = run(osdi, "gleak=0.5")
    before = run(compiled("dgsym"), "")
    added = 0.5 * 2e-6
    assert terminal - before[0] == pytest.approx(added * 0.5, rel=1e-6)
    assert ids == pytest.approx(terminal, rel=1e-9)
    assert gds - before[2] == pytest.approx(added, rel=1e-6)
    assert noise == pytest.approx(before[3], rel=1e-12, abs=0)


def test_an_effect_called_after_the_outputs_is_refused():
    with pytest.raises(ModelError, match="call the effect earlier"):
        built(before=AT_THE_END)


def test_an_effect_whose_result_is_dropped_is_refused():
    with pytest.raises(ModelError, match="leaky_channel reaches no terminal"):
        built(call="leaky_channel(m, film, bias)\n")


def test_an_effect_that_overwrites_another_effects_variable_is_refused():
    with pytest.raises(ModelError, match="would overwrite width"):
        built(EFFECT.replace("m.update(current,", "m.update(film.width,"))
