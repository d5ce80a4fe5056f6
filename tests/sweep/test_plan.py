"""The options of a sweep, and its random numbers."""

import numpy as np
import pytest
from scipy import stats

from dgcompact.errors import DgcompactError
from dgcompact.sweep.plan import read_plan


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("TSI = 4n, 5N,7nm", [4e-9, 5e-9, 7e-9]),
        ("vdd=0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("vdd=1:0.4:-0.25,2", [1, 0.75, 0.5, 2]),
        ("temp=-40C,77K,300", [233.15, 77, 300]),
        ("temp=0C:50C:25C", [273.15, 298.15, 323.15]),
        ("temp+=10C,20K", [10, 20]),
    ],
)
def test_an_axis_has_exactly_the_values_typed(text, values):
    assert [change.value for change in read_plan(vary=[text]).axes[0]] == values


def test_runs_go_by_corner_then_grid_then_sample():
    plan = read_plan(corners=["tt", "ss:a+=1"], vary=["b=1,2"], random=["c=1"], samples=2)
    expected = [(f"{c} b={b}", sample) for c in ("tt", "ss") for b in (1, 2) for sample in (1, 2)]
    assert [(str(run.point), run.sample) for run in plan.runs()] == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": ["tsi"]}, "tsi=4n,5n"),
        ({"vary": ["tsi=4n,,5n"]}, "not a number"),
        ({"vary": ["tsi=4n:8n"]}, "START:STOP:STEP"),
        ({"vary": ["tsi=4n:8n:0"]}, "START:STOP:STEP"),
        ({"vary": ["tsi=4n:8n:5"]}, "START:STOP:STEP"),
        ({"vary": ["tsi=8n:4n:1n"]}, "START:STOP:STEP"),
        ({"vary": ["temp=85,125"]}, "85C or 85K"),
        ({"vary": ["tsi+=5%"]}, r"tsi\*=1.1"),
        ({"vary": ["a=1,2"], "settings": ["A=3"]}, "twice"),
        ({"corners": ["ss:a=1", "ss:a=2"]}, "twice"),
        ({"corners": ["tsi=5n"]}, "start with a name"),
        ({"random": ["tsi=0"]}, "positive"),
        ({"random": ["tsi=gauss(4n,1n)"]}, "standard deviation"),
        ({"random": ["tsi=1n"], "samples": 0}, "1 or more"),
        ({"random": ["tsi=1n"], "samples": 100_001}, "100,000 at most"),
        ({"vary": ["a=0:1e300:1e-300"]}, "100,000 at most"),
        ({"vary": [f"{name}=1:1000:1" for name in "abcdef"]}, "100,000 at most"),
    ],
)
def test_a_bad_plan_is_refused_with_its_remedy(options, message):
    with pytest.raises(DgcompactError, match=message):
        read_plan(**options)


def draws(text, seed=1, instance=""):
    (spread,) = read_plan(mismatch=[text]).spreads
    return np.array([spread.draw(seed, sample, instance).value for sample in range(2000)])


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("a=0.2", stats.norm(0, 0.2)),
        ("a=5%", stats.norm(1, 0.05)),
        ("a=uniform:3", stats.uniform(-3, 6)),
    ],
)
def test_draws_follow_their_distribution(text, law):
    assert stats.kstest(draws(text), law.cdf).pvalue > 0.01


def test_draws_are_independent_between_names_seeds_instances_and_samples():
    series = [draws("a=1"), draws("b=1"), draws("a=1", 2), draws("a=1", 1, "n1")]
    correlation = np.corrcoef([*series, np.roll(series[0], 1)])
    assert np.abs(correlation - np.eye(5)).max() < 4 / np.sqrt(2000)
