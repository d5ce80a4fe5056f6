"""What every command shares, and `doctor`."""

import importlib.metadata
import os
import signal
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from dgcompact.cli.common import parse_settings, progress
from dgcompact.cli.main import create_app
from dgcompact.errors import DgcompactError
from dgcompact.spice.ngspice import simulate
from dgcompact.spice.tools import osdi_available

DOCTOR = [sys.executable, "-m", "dgcompact", "doctor"]


def invoke(*words):
    return CliRunner().invoke(create_app(), words)


def test_the_version_is_that_of_the_package():
    assert invoke("--version").stdout == f"dgcompact {importlib.metadata.version('dgcompact')}\n"


def test_doctor_is_content_with_a_complete_toolchain():
    result = invoke("doctor")
    assert (result.exit_code, result.stdout.count("runs a compiled model")) == (0, 2)
    assert osdi_available()


def test_doctor_names_every_missing_tool_and_its_remedy(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", "/[bold]absent.so")
    result = invoke("doctor")
    assert result.exit_code == 1
    assert result.stderr.startswith("error: Not ready: linker, ngspice program, ngspice library.")
    for text in ("install binutils", "bookworm-backports", "/[bold]absent.so"):
        assert text in result.stdout
    with pytest.raises(DgcompactError, match="No ngspice shared library"):
        simulate("t\nv1 a 0 1", ["op"])


def test_doctor_finds_out_an_ngspice_without_osdi(ngspice39, monkeypatch):
    monkeypatch.setenv("DGCOMPACT_NGSPICE", str(ngspice39))
    result = invoke("doctor")
    assert result.exit_code == 1
    assert "version 39" in result.stdout
    assert "has no OSDI" in result.stdout
    assert not osdi_available()


def test_a_closed_pipe_ends_in_one_line():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(DOCTOR, stdout=writer, stderr=subprocess.PIPE, text=True)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "error: the output was closed early.\n")


def test_ctrl_c_ends_in_one_line():
    with subprocess.Popen(
        DOCTOR,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONUNBUFFERED": "1"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.wait()) == ("Interrupted.\n", 130)


def test_settings_take_suffixes_and_any_case():
    assert parse_settings(["TSI = 5n", "polarity=-1", "tsi=5e-9"]) == {"tsi": 5e-9, "polarity": -1}


@pytest.mark.parametrize("settings", [["tsi"], ["=1"], ["tsi=thin"], ["tsi=5n", "tsi=6n"]])
def test_a_bad_setting_is_refused(settings):
    with pytest.raises(DgcompactError, match="--set"):
        parse_settings(settings)


def test_progress_speaks_on_stderr_when_there_is_no_terminal(capsys):
    assert list(progress(range(3), "Fitting [/x]")) == [0, 1, 2]
    assert capsys.readouterr() == ("", "Fitting [/x] ...\n")
