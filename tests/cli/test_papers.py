"""`papers`, on the papers' devices and on a card."""

import re

import pytest
from typer.testing import CliRunner

from dgcompact.cli.main import create_app
from dgcompact.resources import shipped


def papers(folder, *words):
    return CliRunner().invoke(create_app(), ["papers", "-o", str(folder), *map(str, words)])


def test_the_report_says_where_each_paper_agrees_with_the_solvers_and_where_not(tmp_path):
    result = papers(tmp_path)
    assert result.exit_code == 0, result.output
    verdicts = re.findall(r"^  (agrees |DIFFERS) (.*?): ", result.stdout, re.M)
    agreeing = {source for verdict, source in verdicts if verdict == "agrees "}
    differing = {source for verdict, source in verdicts if verdict == "DIFFERS"}
    exact = {"Wang eq. 3.15", "Wang eq. 3.6", "Wang §4.2.2", "Wang §5.3, extended", "Hong eq. 3.78"}
    assert exact | {"Malobabic eq. 11", "Chang Fig. 11", "Hossain Fig. 6"} <= agreeing - differing
    assert {"Wang eq. 3.8", "Wang eq. 3.11", "Malobabic eq. 20", "Chang Fig. 20"} <= differing
    page = (tmp_path / "report.html").read_text()
    assert page.count("data:image/png") == 13
    assert page.count(">differs<") == result.stdout.count("DIFFERS")


def test_a_card_gets_the_nearest_device_that_a_theory_covers_and_is_told(tmp_path):
    card = ("--card", shipped("netlists") / "cards.lib", "--model", "pfd", "--set", "nbody=1e24")
    result = papers(tmp_path, *card, "--only", "Malobabic", "--only", "chang")
    for text in (
        "p-channel 6 nm film",
        "gate 2 is taken as gate 1",
        "body doping",
        "for electrons",
    ):
        assert text in result.stdout
    assert "agrees  Malobabic eq. 11" in result.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--only", "taur"], "choose from wang"),
        (["--model", "nch"], "--card"),
        (["--set", "tsi=1"], "5n"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, words, message):
    result = papers(tmp_path / "out", *words)
    assert (result.exit_code, message in result.stderr) == (1, True)
    assert not (tmp_path / "out").exists()
