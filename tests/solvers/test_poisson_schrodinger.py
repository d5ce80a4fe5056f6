"""The film solver against two other solvers, closed forms and its own derivatives."""

import itertools
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import simpson
from scipy.optimize import brentq
from scipy.special import ai_zeros

from dgcompact.errors import DgcompactError
from dgcompact.papers.wang import taur
from dgcompact.physics.bands import VALLEYS, bulk_density_of_states, square_well_charge
from dgcompact.physics.constants import HBAR, M0, Q
from dgcompact.physics.film import Film
from dgcompact.solvers import mesh, poisson_schrodinger
from dgcompact.solvers.poisson_schrodinger import FilmSolver

ROOT = Path(__file__).parents[2]
THIN = Film.symmetric(5e-9, 1e-9)
EVERYTHING_ON = Film(6e-9, 1e-9, 4e-9, 4.3, 4.8, nbody=3e24, barrier=3.1, ngate=1e26)
HOLES = Film(8e-9, 1.2e-9, 10e-9, 4.9, 4.6, temp=220, polarity=-1, surface=110)


def driven(film, drive, drive2=None, quantum=True):
    """The state with each gate this far past the band edge."""
    drives = np.array([drive, drive if drive2 is None else drive2])
    return FilmSolver(film, quantum).solve(*film.polarity * (drives - film.gate_drives(0, 0)))


def tied(film, vg, quantum=True):
    return FilmSolver(film, quantum).sweep(zip(vg, vg, strict=True))


@pytest.mark.parametrize("name", ["film_symmetric", "film_asymmetric"])
def test_every_film_of_the_reference_solver_is_met(name):
    table = np.genfromtxt(ROOT / f"tests/data/reference/{name}.csv", delimiter=",", names=True)
    devices = table[["tsi", "tox1", "tox2", "phig1", "phig2", "temp", "surface"]]
    for device in np.unique(devices):
        rows = table[devices == device][::3]
        *values, surface = device.item()
        film = Film(*values, surface=int(surface))
        states = FilmSolver(film).sweep(zip(rows["vg1"], rows["vg2"], strict=True))
        np.testing.assert_allclose([s.charge for s in states], rows["qi"], rtol=2e-3)
        gates = np.column_stack([rows["qg1"], rows["qg2"]])
        allowed = 2e-3 * (rows["qi"] + np.abs(gates).max(axis=1)) + 1e-14  # the file's rounding
        assert np.all(np.abs([s.gate_charges for s in states] - gates).max(axis=1) < allowed)
        np.testing.assert_allclose([s.centroid for s in states], rows["centroid"], rtol=2e-3)
        np.testing.assert_allclose([s.ground_level for s in states], rows["e1"], atol=5e-4)


@pytest.mark.parametrize("bands", VALLEYS)
@pytest.mark.parametrize("tsi", [2e-9, 10e-9])
def test_an_empty_film_is_a_square_well(bands, tsi):
    film = Film.symmetric(tsi, 1e-9, polarity=bands[0], surface=bands[1])
    state = driven(film, -0.8)
    for ladder in state.subbands:
        for order in (1, 2, 3):
            level = (HBAR * math.pi * order / tsi) ** 2 / (2 * M0 * Q)
            level = level / ladder.valley.confinement_mass + ladder.valley.offset
            assert ladder.energies[order - 1] - 0.8 == pytest.approx(level, rel=1e-6)
            wave = np.abs(np.sin(order * math.pi * state.x / tsi))
            scaled = np.abs(ladder.waves[:, order - 1]) * math.sqrt(tsi / 2)
            np.testing.assert_allclose(scaled, wave, atol=1e-4)
    flat = square_well_charge(film.valleys, tsi, film.temp) * math.exp(-0.8 / film.phit)
    assert state.charge / flat == pytest.approx(1, rel=1e-6)


def test_a_strong_field_in_a_thick_film_gives_the_airy_levels():
    film = Film.symmetric(30e-9, 1e-9)
    state = driven(film, -0.5, -4.1)
    field = 3.6 / 36e-9
    for ladder in state.subbands:
        unit = np.cbrt((HBAR * field) ** 2 / (2 * ladder.valley.confinement_mass * M0 * Q))
        levels = ladder.energies[:3] - state.band_edge[0]
        np.testing.assert_allclose(levels, -unit * ai_zeros(3)[0], rtol=1e-6)


@pytest.mark.parametrize("polarity", [1, -1])
@pytest.mark.parametrize(("tsi", "temp"), [(2e-9, 473), (10e-9, 300), (50e-9, 77)])
def test_the_classical_mode_is_taurs_solution(polarity, tsi, temp):
    film = Film.symmetric(tsi, 1e-9, temp=temp, polarity=polarity)
    vg = polarity * np.linspace(-0.2, 2.5, 10)
    states = tied(film, vg, quantum=False)
    np.testing.assert_allclose([s.charge for s in states], taur.charge(film, vg), rtol=1e-6)
    np.testing.assert_allclose([s.cgg for s in states], taur.capacitance(film, vg), rtol=1e-6)
    profile = taur.potential(film, vg[-1], states[-1].x)
    np.testing.assert_allclose(-states[-1].band_edge, profile, atol=1e-6)


@pytest.mark.parametrize("quantum", [True, False])
@pytest.mark.parametrize(("tsi", "temp"), list(itertools.product([2e-9, 50e-9], [77, 473])))
def test_it_converges_from_cold_at_the_corners_of_its_range(quantum, tsi, temp):
    plain = Film.symmetric(tsi, 0.5e-9, temp=temp)
    cases = [
        (plain, 2.0),
        (replace(plain, polarity=-1, surface=110), 2.0),
        (replace(plain, tox2=20e-9, barrier=3.1), -2.0),
    ]
    for film, back in cases:
        threshold = film.valleys[0].well_level(tsi)
        state = driven(film, threshold + 2, back, quantum)
        # Gauss's law at gate 1, and over the whole film.
        surface = np.interp(0.0, state.x, state.band_edge)
        across_oxide = film.eps_ox / film.tox * (threshold + 2 + surface)
        gates = film.polarity * state.gate_charges
        assert gates[0] == pytest.approx(across_oxide, rel=0.02 if film.barrier else 1e-7)
        assert gates.sum() == pytest.approx(state.charge, rel=1e-9)
        assert state.charge > 0.3 * 2 * film.eps_ox / film.tox


@pytest.mark.parametrize(("tsi", "temp"), [(2e-9, 473), (20e-9, 77)])
def test_a_finer_mesh_changes_nothing_at_two_volts_of_overdrive(monkeypatch, tsi, temp):
    film = Film.symmetric(tsi, 0.5e-9, temp=temp, barrier=3.1)
    coarse = driven(film, 2.0)

    def finer(length, first, growth, largest):
        return mesh.graded_edges(length, first / 3, growth, largest / 2)

    monkeypatch.setattr(poisson_schrodinger, "graded_edges", finer)
    fine = driven(film, 2.0)
    assert len(fine.x) > 1.4 * len(coarse.x)
    assert (coarse.charge, coarse.cgg) == pytest.approx((fine.charge, fine.cgg), rel=1e-5)


def test_a_failure_names_the_bias_and_the_range():
    with pytest.raises(DgcompactError, match=r"did not converge at vg1=1e\+12 V.*2-50 nm"):
        FilmSolver(THIN).solve(1e12)


def test_a_thickness_without_its_suffix_is_refused_at_once():
    with pytest.raises(DgcompactError, match="write 5n"):
        FilmSolver(Film.symmetric(5.0, 1e-9))


def test_the_order_of_a_sweep_does_not_matter():
    vg = np.array([1.5, -0.3, 0.6, 0.61, 2.0, 0.0])
    alone = [FilmSolver(EVERYTHING_ON).solve(v).charge for v in vg]
    np.testing.assert_allclose([s.charge for s in tied(EVERYTHING_ON, vg)], alone, rtol=1e-6)


def test_the_quasi_fermi_level_acts_as_both_gates_lowered():
    solver = FilmSolver(EVERYTHING_ON)
    assert solver.solve(1.2, 0.7, vch=0.4).charge == pytest.approx(solver.solve(0.8, 0.3).charge)


def test_exchanging_the_gates_mirrors_the_film():
    film = EVERYTHING_ON
    mirrored = replace(film, tox=film.tox2, tox2=film.tox, phig=film.phig2, phig2=film.phig)
    one, other = FilmSolver(film).solve(1.0, 0.2), FilmSolver(mirrored).solve(0.2, 1.0)
    np.testing.assert_allclose(one.gate_charges, other.gate_charges[::-1], rtol=1e-7)
    assert (one.centroid + other.centroid) / film.tsi == pytest.approx(1)


@pytest.mark.parametrize("quantum", [True, False])
@pytest.mark.parametrize("film", [THIN, EVERYTHING_ON, HOLES], ids=["thin", "all", "holes"])
@pytest.mark.parametrize("size", [0.2, 0.55, 1.5])
def test_capacitances_are_the_slopes_of_the_charges(quantum, film, size):
    solver, step = FilmSolver(film, quantum), 2e-4
    bias = film.polarity * np.array([size, 0.8 * size])
    state = solver.solve(*bias)
    for gate, nudge in enumerate(step * np.eye(2)):
        low, high = solver.solve(*bias - nudge), solver.solve(*bias + nudge)
        slopes = (high.gate_charges - low.gate_charges) / (2 * step)
        np.testing.assert_allclose(state.capacitance[:, gate], slopes, rtol=1e-4, atol=2e-7)
        slope = (high.charge - low.charge) / (2 * step)
        assert state.charge_slopes[gate] / slope == pytest.approx(1, rel=1e-4)
    assert state.cgg == pytest.approx(state.capacitance.sum(), rel=1e-9, abs=1e-15)
    assert state.capacitance[0, 1] == pytest.approx(state.capacitance[1, 0], rel=1e-7)


def test_the_profile_and_the_subbands_hold_the_same_charge():
    state = FilmSolver(EVERYTHING_ON).solve(1.0)
    assert Q * simpson(state.density, x=state.x) == pytest.approx(state.charge, rel=5e-3)
    assert sum(ladder.charges.sum() for ladder in state.subbands) == pytest.approx(state.charge)


def test_heavy_holes_fill_first_and_are_less_confined_on_110():
    states = {
        surface: driven(Film.symmetric(4e-9, 1e-9, polarity=-1, surface=surface), 0.6)
        for surface in (100, 110)
    }
    for state in states.values():
        filled = {ladder.valley.name: ladder.charges.sum() for ladder in state.subbands}
        assert filled["heavy"] > 0.8 * state.charge
        assert np.all(state.gate_charges < 0)
    assert states[110].ground_level < states[100].ground_level
    assert states[110].charge > states[100].charge


@pytest.mark.parametrize("bands", VALLEYS)
def test_a_thick_empty_film_is_classical_but_for_a_dark_layer_at_each_wall(bands):
    film = Film.symmetric(40e-9, 1e-9, polarity=bands[0], surface=bands[1])
    quantum, classical = (driven(film, -0.5, quantum=mode).charge for mode in (True, False))
    # Summing a square well's levels, not integrating them, loses half a subband in each valley.
    lost = sum(
        valley.subband_charge(film.temp) / 2 * math.exp(-(0.5 + valley.offset) / film.phit)
        for valley in film.valleys
    )
    assert (quantum + lost) / classical == pytest.approx(1, rel=1.5e-3)


@pytest.mark.parametrize(("tsi", "barrier", "mox"), [(2e-9, 3.1, 0.5), (5e-9, 1.5, 0.2)])
def test_penetrating_waves_have_the_levels_of_the_finite_well(tsi, barrier, mox):
    state = driven(Film.symmetric(tsi, 3e-9, barrier=barrier, mox=mox), -0.8)
    for ladder, order in itertools.product(state.subbands, (1, 2)):
        mass = ladder.valley.confinement_mass

        def mismatch(energy, mass=mass, order=order):
            inside = math.sqrt(2 * mass * M0 * Q * energy) / HBAR
            outside = math.sqrt(2 * mox * M0 * Q * (barrier - energy)) / HBAR
            return inside * tsi + 2 * math.atan2(inside / mass, outside / mox) - order * math.pi

        level = brentq(mismatch, 0, barrier)
        assert ladder.energies[order - 1] - 0.8 == pytest.approx(level, rel=1e-4)


def test_a_very_high_barrier_is_a_hard_wall():
    soft = driven(replace(THIN, barrier=1e5), 0.5)
    assert soft.charge == pytest.approx(driven(THIN, 0.5).charge, rel=1e-3)


def test_an_independent_solver_with_penetration_is_met():
    path = ROOT.parent / "shared/real/schrodinger_poisson/results_ref_EXCERPT.csv"
    if not path.is_file():
        pytest.skip("the other solver's results are not beside this checkout")
    table = np.loadtxt(path, delimiter=",", skiprows=5)
    vg, (quantum, classical) = table[:, 0], Q * 1e4 * table[:, 1:3].T
    nominal = Film.symmetric(5e-9, 1.5e-9, phig=4.05, barrier=3.1)
    np.testing.assert_allclose([s.charge for s in tied(nominal, vg)], quantum, rtol=0.02)
    # Its classical column, which has an exact answer, is off by as much, and as if each wall stood
    # half a mesh step further out. The same walls halve the gap to its quantum column.
    meshed = Film.symmetric(5.05e-9, 1.475e-9, phig=4.05, barrier=3.1)
    np.testing.assert_allclose(taur.charge(meshed, vg), classical, rtol=6e-3)
    states = tied(meshed, vg)
    np.testing.assert_allclose([s.charge for s in states], quantum, rtol=0.01)
    np.testing.assert_allclose([s.subbands[0].energies[:4] for s in states], table[:, 3:7], 0, 2e-3)


def test_penetration_raises_the_capacitance_far_more_under_a_thin_oxide():
    gains = {}
    for tox in (0.5e-9, 3e-9):  # Hossain et al. 2012, Figs. 4 and 5
        hard = Film.symmetric(7e-9, tox)
        walls, soft = driven(hard, 1.0), driven(replace(hard, barrier=3.1), 1.0)
        assert walls.cgg < soft.cgg < driven(hard, 1.0, quantum=False).cgg
        gains[tox] = soft.cgg / walls.cgg - 1
    assert gains == pytest.approx({0.5e-9: 0.086, 3e-9: 0.012}, abs=1e-3)


@pytest.mark.parametrize("polarity", [1, -1])
def test_dopants_bend_an_empty_film_into_a_parabola(polarity):
    film = Film.symmetric(10e-9, 1e-9, nbody=1e25, polarity=polarity)
    state = driven(film, -0.5, quantum=False)
    half = Q * film.nbody * film.tsi / 2
    bending = Q * film.nbody / (2 * film.eps_si) * state.x * (film.tsi - state.x)
    surface = 0.5 + half * film.tox / film.eps_ox
    np.testing.assert_allclose(state.band_edge, surface + bending, atol=1e-8)
    np.testing.assert_allclose(state.gate_charges, polarity * half, rtol=1e-8)


def test_dopants_shift_a_thin_films_threshold_as_perturbation_theory_says():
    plain = Film.symmetric(2e-9, 1e-9, temp=77)
    doped = replace(plain, nbody=1e25)
    shift = plain.phit * math.log(driven(plain, -0.2).charge / driven(doped, -0.2).charge)
    in_oxide = plain.tsi * plain.tox / (2 * plain.eps_ox)
    in_film = plain.tsi**2 / (2 * plain.eps_si) * (1 / 6 + 1 / (2 * math.pi**2))
    assert shift == pytest.approx(Q * doped.nbody * (in_oxide + in_film), abs=1e-5)


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_poly_gate_loses_the_drop_of_its_depletion_layer(polarity):
    metal = replace(THIN, polarity=polarity)
    poly = replace(metal, ngate=5e25)
    charge = float(taur.charge(metal, polarity * 1.2))
    drop = (charge / 2) ** 2 / (2 * Q * poly.eps_si * poly.ngate)
    state = FilmSolver(poly, quantum=False).solve(polarity * (1.2 + drop))
    assert state.charge == pytest.approx(charge, rel=1e-7)
    depletion = charge / 2 / (Q * poly.ngate * poly.eps_si)
    series = 1 / taur.capacitance(metal, polarity * 1.2) + depletion / 2
    assert state.cgg == pytest.approx(1 / series, rel=1e-7)


def test_the_classical_density_is_boltzmanns():
    state = driven(HOLES, 0.3, -1.0, quantum=False)
    expected = bulk_density_of_states(-1, HOLES.temp) * np.exp(-state.band_edge / HOLES.phit)
    np.testing.assert_allclose(state.density, expected, rtol=1e-12)
