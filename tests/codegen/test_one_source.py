"""The NumPy and Verilog-A printings of the model agree, and the committed copies are current."""

import re
import warnings

import numpy as np
import pytest

from dgcompact import Device, evaluate
from dgcompact.codegen.compiler import compile_veriloga
from dgcompact.codegen.veriloga import veriloga
from scripts.generate import generated
from tests.bench import in_ngspice

EVERYTHING = {
    **{"l": 25e-9, "nfin": 3, "m": 2, "dtemp": 11, "delvt": 0.02, "tsi": 6.3e-9, "surface": 110},
    **{"vsat": 9e4, "ua": 1e-8, "rdsw": 1e-4, "cov": 2e-10, "cif": 1e-10, "agidl": 1e-9},
    **{"ute": -1.2, "vte": -0.3, "tbgasub": 4.73e-4, "nbody": 1e24, "eta0": 1.3, "igmod": 1},
}
CORES = [("dgsym", mode) for mode in range(4)] + [("dgasym", mode) for mode in (0, 1, 3)]


@pytest.mark.parametrize(("module", "qmmod"), CORES)
@pytest.mark.parametrize("sign", [1, -1])
def test_numpy_agrees_with_ngspice(module, qmmod, sign):
    rng = np.random.default_rng(7)
    vg, vd, vs, vg2 = sign * rng.uniform(-0.2, 1.2, (4, 25))
    gates = {"tox2": 9e-9, "phig2": 4.9} if module == "dgasym" else {}
    device = Device(module, qmmod=qmmod, polarity=sign, **EVERYTHING, **gates)
    bias = (vg, vd, vs, vg2 if gates else None)
    printed = evaluate(device, *bias, temp=333)

    def close(simulated, expected, scale):
        assert (np.abs(simulated - expected) <= 1e-8 * np.abs(scale).max(axis=0)).all()

    for j in range(4):
        result = in_ngspice(
            device, *bias, temp=333, excite=j, outputs=printed.outputs if j == 0 else ()
        )
        close(result.currents, printed.currents, printed.currents)
        close(result.admittance.real, printed.conductances[:, j], printed.conductances[:, 1])
        close(result.admittance.imag, printed.capacitances[:, j], printed.capacitances[:, 1])
        for name, values in printed.outputs.items() if j == 0 else ():
            assert getattr(result, name) == pytest.approx(values, rel=1e-7, abs=1e-30), name


@pytest.mark.parametrize("module", ["dgsym", "dgasym"])
def test_the_veriloga_compiles_without_a_warning_and_has_no_loop(module):
    source = veriloga(module)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert compile_veriloga(source, module).stat().st_size > 0
    code = re.sub(r'//.*|"[^"]*"', "", source)
    assert not re.search(r"\b(for|while|repeat)\b|\$table_model", code)


def test_the_committed_veriloga_and_parameter_page_are_current():
    stale = [path.name for path, text in generated().items() if path.read_text("utf-8") != text]
    assert not stale, "run `make generated` and review the diff"
