import numpy as np
import pytest
from typer.testing import CliRunner

from dgcompact.cli.main import create_app


def solve(folder, flags):
    words = ["solve", "-o", str(folder), "--tsi", "5n", "--gates", "tri", *flags.split()]
    return CliRunner().invoke(create_app(), words, catch_exceptions=False)


def table(path):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return np.genfromtxt(lines, delimiter=",", names=True)


def test_the_files_of_a_fin_agree_with_each_other(tmp_path):
    assert solve(tmp_path, "--fin-height 8n --vg 0.4:1.2:0.05").exit_code == 0
    curves, profile = table(tmp_path / "fin_cv.csv"), table(tmp_path / "fin_profile.csv")
    gained = np.trapezoid(curves["cgg"], curves["vg"])
    assert gained / np.ptp(curves["qi"]) == pytest.approx(1, rel=0.01)
    x, y = np.unique(profile["x"]), np.unique(profile["y"])
    carriers = np.trapezoid(np.trapezoid(profile["density"].reshape(len(x), -1), y), x)
    assert 1.602e-19 * carriers / curves["qi"][-1] == pytest.approx(1, rel=0.02)
    assert "w=9.5n tsi=3.81n" in (tmp_path / "fin_cv.csv").read_text()


def test_a_refused_fin_writes_nothing(tmp_path):
    assert "more than" in solve(tmp_path / "out", "--fin-height 8n --vg 0:5:1m").stderr
    assert "100 nm" in solve(tmp_path / "out", "--fin-height 1u").stderr
    assert not list(tmp_path.iterdir())
