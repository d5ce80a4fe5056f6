"""Both ways into real ngspice, against the closed forms of a conductance and a capacitance."""

import logging
import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PySpice.Spice.Netlist import Circuit, SubCircuit

from dgcompact.codegen.compiler import compile_veriloga
from dgcompact.errors import DgcompactError
from dgcompact.spice.batch import run_batch
from dgcompact.spice.job import prepare
from dgcompact.spice.messages import SimulationError, SimulationTimeoutError
from dgcompact.spice.ngspice import attach, run_in_library, simulate


def in_library(netlist, commands=(), osdi=(), folder=None, timeout=None):
    return run_in_library(prepare(netlist, commands, osdi, folder, timeout))


@pytest.fixture(params=[in_library, run_batch])
def run(request):
    return request.param


def bench(card="", extra=""):
    return f"error: a title\nV1 A 0 1 ac 1\nn1 a 0 m\n.model m leaky {card}\n{extra}\n"


def test_a_sweep_comes_back_in_double_precision_under_any_spelling(run, leaky):
    result = run(bench("g=1.23456789012345m"), ["save all @n1[amps]", "dc v1 0 1 0.25"], [leaky])
    expected = 1.23456789012345e-3 * np.linspace(0, 1, 5)
    for name, sign in (("I(V1)", -1), ("v1#branch", -1), ("@n1[amps]", 1)):
        np.testing.assert_allclose(sign * result[name], expected, rtol=1e-14)
    assert set(result.analyses[0]) == {"v-sweep", "a", "v1#branch", "@n1[amps]"}
    assert result.warnings == []


def test_numbered_nodes_and_current_sweeps_keep_their_names(run):
    result = run("t\ni1 0 1 0\nr1 1 0 2", ["dc i1 0 1 1"])
    assert list(result["v(1)"]) == [0, 2]
    assert list(result["i-sweep"]) == [0, 1]


def test_each_analysis_of_a_call_has_its_own_result(run, leaky):
    commands = ["op", "altermod m g=2m", "op", "ac dec 1 1e6 1e8", "tran 1n 5n", "rusage all"]
    result = run(bench(), commands, [leaky])
    before, after, ac, tran = result.analyses
    assert [analysis.kind for analysis in result.analyses] == ["op", "op", "ac", "tran"]
    assert (before["i(v1)"][0], after["i(v1)"][0]) == pytest.approx((-1e-3, -2e-3))
    assert ac["frequency"].dtype == np.float64
    np.testing.assert_allclose(-ac["i(v1)"], 2e-3 + 2j * np.pi * ac["frequency"] * 1e-12)
    assert tran["time"][-1] == pytest.approx(5e-9)
    assert "Transient iterations" in result.output


def test_noise_is_given_by_source(run, leaky):
    netlist = "t\ni1 0 a 1m ac 1\nn1 a 0 m\n.model m leaky c=0"
    spectra, totals = run(netlist, ["noise v(a) i1 lin 3 1 101 1"], [leaky]).analyses
    np.testing.assert_allclose(spectra["onoise_n1_hiss"], 1e-12 / 1e-3)
    np.testing.assert_allclose(totals["onoise_total"], 1e-9 * np.sqrt(100))


@pytest.mark.parametrize("own", [".op", ".control\nop\nquit\n.endc\n.end"])
def test_a_netlist_may_bring_its_own_analysis(run, leaky, own):
    (analysis,) = run(bench(extra=own), osdi=[leaky]).analyses
    assert analysis["i(v1)"][0] == pytest.approx(-1e-3)


def test_a_netlist_may_load_its_own_model(run, leaky):
    netlist = bench("g=2m", f".control\npre_osdi {leaky.name}\nop\n.endc")
    assert run(netlist, folder=leaky.parent)["i(v1)"][0] == pytest.approx(-2e-3)


def test_a_measurement_is_one_number_whatever_its_name(run):
    commands = ["tran 1n 10n", "meas tran error when v(a)=0.5"]
    assert run("t\nv1 a 0 pwl(0 0 10n 1)", commands)["error"] == pytest.approx([5e-9])


@pytest.mark.parametrize(
    ("card", "extra", "command", "reason"),
    [
        ("g=-1", "", "op", "Parameter g is out of bounds"),
        ("refuse=1", "", "op", "told to refuse"),
        ("vmax=2", "", "dc v1 0 3 1", "broke down"),
        ("vmax=2", "v3 c 0 pwl(0 0 10n 5)\nn3 c 0 m", "tran 1n 10n", "Timestep too small"),
        ("", "v2 a 0 2", "op", "singular matrix"),
        ("", "n2 a 0 m zz=1", "op", "unknown parameter"),
        ("", "r1 a 0 {zz}", "op", "Undefined parameter"),
        ("", ".include none.lib", "op", "none.lib"),
        ("", "x1 a 0 absent", "op", "unknown subckt"),
        ("", "", "dc v9 0 1 1", "v9"),
        ("", "", "blah", "no such command"),
        ("", "", "altermod m zz=1", "zz"),
    ],
)
def test_a_failure_carries_its_reason_and_spoils_nothing(run, leaky, card, extra, command, reason):
    with pytest.raises(SimulationError, match=reason):
        run(bench(card, extra), [command], [leaky])
    assert run(bench(), ["op"], [leaky])["i(v1)"][0] == pytest.approx(-1e-3)


def test_a_warning_is_kept_but_is_no_failure(run, leaky):
    assert "(typo)" in " ".join(run(bench("typo=1"), ["op"], [leaky]).warnings)


def test_a_missing_vector_is_named(run, leaky):
    with pytest.raises(DgcompactError, match=r"no vector v\(b\).*v1#branch"):
        run(bench(), ["op"], [leaky])["v(b)"]


def test_neither_options_nor_models_outlive_a_run(run, leaky, leaky_source):
    heated = "t\nv1 a 0 1\nr1 a 0 1 tc1=0.01"
    assert run(heated, ["option temp=127", "op"])["i(v1)"][0] == pytest.approx(-0.5)
    assert run(heated, ["op"])["i(v1)"][0] == pytest.approx(-1)
    namesake = compile_veriloga(leaky_source.replace("g = 1e-3", "g = 7e-3"), "leaky")
    for model, current in ((leaky, -1e-3), (namesake, -7e-3)):
        assert run(bench(), ["op"], [model])["i(v1)"][0] == pytest.approx(current)


def test_a_hang_is_stopped(run, leaky):
    with pytest.raises(SimulationTimeoutError, match=r"0\.3 s"):
        run(bench(), ["save v(a)", "tran 1p 1"], [leaky], timeout=0.3)
    assert run(bench(), ["op"], [leaky])["a"][0] == 1


def test_odd_folder_names_work(run, leaky, tmp_path, monkeypatch):
    folder = tmp_path / "Zoë's $HOME; 模型"
    scratch = tmp_path / "Temp files ä"
    folder.mkdir(), scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    model = shutil.copy(leaky, folder / "My model.osdi")
    (folder / "Cards.lib").write_text(".model m leaky g=3m\n")
    result = run("tïtle\nv1 a 0 1\nn1 a 0 m\n.include Cards.lib", ["op"], [model], folder=folder)
    assert result["i(v1)"][0] == pytest.approx(-3e-3)
    assert not list(scratch.iterdir())


def test_threads_do_not_share_a_simulator(leaky):
    def current(g):
        return -simulate(bench(f"g={g}"), ["op"], [leaky])["i(v1)"][0]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(current, range(1, 7))) == pytest.approx(range(1, 7))


def test_a_crash_of_the_library_is_an_error_and_not_our_end(leaky):
    with pytest.raises(SimulationError, match="crashed"):
        in_library(bench(), ["shell kill -11 $$"], [leaky])
    assert in_library(bench(), ["op"], [leaky])["a"][0] == 1


def test_ngspice_39_runs_plain_circuits_and_explains_why_not_ours(ngspice39, leaky, monkeypatch):
    monkeypatch.setenv("DGCOMPACT_NGSPICE", os.fspath(ngspice39))
    amplifier = "t\nv1 a 0 1\na1 a b amp\n.model amp gain(gain=3)\nr1 b 0 1"  # a code model
    result = simulate(amplifier, ["op", "version"])
    assert "ngspice-39" in result.output
    assert result["v(b)"][0] == pytest.approx(3)
    with pytest.raises(SimulationError, match=r"has no OSDI.*44 or newer"):
        simulate(bench(), ["op"], [leaky])


def test_a_model_of_an_osdi_version_that_ngspice_lacks_gets_the_remedy(run, tmp_path):
    # The smallest file that ngspice reads a version from; no compiler at hand makes a refused one.
    symbols = ["OSDI_VERSION_MAJOR", "OSDI_VERSION_MINOR"]
    assembly = ".data\n" + "".join(f".globl {name}\n{name}: .long 0\n" for name in symbols)
    subprocess.run(["as", "-o", "v.o"], input=assembly.encode(), cwd=tmp_path, check=True)
    subprocess.run(
        ["ld", "-shared", "-znoexecstack", "v.o", "-o", "v.osdi"], cwd=tmp_path, check=True
    )
    with pytest.raises(SimulationError, match=r"OSDI version.*44 or newer"):
        run(bench(), ["op"], [tmp_path / "v.osdi"])


def divider(leaky, card=""):
    cell = SubCircuit("cell", "p")
    cell.raw_spice = f"n1 p 0 m\n.model m leaky {card}\n"
    attach(cell, [leaky])
    circuit = Circuit("divider")
    circuit.subcircuit(cell)
    circuit.V("in", "top", circuit.gnd, "dc 1 ac 1")
    circuit.R(1, "top", "out", 2e3)
    circuit.X(1, "cell", "out")
    return circuit


def test_simulate_takes_a_pyspice_circuit(leaky):
    assert simulate(divider(leaky), ["op"])["v(out)"][0] == pytest.approx(1 / 3)


@pytest.mark.filterwarnings("error::UserWarning")
def test_plain_pyspice_runs_every_analysis_without_complaint(leaky, caplog):
    simulator = divider(leaky).simulator(temperature=25)
    with caplog.at_level(logging.WARNING):
        assert np.array(simulator.operating_point().out) == pytest.approx([1 / 3], rel=1e-12)
        sweep = simulator.dc(Vin=slice(0, 3, 1))
        ac = simulator.ac(
            start_frequency=1e8, stop_frequency=1e9, number_of_points=1, variation="dec"
        )
        transient = simulator.transient(step_time=1e-9, end_time=5e-9)
    np.testing.assert_allclose(np.array(sweep.branches["vin"]), -np.array(sweep.sweep) / 3e3)
    np.testing.assert_allclose(np.array(ac.out), 1 / (3 + 4e-9j * np.pi * np.array(ac.frequency)))
    assert np.array(transient.time)[-1] == pytest.approx(5e-9)
    assert not caplog.records


def test_plain_pyspice_hears_of_real_errors_and_warnings(leaky):
    with pytest.raises(DgcompactError, match="g is out of bounds"):
        divider(leaky, "g=-1").simulator().operating_point()
    with pytest.warns(UserWarning, match="typo"):
        divider(leaky, "typo=1").simulator().operating_point()
