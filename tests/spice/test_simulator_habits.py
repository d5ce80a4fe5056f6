"""What ngspice does with `sens`, `temp`, `tnom` and fins, and operating points at the first try."""

import re
import shutil
import subprocess

import pytest

from benchmarks.convergence import analog_circuits, effort, multiplier
from dgcompact import Device, DgcompactError
from dgcompact.resources import shipped
from dgcompact.spice.modules import compiled
from dgcompact.spice.ngspice import simulate

CARDS = (shipped("netlists") / "cards.lib").read_text(encoding="utf-8")
FIN = "tsi=6n tox=0.8n surface=110 nsd=2e26 u0=0.025 ua=1e-8 vsat=1.1e5 rdsw=120u phig=4.39"
WARM = "ute=-1.2 vte=-0.4 tbgasub=4.73e-4"
MODULES = pytest.mark.parametrize("module", ["dgsym", "dgasym"])


def run(line, card="", more="", module="dgsym"):
    netlist = f"t\n.model n {module} {FIN} {WARM} {card}\nv1 d 0 0.7\nn1 d d 0 0 n l=20n {line}"
    return simulate(f"{netlist}\n.options reltol=1e-9\n{more}", ["op"], [compiled(module)])


def current(*arguments, **options):
    return -run(*arguments, **options)["i(v1)"][0]


@MODULES
def test_temp_on_a_line_is_in_celsius(module):
    hot = current("w=35n", more=".temp 125", module=module)
    assert current("w=35n temp=125", more=".temp -40", module=module) == pytest.approx(hot)
    assert current("w=35n", module=module) != pytest.approx(hot, rel=0.01)


def test_python_keeps_temp_for_the_evaluation():
    with pytest.raises(DgcompactError, match="in kelvin where the device is evaluated"):
        Device(temp=125)


def test_option_tnom_serves_a_card_without_its_own():
    stated = current("w=35n", "tnom=85")
    assert current("w=35n", more=".options tnom=85") == pytest.approx(stated)
    assert current("w=35n", "tnom=85", ".options tnom=0") == pytest.approx(stated)
    assert current("w=35n") != pytest.approx(stated, rel=0.01)


def test_hfin_replaces_w_and_fingers_multiply():
    three = current("w=35n nfin=3")
    for line, card in (("nfin=3", "hfin=35n"), ("nfin=3 w=81n hfin=35n", ""), ("nf=3 w=35n", "")):
        result = run(line, card)
        assert -result["i(v1)"][0] == pytest.approx(three)
        assert "warning" not in result.output


def test_fins_of_the_default_width_are_warned_of():
    assert "neither hfin nor w" in run("nfin=3").output
    assert "neither hfin nor w" not in run("nfin=3", "w=1u").output


def test_sens_is_right_and_leaves_a_p_device_as_it_was(tmp_path):
    shutil.copy(compiled("dgsym"), tmp_path)
    circuit = "vdd v 0 -0.8\nvg g 0 -0.4\nr1 v d 10k\nn1 d g 0 0 pch l=20n w=35n nfin=3"
    steps = ["op", "print v(d)", "sens v(d)", "print n1_delvt", "op", "print v(d)"]
    steps += ["alter n1 delvt=1e-5", "op", "print v(d)"]
    control = "\n".join([".control", "pre_osdi dgsym.osdi", "set numdgt=10", *steps, ".endc"])
    (tmp_path / "t.cir").write_text(f"t\n{CARDS}\n{circuit}\n.options reltol=1e-9\n{control}\n")
    done = subprocess.run(["ngspice", "-b", "t.cir"], cwd=tmp_path, capture_output=True, text=True)
    printed = re.findall(r"^(?:v\(d\)|n1_delvt) = (\S+)", done.stdout, re.M)
    before, sensitivity, after, moved = map(float, printed)
    assert after == pytest.approx(before, rel=1e-8)
    assert sensitivity == pytest.approx((moved - before) / 1e-5, rel=1e-3)


def test_a_heated_diode_finds_its_true_operating_point():
    netlist = (
        f"t\n.model n dgsym {FIN} {WARM} rth=0.1\nib 0 a 10u\nn1 a a 0 0 n l=20n w=35n nfin=10"
    )
    result = simulate(netlist, ["op"], [compiled("dgsym")])
    assert result["v(a)"][0] == pytest.approx(0.250, abs=1e-3)
    assert 0 < result["v(n1#heat)"][0] < 1


@MODULES
@pytest.mark.parametrize("extra", ["", "revision=2 rth=0.05"])
def test_current_biased_circuits_converge_at_the_first_try(module, extra):
    runs = [effort(text, compiled(module)) for text in analog_circuits(module, extra)]
    assert sum(found.stepped for found in runs) <= 0.03 * len(runs)
    assert not any(found.singular for found in runs)
    assert max(found.largest for found in runs) < 3


@MODULES
@pytest.mark.parametrize("swapped", [False, True])
def test_a_logic_block_needs_no_gmin_stepping(module, swapped):
    for analysis in ("op", "tran 1p 3p"):
        assert not effort(multiplier(module, 4, 0xB7, swapped), compiled(module), analysis).stepped


@pytest.mark.parametrize("start", ["", "uic"])
def test_the_starting_bias_leaves_no_charge_behind(start):
    netlist = f"t\n.model n dgsym {FIN} cov=0.2n\nn1 0 g 0 0 n l=1u\nr1 g 0 1e12\n.ic v(g)=1.5"
    result = simulate(netlist, [f"tran 1p 20p {start}"], [compiled("dgsym")])
    assert result["v(g)"] == pytest.approx(1.5, rel=1e-3)
