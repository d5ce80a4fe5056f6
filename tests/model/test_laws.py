"""The documented laws, on a short device with the effects on, in ngspice."""

import numpy as np
import pytest

from dgcompact import Device, DgcompactError, evaluate
from dgcompact.physics.constants import EPS0, KB, Q
from dgcompact.spice.modules import compiled, instance_line, model_line
from dgcompact.spice.ngspice import simulate
from scripts.record_release import random_card
from tests.bench import in_ngspice

SHORT = {
    **{"l": 20e-9, "w": 35e-9, "tsi": 6e-9, "tox": 0.8e-9, "phig": 4.4, "u0": 0.025, "ua": 1e-8},
    **{"vsat": 1.1e5, "rdsw": 1.2e-4, "cov": 1e-10, "ud": 0.3, "cit": 1e-3, "nbody": 1e24},
    **{"ute": -1.2, "vte": -0.4, "tbgasub": 4.73e-4, "kf": 2e-25},
}
EVERY_KIND = pytest.mark.parametrize(
    ("module", "revision"), [(m, r) for m in ("dgsym", "dgasym") for r in (1, 2)]
)


@EVERY_KIND
def test_flicker_noise_at_the_gate_is_its_law_at_every_bias(module, revision):
    device = Device(module, revision=revision, **SHORT, rth=0.05, agidl=1e-9, ntnoi=0, m=3)
    law = SHORT["kf"] / ((3.9 * EPS0 / SHORT["tox"]) ** 2 * 2 * 3 * SHORT["w"] * SHORT["l"])
    lines = ["t", model_line("n", device), "vg g 0 0 ac 1", "vd d 0 0", "h1 o 0 vd 1k"]
    lines.append(instance_line("1", ["d", "g", "0", "g"], "n", device))
    biases = [(0.1, 0.7), (0.4, 0.7), (0.8, 0.05), (0.8, 0.8), (0.3, -0.4)]
    for vg, vd in biases:
        commands = [f"alter vg {vg}", f"alter vd {vd}", "noise v(o) vg lin 1 1 1"]
        result = simulate("\n".join(lines), commands, [compiled(module)])
        assert result.analyses[0]["inoise_spectrum"][0] ** 2 == pytest.approx(law, rel=0.01, abs=0)


@EVERY_KIND
def test_thermal_noise_is_4kt_gds_at_rest_and_shot_noise_below_threshold(module, revision):
    device = Device(module, revision=revision, **SHORT)
    rest = in_ngspice(device, [0.0, 0.4, 0.9], 0.0, outputs=["sid", "gds"])
    assert rest.sid == pytest.approx(4 * KB * 300 * rest.gds, rel=0.02, abs=0)
    off = in_ngspice(device, [-0.2, -0.1], 0.7, outputs=["sid"])
    assert off.sid == pytest.approx(2 * Q * off.id, rel=0.05, abs=0)


@EVERY_KIND
def test_rdsw_adds_to_the_resistance_and_the_heat_is_rth_times_the_power(module, revision):
    device = Device(module, revision=revision, **SHORT)
    with_it, without = (in_ngspice(d, 0.9, 1e-4).id for d in (device, device.replace(rdsw=0)))
    assert 1e-4 / with_it - 1e-4 / without == pytest.approx(SHORT["rdsw"] / SHORT["w"], rel=0.05)
    hot = device.replace(rth=0.05)
    lines = ["t", model_line("n", hot), "v1 d 0 0.8", instance_line("1", "dd0d", "n", hot)]
    result = simulate("\n".join([*lines, ".options reltol=1e-9"]), ["op"], [compiled(module)])
    power = -0.8 * result["i(v1)"][0]
    assert result["v(n1#heat)"][0] == pytest.approx(0.05 / SHORT["w"] * power, rel=1e-6)


@EVERY_KIND
def test_delvt_shifts_the_gate_and_overlap_adds_its_capacitance(module, revision):
    device, vg = Device(module, revision=revision, **SHORT), np.array([0.1, 0.5, 0.9])
    plain = in_ngspice(device, vg, 0.6, excite=1)
    assert in_ngspice(device.replace(delvt=0.05), vg + 0.05, 0.6).id == pytest.approx(plain.id)
    more = in_ngspice(device.replace(cov=3e-10), vg, 0.6, excite=1)
    edges = 4 if module == "dgsym" else 2
    added = (more.admittance - plain.admittance)[1].imag
    assert added == pytest.approx(edges * 2e-10 * SHORT["w"], rel=1e-6, abs=0)


@pytest.mark.parametrize("module", ["dgsym", "dgasym"])
def test_no_card_delivers_dc_power_at_any_bias_or_heating(module):
    random, tried = np.random.default_rng(12), 0
    later = {"revision": 2, "lun": 3e-9, "ksativ": 1, "kt1": -0.1, "iimod": 1, "alpha1": 2}
    for _ in range(60):
        card = random_card(random, module) | {
            k: v for k, v in later.items() if random.random() < 0.4
        }
        try:
            model = Device(module, **card)._model(random.uniform(200, 400))
        except DgcompactError:
            continue
        tried += 1
        reach = 10 ** random.uniform(-2, 1.7, 400)
        volts = {node: reach * random.uniform(-1, 1, 400) for node in ("d", "g", "g2")}
        volts |= {
            "s": 0 * reach,
            "heat": random.uniform(-1, 1, 400) * 10 ** random.uniform(0, 4, 400),
        }
        probes = {name: volts.get(node, 0 * reach) for name, node in model.program.probes.items()}
        branches = model.program.currents
        found = model.run(probes, [current.name for current in branches.values()])
        parts = [(volts[a] - volts[b]) * found[i.name] for (a, b), i in branches.items()]
        power = card["polarity"] * np.sum(parts, axis=0)
        assert (power >= -1e-9 * np.abs(parts).max(axis=0) - 1e-60).all(), card
    assert tried > 50


@pytest.mark.parametrize("module", ["dgsym", "dgasym"])
def test_the_outputs_hold_the_whole_capacitance_matrix(module):
    device = Device(module, **SHORT, polarity=-1, m=2)
    nodes = ["d", "g", "s", "g2"][: 3 + (module == "dgasym")]
    bias = -1.3, np.array([-0.5, 0.2])
    shown = in_ngspice(device, *bias, outputs=[f"c{a}{b}" for a in nodes for b in nodes])
    matrix = evaluate(device, *bias).capacitances
    for i, a in enumerate(nodes):
        for j, b in enumerate(nodes):
            expected = matrix[i, j] * (1 if i == j else -1)
            assert getattr(shown, f"c{a}{b}") == pytest.approx(expected, rel=1e-6, abs=1e-24)
