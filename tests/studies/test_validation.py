import dataclasses
import json
import re
from pathlib import Path

import numpy as np
import pytest

from dgcompact import Device
from dgcompact.studies import drift_diffusion, groups
from dgcompact.studies.comparison import Case, compare, solver_curves

TCAD = Path(__file__).parents[1] / "data/reference/tcad"


@pytest.fixture(scope="module")
def thin():
    return compare(Case(Device("dgsym", tsi=3.7e-9, scemod=0, polarity=-1), 333.0))


def test_the_sweep_runs_from_1e_16_amperes_to_full_on(thin):
    assert -thin.reference.current[1, 0] == pytest.approx(1e-16, rel=0.02, abs=0)
    assert thin.reference.cgg[-1] > 0.6 * 2 * 3.9 * 8.854e-12 / 1e-9 * 1e-12
    assert (np.diff(thin.reference.vg) < 0).all()


def test_the_sweep_finds_the_off_state_under_a_strong_back_bias():
    device = Device("dgasym", qmmod=0, tsi=18e-9, tox=3e-9, tox2=10e-9, phig2=4.05)
    curves = solver_curves(Case(device, 425.0, vg2=3.0))
    assert curves.current[1, 0] == pytest.approx(1e-16, rel=0.02, abs=0)


@pytest.mark.parametrize("quantity", ["current", "cgg"])
@pytest.mark.parametrize("factor", [1.03, np.nan])
def test_one_bad_point_breaks_the_limit(thin, quantity, factor):
    group = groups.own_group(thin.case)[0]
    values = getattr(thin.model, quantity).copy()
    values.flat[-1] *= factor
    spoilt = dataclasses.replace(thin, model=dataclasses.replace(thin.model, **{quantity: values}))
    assert not groups.Outcome(group, [thin]).broken
    assert len(groups.Outcome(group, [thin, spoilt]).broken) == 1


def test_the_seeded_devices_repeat_and_cover_the_promised_range():
    first, second = groups.standard_groups(12), groups.standard_groups(12)
    assert first == second
    for group in first:
        devices = [case.device for case in group.cases]
        assert len({(each["polarity"], each["surface"]) for each in devices}) == 4
        thicknesses = sorted(each["tsi"] for each in devices)
        assert 3e-9 <= thicknesses[0] < 3.6e-9
        assert 17e-9 < thicknesses[-1] <= 20e-9
    held = [case.vg2 for case in first[2].cases if case.vg2 is not None]
    assert len(held) == 8
    assert min(held) < -1 < 1 < max(held)


def test_a_users_device_keeps_its_structure_and_scale_and_loses_the_rest():
    device = Device("dgsym", tsi=4e-9, l=20e-9, nfin=3, m=2, u0=0.01, delvt=0.1, vsat=1e5, cov=0)
    group, left_out = groups.own_group(Case(device))
    assert left_out == ["vsat"]
    assert not groups.Outcome(group, [compare(group.cases[0])]).broken


def test_the_shipped_2d_curves_are_those_of_the_reference_files():
    stored = Path(drift_diffusion.__file__).with_name("drift_diffusion.json")
    curves = json.loads(stored.read_text())["curves"]
    assert {curve["device"] for curve in curves} == {file.stem for file in TCAD.glob("*.csv")}
    for curve in curves:
        lines = (TCAD / f"{curve['device']}.csv").read_text().splitlines()
        header, card = dict(re.findall(r"(\w+)=(\S+)", lines[1])), curve["card"]
        card = {"tox2": card["tox"], "phig2": card["phig"]} | card
        given = [card[name] for name in ("l", "tsi", "tox", "tox2")]
        assert given == [float(header[f"{name}_m"]) for name in ("L", "tsi", "tox1", "tox2")]
        offsets = [float(header["dphi1_V"]), float(header["dphi2_V"])]
        assert [card["phig"] - 4.6118, card["phig2"] - 4.6118] == pytest.approx(offsets, abs=1e-9)
        rows = np.loadtxt([line for line in lines if line[0] in "-0123456789"], delimiter=",")
        known = {tuple(row[:3]): row[3] for row in rows}
        for vg, current in zip(curve["vg"], curve["id"], strict=True):
            bias = (vg, vg if curve["vg2"] is None else curve["vg2"], curve["vd"])
            assert current == pytest.approx(known[bias], rel=1e-4, abs=0)


def test_short_channel_errors_measure_a_known_shift_swing_and_gain():
    vg = np.linspace(-0.2, 1.2, 29)
    reference = 1e-6 * 10 ** (np.minimum(vg - 0.6, 0) / 0.07)
    device = Device("dgsym", l=60e-9, tsi=5e-9)

    def transfer(model, device=device):
        return drift_diffusion.Transfer("made up", device, 1.0, vg, reference, model)

    shifted = reference * np.where(vg < 0.6, 10 ** (0.02 / 0.07), 1)
    assert transfer(shifted).errors == pytest.approx([0.02, 0, 0], abs=1e-9)
    steeper = 1.05e-6 * 10 ** (np.minimum(vg - 0.6, 0) / 0.067)
    assert transfer(steeper).errors[1:] == pytest.approx([0.003, 0.05])
    assert transfer(shifted).broken
    assert not transfer(reference).broken
    assert not transfer(shifted, device.replace(l=14e-9)).broken
