"""Settings and fixtures for the whole suite."""

import os
import platform
from pathlib import Path

import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"
threadpool_limits(1)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session")
def ngspice39():
    """Debian 12's ngspice, which has no OSDI, as `make test` unpacks it."""
    program = ROOT / ".tools/ngspice39/ngspice"
    if not program.is_file():
        system = platform.freedesktop_os_release()
        if system["ID"] != "debian" or system.get("VERSION_ID") not in ("12", "13"):
            pytest.skip("Debian 12's ngspice 39 is set up on Debian 12 and 13 only")
        pytest.fail("ngspice 39 is not unpacked: run `scripts/setup.sh test`")
    return program


@pytest.fixture(scope="session")
def leaky_source():
    """Verilog-A of a two-terminal conductance `g` with a capacitance `c`."""
    return (ROOT / "tests/data/toolchain/leaky.va").read_text()


@pytest.fixture(scope="session")
def leaky(leaky_source):
    """That module, compiled."""
    from dgcompact.codegen.compiler import compile_veriloga

    return compile_veriloga(leaky_source, "leaky")
