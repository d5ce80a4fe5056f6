"""`dgcompact check`. What it says of ngspice is itself tried in ngspice."""

import re
import subprocess

import pytest
from typer.testing import CliRunner

from dgcompact.cli.main import create_app
from dgcompact.netlist.checks import check_file
from dgcompact.netlist.lines import MODULES
from dgcompact.netlist.usage import declared
from dgcompact.resources import shipped
from dgcompact.spice.messages import SimulationError
from dgcompact.spice.modules import compiled
from dgcompact.spice.ngspice import simulate

SOUND = """A fin (of 20 nm)
.model nch dgsym tsi=5n phig=4.45eV
vd d 0 0.5
n1 d d 0 0 nch l=20n
* more
.control
op
* command
.endc
"""


def found(write, text):
    return [f"{each.statement.line}: {each.message}" for each in check_file(write(text, "a.cir"))]


def current(text):
    return simulate(text, ["op"], [compiled("dgsym")])["i(vd)"][0]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("tsi=5n", "tis=5n", "2: dgsym has no parameter tis. Did you mean tsi"),
        ("tsi=5n", "tox2=5n", "2: .*tox2; dgasym has"),
        ("tsi=5n", "tsi=5n\n+ TSI=8n", "2: tsi is set twice"),
        ("tsi=5n", "type=-1 polarity=1", "2: polarity is set twice"),
        ("tsi=5n", "qmmod=0.6", "2: qmmod=0.6 is out of range"),
        ("tsi=5n", "m=2", "2: ngspice ignores m on a card"),
        ("tsi=5n", "rsw=60u", "2: rsw and rdw act only with rdsmod=1"),
        ("dgsym ", "dgsym(", "2: ngspice drops tsi"),
        ("\nvd", "\ntox=1n\nvd", "3: .*must start with"),
        ("l=20n", "l=20n l=30n", "4: l is set twice"),
        ("l=20n", "l=20", "4: l=20 is out of range"),
        ("l=20n", "nfins=2", "4: .*Did you mean nfin"),
        ("l=20n", "phig=4.4", "4: phig belongs on the card"),
        ("l=20n", "l={1mil}", "4: l: .*milli"),
        ("l=20n", "(l=20n)", "4: parentheses"),
        ("n1 d d 0 0", "n1 (d d 0 0)", "4: parentheses"),
        ("n1 d d 0 0", "n1(d d 0 0)", "4: parentheses"),
        ("n1 d d 0 0", "n1 d, d, 0, 0", "4: .*commas"),
        ("n1 d d 0 0", "n1 d d", "4: dgsym takes the nodes d g s b"),
        ("n1 d", "m1 d", "4: .*starts with n"),
        ("0 nch", "0 nhc", "4: there is no .model nhc"),
        ("* more", ".model nch dgsym tsi=6n", "5: the card nch is defined twice.*line 2"),
        ("* more", ".model idle dgasym pihg=4", "5: .*Did you mean phig"),
        ("* more", ".OPTIONS reltol=1e-4 SCALE = 1u", "5: the option scale"),
        ("* more", ".disto dec 1 1k 1meg", "5: disto"),
        ("* more", ".if (0)\n.param r=1\n.endif\nr1 d 0 {r}", "6: .*whether its .if holds"),
        ("* more", ".param q=1 r = 1 + 2\nr1 d 0 {r}", "5: r: .*no further than 1"),
        ("* more", "r1 d 0 {1k", "5: a `{` has no `}`"),
        ("* more", ".subckt s a wn=1u\nn1 a a 0 0 nch w={wn}\n.ends\nx1 d s wm=2u", "8: s has no"),
        ("* command", "option scale=2", "8: the option scale"),
        ("* command", "disto dec 1 1k 1meg", "8: disto"),
        ("* command", "altermod nch tsi=6n", "8: altermod nch cannot change tsi"),
        ("* command", "altermod @n1[l] = 30n", "8: altermod n1 cannot change l"),
        ("* command", "alter nch w=2u", "8: alter nch cannot change w"),
        ("* command", "alter @n1[phig]=4.4", "8: alter cannot change phig"),
        ("* command", "altermod nch pig=4.4", "8: .*Did you mean phig"),
        ("* command", "altermod nch phig=4.4 u0=0.01", "8: .*ignores u0"),
        (".endc", ".endc\n*# altermod nch tsi 6n", "10: .*cannot change tsi"),
    ],
)
def test_a_fault_is_named_once_with_its_line(write, old, new, fault):
    (message,) = found(write, SOUND.replace(old, new))
    assert re.match(fault, message)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("tsi=5n", "tsi=5n tsi=5e-9 level=1"),
        ("dgsym ", "dgsym( "),
        ("tsi=5n", "tsi={agauss(5n, 0.1n, 1) > 0 ? 5n : 6n} u0=sqrt(1e-4)"),
        ("l=20n", "l = {2*(10n)}, m=2 dt=5 ; n2 (a b) l=1 l=2"),
        ("0 0 nch", "0 nch"),
        ("* more", ".option scale=1\n.param idle=1 spare = 1 + 2"),
        ("* more", ".model d1 d(is=1e-14 is=1e-15)\nd1 (d 0) d1"),
        ("* more", ".subckt s a\nr1 a 0 1k\n.ends\nx1 (d) s m=4"),
        ("* command", "altermod nch phig=4.4 ; tsi=5n\nalter n1 tsi=6n\nalter vd dc=1"),
        ("* command", "foreach p u0 phig\naltermod nch $p = 4\nend\necho disto scale=2"),
        ("n1 d d 0 0 nch l=20n", ".option scale=1u\n.disto dec 1 1k 1meg"),
    ],
)
def test_a_sound_netlist_draws_no_fault(write, old, new):
    assert found(write, SOUND.replace(old, new)) == []


def test_the_shipped_netlists_have_no_fault():
    files = [*shipped("netlists").glob("*.cir"), shipped("netlists") / "cards.lib"]
    assert len(files) > 10
    assert [str(fault) for file in files for fault in check_file(file)] == []


@pytest.mark.parametrize(
    ("old", "new", "taken_for"),
    [
        ("tsi=5n", "tsi=5n tis=8n", "tsi=5n"),
        ("tsi=5n", "tsi=5n m=2", "tsi=5n"),
        ("tsi=5n", "qmmod=0.6", "qmmod=1"),
        ("tsi=5n", "u0=0.01 u0=0.02", "u0=0.02"),
        ("tsi=5n", "tsi={t}\n.param t=5n\n.if (0)\n.param t=8n\n.endif\n*", "tsi=8n\n*"),
        ("* more", ".model nch dgsym tsi=8n", "*"),
        ("* more", ".option scale=0.5", "*"),
        ("op", "altermod nch phig=4.4 u0=0.01\nop", "altermod nch phig=4.4\nop"),
    ],
)
def test_ngspice_does_take_a_faulty_line_for_another(write, old, new, taken_for):
    assert found(write, SOUND.replace(old, new))
    # A `.param` and a card round the same digits differently.
    taken = pytest.approx(current(SOUND.replace(old, taken_for)), rel=1e-12, abs=0)
    assert current(SOUND.replace(old, new)) == taken


@pytest.mark.parametrize("inner", ["", "m=1"])
@pytest.mark.parametrize("outer", ["k=1", "m=1"])
@pytest.mark.parametrize("on_call", ["", "m=2", "m={m}"])
@pytest.mark.parametrize("on_device", ["", "m=3", "m={m}", "nfin={twice}"])
def test_m_on_a_call_is_named_exactly_where_ngspice_loses_it(
    write, inner, outer, on_call, on_device
):
    formula = ".param twice={2*m}\n" if "twice" in on_device else ""
    text = (
        f"t\n.model nch dgsym\nvd d 0 0.5\n.subckt cell a j=1 {inner}\n{formula}"
        f"n1 a a 0 0 nch {on_device}\n.ends\n.subckt row a {outer}\nx1 a cell {on_call}\n.ends\n"
    )
    one, four = (current(f"{text}x1 d row m={m}\n") for m in (1, 4))
    named = [fault for fault in found(write, f"{text}x1 d row m=4\n") if "not reach" in fault]
    if four != pytest.approx(4 * one, rel=1e-3):
        assert named
    elif on_call != "m=2":  # there ngspice may multiply by 4, but forgets the 2
        assert not named


@pytest.mark.parametrize("module", MODULES)
@pytest.mark.parametrize("command", ["altermod nch", "alter n1"])
def test_an_alteration_is_named_exactly_where_ngspice_cannot_make_it(write, module, command):
    netlist = f"t\n.model nch {module}\nn1 d d 0 0 nch\nvd d 0 0.5\n"
    lines = [f"{command} {name}=1" for name in declared(module)]
    faults = check_file(write(f"{netlist}.control\n" + "\n".join(lines) + "\n.endc\n"))
    with pytest.raises(SimulationError) as error:
        simulate(f"{netlist}.control\n" + "\n".join(lines) + "\n.endc\n", osdi=[compiled(module)])
    unchanged = set(re.findall(r"no such parameter (\w+)", error.value.output))
    named = {re.search(r"cannot change (\w+)", fault.message)[1] for fault in faults}
    assert named == unchanged
    assert named


@pytest.mark.parametrize("setting", ["rth=0.1", "polarity=-1", "qmmod=0", "surface=110", "igmod=1"])
def test_altermod_may_turn_on_an_effect_or_a_node(setting):
    text = "t\n.model nch dgsym %s\nn1 d d 0 0 nch l=20n\nvd d 0 0.5\n"
    altered = simulate(text % "", ["op", f"altermod nch {setting}", "op"], [compiled("dgsym")])
    assert altered.analyses[-1]["i(vd)"][0] == pytest.approx(current(text % setting), rel=1e-6)


def test_ngspice_does_ignore_distortion_and_does_hang(tmp_path):
    text = "t\n.model nch dgsym\nvd d 0 0.5 distof1 0.1\nr1 d x 1k\nn1 x d 0 0 nch l=20n\n"
    harmonics = simulate(text, ["disto dec 1 1k 10k"], [compiled("dgsym")]).analyses
    assert [abs(each["x"][0]) for each in harmonics] == [0, 0]
    (tmp_path / "a.cir").write_text(
        text.replace("x d 0 0", "(x d 0 0)") + f".control\npre_osdi {compiled('dgsym')}\n.endc\n"
    )
    with pytest.raises(subprocess.TimeoutExpired):
        subprocess.run(["ngspice", "-b", tmp_path / "a.cir"], capture_output=True, timeout=1)


def test_the_command_names_file_and_line_in_includes_and_in_every_section(write):
    kit = write(
        ".lib tt\n.model n dgsym\n.endl\n.lib ss\n.model n dgsym tis=5n\n.endl\n", "k 1/k.lib"
    )

    def run(file):
        return CliRunner().invoke(create_app(), ["check", str(file)], catch_exceptions=False)

    for file in (kit, write("t\n.lib 'k 1/k.lib' ss\n", "ss.cir")):
        assert (result := run(file)).exit_code == 1
        assert result.stdout.startswith(f"{kit}, line 5: dgsym has no parameter tis")
    assert (result := run(write("t\n.lib 'k 1/k.lib' tt\n", "tt.cir"))).exit_code == 0
    assert "no fault" in result.stdout
    for unreadable in (kit.parent, kit.parent / "absent.cir", compiled("dgsym")):
        assert (result := run(unreadable)).exit_code == 1
        assert str(unreadable) in result.stderr


def test_port_names_the_faults_of_the_netlist_that_it_writes(write, tmp_path):
    text = "t\n.model nch nmos level=72\nvd d 0 0.5\nm1 d d 0 0 nch l=20n\n.disto dec 1 1k 10k\n"
    cards = write(".model nch dgsym\n")
    words = ["port", write(text, "a.sp"), "--cards", cards, "-o", tmp_path / "out"]
    result = CliRunner().invoke(create_app(), list(map(str, words)), catch_exceptions=False)
    assert re.search(r"warning: .*out/a\.sp, line \d+: disto", result.stderr)
