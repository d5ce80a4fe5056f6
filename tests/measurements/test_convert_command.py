import pytest
import typer
from typer.testing import CliRunner

from dgcompact.cli.convert import convert
from dgcompact.errors import DgcompactError


@pytest.fixture
def run(tmp_path):
    app = typer.Typer()
    app.command()(convert)
    path = tmp_path / "über sweep.txt"
    path.write_text("T = 77 K\nVg;y (nA)\n0;1,5\n0,5;20\n", encoding="utf-16")
    return lambda *flags: CliRunner().invoke(app, [str(path), *flags], catch_exceptions=False)


def test_convert_prints_tidy_csv(run):
    result = run("--column", "id=y", "--bias", "vd=50m")
    assert result.stdout == "# temperature = 77 K\nvg,vd,id\n0.0,0.05,1.5e-09\n0.5,0.05,2e-08\n"
    assert (result.exit_code, result.stderr) == (0, "")


def test_a_missing_bias_is_named_on_stderr_and_not_invented(run):
    result = run("--column", "id=2")
    assert "\nvg,id\n" in result.stdout
    assert "--bias vd=" in result.stderr


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--column", "id"], "expected NAME=HEADER"),
        (["--bias", "vd=high"], "not a voltage"),
        (["--bias", "vd=1", "--bias", "VD=2"], "twice"),
    ],
)
def test_a_malformed_flag_is_refused(run, flags, message):
    with pytest.raises(DgcompactError, match=message):
        run(*flags)
