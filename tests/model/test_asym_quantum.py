"""The default core of dgasym, compiled and run in ngspice, away from the calibration's films."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dgcompact import Device, solve
from dgcompact.calibration import asymmetric
from dgcompact.calibration.asymmetric_samples import calibration_films, charge_unit, sample_film
from dgcompact.model import series
from dgcompact.model.constants import coefficients
from dgcompact.model.cores.asymmetric.quantum_film import COEFFICIENTS
from dgcompact.physics.bands import VALLEYS, square_well_charge
from dgcompact.solution import current_scale
from tests.bench import capacitances, in_ngspice

AREA = 1e-12
VG = np.linspace(-0.7, 1.3, 26)
VD = np.array([[0.05], [1.0]])
# The card, the temperature, and the values of vg2 - vg.
CASES = {
    "thin and cold FD-SOI": ({"tsi": 3e-9, "tox": 0.8e-9, "tox2": 10e-9}, 220, (-3.5, 3)),
    "FD-SOI": ({"tsi": 6.5e-9, "tox": 1.1e-9, "tox2": 25e-9, "phig": 4.4}, 300, (-3.5, 3)),
    "thick FD-SOI": ({"tsi": 20e-9, "tox": 1e-9, "tox2": 12e-9}, 240, (2.5,)),
    "n+/p+": ({"tsi": 11e-9, "tox": 1.5e-9, "phig": 4.05, "phig2": 5.17}, 425, (0,)),
    "thin n+/p+": ({"tsi": 4.4e-9, "tox": 1e-9, "phig": 4.05, "phig2": 5.17}, 260, (0,)),
    "both channels": ({"tsi": 15e-9, "tox": 1e-9, "tox2": 1.6e-9}, 280, (-0.35,)),
    "(110)": ({"tsi": 5.5e-9, "tox": 0.9e-9, "tox2": 3e-9, "surface": 110}, 350, (0.6,)),
    "holes": ({"tsi": 7.2e-9, "tox": 1e-9, "tox2": 20e-9, "polarity": -1}, 300, (3,)),
    "holes on (110)": ({"tsi": 3.8e-9, "tox2": 2e-9, "polarity": -1, "surface": 110}, 230, (-0.7,)),
}


def device(module="dgasym", **card):
    return Device(module, **{"scemod": 0, "l": 1e-6, "w": 1e-6, **card})


def errors(dut, temp, offset):
    """The worst errors in Id from 1e-16 A up, and in Cgg as a share of its peak."""
    sign = dut["polarity"]
    vg, vg2 = sign * VG, sign * (VG + offset)
    reference = solve(dut, vg, sign * VD, vg2=vg2, temp=temp)
    counted = np.abs(reference.id) > 1e-16
    assert counted.sum() > counted.size / 3
    current = in_ngspice(dut, vg, sign * VD, vg2=vg2, temp=temp).id
    cgg = in_ngspice(dut, vg, 0, vg2=vg2, temp=temp, excite=1).admittance[1].imag / AREA
    expected = reference.capacitance[0]
    return (
        np.abs(current / reference.id - 1)[counted].max(),
        np.abs(cgg - expected).max() / expected.max(),
    )


@pytest.mark.parametrize("case", CASES)
def test_current_and_capacitance_meet_the_solver_unfitted(case):
    card, temp, offsets = CASES[case]
    for offset in offsets:
        in_current, in_capacitance = errors(device(**card), temp, offset)
        assert in_current < 0.01
        assert in_capacitance < 0.015


@pytest.mark.parametrize("band", VALLEYS)
def test_cold_and_thick_films_keep_their_threshold_in_a_field(band):
    """Few of the calibration's films lie here, so a series that swung between them would show."""
    sign, surface = band
    vg, vg2 = sign * 0.35, sign * np.array([0.2, -0.3, -1.0])
    for tsi, temp in [(2.6e-9, 80), (6e-9, 77), (17e-9, 92), (31e-9, 140), (45e-9, 200)]:
        dut = device(tsi=tsi, polarity=sign, surface=surface)
        result = in_ngspice(dut, vg, 0, vg2=vg2, temp=temp, excite=0)
        expected = solve(dut, vg, vg2=vg2, temp=temp).charge
        assert_allclose(result.admittance[0].real / current_scale(dut), expected, rtol=0.05)


@pytest.mark.parametrize(
    ("tsi", "temp", "sign", "surface"),
    [
        (3e-9, 220, 1, 100),
        (4.1e-9, 300, 1, 100),
        (20e-9, 425, 1, 100),
        (9e-9, 250, 1, 110),
        (3.2e-9, 240, -1, 100),
        (13e-9, 330, -1, 110),
    ],
)
def test_equal_tied_gates_give_the_current_of_dgsym(tsi, temp, sign, surface):
    card = {"tsi": tsi, "tox": 1e-9, "polarity": sign, "surface": surface}
    tied, independent = (
        in_ngspice(device(module, **card), sign * VG, sign * VD, temp=temp).id
        for module in ("dgsym", "dgasym")
    )
    assert_allclose(independent, tied, rtol=0.005)


def test_swapping_the_gates_mirrors_current_and_capacitances():
    one = device(tsi=9e-9, tox=1e-9, tox2=7e-9, phig=4.3, phig2=4.9)
    other = device(tsi=9e-9, tox=7e-9, tox2=1e-9, phig=4.9, phig2=4.3)
    vg, vg2 = np.meshgrid([-0.6, 0.1, 0.4, 1.1], [-3, 0.6, 1, 3])
    assert_allclose(
        in_ngspice(one, vg, 0.3, vg2=vg2).id, in_ngspice(other, vg2, 0.3, vg2=vg).id, 1e-11
    )
    swap = [0, 3, 2, 1]
    mirrored = capacitances(other, vg2, 0.3, 0.0, vg)[swap][:, swap]
    assert_allclose(capacitances(one, vg, 0.3, 0.0, vg2), mirrored, atol=1e-11 * 0.03 * AREA)


def test_capacitances_are_reciprocal_at_zero_vds_with_either_or_both_channels_on():
    vg, vg2 = np.meshgrid([-1, 0.3, 0.5, 1.2], [-2, 0.5, 1, 3])
    matrix = capacitances(device(tsi=12e-9, tox=1e-9, tox2=3e-9), vg, 0.0, 0.0, vg2)
    assert_allclose(matrix, matrix.swapaxes(0, 1), atol=1e-10 * matrix.max())
    assert_allclose(matrix.sum(axis=0), 0, atol=1e-12 * matrix.max())


@pytest.mark.parametrize("vg", [0.1, 0.5, 1.1])
def test_current_and_capacitance_are_smooth_through_zero_field(vg):
    x = np.polynomial.chebyshev.chebpts1(40)
    result = in_ngspice(device(tsi=14e-9), vg + 0.02 * x, 0.1, vg2=vg - 0.02 * x, excite=1)
    for curve, limit in ((result.id, 1e-11), (result.admittance[1].imag, 1e-6)):
        smooth = np.polynomial.Chebyshev.fit(x, curve, 16)
        assert np.abs(smooth(x) / curve - 1).max() < limit


def coefficients_at(band, tsi, temp):
    tables = coefficients("asymmetric")[series.band_key(*band)]
    tables = np.array([tables[name] for name in COEFFICIENTS])
    return tables.reshape(len(tables), -1) @ series.basis(tsi, temp, tables.shape[1:]).T


def bisect(rising, low, high):
    for _ in range(46):
        middle = (low + high) / 2
        above = rising(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return (low + high) / 2


def charge_by_bisection(films, vg, vg2):
    """[film, bias]: the film's two equations and Gauss's law, with no Newton step."""
    rows = []
    for film, gates in zip(films, zip(vg, vg2, strict=True), strict=True):
        unit, band = charge_unit(film), (film.polarity, film.surface)
        flat = square_well_charge(film.valleys, film.tsi, film.temp) / unit
        oxides = np.array([film.tox, film.tox2]) * unit / (film.eps_ox * film.phit)
        constants = [unit, np.log(flat), *oxides, *coefficients_at(band, film.tsi, film.temp).flat]
        drives = np.array(film.gate_drives(*gates)) / film.phit
        rows.append(np.vstack([drives, np.outer(constants, np.ones(drives.shape[1]))]))
    drive1, drive2, unit, log_flat, oxide1, oxide2, *fitted = np.stack(rows, axis=1)

    def misses(log_q, angle):
        q = np.exp(log_q)
        e = asymmetric.film_energy(fitted, q, np.sinh(angle))
        v, q1 = log_q - log_flat + e.a + q * e.a_q, e.x + q * (1 + e.dipole) / 2
        return v + e.x + oxide1 * q1 - drive1, v - e.x + oxide2 * (q - q1) - drive2

    def common_miss(log_q):
        angle = bisect(lambda angle: np.subtract(*misses(log_q, angle)), -14, 14)
        return np.add(*misses(log_q, angle))

    return unit * np.exp(bisect(common_miss, -150, 14))


def convergence(seed, count, volts, oxides, biases=24):
    """Errors of the module's charge on random cards, where that charge is above its floor."""
    rng = np.random.default_rng(seed)

    def spread(low, high, size=None):
        return np.exp(rng.uniform(np.log(low), np.log(high), size))

    vg, vg2 = rng.uniform(-0.5, 1, (2, count, biases)) * spread(0.5, volts, (2, count, biases))
    films, found = [], []
    for n in range(count):
        sign, surface = list(VALLEYS)[n % len(VALLEYS)]
        card = {"tsi": spread(2e-9, 50e-9), "tox": spread(*oxides), "tox2": spread(*oxides)}
        dut = device(**card, polarity=sign, surface=surface, phig2=rng.uniform(4, 5.2))
        temp = spread(77, 473)
        vg[n], vg2[n] = sign * vg[n], sign * vg2[n]
        result = in_ngspice(dut, vg[n], 0, vg2=vg2[n], temp=temp, excite=0)
        assert np.isfinite(result.admittance).all()
        films.append(dut.film(temp))
        found.append(result.admittance[0].real / current_scale(dut))
    expected = charge_by_bisection(films, vg, vg2)
    assert np.min(found) >= 0
    return np.abs(found / expected - 1)[expected > 1e-60]


def test_three_steps_converge_on_random_cards_up_to_fifty_volts():
    misses = convergence(seed=3, count=24, volts=50, oxides=(0.4e-9, 200e-9))
    assert len(misses) > 300
    assert np.percentile(misses, 95) < 1e-7
    assert misses.max() < 1e-4


@pytest.mark.parametrize("card", [{"tsi": 3e-9, "tox2": 25e-9}, {"tsi": 30e-9, "tox2": 1e-9}])
def test_the_current_rises_with_either_gate_and_the_drain(card):
    vg, vg2, vd = np.meshgrid([-0.5, 0.2, 0.6, 2, 10], [-3, 0, 0.7, 3, 20], [0.05, 0.5])
    for terminal in (0, 1, 3):
        result = in_ngspice(device(**card), vg, vd, vg2=vg2, excite=terminal)
        assert (result.admittance[0].real > 0).all()


def test_the_written_derivatives_are_those_of_the_energy():
    fitted = coefficients_at((1, 100), 6e-9, 300).ravel()
    q, x = np.meshgrid([0.3, 8.0, 90.0], [0.2, 4.0, 30.0])

    def at(q, x):
        return asymmetric.film_energy(fitted, q, asymmetric.coordinate(fitted, q, x))

    step = 1e-20j  # a complex step has no cancellation
    e, by_q, by_x = at(q, x), at(q + step, x), at(q, x + step)
    assert_allclose(e.x, x)
    for written, moved in [
        (e.a_q, by_q.a),
        (e.a_qq, by_q.a_q),
        (e.a_qx, by_x.a_q),
        (e.dipole, -by_x.a),
        (e.dipole_x, by_x.dipole),
    ]:
        assert_allclose(written, moved.imag / step.imag, rtol=1e-8)


@pytest.mark.parametrize("band", VALLEYS)
def test_every_film_has_one_equilibrium_and_keeps_its_carriers_inside(band):
    tsi, temp = np.meshgrid(np.geomspace(2e-9, 50e-9, 29), np.geomspace(77, 473, 13))
    fitted = coefficients_at(band, tsi.ravel(), temp.ravel())[..., None, None]
    q, y = np.meshgrid(np.geomspace(0.01, 1e5, 43), np.sinh(np.linspace(0, 9, 31)))
    e = asymmetric.film_energy(fitted, q, y)
    assert (1 / q + 2 * e.a_q + q * e.a_qq > 0).all()
    assert (2 + q * e.dipole_x > 0).all()
    assert ((e.dipole >= 0) & (e.dipole < 1)).all()


def test_the_shipped_coefficients_fit_fresh_samples_of_the_calibration():
    film = calibration_films(1, 100)[3]
    problem = asymmetric.problem_of({film: sample_film(film, 3)})
    shipped = coefficients_at((1, 100), [film.tsi], [film.temp])
    assert np.abs(problem.residuals(shipped)[0]).max() < 0.01
    assert np.abs(problem.residuals(shipped + 0.02)[0]).max() > 0.01


def test_the_fit_finds_films_from_its_rough_start(monkeypatch):
    monkeypatch.setattr(asymmetric, "_STAGES", (((2, 1), 40, 1e-6),))
    films = [device(tsi=tsi).film(300) for tsi in (5e-9, 6e-9)]
    samples = {film: sample_film(film, n) for n, film in enumerate(films)}
    tables = np.array(list(asymmetric.fit(samples).values()))[..., 0]
    fitted = tables @ series.basis([film.tsi for film in films], [300, 300], (2, 1)).T
    assert np.abs(asymmetric.problem_of(samples).residuals(fitted)[0]).max() < 0.01
