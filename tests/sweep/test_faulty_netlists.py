"""A sweep gives what plain ngspice gives, or it says why not; and no input keeps it reading."""

import shutil
import subprocess
from pathlib import Path

import pytest

from dgcompact import Device, evaluate
from dgcompact.errors import DgcompactError
from dgcompact.netlist import deck
from dgcompact.spice.modules import compiled
from dgcompact.sweep.plan import read_plan
from dgcompact.sweep.study import Study

CASES = Path(__file__).parents[1] / "data/netlists"


def current(**card):
    device = Device(**{"tsi": "5n", "tox": "1n", "phig": 4.45, "l": "20n", "w": "40n", **card})
    return pytest.approx(-float(evaluate(device, vg=0.6, vd=0.5, temp=300.15).id), rel=2e-3)


def test_a_setting_given_twice_is_refused_before_anything_is_written(command, tmp_path):
    result = command(CASES / "setting_twice.cir", "--vary l=20n,30n")
    assert result.exit_code == 1
    assert "setting_twice.cir, line 2: tsi is set twice" in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_warning_comes_once_before_the_runs_and_stands_in_the_report(command, tmp_path):
    said = command(CASES / "subcircuit_m.cir", "--vary l=20n").stderr
    assert said.count("line 8: m=4") == 1
    assert said.index("line 8: m=4") < said.index("Simulating")
    assert "line 8: m=4" in (tmp_path / "out/report.html").read_text()


def test_a_fault_in_a_card_that_nothing_uses_is_only_a_warning(netlist):
    text = (CASES / "option_scale.cir").read_text() + ".model idle dgsym tis=5n\n"
    first, second = Study(netlist(text), read_plan()).warnings
    assert "no parameter tis" in first
    assert "line 2: the option scale" in second


@pytest.mark.parametrize(("fast", "phig"), [(1, 4.45), (0, 4.6)])
def test_a_card_is_changed_in_whichever_branch_of_if_holds(netlist, simulated, fast, phig):
    # The branches differ in which parameters they set, too.
    text = (CASES / "card_in_if.cir").read_text().replace("tsi=5n tox=1n phig=4.45", "phig=4.45")
    changes = [f"fast={fast}", "phig+=-0.1", "tsi+=1n"]
    found = simulated(netlist(text), settings=changes).values["i(vd)"].item()
    assert found == current(phig=phig - 0.1, tsi="11n" if fast else "6n")


def test_subcircuits_between_which_if_chooses_are_not_half_changed(netlist):
    cell = ".subckt cell d\nn1 d d 0 0 n l=20n\n.ends\n"
    file = netlist(f"t\n.model n dgsym\n.if (0)\n{cell}.else\n{cell}.endif\nx1 d cell\n.op\n")
    Study(file, read_plan())
    with pytest.raises(DgcompactError, match="if chooses between subcircuits"):
        Study(file, read_plan(vary=["l=30n"]))


@pytest.mark.parametrize("corner", ["tt", "tt:lib=TT.mod"])
def test_a_section_may_have_a_dot_in_its_name(simulated, corner):
    results = simulated(CASES / "dotted_section.cir", corners=[corner], vary=["tsi=6n"])
    assert results.values["i(vd)"].item() == current(tsi="6n")


def test_files_are_found_through_the_environment(netlist, simulated, leaky, monkeypatch):
    folder = netlist(".model leak leaky g=1m\n", "kit/card.inc").parent
    netlist("v1 a 0 1\n", "kit/supply.inc")
    shutil.copy(leaky, folder / "leaky.osdi")
    for variable in ("NGSPICE_OSDI_DIR", "NGSPICE_INPUT_DIR", "KIT"):
        monkeypatch.setenv(variable, str(folder))
    file = netlist(
        't\n.inc card.inc\n.inc "$KIT/supply.inc" $ volts\nn1 a 0 leak\n.op\n'
        ".control\npre_osdi leaky.osdi\n.endc\n"
    )
    assert simulated(file, vary=["g=2m"]).values["i(v1)"].item() == pytest.approx(-2e-3)


def test_the_ngbehavior_of_a_spiceinit_is_warned_of(netlist, simulated, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    file = netlist((CASES / "spiceinit_mode.cir").read_text())
    shutil.copy(compiled("dgsym"), file.parent)
    assert Study(file, read_plan()).warnings == []
    netlist("* for the kit\nset num_threads=1\nset ngbehavior=hsa\n", ".spiceinit")
    plain = subprocess.run(["ngspice", "-b", file.name], cwd=file.parent, capture_output=True)
    assert b"i(vd) = -3.00000e-04" in plain.stdout
    results = simulated(file)
    assert results.values["i(vd)"].item() == pytest.approx(-1.5e-4, rel=1e-3)
    assert ".spiceinit, line 3" in results.warnings()[0]
    assert "ngbehavior=hsa" in results.warnings()[0]


@pytest.mark.parametrize(
    ("head", "unit", "count", "message"),
    [
        ("", ".control\n", 40_000, "line 2: .control has no .endc"),
        ("r1 a 0 ", "{", 200_000, "line 2: a line may have 100,000 characters"),
        ("r1 a 0\n", "+" + "{" * 1000 + "\n", 200, "line 2: a `{` has no `}`"),
        (".model n dgsym tsi=\n", "+" + "{" * 1000 + "\n", 200, None),
        ("", "r1 a 0 1\n", 2_500_000, "more than 2,000,000 lines"),
        ("", "r1 a 0 1\n", 100_001, "100,000 elements"),
        ("", "*" * 999 + "\n", deck.MOST_BYTES // 1000, "more than 50,000,000 bytes"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_input_past_a_limit_is_refused(netlist, head, unit, count, message):
    with pytest.raises(DgcompactError, match=message):
        Study(netlist(f"t\n{head}{unit * count}"), read_plan())
