"""`describe`, against the shipped testbenches in ngspice."""

import csv

import pytest
from typer.testing import CliRunner

from dgcompact.cli.main import create_app
from dgcompact.device import Device
from dgcompact.resources import shipped
from dgcompact.spice.modules import compiled
from dgcompact.spice.ngspice import simulate
from dgcompact.spice.testbenches import run_netlist
from dgcompact.studies.validated_range import range_warnings

CARDS = shipped("netlists") / "cards.lib"
ONE_POINT = ("--lengths", "20n", "--temps", "300.15")


def describe(folder, *words):
    result = CliRunner().invoke(create_app(), ["describe", *map(str, words), "-o", str(folder)])
    if result.exit_code:
        return result, []
    lines = (folder / "figures.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return result, [{key: float(value or "nan") for key, value in row.items()} for row in rows]


def test_the_figures_are_those_of_the_testbenches(tmp_path):
    result, (row,) = describe(tmp_path, CARDS, "--model", "nch", "--set", "w=40n", *ONE_POINT)
    assert "with pch" in result.stdout
    assert "warning" not in result.stdout
    assert (tmp_path / "report.html").read_text().count("data:image/png") == 2
    for name in ("cards.lib", "vt.cir", "ring.cir"):
        (tmp_path / name).write_bytes((shipped("netlists") / name).read_bytes())
    (tmp_path / "dgsym.osdi").symlink_to(compiled("dgsym"))
    bench = run_netlist(tmp_path, "vt").figures
    for name in ("ion", "ioff", "vt_lin", "vt_sat", "dibl", "swing"):
        assert row[name] == pytest.approx(bench[name], rel=3e-3, abs=0), name
    delay = run_netlist(tmp_path, "ring").figures["delay"]
    assert row["ring_delay"] == pytest.approx(delay, rel=0.01, abs=0)


def test_a_p_card_under_back_bias_has_the_gain_and_ft_of_an_ac_analysis(tmp_path):
    options = ("--model", "pfd", "--vg2", "-1", "--lengths", "30n", "--temps", "350")
    result, (row,) = describe(tmp_path, CARDS, *options)
    assert "warning: L = 30 nm (1.20 λ) is outside the validated range" in result.stdout
    assert "outside the validated range" in (tmp_path / "report.html").read_text()
    bench = f"""t
.include '{CARDS}'
.temp 76.85
.options abstol=1e-20 reltol=1e-6
vg g 0 -0.8 ac 1
vd d 0 -0.8
vb b 0 -1
n1 d g 0 b pfd l=30n"""

    def run(*commands):
        return simulate(bench, commands, [compiled("dgasym")])

    assert row["ion"] == pytest.approx(run("op")["i(vd)"][0], rel=1e-3)
    sweep = run("alter vd dc=-0.4", "dc vg 0 -0.8 -1m")
    vg = sweep["g"][abs(sweep["i(vd)"] - 100e-9 / 0.03).argmin()] - 0.2
    biased = (f"alter vg dc={vg}", "alter vd dc=-0.4", "ac lin 1 1 1")
    gm, gds = (
        run(*inputs, *biased)["i(vd)"][0].real
        for inputs in ([], ["alter vg acmag=0", "alter vd acmag=1"])
    )
    assert row["gain"] == pytest.approx(gm / gds, rel=0.01)
    on = run("ac lin 1 1g 1g")
    assert row["ft"] == pytest.approx(1e9 * abs(on["i(vd)"][0] / on["i(vg)"][0]), rel=0.03)
    assert row["vt_sat"] < 0 < row["ring_delay"]


def test_a_lone_card_rings_with_its_mirror_image_and_adds_its_own_length(tmp_path):
    card = tmp_path / "my <b>card.lib"
    card.write_text(".model lone dgsym type=-1 tsi=5n phig=4.8 l=0.1u nfin=3 w=40n\n")
    result, rows = describe(tmp_path, card, *ONE_POINT)
    assert "mirror image" in result.stdout
    assert [row["l"] for row in rows] == [20e-9, 100e-9]
    assert rows[0]["width"] == pytest.approx(240e-9)
    # At a constant mobility a delay grows as the square of the length, and a little faster.
    assert 25 < rows[1]["ring_delay"] / rows[0]["ring_delay"] < 50


def test_a_card_that_never_turns_on_gets_empty_figures_and_a_warning(tmp_path):
    result, (row,) = describe(tmp_path, CARDS, "--model", "nch", "--set", "phig=7", *ONE_POINT)
    assert "left empty" in result.stdout
    assert str(row["vt_sat"]) == str(row["ring_delay"]) == "nan"


@pytest.mark.parametrize(
    ("settings", "temp", "word"),
    [
        ({"tsi": 2.5e-9}, 300, "tsi"),
        ({"tox": 4e-9}, 300, "oxide"),
        ({"nsd": 1e27}, 300, "nsd"),
        ({"dtemp": 100}, 350, "450 K"),
        ({"qmmod": 0}, 300, "qmmod"),
        ({"scemod": 0}, 300, "scemod"),
    ],
)
def test_each_way_out_of_the_validated_range_gets_one_warning(settings, temp, word):
    (warning,) = range_warnings(Device(**settings), [1e-6], [temp])
    assert word in warning


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--model", "nope"], "has no card nope; it has nch"),
        ([], "name one of them"),
        (["--model", "nch", "--lengths", "20"], "--lengths 20 is out of range"),
        (["--model", "nch", "--temps", "-40"], "--temps -40 is out of range"),
        (["--model", "nch", "--vg2", "0"], "no gate 2"),
        (["--model", "nch", "--pair", "nfd"], "other polarity"),
        (["--model", "nch", "--set", "nfinn=2"], "Did you mean nfin"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, words, message):
    result, _ = describe(tmp_path / "out", CARDS, *words)
    assert (result.exit_code, message in result.stderr) == (1, True), result.stderr
    assert not (tmp_path / "out").exists()
