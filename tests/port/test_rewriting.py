"""A ported netlist means what its source meant. Ready cards serve, so nothing is fitted."""

import pytest

from dgcompact import Device, evaluate
from dgcompact.netlist.checks import check_file

N = {"tsi": 6e-9, "w": 40e-9, "l": 20e-9, "phig": 4.4}
P = {**N, "polarity": -1, "phig": 4.8}
SOURCES = ".model nfet nmos level=72 l=20n\n.model pfet pmos level = 72 l=20n delvtrand=0.02\n"
BENCH = "vd d 0 0.5\nvg g 0 0.4\n.control\nop\nprint i(vd)\n.endc\n.end\n"


def current(card=N, **instance):
    return evaluate(Device(**{**card, **instance}), 0.4, 0.5, temp=300.15).id


@pytest.fixture
def ported(tmp_path, port):
    def move(text, status=0, **others):
        cards = (
            f".model {name} dgsym {' '.join(f'{k}={v}' for k, v in card.items())}\n"
            for name, card in (("nfet", N), ("pfet", P))
        )
        (tmp_path / "ready.lib").write_text("".join(cards))
        for name, content in {"my design/a.sp": text, **others}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_bytes(content.encode())
        source, out = tmp_path / "my design/a.sp", tmp_path / "out"
        result = port(source, "--cards", tmp_path / "ready.lib", "-o", out, status=status)
        assert source.read_bytes() == text.encode()
        return out / "a.sp", result.stderr

    return move


@pytest.mark.parametrize(
    ("lines", "settings"),
    [
        ("M1 d g 0 0 NFET w=81n l=24n nfin=3", {"l": 24e-9, "nfin": 3}),
        ("M1 d g 0 nfet nfin=2\n+ m=3 tfin=5n", {"nfin": 6, "tsi": 5e-9}),
        ("n1 d g 0 0 0 nfet delvto=0.03 dtemp=40", {"delvt": 0.03, "dtemp": 40}),
        ("m1 d g 0 0 nfet delvtrand=0.03", {"delvt": -0.03}),
        (
            ".option scale=1n\n.param x=12\nm1 d g 0 0 nfet l='2*x' tfin=5",
            {"l": 24e-9, "tsi": 5e-9},
        ),
        ('.param x=2\nm1 d g 0 0 nfet nfin="x+1" delvto={x/100}', {"nfin": 3, "delvt": 0.02}),
        (".subckt c d g\nMM1 d g 0 0 nfet\n.ends\nX1 d g / c", {}),
        (".subckt c d g m=1\nm1 d g 0 0 nfet m=m\n.ends\nx1 d g c m=4", {"nfin": 4}),
        ("m1 d g 0 0 nfet\nn1 d g 0 0 nfet", {"nfin": 2}),
    ],
)
def test_a_device_line_keeps_its_meaning(ported, ngspice, lines, settings):
    file, _ = ported(f"title\n{SOURCES}{lines}\n{BENCH}")
    assert -ngspice(file)["i(vd)"] == pytest.approx(current(**settings), rel=1e-4)
    assert [str(fault) for fault in check_file(file) if "fin" not in fault.message] == []


@pytest.mark.parametrize(("setting", "delvt"), [("delvto=-0.03", 0.03), ("delvtrand=0.05", -0.03)])
def test_a_p_devices_threshold_shift_has_its_models_sign(ported, ngspice, setting, delvt):
    file, _ = ported(f"title\n{SOURCES}m1 0 0 d d pfet {setting}\n{BENCH}")
    expected = evaluate(Device(**P, delvt=delvt), -0.5, -0.5, temp=300.15).id
    assert ngspice(file)["i(vd)"] == pytest.approx(expected, rel=1e-4)


def test_m_reaches_every_element_through_nested_subcircuits(ported, ngspice):
    cells = (
        ".subckt load d\nr1 d 0 100k\n.ends\n"
        ".subckt inner d g\nm1 d g 0 0 nfet m=2\nr1 d 0 100k\nx1 d load\n.ends\n"
        ".subckt outer d g n=1\nx1 d g inner m={n}\nx2 d g inner\n.ends\n"
    )
    file, _ = ported(f"title\n{SOURCES}{cells}x1 d g outer n=3 m=5\nx2 d g inner\n{BENCH}")
    inners = 5 * (3 + 1) + 1
    assert -ngspice(file)["i(vd)"] == pytest.approx(inners * (2 * current() + 1e-5), rel=1e-4)


def test_includes_are_copied_and_all_else_stays_as_written(ported, ngspice):
    kept = "* Kept,  as\tit is\r\n.PARAM  Unused = 1 $ and this\r\n"
    loads = ".control\npre_osdi /nowhere/bsimcmg.osdi\nop\nprint @M1[ids]\n.endc\n"
    text = f"title\r\n{kept}.lib '../kit/all.lib' tt\n.inc cells/c.inc\nM1 d g 0 0 nfet $ why\n"
    others = {
        "kit/all.lib": "/* kit\n.lib tt\n.include more/cards.pm\n.endl\n",
        "kit/more/cards.pm": SOURCES,
        "my design/cells/c.inc": "vd d 0 0.5\nvg g 0 0.4\n",
    }
    file, _ = ported(f"{text}{loads}.end\n", **others)
    assert ngspice(file)["@n1[ids]"] == pytest.approx(current(), rel=1e-4)
    assert kept.encode() in file.read_bytes()
    assert "why" in file.read_text()
    assert (file.parent / "cells/c.inc").read_text() == others["my design/cells/c.inc"]


def test_what_has_no_counterpart_is_listed_with_its_line(ported):
    lines = "m1 d g 0 0 nfet ids0mult=1.1 nrd=0\nm2 d g 0 0 old\n.model old nmos level=1\n"
    file, notes = ported(f"title\n{SOURCES}{lines}{BENCH}")
    for listing in (notes, (file.parent / "report.html").read_text()):
        assert (
            "`ids0mult` on a device has no counterpart, and is left out (a.sp, line 4)" in listing
        )
        assert "another model stays as it is (a.sp, line 5)" in listing
        assert "nrd" not in listing


def test_cells_with_no_cards_get_the_ready_ones(ported, ngspice):
    file, _ = ported(".SUBCKT c d g\nMM1 d g 0 0 nfet w=54n nfin=2\n.ENDS\n")
    bench = file.with_name("bench.cir")
    bench.write_text(f"t\n.include a.sp\nx1 d g c\n.control\npre_osdi dgsym.osdi\n.endc\n{BENCH}")
    assert -ngspice(bench)["i(vd)"] == pytest.approx(current(nfin=2), rel=1e-4)


def test_a_card_that_the_library_lacks_is_named_and_nothing_is_written(ported):
    file, message = ported(f"title\nm1 d g 0 0 nfat\n{BENCH}", status=1)
    assert "line 2" in message and "has no card nfat; it has nfet, pfet" in message
    assert list(file.parent.iterdir()) == []


def test_the_users_own_folder_is_refused_as_the_output(tmp_path, port):
    (tmp_path / "a.sp").write_text(SOURCES)
    result = port(tmp_path / "a.sp", "--cards", "asap7", "-o", tmp_path, status=1)
    assert "would write over" in result.stderr
    assert (tmp_path / "a.sp").read_text() == SOURCES
