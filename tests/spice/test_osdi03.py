"""The OSDI 0.3 copies, in an ngspice that loads nothing newer."""

import ctypes.util
import re
import shutil
import struct
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

from dgcompact.cli.main import create_app
from dgcompact.codegen.compiler import compile_veriloga
from dgcompact.codegen.veriloga import veriloga
from dgcompact.resources import shipped
from dgcompact.spice.batch import run_batch
from dgcompact.spice.build import build
from dgcompact.spice.modules import compiled
from dgcompact.spice.ngspice import simulate
from dgcompact.spice.osdi03 import UnknownLayoutError, converted
from dgcompact.spice.testbenches import run_netlist

LEAKY = "t\nv1 a 0 2\nn1 a 0 m\n.model m leaky g=3"
VERSION = struct.pack("<4I", 1, 0, 5, 360)  # modules, major, minor, bytes of a descriptor


def older(original, copy):
    """Real ngspice, which now misses the mark of a newer model and takes its 0.3 path."""
    copy.write_bytes(
        Path(original).read_bytes().replace(b"OSDI_DESCRIPTOR_S", b"OSDI_DESCRIPTOR_X")
    )
    copy.chmod(0o755)
    return copy


@pytest.fixture(scope="module")
def old_program(tmp_path_factory):
    return older(shutil.which("ngspice"), tmp_path_factory.mktemp("old") / "ngspice")


@pytest.fixture(scope="module")
def old_library(tmp_path_factory):
    name = ctypes.util.find_library("ngspice")
    listing = subprocess.check_output(["/sbin/ldconfig", "-p"], text=True)
    original = re.search(rf"{re.escape(name)} .*=> (.*)", listing)[1]
    return older(original, tmp_path_factory.mktemp("old") / name)


def plain_run(program, folder, netlist):
    done = subprocess.run([program, "-b", netlist], cwd=folder, capture_output=True, text=True)
    return done.stdout + done.stderr


def test_a_folder_built_for_an_old_ngspice_runs_in_it_with_the_same_figures(
    old_program, tmp_path, monkeypatch
):
    new, old = tmp_path / "new", tmp_path / "old"
    assert {"osdi-0.3/dgsym.osdi", "osdi-0.3/dgasym.osdi"} <= set(build(new))
    assert "only supports OSDI v0.3" in plain_run(old_program, new, "idvg.cir")
    expected = {name: run_netlist(new, name).figures for name in ("common_source", "back_bias")}
    monkeypatch.setenv("DGCOMPACT_NGSPICE", str(old_program))
    build(old)
    for name, figures in expected.items():
        output = plain_run(old_program, old, f"{name}.cir")
        printed = {
            key: float(re.search(rf"^{key}\s*=\s*(\S+)", output, re.M)[1]) for key in figures
        }
        assert figures
        assert printed == pytest.approx(figures, rel=1e-6, abs=0)
    assert "pre_osdi ../osdi-0.3/dgasym.osdi" in (old / "xschem/buffer.sch").read_text()


def test_simulations_and_doctor_choose_the_copies_only_when_needed(
    old_program, old_library, leaky, monkeypatch
):
    assert not simulate(LEAKY, ["op"], [leaky]).osdi03
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", str(old_library))
    by_program = run_batch(LEAKY, ["op"], [leaky], program=old_program)
    for result in (simulate(LEAKY, ["op"], [leaky]), by_program):
        assert (result.osdi03, result["i(v1)"][0]) == (True, -6)
    monkeypatch.setenv("DGCOMPACT_NGSPICE", str(old_program))
    doctor = CliRunner().invoke(create_app(), ["doctor"])
    assert (doctor.exit_code, doctor.stdout.count("osdi-0.3/dgsym.osdi")) == (0, 2)


def test_the_netlist_that_a_sweep_shows_runs_in_an_old_ngspice(old_program, tmp_path, monkeypatch):
    monkeypatch.setenv("DGCOMPACT_NGSPICE", str(old_program))
    words = ["sweep", str(shipped("netlists") / "idvg.cir"), "--vary", "lg=20n,30n", "--show", "1"]
    shown = CliRunner().invoke(create_app(), words)
    assert shown.exit_code == 0, shown.output
    (tmp_path / "run.cir").write_text(shown.stdout)
    assert re.search(r"^ion_n\s*=", plain_run(old_program, tmp_path, "run.cir"), re.M)


def test_an_ngspice_that_gives_tnom_in_kelvin_gets_the_same_current(old_program, tmp_path):
    older = tmp_path / "ngspice"
    older.write_bytes(old_program.read_bytes().replace(b"simulatorVersion", b"ximulatorVersion"))
    older.chmod(0o755)

    def current(program, option, card=""):
        lines = f"t\nv1 a 0 1\nn1 a a 0 0 m\n.model m dgsym ute=-1.5 {card}\n.option tnom={option}"
        return run_batch(lines, ["op"], [compiled("dgsym")], program=program)["i(v1)"][0]

    assert current(older, 350) == pytest.approx(current(None, 27, "tnom=76.85"), rel=1e-6)
    assert current(None, 350) == pytest.approx(current(None, 27, "tnom=350"), rel=1e-6)


@pytest.mark.parametrize(("module", "limits"), [("dgsym", 3), ("dgasym", 4)])
def test_each_limit_has_the_spacer_that_an_old_ngspice_needs_to_step_in_time(module, limits):
    """Its estimate of a step's error starts at these states, and reads them as Q and I."""
    descriptor = (ctypes.c_uint32 * 27).in_dll(ctypes.CDLL(compiled(module)), "OSDI_DESCRIPTORS")
    assert descriptor[26] == 2 * limits  # num_states
    assert re.findall(r"= `(SPACER|LIMIT)", veriloga(module)) == ["SPACER", "LIMIT"] * limits


def test_a_copy_of_a_copy_is_the_same_and_runs_in_a_new_ngspice(leaky, tmp_path):
    copy = converted(leaky.read_bytes())
    assert converted(copy) == copy != leaky.read_bytes()
    (tmp_path / "copy.osdi").write_bytes(copy)
    assert simulate(LEAKY, ["op"], [tmp_path / "copy.osdi"])["i(v1)"][0] == -6


@pytest.mark.parametrize(
    ("numbers", "reason"),
    [((1, 0, 6, 360), "version 0.6"), ((1, 1, 4, 360), "version 1.4"), ((1, 0, 5, 368), "begin")],
)
def test_an_unknown_version_or_size_is_refused(leaky, numbers, reason):
    with pytest.raises(UnknownLayoutError, match=reason):
        converted(leaky.read_bytes().replace(VERSION, struct.pack("<4I", *numbers)))


def test_a_descriptor_with_a_field_moved_is_refused(leaky):
    symbols = subprocess.check_output(["nm", "-D", leaky], text=True)
    nodes = int(re.search(r"(\w+) . OSDI_DESCRIPTORS", symbols)[1], 16) + 16
    moved = leaky.read_bytes().replace(struct.pack("<Q", nodes), struct.pack("<Q", nodes + 8))
    with pytest.raises(UnknownLayoutError, match="does not begin"):
        converted(moved)


def test_two_modules_in_a_file_or_no_library_are_refused(leaky_source, leaky):
    second = leaky_source[leaky_source.index("module leaky") :].replace("leaky", "other")
    with pytest.raises(UnknownLayoutError, match="2 modules"):
        converted(compile_veriloga(leaky_source + second, "two").read_bytes())
    for broken in (b"", b"* a netlist", leaky.read_bytes()[:2000]):
        with pytest.raises(UnknownLayoutError, match="ELF"):
            converted(broken)
