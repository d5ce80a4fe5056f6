"""The model's language on toy modules: its derivatives, and the mistakes that it refuses."""

import pytest
import sympy as sp

from dgcompact.symbolic.liveness import dependent, stages
from dgcompact.symbolic.program import Flows, Module
from dgcompact.symbolic.scope import effect, equations
from dgcompact.symbolic.statements import ModelError

A, V = sp.symbols("a v")


def toy(source):
    m = Module("toy", "", ("d", "s"))
    m.parameter("a", 2, "", "")
    m.add(Flows(currents={("d", "s"): effect("Toy")(source)(m, m.probe("v", "d"))}))
    return m.finish()


def current(program, **known):
    values = {sp.Symbol(name): sp.sympify(value) for name, value in known.items()}
    for s in program.flat():
        if all(guard.xreplace(values) for guard in s.guards):
            values[s.target] = s.expr.xreplace(values)
    return values[sp.Symbol("i_ds")]


@equations
def cubed(m, x):
    value = m.let("value", x**2)
    m.update(value, value * x)
    return value


def test_slopes_pass_through_calls_updates_and_branches():
    def source(m, v):
        value = m.let("value", cubed(m, sp.sin(v)))
        with m.when(m.card.a > 0):
            m.update(value, cubed(m, value + sp.sqrt(1 + v**2)))
        return m.slopes(value, v={v: 1})["v"]

    program = toy(source)
    for a, exact in ((0, sp.sin(V) ** 3), (1, (sp.sin(V) ** 3 + sp.sqrt(1 + V**2)) ** 3)):
        assert float(current(program, a=a, v=0.7)) == pytest.approx(
            float(exact.diff(V).subs(V, 0.7))
        )


def test_a_record_is_updated_all_at_once():
    def source(m, v):
        pair = m.let("pair", (v, 2 * v))
        m.update(pair, pair[::-1])
        return 10 * pair[0] + pair[1]

    assert current(toy(source), v=1) == 21


def test_what_does_not_depend_on_bias_is_set_up_work():
    program = toy(lambda m, v: m.let("fixed", sp.exp(m.card.a)) * v)
    body = program.flat()
    setup, _ = stages(body, dependent(body, program.voltages))
    assert [s.expr for s in setup] == [sp.exp(A)]


def twice(m, v):
    return m.let("gain", v) + m.let("gain", 2 * v)


def overwrites_its_argument(m, v):
    m.update(v, 2 * v)
    return v


def reads_outside_the_branch(m, v):
    with m.when(m.card.a > 0):
        part = m.let("part", v**2)
    return part + v


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (twice, "would overwrite gain"),
        (overwrites_its_argument, "not its own"),
        (reads_outside_the_branch, "part is read where it may not have been set"),
    ],
)
def test_a_mistake_is_an_error_that_names_the_variable(source, message):
    with pytest.raises(ModelError, match=message):
        toy(source).flat()
