"""Other labs' devices with only the geometry given, judged in ngspice on biases not fitted."""

import numpy as np
import pytest

from dgcompact import read_measurement
from dgcompact.fit.extract import fit_card
from tests.bench import in_ngspice

TCAD = {"tsi": "11.4n", "w": "46n", "tox": "0.8n", "nbody": 6e24}
MEASURED = {"tsi": "40n", "w": "45n", "nfin": 200, "tox": "0.9n"}
TCAD_LENGTHS = {"0.02": 20e-9, "0.05": 50e-9, "0.25": 250e-9, "1.0": 1e-6}


def errors(device, files, floor=0.0):
    """Rms error above 100 nA W/L, and in decades above the floor, over each file's gate sweep."""
    ratios, on = [], []
    for columns in (read_measurement(file).columns for file in files):
        kept = np.isclose(columns["vd"], columns["vd"][-1]) & (np.abs(columns["id"]) > floor)
        vg, vd, current = (columns[name][kept] for name in ("vg", "vd", "id"))
        ratios += list(in_ngspice(device, vg, vd, temp=300.15).id / current)
        on += list(np.abs(current) > 1e-7 * 2 * device["w"] * device["nfin"] / device["l"])
    ratios = np.array(ratios)
    return np.sqrt(np.mean((ratios[on] - 1) ** 2)), np.sqrt(np.mean(np.log10(ratios) ** 2))


@pytest.mark.parametrize(
    ("length", "held_out"), [*((length, "0.43") for length in TCAD_LENGTHS), ("0.02", "0.86")]
)
def test_a_simulated_finfet_is_predicted_at_another_drain_bias(real, length, held_out):
    files = real(f"finfet_tcad/*Lg{length}H*")
    unseen = [file for file in files if file.name.endswith(held_out)]
    fit = fit_card([file for file in files if file not in unseen], l=TCAD_LENGTHS[length], **TCAD)
    on, decades = errors(fit.device, unseen)
    assert on < 0.03
    assert decades < 0.06


@pytest.mark.parametrize(
    ("length", "millivolts"), [(70, (50, 500, 950)), (70, (50, 300, 700)), (100, (50, 500))]
)
def test_a_measured_p_finfet_is_predicted_at_other_drain_biases(real, length, millivolts):
    files = real(f"pfinfet_measured/*_{length}nm*")
    seen = [file for file in files if file.stem.endswith(tuple(f"_{v}mV" for v in millivolts))]
    fit = fit_card(seen, l=f"{length}n", **MEASURED)
    on, decades = errors(fit.device, [file for file in files if file not in seen], floor=2e-11)
    assert on < 0.03
    assert decades < 0.06
    assert fit.device["igmod"] == 1


def test_one_card_holds_four_lengths(real):
    files = {length: real(f"finfet_tcad/*Lg{text}H*") for text, length in TCAD_LENGTHS.items()}
    fit = fit_card([(file, {"l": length}) for length in files for file in files[length]], **TCAD)
    for length, own in files.items():
        assert errors(fit.device.replace(l=length), own)[0] < 0.05


def test_a_nanosheet_gets_its_gate_capacitance(real):
    geometry = {"l": "14n", "w": "1u", "nfin": 2, "tsi": "7n", "tox": "0.91n"}
    fit = fit_card(real("dg_nanosheet_tcad/*.plt"), **geometry)
    data = read_measurement(*real("dg_nanosheet_tcad/*ac_des.plt")).columns
    cgg = in_ngspice(fit.device, data["vg"], 0, temp=300.15, outputs=["cgg"]).cgg
    worst = np.abs(cgg - data["cgg"]).max() / data["cgg"].max()
    assert worst < 0.05
    assert fit.errors["c_peak"] == pytest.approx(worst, rel=0.01)
