"""SPICE numbers."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dgcompact.errors import DgcompactError
from dgcompact.numbers import parse_number
from dgcompact.spice.ngspice import simulate


def test_every_suffix_means_what_it_means_to_ngspice():
    spellings = "2T 2g 2MEG 2Megohm 2k 2M 2mV 2mil 2u 2µ 2nm 2p 2F 2a 2V 2eV -.5e3k +5.E-2 2d3"
    words = spellings.split()
    sources = "".join(f"v{index} n{index} 0 {word}\n" for index, word in enumerate(words))
    result = simulate(f"t\n{sources}", ["op"])
    for index, word in enumerate(words):
        assert parse_number(word) == pytest.approx(result[f"n{index}"][0], rel=1e-14, abs=0), word


def test_a_suffix_adds_no_rounding():
    assert (parse_number(" 1.1n "), parse_number("0.3U")) == (1.1e-9, 3e-7)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_printed_float_reads_back(value):
    assert parse_number(repr(value)) == value


@pytest.mark.parametrize(
    "text", ["", "nan", "inf", "1e999", "1,5", "1k5", "--1", "1_0", "1e-", "5Å"]
)
def test_what_is_not_a_finite_number_is_refused(text):
    with pytest.raises(DgcompactError, match="number"):
        parse_number(text)
