"""The manual's examples run, and its links and test names exist."""

import csv
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

from dgcompact import Device, evaluate
from dgcompact.cli.main import create_app
from dgcompact.spice.modules import compiled

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("extraction/*.md")]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


def test_the_readmes_netlist_runs_in_plain_ngspice(tmp_path):
    (tmp_path / "fin.cir").write_text(blocks("README.md", "spice")[0])
    shutil.copy(compiled("dgsym"), tmp_path)
    done = subprocess.run(
        ["ngspice", "-b", "fin.cir"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    printed = float(re.search(r"^8\s+\S+\s+(\S+)", done.stdout, re.M)[1])
    device = Device(revision=2, tsi="5n", hfin="40n", tox="1n", phig=4.45, l="20n")
    assert -printed == pytest.approx(evaluate(device, 0.8, 0.05, temp=300.15).id, rel=1e-3)


def test_the_tutorial_leads_from_geometry_to_a_ring_of_the_period_that_it_states(
    tmp_path, monkeypatch
):
    page = "docs/tutorial-ring.md"
    monkeypatch.chdir(tmp_path)
    for text in blocks(page, "spice"):
        Path(text.split()[1]).write_text(text)
    for program, *words in map(shlex.split, "".join(blocks(page, "sh")).splitlines()):
        if program == "dgcompact":
            result = CliRunner().invoke(create_app(), words)
            assert result.exit_code == 0, result.output
            assert "warning" not in result.output
        else:
            printed = subprocess.check_output([program, *words], text=True)
    period = float(re.search(r"^period\s*=\s*(\S+)", printed, re.M)[1])
    stated = float(re.search(r"`period` of about (\d+) ps", (ROOT / page).read_text())[1])
    assert 1e12 * period == pytest.approx(stated, rel=0.15)
    rows = csv.DictReader(Path("supply/results.csv").read_text().splitlines())
    slow, fast = (float(row["period"]) for row in rows)
    assert fast < period < slow


def test_the_python_examples_do_what_they_show():
    against_solver, inverter = {}, {}
    for code, names in zip(
        blocks("docs/python.md", "python"), (against_solver, inverter), strict=True
    ):
        exec(code, names)
    assert against_solver["model"].id == pytest.approx(against_solver["solver"].id, 3e-3, 0)
    assert inverter["sweep"]["y"].as_ndarray()[[0, -1]] == pytest.approx([0.8, 0], abs=0.01)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", file.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles]


def test_each_departure_names_a_test_that_exists():
    sources = "".join(file.read_text() for file in ROOT.glob("tests/**/test_*.py"))
    named = re.findall(r"`(test_\w+)`", (ROOT / "docs/departures.md").read_text())
    assert named
    assert [name for name in named if f"def {name}(" not in sources] == []


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+\.md)", (ROOT / "README.md").read_text()))
    assert linked == {page.name for page in ROOT.glob("docs/*.md")}
