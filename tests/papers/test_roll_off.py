"""The trends of Wang's sections 5.3 and 5.4, and their closed forms against the slices."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from dgcompact.errors import DgcompactError
from dgcompact.papers.wang.channel import Channel
from dgcompact.papers.wang.quantum_roll_off import (
    barrier_lowering,
    mode_weights,
    quantum_shift,
    quantum_swing,
)
from dgcompact.papers.wang.roll_off import (
    LONG,
    THRESHOLD_CHARGE,
    dibl,
    roll_off,
    shortest_gate,
    swing,
    turn_on,
)
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.papers.wang.subthreshold import classical, log_conductance, sliced
from dgcompact.papers.wang.threshold_shift import all_subbands_shift
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.constants import Q
from dgcompact.physics.film import Film

THIN, THICK = Film.symmetric(5e-9, 1e-9), Film.symmetric(10e-9, 1.5e-9)
N_PLUS_P_PLUS = replace(THICK, phig=4.05, phig2=5.17)


def channel_of(film, lengths):
    return Channel(film, lengths * scale_length(film))


def sliced_shift(channel, vg, vd):
    target = log_conductance(channel, classical, vg, vd)
    sign = channel.film.polarity
    return brentq(lambda v: log_conductance(channel, sliced, vg + sign * v, vd) - target, -0.1, 0.3)


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_long_channel_has_the_ideal_swing_and_the_threshold_of_eq_3_3(polarity):
    film = replace(THIN, polarity=polarity)
    plain, confined = (turn_on(Channel(film, LONG), m, polarity) for m in (classical, sliced))
    flat = Q * bulk_density_of_states(polarity, film.temp) * film.tsi
    drive = film.gate_drives(plain.threshold, 0)[0]
    assert drive == pytest.approx(film.phit * math.log(THRESHOLD_CHARGE / flat), abs=1e-5)
    shift = polarity * (confined.threshold - plain.threshold)
    assert shift == pytest.approx(all_subbands_shift(film), abs=1e-5)
    assert confined.swing == pytest.approx(film.phit * math.log(10), rel=1e-4)


@pytest.mark.parametrize("polarity", [1, -1])
def test_dibl_is_the_roll_off_that_the_drain_adds_and_grows_as_the_gate_shrinks(polarity):
    film, low, high = replace(THIN, polarity=polarity), 0.05 * polarity, polarity
    short, long = (dibl(channel_of(film, n), classical, low, high) for n in (2, 3))
    assert short > 2 * long > 0
    at_low, at_high = (roll_off(channel_of(film, 2), classical, vd) for vd in (low, high))
    assert short == pytest.approx((at_high - at_low) / 0.95, rel=1e-3)


def test_the_barrier_lowering_is_twice_the_root_of_b1_c1_decayed_over_half_the_gate():
    channel = channel_of(THIN, 4)
    b1, c1 = channel.potential(0.1, 1.0).amplitudes[:, 0]
    expected = 2 * math.sqrt(b1 * c1) * math.exp(-4 * math.pi / 2)
    assert barrier_lowering(channel, 0.1, 1.0) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("vd", [0.05, 1.0])
@pytest.mark.parametrize("lengths", [1.5, 2.0])
def test_confinement_worsens_roll_off_and_swing_of_n_plus_p_plus_gates(vd, lengths):
    channel = channel_of(N_PLUS_P_PLUS, lengths)  # Figs. 5.6 and 5.8
    assert sliced_shift(channel, -0.3, vd) < sliced_shift(replace(channel, length=LONG), -0.3, vd)
    assert swing(channel, sliced, -0.1, vd) > swing(channel, classical, -0.1, vd)


def test_at_the_threshold_itself_that_holds_for_a_high_drain_voltage_only():
    channel = channel_of(N_PLUS_P_PLUS, 1.5)
    added = [roll_off(channel, sliced, vd) - roll_off(channel, classical, vd) for vd in (0.05, 1)]
    assert added == pytest.approx([-3.6e-3, 7.1e-3], abs=1e-4)


def test_a_built_in_field_raises_the_quantum_shift_severalfold():
    shifts = [sliced_shift(channel_of(film, 4), 0.0, 1.0) for film in (THICK, N_PLUS_P_PLUS)]
    assert shifts[1] > 5 * shifts[0] > 0  # Fig. 5.4


@pytest.mark.parametrize("order", [1, 2, 3])
def test_bj_of_eq_5_23_lacks_a_factor_two(order):
    k, tsi = math.pi / scale_length(THICK), THICK.tsi
    mean, _ = quad(
        lambda s: 2 * math.sin(order * math.pi * s) ** 2 * math.cos(k * tsi * (s - 0.5)), 0, 1
    )
    assert mode_weights(THICK, np.array(order)) == pytest.approx(mean)
    well = 2 * order * math.pi / tsi
    printed = 1 / (4 * (well - k)) + 1 / (2 * k) - 1 / (4 * (well + k))
    assert 2 / tsi * printed * math.sin(k * tsi / 2) == pytest.approx(mean / 2)


@pytest.mark.parametrize("film", [THIN, THICK, replace(THIN, polarity=-1)])
@pytest.mark.parametrize("vd", [0.05, 1.0])
@pytest.mark.parametrize(
    ("lengths", "volts", "slope"), [(1.5, 1.7e-3, 3e-4), (2, 8e-4, 4e-5), (3, 6e-4, 1e-5)]
)
def test_the_closed_forms_meet_the_slices(film, vd, lengths, volts, slope):
    channel, (vg, vd) = channel_of(film, lengths), film.polarity * np.array([0.1, vd])
    assert quantum_shift(channel, vg, vd) == pytest.approx(sliced_shift(channel, vg, vd), abs=volts)
    assert quantum_swing(channel, vg, vd) == pytest.approx(
        swing(channel, sliced, vg, vd), abs=slope
    )


def test_eq_5_37_as_printed_misses_with_either_sign():
    channel, vg, vd = channel_of(THIN, 2), 0.1, 1.0
    lowering, weight = barrier_lowering(channel, vg, vd), mode_weights(THIN, np.array(1))
    ideality = swing(channel, classical, vg, vd) / (THIN.phit * math.log(10))
    long, exact = all_subbands_shift(THIN), sliced_shift(channel, vg, vd)
    assert exact - (long - lowering * (1 + weight / 2)) / ideality > 0.1
    # With the sign of eq. 5.40 and Bj doubled, the swing must still multiply, not divide.
    repaired = long - lowering * (1 - weight)
    assert abs(repaired * ideality - exact) < 3e-3 < abs(repaired / ideality - exact)


def test_the_shortest_gate_has_the_allowed_roll_off():
    length = shortest_gate(THIN, classical, 0.1, 1.0)
    assert roll_off(Channel(THIN, length), classical, 1.0) == pytest.approx(0.1, rel=5e-3)
    with pytest.raises(DgcompactError, match="No gate"):
        shortest_gate(THIN, classical, 1e-4, 1.0)


def test_a_gate_with_no_control_is_refused():
    with pytest.raises(DgcompactError, match="lengthen"):
        turn_on(Channel(THICK, 2e-9), classical, 1.0)
