"""Two ways to run a sweep: the whole command, or its simulations alone, which draws no page."""

import csv

import pytest
from typer.testing import CliRunner

from dgcompact.cli.main import create_app
from dgcompact.sweep.plan import read_plan
from dgcompact.sweep.results import Results
from dgcompact.sweep.source import find_netlist
from dgcompact.sweep.study import Study
from dgcompact.sweep.workers import Task, run_locally


@pytest.fixture
def netlist(tmp_path):
    """Writes a file in a folder whose name has a space and a non-ASCII letter."""

    def write(text, name="my circuit.cir"):
        file = tmp_path / "Entwürfe 2" / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text, encoding="utf-8")
        return file

    return write


@pytest.fixture
def simulated():
    """The `Results` of a netlist under the options of `read_plan`."""

    def run(file, jobs=1, timeout=60, **options):
        study = Study(find_netlist(str(file)), read_plan(**options))
        tasks = (Task(r.number, study.text(r), r.point.corner.section) for r in study.plan.runs())
        return Results(study, dict(run_locally(tasks, study.kits, timeout, jobs)))

    return run


@pytest.fixture
def command(tmp_path):
    """Runs `dgcompact sweep FILE FLAGS -o <tmp_path>/out`."""

    def run(file, flags, output="out"):
        words = ["sweep", str(file), *flags.split(), "-o", str(tmp_path / output)]
        return CliRunner().invoke(create_app(), words, catch_exceptions=False)

    return run


@pytest.fixture
def rows(tmp_path):
    """Reads a CSV file of the output."""

    def read(name="out/results.csv"):
        return list(csv.DictReader((tmp_path / name).read_text().splitlines()))

    return read


@pytest.fixture
def divider(netlist):
    """Its one result is half of `supply`."""
    return netlist(
        "divider\n.param supply=1\nv1 in 0 {supply}\nr1 in out 1k\nr2 out 0 1k\n"
        ".control\nop\nprint v(out)\n.endc\n"
    )
