"""The `port` command, plain ngspice, the peers, and other people's kits."""

import re
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

from benchmarks.contenders import BSIM_CMG, BSIM_IMG
from dgcompact.cli.main import create_app

KITS = Path(__file__).resolve().parents[3] / "shared" / "real"


@pytest.fixture(scope="session")
def port():
    def invoke(*words, status=0):
        result = CliRunner().invoke(create_app(), ["port", *map(str, words)])
        assert result.exit_code == status, (result.output, result.exception)
        assert status == 0 or isinstance(result.exception, SystemExit)
        return result

    return invoke


@pytest.fixture(scope="session")
def ngspice():
    """What a netlist prints as `name = value`, run as a user runs it."""

    def run(file):
        done = subprocess.run(
            ["ngspice", "-b", file.name], cwd=file.parent, capture_output=True, text=True
        )
        printed = re.findall(r"^(\S+)\s*=\s*([-+]?\d\S*)", done.stdout, re.MULTILINE)
        assert printed and "rror" not in done.stderr, done.stdout + done.stderr
        return {name: float(value) for name, value in printed}

    return run


@pytest.fixture(scope="session")
def bsimcmg():
    return BSIM_CMG.compile()[0]


@pytest.fixture(scope="session")
def bsimimg():
    return BSIM_IMG.compile()[0]


@pytest.fixture(scope="session")
def kits():
    if not KITS.is_dir():
        pytest.skip("the open kits are not in ../shared/real")
    return KITS
