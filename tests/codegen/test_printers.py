"""The printer and the chain rule, on expressions whose answer is known."""

import math

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from dgcompact.codegen.chain_rule import gradient, with_gradients
from dgcompact.codegen.infix import InfixPrinter
from dgcompact.symbolic.expressions import freeze
from dgcompact.symbolic.statements import Assignment

a, b, x = sp.symbols("a b x")
AT = {a: 0.7, b: 1.9, x: 1.3}
expressions = st.recursive(
    st.sampled_from([a, b, x, sp.Rational(2, 3), sp.Float(1.5)]),
    lambda inner: st.one_of(
        st.builds(lambda p, q: p + q, inner, inner),
        st.builds(lambda p, q: p - 2 * q, inner, inner),
        st.builds(lambda p, q: -p * q, inner, inner),
        st.builds(
            lambda p, q, power: p * (1 + q**2) ** power,
            inner,
            inner,
            st.sampled_from([-1, -2, 3, sp.S.Half, -sp.Rational(3, 2), -0.3, -a]),
        ),
    ),
    max_leaves=8,
)


@given(expressions)
def test_printed_text_has_the_value_of_the_expression(expr):
    names = {"sqrt": math.sqrt, "pow": math.pow} | {s.name: v for s, v in AT.items()}
    assert eval(InfixPrinter({x})(expr), names) == pytest.approx(float(expr.subs(AT)), abs=1e-9)


def test_set_up_factors_are_printed_together():
    assert InfixPrinter({x})(x * a / b) == "(a/b)*x"


def test_the_chain_rule_follows_reassignment_and_stops_at_freeze():
    y = sp.Symbol("y")
    body = [Assignment(y, x**2), Assignment(y, y + sp.sin(y) + 5 * freeze(x))]
    values = {x: x, gradient(x): 1}
    for s in with_gradients(body, [x]):
        values[s.target] = s.expr.xreplace(values)
    assert sp.expand(values[gradient(y)] - (x**2 + sp.sin(x**2)).diff(x)) == 0
