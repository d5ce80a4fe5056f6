import math

import pytest

from dgcompact.errors import DgcompactError
from dgcompact.papers.chang.current import PAPER_STACKS
from dgcompact.physics.gate_stack import Dielectric, GateStack


def test_eot_of_two_layers_is_that_of_capacitors_in_series():
    assert GateStack(0.5e-9, 2.2e-9).eot == pytest.approx(0.5e-9 + 2.2e-9 * 3.9 / 22, rel=1e-9)


def test_eot_of_a_linear_transition_is_the_logarithmic_mean():
    graded = 1.31 * math.log(22 / 6.6) / (22 - 6.6)
    expected = 3.9 * (0.6 / 6.6 + graded + 0.3 / 22)
    assert PAPER_STACKS["linear"].eot * 1e9 == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", PAPER_STACKS)
def test_each_of_changs_stacks_has_his_eot(name):
    assert PAPER_STACKS[name].eot * 1e9 == pytest.approx(0.8, rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"til": -1e-9}, "til"),
        ({"til": 1.0}, "metres"),
        ({"til": 1e-9, "thk": math.nan}, "thk"),
        ({"til": 0}, "no thickness"),
        ({"til": 1e-9, "grading": "cubic"}, "grading"),
        ({"til": 1e-9, "interfacial": Dielectric(0.5, 3.1, 0.5)}, "epsril"),
        ({"til": 1e-9, "interfacial": Dielectric(3.9, 0, 0.5)}, "phiil"),
        ({"til": 1e-9, "high_k": Dielectric(22, 1.5, -0.1)}, "mhk"),
    ],
)
def test_an_unphysical_stack_is_refused_by_name(arguments, named):
    with pytest.raises(DgcompactError, match=named):
        GateStack(**arguments)
