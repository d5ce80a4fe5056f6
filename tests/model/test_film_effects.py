"""Wave penetration, body doping and poly depletion: the compiled modules against the solver."""

import numpy as np
import pytest
import sympy as sp

from dgcompact import Device, DgcompactError, evaluate
from dgcompact.calibration import doping as doping_fit
from dgcompact.calibration.paired_films import compare, spread_films
from dgcompact.model.constants import coefficients
from dgcompact.model.modules import program
from dgcompact.physics.constants import Q
from dgcompact.solvers import pao_sah
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.symbolic.liveness import dependent, stages
from tests.bench import capacitances, in_ngspice

MOBILITY, AREA = 0.03, 1e-12  # of a 1 um square
EFFECTS = {
    "waves": {"barrier": 2.4, "mox": 0.5},
    "doping": {"nbody": 1e25},
    "poly": {"ngate": 5e25},
    "all": {"barrier": 3.1, "mox": 0.4, "nbody": 4e24, "ngate": 1e26},
}
# Module, card, temperature, and gate 2's voltage in the n-channel frame (None: tied).
FILMS = {
    "thin n": ("dgsym", {"tsi": 4e-9, "tox": 0.6e-9}, 350.0, None),
    "thick n": ("dgsym", {"tsi": 14e-9, "tox": 1.3e-9}, 300.0, None),
    "p fin": ("dgsym", {"tsi": 7e-9, "tox": 0.9e-9, "polarity": -1, "surface": 110}, 240.0, None),
    "n on a box": ("dgasym", {"tsi": 8e-9, "tox": 1e-9, "tox2": 20e-9}, 300.0, -3.0),
    "p, two gates": ("dgasym", {"tsi": 6e-9, "tox": 0.8e-9, "tox2": 2e-9, "polarity": -1}, 400, 1),
}
both_modules = pytest.mark.parametrize("film", ["thick n", "n on a box"])


def device(film, **others):
    module, card, *_ = FILMS[film]
    return Device(module, **{"scemod": 0, "u0": MOBILITY, **card, **others})


def back_gate(film):
    _, card, _, vg2 = FILMS[film]
    return None if vg2 is None else card.get("polarity", 1) * vg2


def sheet_charge(dut, vg, vg2=None, temp=300.0):
    """From the channel's conductance at Vds = 0."""
    vd = 1e-5
    return in_ngspice(dut, vg, vd, -vd, vg2, temp=temp).id / (2 * vd * MOBILITY)


@pytest.mark.parametrize("film", FILMS)
@pytest.mark.parametrize(
    ("effect", "qmmod"), [*((effect, 3) for effect in EFFECTS), ("doping", 0), ("all", 0)]
)
def test_the_charge_is_within_5_mv_below_threshold_and_3_percent_above(film, effect, qmmod):
    dut, temp, vg2 = device(film, qmmod=qmmod, **EFFECTS[effect]), FILMS[film][2], back_gate(film)
    section = dut.film(temp)
    vth = evaluate(dut, 0.0, 0.0, vg2=vg2, temp=temp).outputs["vth"]
    vg = vth + section.polarity * np.array([-0.35, -0.15, 0.0, 0.08, 0.2, 0.5, 1.0])
    biases = zip(vg, vg if vg2 is None else np.full_like(vg, vg2), strict=True)
    exact = np.array([state.charge for state in FilmSolver(section, qmmod > 0).sweep(biases)])
    ratio = sheet_charge(dut, vg, vg2, temp) / exact
    weak = exact < section.phit * section.eps_ox * (1 / section.tox + 1 / section.tox2)
    assert weak.any()
    assert not weak.all()
    assert np.abs(section.phit * np.log(ratio[weak])).max() < 3e-3
    assert ratio[~weak] == pytest.approx(1, abs=0.03)


@both_modules
@pytest.mark.parametrize("effect", EFFECTS)
def test_each_effect_is_far_larger_than_that_tolerance(film, effect):
    plain, changed = (
        evaluate(device(film, **card), [0.2, 1.4], 0.05, vg2=back_gate(film)).id
        for card in ({}, EFFECTS[effect])
    )
    assert np.abs(np.log(changed / plain)).max() > 0.04


@pytest.mark.parametrize("film", ["thin n", "p, two gates"])
def test_the_current_is_the_pao_sah_integral_into_saturation(film):
    dut, temp, vg2 = device(film, **EFFECTS["all"]), FILMS[film][2], back_gate(film)
    vg, vd = dut["polarity"] * 1.5, dut["polarity"] * np.array([0.05, 0.3, 0.7, 1.5])
    exact = pao_sah.drain_current(FilmSolver(dut.film(temp)), vg, vd, vg2)
    found = in_ngspice(dut, vg, vd, vg2=vg2, temp=temp).id / MOBILITY
    assert found == pytest.approx(exact, rel=0.025)


@both_modules
def test_cgg_shows_the_poly_drop(film):
    dut, vg2, vg = device(film, ngate=5e25), back_gate(film), np.array([1.2, 1.8, 2.4])
    states = FilmSolver(dut.film()).sweep((v, v if vg2 is None else vg2) for v in vg)
    exact = [state.cgg if vg2 is None else state.capacitance[0, 0] for state in states]
    cgg = in_ngspice(dut, vg, 0.0, vg2=vg2, excite=1).admittance[1].imag / AREA
    assert cgg == pytest.approx(exact, rel=0.02)
    assert cgg[-1] < 0.9 * cgg[0]


@pytest.mark.parametrize("film", ["thin n", "n on a box", "p, two gates"])
def test_capacitances_conserve_charge_and_are_reciprocal_at_equilibrium(film):
    dut = device(film, **EFFECTS["all"])
    vg = dut["polarity"] * np.array([0.3, 0.7, 1.0, 1.6])
    matrix = capacitances(dut, vg, 0.0, 0.0, back_gate(film))
    small = 1e-6 * np.abs(matrix).max()
    assert np.abs(matrix.sum(axis=0)).max() < small
    assert np.abs(matrix - matrix.transpose(1, 0, 2)).max() < small


@pytest.mark.parametrize("film", ["thin n", "n on a box", "p, two gates"])
def test_the_gummel_test_stays_odd_and_smooth(film):
    dut = device(film, scemod=1, l=30e-9, vsat=8e4, ua=1e-8, **EFFECTS["all"])
    x = np.polynomial.chebyshev.chebpts1(40)
    vg = dut["polarity"] * np.array([[0.2], [0.7], [1.4]])
    for current in in_ngspice(dut, vg, 0.005 * x, -0.005 * x, back_gate(film)).id:
        assert current == pytest.approx(-current[::-1], rel=1e-8, abs=0)
        rough = np.polynomial.Chebyshev.fit(x, current, 16)(x) - current
        assert np.abs(rough).max() < 1e-10 * np.abs(current).max()


@pytest.mark.parametrize("film", ["thick n", "n on a box", "p, two gates"])
@pytest.mark.parametrize("effect", ["doping", "all"])
def test_the_current_rises_with_both_voltages_and_is_finite_at_50_volts(film, effect):
    dut = device(film, **EFFECTS[effect])
    sign, vg2 = dut["polarity"], back_gate(film)
    vg, vd = np.linspace(-1, 3, 161)[:, None], np.array([0.01, 0.05, 0.2, 0.5, 1.0, 2.0])
    current = sign * evaluate(dut, sign * vg, sign * vd, vg2=vg2).id
    assert (np.diff(current, axis=0) > 0).all()
    assert (np.diff(current, axis=1) > -1e-12 * current[:, 1:]).all()

    vg, vd, back = np.meshgrid([-50, -5, 25, 50], [-50, 0.1, 50], [-50, 50])
    result = in_ngspice(dut, vg, vd, vg2=None if vg2 is None else back, excite=1)
    assert np.isfinite(result.admittance).all()
    assert (result.id * vd > -1e-60).all()


@pytest.mark.parametrize(("tox", "gain"), [(0.5e-9, 0.086), (3e-9, 0.012)])
def test_penetration_matters_under_half_a_nanometre_and_hardly_under_three(tox, gain):
    # Hossain et al. 2012, Figs. 4 and 5; `gain` is the solver's, 1 V past the band edge.
    hard, soft = (
        in_ngspice(Device(tsi=7e-9, tox=tox, scemod=0, barrier=barrier), 1.56, 0, outputs=["cgg"])
        for barrier in (0, 3.1)
    )
    assert soft.cgg / hard.cgg - 1 == pytest.approx(gain, abs=0.01)
    assert soft.cgg > hard.cgg


@both_modules
@pytest.mark.parametrize("effect", ["doping", "all"])
def test_vth_is_where_the_solvers_weak_charge_extrapolates_to_cox_phit(film, effect):
    dut, vg2 = device(film, **EFFECTS[effect]), back_gate(film)
    section = dut.film()
    vth = in_ngspice(dut, 0.0, 0.0, vg2=vg2, outputs=["vth"]).vth
    weak = FilmSolver(section).solve(vth - 0.15, vg2)
    slope = (weak.cgg if vg2 is None else weak.charge_slopes[0]) / weak.charge
    threshold = section.phit * section.eps_ox * (1 / section.tox + 1 / section.tox2)
    assert np.log(threshold / weak.charge) / slope == pytest.approx(0.15, abs=0.015)


def test_dopants_add_their_surface_field_to_the_mobility_loss():
    ua, nbody = 1e-8, 5e24
    ideal, slowed = (
        in_ngspice(device("thick n", nbody=nbody, ua=value), 0.2, 0.05) for value in (0, ua)
    )
    section = device("thick n").film()
    field = Q * nbody * section.tsi / (2 * section.eps_si)
    assert ideal.id / slowed.id == pytest.approx(1 + ua * field, rel=1e-4)


@both_modules
def test_a_vanishing_effect_meets_the_plain_device(film):
    vg, vg2 = np.array([0.1, 0.6, 1.4]), back_gate(film)
    plain = evaluate(device(film), vg, 0.5, vg2=vg2).id
    for card in ({"barrier": 1e6}, {"nbody": 1e18}, {"ngate": 1e29}):
        assert evaluate(device(film, **card), vg, 0.5, vg2=vg2).id == pytest.approx(
            plain, rel=0.008, abs=0
        )


@pytest.mark.parametrize("module", ["dgsym", "dgasym"])
def test_nothing_of_them_runs_at_a_bias_when_they_are_off(module):
    m = program(module)
    off = {sp.Symbol(name): 0 for name in ("barrier", "nbody", "ngate")}
    ours = ("Wave penetration", "Body doping", "Poly-gate", "Depletion")

    def work(card):
        body = m.flat([card])
        _, bias = stages(body, dependent(body, m.voltages))
        return [s for s in bias if s.section.startswith(ours)]

    assert work({})
    assert not work(off)


@pytest.mark.parametrize(
    ("card", "message"),
    [
        ({"ngate": 1e20}, "ngate is in m"),
        ({"barrier": 0.1}, "barrier is too low"),
        ({"barrier": 0.6, "mox": 3, "tox": 0.3e-9}, "reach through the oxide"),
        ({"nbody": 2e25}, "out of range"),
    ],
)
def test_a_card_outside_the_theory_is_refused(card, message):
    with pytest.raises(DgcompactError, match=message):
        Device(**card)


def test_the_classical_doping_coefficients_come_from_the_solver():
    rows = []
    for film, fractions in spread_films(16, 1, 100):
        twins = doping_fit.doped_twins(film, fractions[3:])
        rows.append(doping_fit.samples(twins, compare(film, twins, False, fractions[:3]), False))
    shipped = coefficients("doping")["classical"]
    for name, values in doping_fit.fit(np.hstack(rows), False).items():
        assert values == pytest.approx(shipped[name], abs=5e-3)
