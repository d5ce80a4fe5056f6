"""Netlists as people write them, changed by a sweep and run in real ngspice."""

import shutil
import subprocess

import numpy as np
import pytest

from dgcompact import Device, evaluate
from dgcompact.errors import DgcompactError
from dgcompact.spice.modules import compiled
from dgcompact.sweep import source
from dgcompact.sweep.plan import read_plan
from dgcompact.sweep.study import Study

# Four transistors, two subcircuits deep, each with its own ammeter.
NESTED = """Two pairs
.param lg=30n vdd=0.5 spare=1 film=6n
.MODEL nch dgsym(TSI={film} tox=1n ; the film
+ phig 4.4)
.model idle dgsym tox={spare*1n}
.subckt cell g d params: wide=1u
N1 d g 0 0 NCH l={lg} w = 'wide'
.ends cell
.subckt pair g a b
xa g a cell
xb g b cell wide=2u
.ends
vg vdd 0 0.4
x1 vdd d1 d2 pair
x2 vdd d3 d4 pair
v1 d1 0 {vdd}
v2 d2 0 {vdd}
v3 d3 0 {vdd}
v4 d4 0 {vdd}
.options reltol=1e-9 abstol=1e-20
.temp 50
.control
pre_osdi dgsym.osdi
op
print i(v1) i(v2) i(v3) i(v4)
.endc
.end
"""
PATHS = ("x1.xa.n1", "x1.xb.n1", "x2.xa.n1", "x2.xb.n1")
NOMINAL = {"tsi": 6e-9, "tox": 1e-9, "phig": 4.4, "l": 30e-9}
RESISTOR = "t\n.param r=1k\nv1 a 0 1\nr1 a 0 {r}\n"


def expected_current(index, temp=323.15, vd=0.5, **changes):
    """From the NumPy model, which no netlist is involved in."""
    device = Device("dgsym", **{**NOMINAL, "w": (1e-6, 2e-6)[index % 2], **changes})
    return float(evaluate(device, vg=0.4, vd=vd, temp=temp).id)


def currents(results, sample=0):
    assert results.statuses == {"ok": results.plan.size}, results.outcomes
    return [-results.values[f"i(v{index})"][0, sample] for index in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("settings", "reached", "changes"),
    [
        (["tsi=4n"], (0, 1, 2, 3), {"tsi": 4e-9}),
        (["film=5n", "nch.tsi*=0.9"], (0, 1, 2, 3), {"tsi": 4.5e-9}),
        (["lg=40n", "l+=2n", "vdd=0.2"], (0, 1, 2, 3), {"l": 42e-9, "vd": 0.2}),
        (["temp=125C"], (0, 1, 2, 3), {"temp": 398.15}),
        (["temp+=-30"], (0, 1, 2, 3), {"temp": 293.15}),
        (["x2.phig+=50m", "x2.u0*=2"], (2, 3), {"phig": 4.45, "u0": 0.06}),
        (["x1.xb.n1.qmmod=0"], (1,), {"qmmod": 0}),
        (["*.xa.delvt=30m"], (0, 2), {"delvt": 0.03}),
        (["x2.xa.wide*=3"], (2,), {"w": 3e-6}),
    ],
)
def test_a_name_reaches_its_instances_and_no_others(netlist, simulated, settings, reached, changes):
    expected = [expected_current(i, **(changes if i in reached else {})) for i in range(4)]
    found = currents(simulated(netlist(NESTED), settings=settings))
    assert found == pytest.approx(expected, rel=1e-4)


def test_each_instance_gets_the_mismatch_that_is_listed_on_top_of_the_common_draw(
    netlist, simulated
):
    spreads = {"random": ["tsi=0.3n"], "mismatch": ["tsi=0.2n", "phig=20m", "l=5%"]}
    results = simulated(netlist(NESTED), samples=2, **spreads)
    listed = {row[:3]: row[3] for row in zip(*results.mismatch().values(), strict=True)}
    assert len(set(listed.values())) == 2 * 4 * 3
    for sample, common in enumerate(results.draws["tsi_random"], start=1):
        expected = [
            expected_current(
                index,
                tsi=6e-9 + common + listed[sample, path, "tsi_shift"],
                phig=4.4 + listed[sample, path, "phig_shift"],
                l=30e-9 * listed[sample, path, "l_factor"],
            )
            for index, path in enumerate(PATHS)
        ]
        assert currents(results, sample - 1) == pytest.approx(expected, rel=1e-4)


def test_a_second_gate_that_is_not_on_the_card_is_shifted_from_the_first(netlist, simulated):
    file = netlist("t\n.model a dgasym phig=4.3\nv1 d 0 0.5\nn1 d d 0 d a\n.op\n")
    results = simulated(file, settings=["phig2+=0.1", "phig+=0.1"])
    expected = evaluate(Device("dgasym", phig=4.4, phig2=4.5), vg=0.5, vd=0.5, temp=300.15).id
    assert -results.values["i(v1)"].item() == pytest.approx(float(expected), rel=2e-3)


def test_the_netlist_that_show_prints_gives_the_same_in_plain_ngspice(netlist, command, tmp_path):
    shown = command(netlist(NESTED), "--vary x1.tsi=4n,5n --show 2").stdout
    (tmp_path / "run.cir").write_text(shown)
    output = subprocess.run(["ngspice", "-b", "run.cir"], cwd=tmp_path, capture_output=True).stdout
    current = -float(output.partition(b"i(v1) =")[2].split()[0])
    assert current == pytest.approx(expected_current(0, tsi=5e-9), rel=1e-4)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vary": ["tsii=4n,5n"]}, "matches nothing.*Did you mean tsi"),
        ({"vary": ["tox2=1n,2n"]}, "matches nothing"),
        ({"vary": ["x3.tsi=4n,5n"]}, "no card, subcircuit or instance x3"),
        ({"vary": ["idle.tox=1n,2n"]}, "no card, subcircuit or instance idle"),
        ({"vary": ["spare=1,2"]}, "line 2: nothing uses .param spare"),
        ({"vary": ["vg=0,1"]}, "Did you mean vg.value"),
        ({"vary": ["tsi=4,5"]}, "out of range.*metres"),
        ({"vary": ["x1.tsi=4n,5n", "tsi=6n,7n"]}, "would change nothing"),
        ({"vary": ["tsi=4n,5n"], "corners": ["thin:tsi=3n"]}, "would change nothing"),
        ({"corners": ["ss:lib=ss"]}, "no `.lib FILE SECTION`"),
        ({"mismatch": ["lg=1n"]}, "one value for the whole circuit"),
        ({"mismatch": ["temp=5"]}, "dtemp"),
        ({"mismatch": ["delvt=5%"]}, "delvt is 0"),
        ({"random": ["qmmod=1"]}, "switch"),
        ({"random": ["tsi=0.2"]}, "suffix"),
        ({"samples": 5}, "would be the same"),
    ],
)
def test_a_variation_that_cannot_work_is_refused(netlist, options, message):
    with pytest.raises(DgcompactError, match=message):
        Study(netlist(NESTED), read_plan(**options))


@pytest.mark.parametrize(
    ("old", "new", "options", "message"),
    [
        ("{vdd}", "0.5", {"vary": ["vdd=1,2"]}, "nothing uses"),  # only a node has that name
        ("\nop", "\nset temp=80\nop", {"vary": ["temp=300,350"]}, "line 24: .*undo"),
        ("\nop", "\nalterparam lg=1u\nreset\nop", {"vary": ["lg=20n,30n"]}, "undo"),
        ("\nop", "\naltermod @nch[phig]=4\nop", {"random": ["phig=1m"]}, "undo"),
        ("\nop", "\naltermod nch u0=1\nop", {"mismatch": ["phig=1m"]}, "altermod cannot"),
        ("phig 4.4", "pgih=4.4", {}, "line 3: dgsym has no parameter pgih"),
        (".temp 50", ".model nch dgsym", {"vary": ["phig+=0,1m"]}, "line 21: .*defined twice"),
        ("0 NCH", "0 pch", {}, "line 7: there is no .model pch"),
        ("xa g a cell", "xa g a a pair", {}, "calls itself"),
        (".ends cell", "", {}, "no .ends"),
        (".endc", "", {}, "no .endc"),
        ("\nop", "", {}, "no analysis"),
        ("\nop\nprint", "\ntran 1n 2n\nplot", {}, "no number to collect"),
        (".temp 50", ".include gone.lib", {}, "line 21: there is no file"),
        ("dgsym.osdi", "other.osdi", {}, "no file .*other.osdi"),
    ],
)
def test_a_netlist_that_cannot_work_is_refused(netlist, old, new, options, message):
    with pytest.raises(DgcompactError, match=message):
        Study(netlist(NESTED.replace(old, new)), read_plan(**options)).kits  # noqa: B018


def test_subcircuits_that_multiply_past_the_limit_are_refused(netlist):
    levels = "".join(f".subckt s{n} a\nx1 a s{n + 1}\nx2 a s{n + 1}\n.ends\n" for n in range(40))
    with pytest.raises(DgcompactError, match="100,000 elements"):
        Study(netlist(f"t\n{levels}.subckt s40 a\n.ends\nx1 a s0\n.op\n"), read_plan())


@pytest.mark.parametrize(
    ("ending", "name"),
    [
        (".op\n.end\n", "i(v1)"),
        (".op\n.dc v1 0 2 1\n.MEASURE DC Amps FIND i(v1)\n+ AT=1\n", "amps"),
        (".tran 1n 5n\n.meas tran amps avg i(v1)\n.control\nset noaskquit\n.endc\n", "amps"),
        (
            ".dc v1 0 {2*r/r} 1\n.tran 1n 5n\n.meas dc y find i(v1) at=1\n.meas tran z max v(a)\n",
            "y",
        ),
        (".dc v1 0 2 1\n.control\nrun\nmeas dc amps find i(v1) at=1\nplot i(v1)\n.endc\n", "amps"),
        (".end\n.control\nop\nlet x = i(v1)\necho amps = $&x\nquit\n.endc\n", "amps"),
        (".control\nforeach v 2 1\nalter v1 $v\nop\nprint i(v1)\nend\n.endc\n", "i(v1)#2"),
        (".control\nop\nprint\n+ 0 + i(v1)\nwrdata curve.txt v(a)\n.endc\n", "0 + i(v1)"),
        ("*# op\n*# print i(v1)\n", "i(v1)"),
    ],
)
def test_results_are_collected_however_the_netlist_asks_for_them(netlist, simulated, ending, name):
    file = netlist(RESISTOR + ending)
    results = simulated(file, vary=["r=1k,4k"])
    assert results.statuses == {"ok": 2}, results.outcomes
    assert results.values[name].ravel() == pytest.approx([-1e-3, -0.25e-3])
    assert list(file.parent.iterdir()) == [file]


def test_includes_and_corner_libraries_are_found_from_any_folder(netlist, simulated):
    netlist(".include 'the load.inc'\n.include common/values.inc\n", "parts/all.inc")
    netlist("r1 N$1 0 {ohms*scale} $ the load\n.end\n", "parts/the load.inc")
    netlist(".param scale=2\n", "common/values.inc")
    netlist(".lib tt\n.param ohms=1k\n.endl\n.LIB SS\n.param ohms=5k\n.endl ss\n", "pdk.lib")
    netlist(".lib typical\n.param volts=1\n.endl\n", "supply.lib")
    file = netlist(
        'r1 is a title\r\n.inc parts/all.inc\r\n.lib "pdk.lib" tt\r\n.lib supply.lib typical\r\n'
        "v1 N$1 0 volts\r\n.op\r\n"
    )
    results = simulated(file, corners=["tt", "slow:lib=ss", "both:lib=ss,scale=4,volts=2"])
    assert results.values["i(v1)"].ravel() == pytest.approx([-1 / 2e3, -1 / 10e3, -2 / 20e3])


def test_a_subcircuits_default_is_scaled_from_what_it_means_inside(netlist, simulated):
    file = netlist(
        "t\n.param unit=7\n.subckt load a unit=1k whole={2*unit}\nr1 a 0 {whole}\n.ends\n"
        "v1 a 0 1\nx1 a load unit=5k\n.op\n"
    )
    results = simulated(file, vary=["load.whole*=1,2"])
    assert results.values["i(v1)"].ravel() == pytest.approx([-1e-4, -0.5e-4])


def test_a_users_own_compiled_model_and_its_card_are_swept(netlist, simulated, leaky):
    file = netlist(
        "t\n.model leak leaky g=1m\nv1 a 0 dc 1\nn1 a 0 leak\nr1 a 0 1k\n.op\n"
        ".control\npre_osdi 'my models/leaky.osdi'\n.endc\n"
    )
    (file.parent / "my models").mkdir()
    shutil.copy(leaky, file.parent / "my models/leaky.osdi")
    results = simulated(file, vary=["leak.g*=1,3"], settings=["v1.value=2", "r1.value+=1k"])
    assert results.values["i(v1)"].ravel() == pytest.approx([-3e-3, -7e-3])


def test_a_users_build_of_dgsym_is_loaded_in_place_of_ours(netlist):
    file = netlist(NESTED)
    theirs = compiled("dgsym").read_bytes() + b"an older build"
    (file.parent / "dgsym.osdi").write_bytes(theirs)
    assert Study(file, read_plan()).kits[""].models == (theirs,)


def test_a_data_file_goes_with_the_netlist(netlist, simulated):
    netlist("0 0\n1 4\n", "Wave form.txt")
    file = netlist(
        't\n.param gain=1\na1 %v([a]) wave\n.model wave filesource (file="Wave form.txt"\n'
        "+ amploffset=[0] amplscale=[1])\ne1 b 0 a 0 {gain}\n.tran 0.1 0.9\n"
        ".meas tran half find v(b) at=0.5\n"
    )
    assert simulated(file, vary=["gain=1,3"]).values["half"].ravel() == pytest.approx([2, 6])


def test_the_netlists_own_random_numbers_follow_the_seed(netlist, simulated):
    file = netlist(RESISTOR.replace("r=1k", "r=agauss(1k,100,1)") + ".op\n")
    first, again, other = (simulated(file, samples=4, seed=s).values["i(v1)"] for s in (1, 1, 2))
    assert np.array_equal(first, again)
    assert len({*first.flat, *other.flat}) == 8


@pytest.mark.parametrize("name", source.testbenches())
def test_every_testbench_takes_thickness_work_function_length_and_temperature(name):
    plan = read_plan(vary=["temp=300,350", "l*=1,2"], random=["tsi=0.1n"], mismatch=["phig=5m"])
    study = Study(source.find_netlist(name), plan)
    assert len({study.text(plan.run(number)) for number in (1, 2, 101, 201)}) == 4
