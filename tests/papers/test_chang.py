from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import find_peaks

from dgcompact.papers.chang import barrier as chang_barrier
from dgcompact.papers.chang import current as chang
from dgcompact.physics.constants import EPS0, HBAR, M0, Q
from dgcompact.physics.gate_stack import Dielectric, GateStack
from dgcompact.solvers import transfer_matrix
from dgcompact.solvers.gate_current import gate_current_density
from dgcompact.solvers.poisson_schrodinger import FilmSolver

FILM, ABRUPT = chang.PAPER_FILM, chang.PAPER_STACKS["abrupt"]


def exponent(layer, field, cathode, anode):
    """One factor of eq. 2-24, as printed."""
    heights = (Q * max(anode, 0)) ** 1.5 - (Q * max(cathode, 0)) ** 1.5
    return 4 * np.sqrt(2 * layer.mass * M0) * heights / (3 * Q * HBAR * field)


@pytest.mark.parametrize(("field", "case"), [(0.3e9, 1), (0.7e9, 2), (1.2e9, 3)])
def test_wkb_is_the_closed_form_of_each_barrier_case(field, case):
    energy, inner, outer = 0.2, ABRUPT.interfacial, ABRUPT.high_k
    drop, outer_field = field * ABRUPT.til, field * inner.epsr / outer.epsr
    top = outer.barrier - energy - drop
    expected = exponent(inner, field, inner.barrier - energy, inner.barrier - energy - drop)
    expected += exponent(outer, outer_field, top, top - outer_field * ABRUPT.thk)
    displacement = field * inner.epsr * EPS0
    assert chang_barrier.barrier_case(ABRUPT, displacement, energy) == case
    computed = chang_barrier.wkb_transmission(ABRUPT.barrier(displacement), np.array(energy))
    assert np.log(computed) == pytest.approx(expected, rel=1e-9)


def test_a_thick_oxide_follows_fowler_and_nordheims_line():
    fields = np.array([0.6e9, 0.8e9, 1.0e9])
    barriers = [GateStack(8e-9).barrier(3.9 * EPS0 * field) for field in fields]
    logs = [np.log(chang_barrier.wkb_transmission(b, np.array(0.0))) for b in barriers]
    np.testing.assert_allclose(-fields * logs, 6.831e9 * 0.5**0.5 * 3.1**1.5, rtol=1e-4)


@pytest.mark.parametrize("thickness", [1e-9, 2e-9])
@pytest.mark.parametrize("mass", [0.19, 0.916])
def test_corrected_wkb_meets_the_transfer_matrix_in_direct_tunnelling(thickness, mass):
    energy, drop = np.linspace(0.02, 0.5, 9), 1.0
    barrier = GateStack(thickness).barrier(3.9 * EPS0 * drop / thickness)
    outgoing = transfer_matrix.admittance(energy + drop, mass)
    exact = transfer_matrix.transmission(barrier, energy, mass, outgoing)
    corrected = chang_barrier.transmission(barrier, energy, mass, poly_gate=True)
    np.testing.assert_allclose(corrected, exact, rtol=0.05)
    assert np.abs(chang_barrier.wkb_transmission(barrier, energy) / exact - 1).max() > 0.3


@pytest.mark.parametrize("field", [0.9e9, 1.1e9, 1.3e9])
def test_wkb_is_within_a_factor_3_of_the_transfer_matrix_in_fowler_nordheim_tunnelling(field):
    barrier, energy = GateStack(5e-9).barrier(3.9 * EPS0 * field, slices=200), np.array(0.2)
    exact = transfer_matrix.transmission(barrier, energy, 0.916)
    assert 1 / 3 < chang_barrier.transmission(barrier, energy, 0.916) / exact < 3


@pytest.mark.parametrize("vg", [0.8, 1.2, 1.6])
def test_field_and_ground_level_meet_the_solver(vg):
    surface, state = chang.solve_surface(FILM, vg), FilmSolver(FILM).solve(vg)
    assert surface.field == pytest.approx(state.gate_charges[0] / FILM.eps_si, rel=0.07)
    assert surface.levels[0, 0] == pytest.approx(state.ground_level, abs=0.005)


def test_a_thick_body_is_partly_depleted_and_a_thin_one_fully():
    thick = replace(FILM, tsi=200e-9)
    textbook = np.sqrt(2 * Q * thick.eps_si * thick.nbody * 1.05)
    assert chang.depletion_charge(thick, chang.solve_surface(thick, 1.0)) == pytest.approx(
        textbook, rel=0.05
    )
    assert chang.depletion_charge(FILM, chang.solve_surface(FILM, 1.0)) == Q * 1e24 * 10e-9 / 2


def test_refitted_exponents_are_the_papers_in_si_units_and_fall_with_the_thickness():
    vg = np.array([0.8, 1.2, 1.6])
    fits = [chang.fitted_exponents(replace(FILM, tsi=t), vg)[0] for t in (10e-9, 20e-9, 40e-9)]
    np.testing.assert_allclose(fits[0], chang.PAPER_EXPONENTS[0], atol=0.004)
    assert np.all(np.diff(fits, axis=0) < 0)


@pytest.mark.parametrize("name", chang.PAPER_STACKS)
def test_the_papers_current_is_within_a_factor_1_7_of_the_reference(name):
    vg, stack = np.linspace(0.7, 2.0, 6), chang.PAPER_STACKS[name]
    ratio = chang.gate_current_density(FILM, stack, vg) / gate_current_density(
        FILM, stack, zip(vg, vg, strict=True)
    )
    assert np.abs(np.log(ratio)).max() < np.log(1.7)


def test_the_three_fits_of_one_measurement_agree_with_each_other():
    vg = np.array([1.3, 1.5, 1.8])
    abrupt, *graded = (chang.gate_current_density(FILM, s, vg) for s in chang.PAPER_STACKS.values())
    np.testing.assert_allclose(graded / abrupt, 1, atol=0.33)


def peak(stack, exponents=chang.PAPER_EXPONENTS):
    vg = np.arange(1.3, 2.1, 0.01)
    slope = chang.log_slope(vg, chang.gate_current_density(FILM, stack, vg, exponents))
    top = max(find_peaks(slope)[0], key=lambda index: slope[index])
    return vg[top], slope[top]


def quadrature_current(state):
    """The solver's subbands through the abrupt stack of Fig. 17, with WKB summed point by point."""
    x = np.linspace(0, 2.2e-9, 4401)
    inner = x < 1e-9
    drop = np.minimum(x, 1e-9) / 6.6 + np.maximum(x - 1e-9, 0) / 22
    edge = np.where(inner, 2.44, 1.07) - state.gate_charges[0] / EPS0 * drop
    total = 0.0
    for ladder in state.subbands:
        levels = ladder.energies[:4] - state.band_edge[0]
        depth = np.maximum(edge - levels[:, None], 0)
        kappa = np.sqrt(2 * np.where(inner, 1.22, 0.02) * M0 * Q * depth) / HBAR
        speed_out = np.sqrt(levels / ladder.valley.confinement_mass)
        speed_in = np.sqrt(depth[:, 0] / 1.22)
        impacts = state.gate_charges[0] / (speed_out * ladder.valley.confinement_mass)
        passing = np.exp(-2 * np.trapezoid(kappa, x)) / (
            speed_out / speed_in + speed_in / speed_out
        )
        total += np.sum(ladder.charges[:4] * impacts * passing)
    return total


def test_with_refitted_exponents_the_slope_peaks_where_the_solvers_subbands_put_it():
    vg = np.arange(1.45, 1.85, 0.01)
    states = FilmSolver(FILM).sweep(zip(vg, vg, strict=True))
    slope = np.gradient(np.log([quadrature_current(state) for state in states]), vg)
    position, height = peak(ABRUPT, chang.fitted_exponents(FILM, np.array([0.8, 1.2, 1.6])))
    assert position == pytest.approx(vg[slope.argmax()], abs=0.025)
    assert height == pytest.approx(slope.max(), rel=0.03)
    # The printed exponents leave the fourfold valley too high, so the ground level sets the peak.
    clearance = vg - (4.6 - 4.05 + 1.07) + [state.subbands[0].energies[0] for state in states]
    assert peak(ABRUPT)[0] == pytest.approx(np.interp(0, clearance, vg), abs=0.04)


@pytest.mark.parametrize("name", chang.PAPER_STACKS)
def test_the_slope_peaks_at_the_measured_7_per_volt(name):
    assert peak(chang.PAPER_STACKS[name])[1] == pytest.approx(7.0, abs=0.5)


def test_the_barrier_sets_the_peaks_position_and_the_mass_its_height():
    position, height = peak(ABRUPT)
    lower = peak(replace(ABRUPT, high_k=Dielectric(22, 0.85, 0.02)))
    heavier = peak(replace(ABRUPT, high_k=Dielectric(22, 1.07, 0.08)))
    assert lower == pytest.approx(chang.PAPER_PEAK, rel=0.04)
    assert heavier[0] == pytest.approx(position, abs=0.011)
    assert heavier[1] > height + 2
