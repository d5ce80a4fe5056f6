import numpy as np
import pytest

from dgcompact.errors import DgcompactError
from dgcompact.physics.film import Film
from dgcompact.report.fin import write_fin_results

FILM = Film.symmetric(5e-9, 1e-9)


def table(path):
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    return np.genfromtxt(lines, delimiter=",", names=True)


def test_the_files_of_a_fin_agree_with_each_other(tmp_path):
    written = write_fin_results(FILM, 8e-9, True, np.linspace(0.4, 1.2, 17), tmp_path)
    assert sorted(written) == sorted(tmp_path.iterdir())
    curves, profile = table(tmp_path / "fin_cv.csv"), table(tmp_path / "fin_profile.csv")
    gained = np.trapezoid(curves["cgg"], curves["vg"])
    assert gained / np.ptp(curves["qi"]) == pytest.approx(1, rel=0.01)
    x, y = np.unique(profile["x"]), np.unique(profile["y"])
    carriers = np.trapezoid(np.trapezoid(profile["density"].reshape(len(x), -1), y), x)
    assert 1.602e-19 * carriers / curves["qi"][-1] == pytest.approx(1, rel=0.02)
    assert "w=9.5n tsi=3.81n" in (tmp_path / "fin_cv.csv").read_text()


def test_a_refused_fin_writes_nothing(tmp_path):
    with pytest.raises(DgcompactError, match="gate voltages"):
        write_fin_results(FILM, 8e-9, True, np.zeros(5000), tmp_path / "out")
    with pytest.raises(DgcompactError, match="100 nm"):
        write_fin_results(FILM, 1e-6, True, np.zeros(1), tmp_path / "out")
    assert not list(tmp_path.iterdir())
