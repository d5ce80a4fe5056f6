"""What is left out of the data, and how its signs are read. No fit is run here."""

from dataclasses import replace

import numpy as np
import pytest

from dgcompact import Device, DgcompactError, evaluate, read_measurement
from dgcompact.fit.prepare import prepare
from dgcompact.fit.project import Project, Sample

GEOMETRY = {"l": 40e-9, "w": 1e-6, "tsi": 8e-9, "tox": 1e-9}
NMOS = Device(**GEOMETRY, phig=4.5, vsat=1e5)
PMOS = NMOS.replace(polarity=-1, phig=4.7)


def prepared(*tables, **known):
    return prepare(Project([Sample(table) for table in tables], GEOMETRY | known))


def changed(table, **columns):
    columns = table.columns | columns
    return replace(table, columns=columns, block=np.zeros(len(columns["vg"]), np.intp))


def used(problem):
    return np.concatenate([curve.values[curve.used] for curve in problem.curves])


def at(device, vg, vd):
    return {"vg": vg, "vd": vd, "id": evaluate(device, vg, vd).id}


def test_clean_data_loses_no_point_and_the_temperature_is_stated(measure):
    problem = prepared(measure(NMOS))
    assert len(used(problem)) == 135
    assert problem.notes == ["No temperature is stated: 300.15 K (27 °C) was assumed."]


@pytest.mark.parametrize("length", [20e-9, 10e-6])
def test_a_saturated_output_curve_is_not_taken_for_compliance(measure, length):
    vg, vd = (v.ravel() for v in np.meshgrid([0.4, 0.7, 1], np.arange(1, 25) / 20, indexing="ij"))
    table = changed(measure(NMOS), **at(NMOS.replace(l=length), vg, vd))
    assert len(used(prepared(table))) == len(vg)


@pytest.mark.parametrize("magnitudes", [False, True])
@pytest.mark.parametrize("sigma", [1e-13, 1e-10])
def test_the_floor_is_found_at_a_few_deviations_of_the_noise(measure, sigma, magnitudes):
    table = measure(NMOS, gates=np.linspace(-0.6, 1, 81), floor=sigma)
    problem = prepared(changed(table, id=np.abs(table.columns["id"])) if magnitudes else table)
    assert 1.8 * sigma < problem.curves[0].floor < 6 * sigma
    assert used(problem).min() > problem.curves[0].floor
    assert "under the noise floor" in problem.notes[-1]


def test_a_steady_offset_is_a_floor_too(measure):
    table = measure(NMOS, gates=np.linspace(-0.5, 1, 61))
    assert used(prepared(changed(table, id=table.columns["id"] + 1e-11))).min() > 2.9e-11


def test_the_order_of_the_files_does_not_matter(measure):
    tables = [measure(NMOS, drains=[drain]) for drain in (0.9, 0.05, 0.4)]
    assert np.array_equal(used(prepared(*tables)), used(prepared(*reversed(tables))))


def test_mains_hum_lies_under_the_floor(measure):
    table = measure(NMOS, gates=np.linspace(-0.6, 1, 161))
    hum = 1e-11 * np.sin(0.7 * np.arange(len(table.block)))
    assert 1e-11 < prepared(changed(table, id=table.columns["id"] + hum)).curves[0].floor < 3e-11


def test_leakage_that_falls_towards_the_threshold_is_not_an_offset(measure):
    table = measure(NMOS, gates=np.linspace(-0.8, 1, 91))
    leakage = 1e-11 * np.clip(-2 * table.columns["vg"], 0.1, 1)
    assert prepared(changed(table, id=table.columns["id"] + leakage)).curves[0].floor == 0


@pytest.mark.parametrize("stated", [False, True])
def test_points_clipped_by_compliance_are_left_out(measure, stated):
    table = measure(NMOS)
    clipped = changed(table, id=np.minimum(table.columns["id"], 1e-3))
    problem = prepared(replace(clipped, compliance={"id": 1e-3} if stated else {}))
    assert used(problem).max() < 0.999e-3
    assert len(used(problem)) >= (table.columns["id"] < 0.97e-3).sum()
    assert "compliance" in problem.notes[-1]


def test_a_drain_ramp_before_the_gate_sweep_is_left_out(measure):
    vg = np.concatenate([np.zeros(20), np.linspace(0, 1, 41)])
    vd = np.concatenate([np.linspace(0, 0.8, 20), np.full(41, 0.8)])
    problem = prepared(changed(measure(NMOS), **at(NMOS, vg, vd)))
    assert [len(curve.x) for curve in problem.curves] == [41]
    assert "19 points of a bias ramp" in problem.notes[-1]


def test_a_double_sweep_is_reported_with_its_hysteresis(measure):
    there = np.linspace(0, 1, 51)
    vg = np.concatenate([there, there[::-1]])
    current = evaluate(NMOS, vg - np.repeat([0, 0.006], 51), 0.05).id
    problem = prepared(changed(measure(NMOS), vg=vg, vd=np.full(102, 0.05), id=current))
    assert len(problem.curves) == 2
    assert "Double sweep with 6.0 mV" in problem.notes[-1]


def test_rows_in_any_order_give_the_same_curves(measure):
    table = measure(NMOS)
    order = np.random.default_rng(0).permutation(len(table))
    shuffled = changed(table, **{name: values[order] for name, values in table.columns.items()})
    assert np.array_equal(used(prepared(shuffled)), used(prepared(table)))


def test_every_sign_convention_of_a_p_device_gives_the_same_problem(measure):
    table = measure(PMOS)
    vg, vd, current = table.columns.values()
    signed = prepared(table)
    assert signed.polarity == -1
    for variant in (
        prepared(changed(table, id=-current)),
        prepared(changed(table, vd=-vd)),
        prepared(changed(table, vg=vg + 1.5, vd=vd + 1.5, vs=np.full(len(vg), 1.5))),
        prepared(changed(table, vg=-vg, vd=-vd, id=-current), polarity=-1),
    ):
        assert variant.fixed == signed.fixed
        for ours, theirs in zip(variant.curves, signed.curves, strict=True):
            assert ours.voltages == pytest.approx(theirs.voltages)
            assert np.array_equal(ours.values, theirs.values)


def test_a_drain_swept_through_zero_keeps_its_sign(measure):
    vd = np.linspace(-0.5, 0.5, 20)
    columns = at(PMOS, np.full(20, -0.8), vd)
    table = changed(measure(PMOS), **columns | {"id": np.abs(columns["id"])})
    (curve,) = prepared(table).curves
    assert np.array_equal(curve.x, -vd)
    assert np.array_equal(curve.values, -columns["id"])


def test_a_current_that_falls_as_the_drain_bias_rises_is_refused(measure):
    table = measure(NMOS, drains=(0.05, 0.9))
    with pytest.raises(DgcompactError, match="mislabelled"):
        prepared(changed(table, vd=table.columns["vd"][::-1]))


def test_only_a_second_gate_that_moves_by_itself_asks_for_dgasym(measure):
    table = measure(NMOS)
    assert prepared(changed(table, vg2=table.columns["vg"])).module == "dgsym"
    assert prepared(changed(table, vg2=np.zeros(len(table)))).module == "dgasym"


@pytest.mark.parametrize(
    ("known", "message"),
    [
        ({"polarity": 1}, "polarity=-1"),
        ({"tsii": 5e-9}, "Did you mean tsi"),
        ({"l": 20.0}, "metres"),
        ({"temp": 27.0}, "kelvin"),
    ],
)
def test_a_wrong_value_is_refused_with_its_remedy(measure, known, message):
    with pytest.raises(DgcompactError, match=message):
        prepared(measure(PMOS), **known)


def test_the_gate_length_is_never_guessed(measure):
    with pytest.raises(DgcompactError, match="--set l="):
        prepare(Project([Sample(measure(NMOS))]))


def test_n_and_p_files_are_not_mixed(measure):
    with pytest.raises(DgcompactError, match="Fit them apart"):
        prepared(measure(NMOS), measure(PMOS))


def test_a_real_device_that_does_not_switch_is_refused(real):
    with pytest.raises(DgcompactError, match="hardly changes"):
        prepared(read_measurement(*real("b1500_other/Gate*")))


def test_body_bias_and_accumulation_of_a_bulk_device_are_left_out(real):
    files = real("mdm_ihp/*L10u0*idvg*") + real("mdm_ihp/*Cgdsb1*")
    notes = " ".join(prepared(*map(read_measurement, files)).notes)
    assert "456 points under body bias" in notes
    assert "in accumulation" in notes
