"""scemod=1 in ngspice, against 2-D solutions."""

import re
from pathlib import Path

import numpy as np
import pytest

from dgcompact import Device, evaluate
from dgcompact.papers.wang import subthreshold
from dgcompact.papers.wang.channel import Channel
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.solvers.subband_diffusion import Diffusion
from dgcompact.solvers.transistor import Transistor, TransistorSolver
from tests.bench import capacitances, in_ngspice

TCAD = Path(__file__).parents[1] / "data/reference/tcad"
INTRINSIC = 4.6118  # eV: the reference's work function at dphi = 0
PHIT = 0.025852
FIN = {"tsi": 8e-9, "tox": 1e-9}
NP_GATES = {"tsi": 10e-9, "tox": 1.5e-9, "phig": 4.05, "phig2": 5.17}
FDSOI = {"tsi": 7e-9, "tox": 1e-9, "tox2": 25e-9}
CARDS = [("dgsym", FIN), ("dgasym", NP_GATES), ("dgasym", FDSOI)]


def sized(module, card, lengths, **others):
    """A classical device whose gate is so many scale lengths long."""
    device = Device(module, **{"qmmod": 0, **card, **others})
    return device.replace(l=lengths * scale_length(device.film()))


def gain(device):
    return device["u0"] * device["w"] / device["l"]


def simulated(device, vg, vd, vg2):
    return in_ngspice(device, vg, vd, 0, vg2 if device.module == "dgasym" else None).id


def errors(device, vg, found, exact):
    """The largest shift of the subthreshold curve (mV), of its swing (mV/dec), and of the
    on-current (%), which is wherever gm/Id is under 5/V."""
    miss, slope = np.log(found / exact), np.gradient(np.log(exact), vg)
    film = device.film()
    thermal = gain(device) * film.eps_ox * (1 / film.tox + 1 / film.tox2) * PHIT**2
    swings = [1e3 * np.diff(vg) / np.diff(np.log10(current)) for current in (found, exact)]
    parts = (
        1e3 * (miss / slope)[exact < 0.3 * thermal],
        (swings[0] - swings[1])[exact[1:] < 0.05 * thermal],
        100 * np.expm1(miss[slope < 5]),
    )
    return np.array([np.abs(part).max(initial=0) for part in parts])


def reference(name):
    """The device of a reference file, and its transfer curves (vg, vd, vg2, id)."""
    lines = (TCAD / f"{name}.csv").read_text().splitlines()
    header = dict(re.findall(r"(\w+)=(\S+)", lines[1]))
    value = {key: float(text) for key, text in header.items() if key != "gates"}
    card = {"l": value["L_m"], "tsi": value["tsi_m"], "tox": value["tox1_m"], "w": 1, "qmmod": 0}
    card["phig"] = INTRINSIC + value["dphi1_V"]
    if name.startswith("sym"):
        device = Device("dgsym", **card)
    else:
        device = Device("dgasym", tox2=value["tox2_m"], phig2=INTRINSIC + value["dphi2_V"], **card)
    table = np.loadtxt([line for line in lines if not line.startswith("#")][1:], delimiter=",")
    backs = [table[:, 0]] if header["gates"] == "tied" else np.unique(table[:, 1])
    curves = []
    for vd in (0.05, 1.0):
        for back in backs:
            rows = table[(table[:, 2] == vd) & (table[:, 1] == back)]
            rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
            curves.append((rows[:, 0], vd, rows[:, 1], rows[:, 3]))
    return device, curves


def worst(device, curves):
    return np.max([errors(device, c[0], simulated(device, *c[:3]), c[3]) for c in curves], axis=0)


@pytest.mark.parametrize("name", sorted(path.stem for path in TCAD.glob("*.csv")))
def test_the_reference_devices_are_met_with_no_fitting(name):
    device, curves = reference(name)
    lengths = device["l"] / scale_length(device.film())
    limits = (15, 2, 10) if lengths >= 1.9 else (20, 5, 12) if lengths >= 1.4 else (45, 14, 30)
    assert (worst(device, curves) < limits).all()


def test_the_long_channel_alone_misses_them():
    device, curves = reference("sym_tsi10_tox1.5_L40")
    assert (worst(device.replace(scemod=0), curves) > (80, 6, 30)).all()


def two_dimensional(device, vg, vd, vg2):
    transistor = Transistor(device.film(), device["l"], device["nsd"], contact_length=10e-9)
    solver = TransistorSolver(transistor, Diffusion(device["u0"]), quantum=False)
    states = [solver.solve(*bias) for bias in np.broadcast(vg, vd, vg2)]
    return device["w"] * np.array([state.current for state in states])


@pytest.mark.parametrize("name", ["sym_tsi5_tox1_L20", "indep_tsi8_tox1.2-10_L50"])
def test_the_classical_2d_solver_meets_the_reference(name):
    device, curves = reference(name)
    vg, vd, vg2, current = curves[-1]
    found = two_dimensional(device, vg[::4], vd, vg2[::4])
    assert found == pytest.approx(current[::4], rel=0.04, abs=0)  # 1 mV below threshold


@pytest.mark.parametrize(
    ("module", "card", "back"),
    [
        ("dgsym", {"tsi": 3e-9, "tox": 0.7e-9}, None),
        ("dgsym", {"tsi": 16e-9, "tox": 1e-9}, None),
        ("dgsym", {"tsi": 5e-9, "tox": 3e-9}, None),
        ("dgsym", {"tsi": 8e-9, "tox": 4e-9, "epsrox": 22}, None),
        ("dgsym", {**FIN, "nsd": 1e25}, None),
        ("dgsym", {**FIN, "nsd": 5e26}, None),
        ("dgasym", {"tsi": 14e-9, "tox": 1e-9, "tox2": 2e-9, "phig": 4.4, "phig2": 5.0}, None),
        ("dgasym", FDSOI, -1),
        ("dgasym", FDSOI, 1),
        ("dgasym", {"tsi": 10e-9, "tox": 1.5e-9, "tox2": 5e-9}, 0),
    ],
)
def test_other_geometries_are_met_at_two_scale_lengths(module, card, back):
    device = sized(module, card, 2)
    vg = np.linspace(-0.2, 1.2, 15)
    vg2 = vg if back is None else back
    curves = [(vg, vd, vg2, two_dimensional(device, vg, vd, vg2)) for vd in (0.05, 1)]
    assert (worst(device, curves) < (15, 2, 10)).all()


def test_a_thick_buried_oxide_is_followed_down_to_one_scale_length():
    device = sized("dgasym", FDSOI, 1)
    vg = np.linspace(-0.2, 1.2, 15)
    curves = [(vg, vd, 0, two_dimensional(device, vg, vd, 0)) for vd in (0.05, 1)]
    assert (worst(device, curves) < (25, 5, 12)).all()


@pytest.mark.parametrize("module", ["dgsym", "dgasym"])
@pytest.mark.parametrize("epsrox", [1, 3.9, 25, 100])
def test_the_scale_length_is_the_root_of_wangs_eq_5_10(module, epsrox):
    for tsi, tox in [(2e-9, 1e-10), (50e-9, 1e-10), (2e-9, 1e-6), (10e-9, 1e-9), (5e-9, 5e-9)]:
        device = Device(module, tsi=tsi, tox=tox, epsrox=epsrox, qmmod=0)
        found = np.pi / device._model(300).setup["k_mode"]
        assert found == pytest.approx(scale_length(device.film()), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("module", "card"),
    [
        ("dgsym", {"tsi": 4e-9, "tox": 0.6e-9}),
        ("dgsym", {"tsi": 10e-9, "tox": 0.8e-9}),
        ("dgasym", {"tsi": 8e-9, "tox": 1e-9, "phig": 4.5, "phig2": 5.0}),
    ],
)
def test_confinement_adds_the_roll_off_of_schrodingers_equation_in_slices(module, card):
    vg, vd, added = -0.1, 1.0, []
    for qmmod, charge in ((0, subthreshold.classical), (1, subthreshold.sliced)):
        short = sized(module, card, 2, qmmod=qmmod)
        model, exact = [], []
        for device in (short, short.replace(l=1e-5)):
            model.append(simulated(device, vg, vd, vg) / gain(device))
            channel = Channel(device.film(), device["l"], device["nsd"])
            exact.append(subthreshold.drain_current(channel, charge, vg, vd))
        added.append(PHIT * np.log([model[0] / model[1], exact[0] / exact[1]]))
    model, exact = added[1] - added[0]
    assert exact > 4e-3
    assert model == pytest.approx(exact, abs=2.5e-3)


@pytest.mark.parametrize(
    ("module", "card"), [("dgsym", {"tsi": 20e-9, "tox": 3e-9}), ("dgasym", {**FDSOI, "tsi": 2e-8})]
)
def test_ten_micrometres_is_a_long_channel(module, card):
    device = Device(module, l=10e-6, qmmod=1, **card)
    vg, vd = np.linspace(0, 1.5, 11), np.array([[0.05], [1.5]])
    ratio = simulated(device, vg, vd, 0) / simulated(device.replace(scemod=0), vg, vd, 0)
    assert np.abs(ratio - 1).max() < 0.003


@pytest.mark.parametrize(("module", "card"), CARDS)
@pytest.mark.parametrize("lengths", [0.3, 1, 2, 10])
def test_gm_and_gds_are_positive_however_short_the_gate(module, card, lengths):
    vg, vd = np.linspace(-0.4, 1.6, 51), np.array([[0.01], [0.2], [0.5], [0.8], [1.2], [1.6]])
    for temp, vsat in ((77, 0), (300, 0), (300, 1e5), (473, 0)):
        device = sized(module, card, lengths, vsat=vsat)
        for back in (None, 0) if module == "dgasym" else (None,):
            result = evaluate(device, vg, vd, vg2=back, temp=temp)
            gds, gm, _, gm2 = result.conductances[0][:, result.id > 1e-60]
            assert gds.min() > 0
            assert (gm + gm2 if back is None else gm).min() > 0
            assert module == "dgsym" or temp < 300 or gm2.min() > 0


@pytest.mark.parametrize(("module", "card"), CARDS)
@pytest.mark.parametrize("eta0", [1, 3])
def test_the_gummel_test_is_odd_and_a_polynomial_to_rounding(module, card, eta0):
    device = sized(module, card, 1.5, eta0=eta0, vsat=1e5)
    x = np.polynomial.chebyshev.chebpts1(40)
    for vg in (0.1, 0.45, 1.0):
        current = in_ngspice(device, vg, 0.005 * x, -0.005 * x).id
        assert current == pytest.approx(-current[::-1], rel=1e-8, abs=0)
        fit = np.polynomial.Chebyshev.fit(x, current, 16)
        assert np.abs(fit(x) - current).max() < 1e-11 * current.max()


@pytest.mark.parametrize(("module", "card"), CARDS)
def test_fifty_volts_give_finite_values_at_the_ends_of_every_range(module, card):
    vg, vd, vg2 = np.meshgrid(*[[-50, 0.4, 50]] * 3)
    lowest = {"nsd": 1e23, "dvt1": 0.1, "cdsc": 0, "eta0": 0, "pclm": 0, "dvt0": -20}
    highest = {"nsd": 1e28, "dvt1": 10, "cdsc": 20, "eta0": 20, "pclm": 10, "dvt0": 20}
    for settings in ({}, lowest, highest):
        for length, temp in ((1e-9, 77), (20e-9, 473), (1e-2, 77)):
            device = Device(module, l=length, qmmod=0, **card, **settings)
            back = vg2 if module == "dgasym" else None
            result = in_ngspice(device, vg, vd, 0, back, temp=temp, excite=1)
            assert np.isfinite(result.admittance).all(), device
            assert (result.id * vd >= 0).all(), device


def test_equal_tied_gates_are_dgsym_and_swapped_gates_are_a_mirror():
    vg, vd = np.linspace(0, 1.2, 7), np.array([[0.05], [1]])
    tied = [simulated(sized(module, FIN, 1.5), vg, vd, vg) for module in ("dgsym", "dgasym")]
    assert tied[1] == pytest.approx(tied[0], rel=1e-6, abs=0)
    device = sized("dgasym", FDSOI, 1.2, phig=4.4, phig2=4.8)
    mirror = device.replace(tox=25e-9, tox2=1e-9, phig=4.8, phig2=4.4)
    swapped = simulated(mirror, 0.3, vd, vg)
    assert swapped == pytest.approx(simulated(device, vg, vd, 0.3), rel=1e-8, abs=0)


def test_a_p_channel_rolls_off_about_as_much_as_an_n_channel():
    shifts = []
    for sign in (1, -1):
        device = sized("dgsym", FIN, 2, polarity=sign)
        short, long = (in_ngspice(device.replace(scemod=k), 0, sign).id for k in (1, 0))
        shifts.append(PHIT * np.log(short / long))
    assert shifts[0] > 0.08
    assert shifts[1] == pytest.approx(shifts[0], rel=0.1)


@pytest.mark.parametrize(("lengths", "limit"), [(1.9, 0.025), (5, 5e-4), (20, 1e-9)])
def test_the_capacitances_become_reciprocal_as_the_gate_lengthens(lengths, limit):
    device = sized("dgasym", NP_GATES, lengths)
    matrix = capacitances(device, np.linspace(0, 1, 11), 0.0, 0.0, np.array([[0.0], [1.0]]))
    assert np.abs(matrix - matrix.swapaxes(0, 1)).max() < limit * np.abs(matrix).max()


def figures(**multipliers):
    """Roll-off, DIBL and the swing's excess, in volts, and gds/Id in saturation."""
    device = sized("dgsym", FIN, 2.5, **multipliers)
    vg, vd = [0.35, 0.35, 0.1, 1.0, 1.0], [0.01, 1, 0.01, 1, 1.1]
    short, long = (in_ngspice(device.replace(scemod=k), vg, vd).id for k in (1, 0))
    low, high, off, on, further = PHIT * np.log(short / long)
    return np.array([low, high - low, off - low, (further - on) / (0.1 * PHIT)])


@pytest.mark.parametrize(
    ("name", "moved", "unmoved"),
    [("dvt0", [0], [1, 2]), ("eta0", [1], [0, 2]), ("cdsc", [1, 2], []), ("pclm", [3], [1, 2])],
)
def test_each_multiplier_moves_its_own_figure(name, moved, unmoved):
    base = {} if name == "pclm" else {"pclm": 0}  # the effective length adds roll-off too
    ratios = figures(**base, **{name: 2}) / figures(**base)
    assert (ratios[moved] > 1.3).all()
    assert ratios[unmoved] == pytest.approx(1, abs=0.12)


def test_dvt1_acts_as_a_longer_gate():
    stretched, longer = sized("dgsym", FIN, 2, dvt1=1.5), sized("dgsym", FIN, 3)
    vg = np.linspace(0, 1, 5)
    found, expected = (in_ngspice(d, vg, 1).id / gain(d) for d in (stretched, longer))
    assert found == pytest.approx(expected, rel=1e-4, abs=0)
