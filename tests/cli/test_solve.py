"""`dgcompact solve` as a user runs it."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import simpson
from typer.testing import CliRunner

from dgcompact.cli.main import create_app
from dgcompact.papers.wang import taur
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film
from dgcompact.solvers.reference_curves import stored_curves

DATA = Path(__file__).parents[1] / "data"
CARDS = """
.lib slow
.model nch dgsym tsi=8n tox=1n phig=4.7
.model pch dgsym tsi=8n tox=1.5n phig=4.7 polarity=-1 u0=0.01
.model bad dgsym tsii=5n
.endl
.lib fast
.model pch dgsym tsi=9n polarity=-1
.endl
"""


def run(folder, flags, *more):
    return CliRunner().invoke(create_app(), ["solve", "-o", str(folder), *flags.split(), *more])


def solved(folder, flags, *more):
    result = run(folder, flags, *more)
    assert result.exit_code == 0, result.output
    return folder


def table(path):
    header, *rows = csv.reader(line for line in path.read_text().splitlines() if line[0] != "#")
    return {
        name: np.array([row[index] for row in rows], dtype=str if name == "valley" else float)
        for index, name in enumerate(header)
    }


def heads(folder):
    return "".join(
        f"{path.name}\n{''.join(path.read_text().splitlines(keepends=True)[:4:3])}"
        for path in sorted(folder.glob("*.csv"))
    )


def reference_charges(name, vg, **device):
    rows = np.genfromtxt(DATA / f"reference/{name}.csv", delimiter=",", names=True)
    for key, value in {"surface": 100, "temp": 300, **device}.items():
        rows = rows[rows[key] == value]
    return [rows["qi"][np.isclose(rows["vg1"], v)].item() for v in vg]


@pytest.fixture(scope="module")
def thin(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solve") / "my film µ"
    return solved(folder, "--tsi 5n --tox 1n --vg 0:1:0.2 --at 0.8")


@pytest.fixture
def cards(tmp_path):
    path = tmp_path / "my cards.lib"
    path.write_text(CARDS)
    return str(path)


def test_the_charge_is_the_reference_solvers(thin):
    qv = table(thin / "qv.csv")
    assert list(qv["vg"]) == [0, 0.2, 0.4, 0.6, 0.8, 1]
    expected = reference_charges("film_symmetric", qv["vg"], tsi=5e-9, tox1=1e-9)
    np.testing.assert_allclose(qv["qi"], expected, rtol=2e-3)


def test_subbands_profiles_and_waves_add_up_to_the_charge(thin):
    charge = table(thin / "qv.csv")["qi"][4]
    levels, profiles, waves = (table(thin / f"{n}.csv") for n in ("subbands", "profiles", "waves"))
    level_at, point_at = levels["vg"] == 0.8, profiles["vg"] == 0.8
    assert levels["charge"][level_at].sum() == pytest.approx(charge, rel=1e-3)
    density = profiles["density"][point_at]
    assert Q * simpson(density, x=profiles["x"][point_at]) == pytest.approx(charge, rel=1e-2)
    rows = zip(*(levels[name][level_at] for name in ("valley", "level", "charge")), strict=True)
    rebuilt = sum(filled / Q * waves[f"{valley}_{n:.0f}"] ** 2 for valley, n, filled in rows)
    np.testing.assert_allclose(rebuilt, density, atol=1e-3 * density.max())
    assert waves["twofold_1"].min() == 0


def test_the_files_keep_the_format_of_the_stored_sample(thin):
    assert heads(thin) == (DATA / "solve_format_1.txt").read_text()
    for name in ("film", "qv_cv", "iv"):
        assert (thin / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_a_classical_p_card_with_changes_gives_taurs_curves(tmp_path, cards):
    (tmp_path / "subbands.csv").write_text("left over")
    flags = "--model PCH --section slow --tsi 6n --set l=2u --set nfin=3 --classical --vch -0.1"
    solved(tmp_path, flags, "--card", cards)
    film = Film.symmetric(6e-9, 1.5e-9, phig=4.7, polarity=-1)
    cv = table(tmp_path / "cv.csv")
    assert (cv["vg"].min(), cv["vg"].max()) == (-1.2, 0)
    np.testing.assert_allclose(cv["cgg"], taur.capacitance(film, cv["vg"] + 0.1), rtol=1e-6)
    for name in ("id_vg", "id_vd"):
        iv = table(tmp_path / f"{name}.csv")
        expected = 0.01 * 3 / 2 * taur.drain_current(film, iv["vg"], iv["vd"])
        np.testing.assert_allclose(iv["id"], expected, rtol=5e-5)
        assert iv["id"].min() < -1e-5
    assert len(table(tmp_path / "subbands.csv")["energy"]) == 0


def test_a_second_work_function_makes_the_gates_unequal(tmp_path):
    solved(tmp_path, "--tsi 5n --set phig=4.05 --set phig2=5.17 --vg 0.6,0 --vd 50m")
    expected = reference_charges("film_asymmetric", [0, 0.6], tsi=5e-9, tox2=1e-9, phig2=5.17)
    np.testing.assert_allclose(table(tmp_path / "qv.csv")["qi"], expected, rtol=2e-3)


def test_a_held_back_gate_lowers_the_slope_by_the_capacitive_divider(tmp_path):
    solved(tmp_path, "--tsi 3n --set tox2=4n --vg2 -0.1 --vg 0:-0.2:0.2 --vd 1 --temp 350")
    iv = table(tmp_path / "id_vg.csv")
    assert list(iv["vg2"]) == [-0.1, -0.1]
    share = (4 + 1 / 2) / (1 + 1 + 4)  # of gate 1 at the film's centre, in oxide thickness
    phit = Film.symmetric(3e-9, 1e-9, temp=350).phit
    assert math.log(iv["id"][1] / iv["id"][0]) == pytest.approx(0.2 * share / phit, rel=0.01)


def test_a_fin_is_solved_in_two_dimensions_and_a_top_gate_adds_charge(tmp_path):
    flags = "--tsi 4n --fin-height 4n --vg 1 --classical"
    double, tri = (
        table(solved(tmp_path, f"{flags} --gates {gates}") / "fin_cv.csv")["qi"].item()
        for gates in ("double", "tri")
    )
    assert double == pytest.approx(4e-9 * taur.charge(Film.symmetric(4e-9, 1e-9), 1.0), rel=0.3)
    assert tri > 1.2 * double


def test_a_ballistic_transistor_meets_the_table_and_keeps_its_format(tmp_path):
    card = "--tsi 3n --tox 0.8n --set l=10n --set phig=4.5 --set nsd=2e26 --set nfin=2"
    solved(tmp_path, f"{card} --transport ballistic --vg 0.6,0.8 --vd 0.7")
    (stored,) = (each for each in stored_curves("ballistic") if each.card["l"] == 10e-9)
    current, charge = 2e-6 * stored.current[2, 8], 2e-6 * stored.qg1[2, 8]
    curves, inside = table(tmp_path / "transistor.csv"), table(tmp_path / "channel.csv")
    assert [curves["id"][1], curves["qg1"][1]] == pytest.approx([current, charge], 0.03, abs=0)
    source = (inside["vg"] == 0.8) & (inside["x"] == inside["x"].min())
    assert inside["charge"][source].sum() == pytest.approx(Q * 2e26 * 3e-9, rel=0.02)
    assert heads(tmp_path) == (DATA / "solve_transistor_format_1.txt").read_text()
    for name in ("transistor", "channel"):
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")


def test_a_p_transistor_with_a_held_gate_is_slower_with_scattering(tmp_path):
    flags = "--tsi 3n --set l=20n --set polarity=-1 --vg -1.2 --vg2 -0.5 --vd 0,-0.1 --transport"
    diffusive, scattering = (
        table(solved(tmp_path, flags, name) / "transistor.csv")["id"]
        for name in ("diffusive", "scattering")
    )
    assert diffusive[0] == scattering[0] == 0
    assert diffusive[1] < 2 * scattering[1] < 0.3 * diffusive[1]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tsi -5n", "tsi=-5e-09 is out of range"),
        ("--tsi 5", "write 5n"),
        ("--tsi 5n --set tsi=6n", "two different values"),
        ("--set tsii=5n", "Did you mean tsi?"),
        ("--temp 27", "Give kelvin"),
        ("--temp warm", "--temp: 'warm' is not a number"),
        ("--vg 0:1", "START:STOP:STEP"),
        ("--vg 0:1:0", "START:STOP:STEP"),
        ("--vg 0:1:1e-300", "more than 1001 points"),
        ("--vd 0:1:10m", "more than 21 points"),
        ("--vg2 1k", "past the limit"),
        ("--model nch", "--card"),
        ("--card nowhere.lib", "nowhere.lib"),
        ("--fin-height -7n", "height"),
        ("--gates tri", "--fin-height"),
        ("--fin-height 7n --vg2 0", "--vg2 does not apply"),
        ("--fin-height 7n --transport ballistic", "--transport does not apply"),
        ("--transport ballistic", "too long for waves"),
        ("--transport scattering --classical", "no subbands"),
        ("--transport diffusive --vch 0", "--vch does not apply"),
        ("--transport diffusive --set barrier=3.1", "leave barrier at 0"),
        ("--transport diffusive --vg 0:1:1m", "2002 points"),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(tmp_path, flags, message):
    result = run(tmp_path / "out", flags)
    assert result.exit_code == 1
    assert message in result.output
    assert not (tmp_path / "out").exists()


def test_a_fault_on_a_card_names_its_line(tmp_path, cards):
    result = run(tmp_path, "--model bad --section slow", "--card", cards)
    assert "my cards.lib, line 5: dgsym has no parameter 'tsii'" in result.output


def test_a_file_in_the_folders_place_is_refused_before_the_work(cards):
    result = run(cards, "")
    assert result.output.startswith("error: Cannot write in the folder")
