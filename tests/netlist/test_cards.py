"""Cards as people write them."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dgcompact.errors import DgcompactError
from dgcompact.netlist.cards import format_card, read_card, read_cards
from dgcompact.spice.ngspice import simulate

DATA = Path(__file__).parents[1] / "data/toolchain"
CORNERS = """.param base=5n
.lib TT
.model n dgsym tsi={base}
.endl TT
.lib ff
.model n dgsym tsi={0.5*base}
.endl
"""


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_handwritten_library_is_read_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "cards.lib"
    path.write_text((DATA / "handwritten.lib").read_text(), encoding=encoding, newline=newline)
    nch, fd = read_cards(path)
    assert (nch.name, nch.module, nch.file, nch.line) == ("nch", "dgsym", path, 6)
    expected = {"tsi": 5e-9, "tox": 1.1e-9, "phig": 4.45, "u0": 0.03, "rdsw": 1.5e-4}
    assert nch.parameters == pytest.approx(
        expected | {"nsd": 1e26, "cov": 4.5e-10}, abs=0, rel=1e-15
    )
    assert fd.parameters == {"tsi": 7e-9, "tox": 1e-9, "tox2": 2e-8, "polarity": -1}


@pytest.mark.parametrize(
    "expression",
    [
        "1+2*3",
        "8/4/2",
        "2^3*2",
        "2**-1",
        "-2^2+9",
        "(-2)^3",
        "1meg*1M",
        "log(10)",
        "pow(b,2)/sqrt(a)",
    ],
)
def test_an_expression_has_the_value_that_ngspice_gives_it(write, expression):
    parameters = ".param b={a+1}\n.param a=2 a=4\n"
    card = read_card(write(f"{parameters}.model n dgsym u0={{{expression}}}"))
    voltage = simulate(f"t\n{parameters}v1 x 0 {{{expression}}}", ["op"])["x"][0]
    assert card.parameters["u0"] == pytest.approx(voltage, rel=1e-12)


def test_a_section_is_chosen_by_name_and_never_guessed(write):
    path = write(CORNERS)
    assert read_card(path, section="FF").parameters == {"tsi": 2.5e-9}
    with pytest.raises(DgcompactError, match="sections: tt, ff"):
        read_card(path)
    with pytest.raises(DgcompactError, match=r"no \.lib section ss"):
        read_card(path, section="ss")
    assert read_card(write(CORNERS.partition(".lib ff")[0])).parameters == {"tsi": 5e-9}


def test_includes_are_followed_from_the_file_that_names_them(write):
    corners = write(CORNERS, "my kit/corners.lib")
    write(".param base=8n\n.lib 'corners.lib' ff", "my kit/top.lib")
    card = read_card(write('A title\n.include "my kit/top.lib" ; the kit\n.end'))
    assert (card.parameters, card.file, card.line) == ({"tsi": 4e-9}, corners, 6)


def test_a_subcircuit_has_its_own_parameters(write):
    text = ".param t=1 u=2\n.subckt s a b params: t=3\n.model i dgsym tsi={t*u}\n.ends\n"
    inner, outer = read_cards(write(text + ".model o dgsym tsi={t}"))
    assert (inner.parameters["tsi"], outer.parameters["tsi"]) == (6, 1)


def test_one_of_several_cards_must_be_named(write):
    path = write(".model a dgsym tsi=1\n.model b dgsym tsi={broken}")
    assert read_card(path, "A").parameters == {"tsi": 1}
    for name, message in ((None, "a, b; name one"), ("c", "no card c; it has a, b")):
        with pytest.raises(DgcompactError, match=message):
            read_card(path, name)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".model n nmos level=1", "no `.model"),
        ("\n.model n dgsym tsi=thin", "line 2: tsi: thin is neither"),
        (".model n dgsym tsi=1,5n", "expected NAME=VALUE at '5n'"),
        (".model n dgsym tsi=5 n", "expected NAME=VALUE"),
        (".model n dgsym tsi= tox=1n", "expected NAME=VALUE at 'tsi"),
        (".model n dgsym tsi=5n\ntox=1n", "line 2.*must start with `\\+`"),
        (".model n dgsym tsi=1.2.3", "cannot read"),
        (".model n dgsym tsi={2^3^2}", "parentheses"),
        (".model n dgsym tsi={2*-2^2}", "parentheses"),
        (".model n dgsym tsi={1/0}", "no finite value"),
        (".model n dgsym tsi={9^(9^9)}", "no finite value"),
        (".model n dgsym tsi={__import__('os')}", "cannot read"),
        (".param a={b} b={a}\n.model n dgsym tsi={a}", "circular"),
        (".if (1)\n.param a=1\n.endif\n.model n dgsym tsi={a}", "under .if"),
        (".model n dgsym\n.model N dgsym", "line 2.*twice"),
        (".model n dgsym\n\x1b[31m.model p dgsym", "line 2.*colour code"),
        (".include cards.lib", "includes itself"),
        (".include absent.lib", "line 1: there is no file"),
        ("* dgcompact card format 2\n.model n dgsym", "Upgrade"),
    ],
)
def test_a_faulty_card_is_refused_with_its_place(write, text, message):
    with pytest.raises(DgcompactError, match=rf"cards\.lib.*{message}"):
        read_card(write(text))


def test_format_1_is_read_and_written_as_ever():
    sample = DATA / "card_format_1.lib"
    card = read_card(sample)
    assert (card.parameters["polarity"], card.parameters["tox"]) == (-1, 1.1e-9)
    comment = "A sample that every later version must still read."
    assert format_card(card.name, card.module, card.parameters, [comment]) == sample.read_text()


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=12), st.text())
def test_a_written_card_reads_back_exactly(tmp_path_factory, values, comment):
    parameters = {f"p{index}": value for index, value in enumerate(values)}
    path = tmp_path_factory.getbasetemp() / "written.lib"
    path.write_text(format_card("dut", "dgasym", parameters, [comment]))
    assert read_card(path).parameters == parameters


def test_large_and_small_numbers_are_written_with_an_exponent():
    card = format_card("m", "dgsym", {"a": 4.60638e15, "b": -1e5, "c": 2.2e-4, "d": 200, "e": 0})
    assert card.endswith("+ a=4.60638e+15 b=-1e+05 c=2.2e-04 d=200 e=0\n")


def test_a_comment_stays_a_comment_in_ngspice(leaky):
    card = format_card("m", "leaky", {"g": 0.25}, ["one\nr9 a 0 1", "# blah", "folder\\\\"])
    assert simulate(f"t\nv1 a 0 1\nn1 a 0 m\n{card}", ["op"], [leaky])["i(v1)"][0] == -0.25


@pytest.mark.parametrize("name", ["", "a b", "a\n.end", "{x}", "1n", "a;b", "né"])
def test_a_name_that_is_not_a_name_is_not_written(name):
    with pytest.raises(DgcompactError, match="cannot be a name"):
        format_card(name, "dgsym", {})
