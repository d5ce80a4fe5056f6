"""The subthreshold current against 2-D drift-diffusion, the film solver and Wang's iteration."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.linalg import eigvalsh_tridiagonal

from dgcompact.errors import DgcompactError
from dgcompact.papers.wang.channel import Channel
from dgcompact.papers.wang.scale_length import scale_length
from dgcompact.papers.wang.subthreshold import classical, drain_current, perturbed, sliced
from dgcompact.physics.constants import HBAR, M0, Q
from dgcompact.physics.film import Film
from dgcompact.solvers import pao_sah
from dgcompact.solvers.poisson_schrodinger import FilmSolver

TCAD = sorted((Path(__file__).parents[1] / "data/reference/tcad").glob("*.csv"))
TCAD_MOBILITY, TCAD_MIDGAP, TCAD_DOPING = 0.03, 4.6118, 1e26
THIN = Film.symmetric(5e-9, 1e-9)
N_PLUS_P_PLUS = Film(10e-9, 1.5e-9, 1.5e-9, 4.05, 5.17)


def tcad_misses(path, **options):
    """The gate length in scale lengths, and the gate voltage by which each point is missed."""
    lines = path.read_text().splitlines()
    head = {name: float(value) for name, value in re.findall(r"(\w+)_[mV]=(\S+)", lines[1])}
    work_functions = (TCAD_MIDGAP + head[name] for name in ("dphi1", "dphi2"))
    film = Film(head["tsi"], head["tox1"], head["tox2"], *work_functions)
    channel, misses = Channel(film, head["L"], **options), []
    for vg1, vg2, vd, amperes, *_ in np.loadtxt(lines[8:], delimiter=","):
        reference = amperes * channel.length / TCAD_MOBILITY
        if vd > 0 and reference < 1e-5 * film.phit:
            here, above = (
                drain_current(channel, classical, vg1 + v, vd, vg2 + v) for v in (0, 1e-3)
            )
            misses.append(1e-3 * math.log(here / reference) / math.log(above / here))
    assert len(misses) >= 5
    return channel.length / scale_length(film), np.abs(misses).max()


@pytest.mark.parametrize("path", TCAD, ids=lambda path: path.stem)
def test_the_classical_current_meets_drift_diffusion_with_depleted_contacts(path):
    lengths, miss = tcad_misses(path, nsd=TCAD_DOPING)
    assert miss < (2e-3 if lengths > 3 else 4.5e-3 if lengths > 1.9 else 18e-3)


def test_one_mode_between_ideal_contacts_overstates_the_roll_off():
    (path,) = (path for path in TCAD if path.stem == "sym_tsi5_tox1_L20")
    assert tcad_misses(path, modes=1)[1] > 20e-3


@pytest.mark.parametrize(
    "film",
    [
        THIN,
        N_PLUS_P_PLUS,
        Film(20e-9, 1e-9, 10e-9, 4.3, 5.0, temp=220, surface=110),
        Film(8e-9, 1e-9, 3e-9, 4.9, 4.2, polarity=-1),
    ],
)
@pytest.mark.parametrize(("model", "quantum"), [(classical, False), (sliced, True)])
@pytest.mark.parametrize("vd", [0.05, -0.05])
def test_a_long_channel_has_the_film_solvers_current(film, model, quantum, vd):
    vg = -0.5 * film.polarity
    expected = pao_sah.drain_current(FilmSolver(film, quantum), vg, vd)
    assert drain_current(Channel(film, 1e-3), model, vg, vd) / expected == pytest.approx(
        1, rel=1e-3
    )


@pytest.mark.parametrize(("film", "length"), [(THIN, 18e-9), (N_PLUS_P_PLUS, 30e-9)])
def test_wangs_march_ends_at_the_drain_voltage_so_eq_5_27_has_exp_of_minus_vds(film, length):
    channel, vg, vd = Channel(film, length), -0.2, 0.05
    x, y = np.linspace(0, film.tsi, 302)[1:-1], np.linspace(0, 1, 41)
    levels, scales = [], []
    for valley in film.valleys:
        hop = HBAR**2 / (2 * valley.confinement_mass * M0 * Q * x[0] ** 2)
        levels.append(
            [
                eigvalsh_tridiagonal(2 * hop - row, np.full(299, -hop), "i", (0, 11))
                for row in channel.potential(vg, vd).on_grid(x, y * length)
            ]
        )
        scales += [valley.subband_charge(film.temp)] * 12
    ladder, current = CubicSpline(y, np.hstack(levels)), drain_current(channel, sliced, vg, vd)

    def slope(position, level):  # eqs. 5.16 and 5.17, with Fermi-Dirac filling
        return current / (np.logaddexp(0, -(ladder(position) + level) / film.phit) @ scales)

    march = solve_ivp(slope, (0, 1), np.zeros(1), max_step=0.01)
    assert march.y[0, -1] == pytest.approx(vd, rel=2e-3)


def test_perturbation_meets_the_slices_until_a_thick_film_gets_short():
    def miss(film, lengths):
        channel = Channel(film, lengths * scale_length(film))
        first_order, exact = (drain_current(channel, m, 0.1, 1.0) for m in (perturbed, sliced))
        return abs(first_order / exact - 1)

    thick = Film.symmetric(20e-9, 1.5e-9)
    assert miss(THIN, 1.5) < 0.02
    assert miss(thick, 3) < 0.02
    assert miss(thick, 1.2) > 0.2


def test_perturbation_refuses_a_built_in_field():
    with pytest.raises(DgcompactError, match="equal metal gates"):
        drain_current(Channel(N_PLUS_P_PLUS, 40e-9), perturbed, 0.0, 1.0)


@pytest.mark.parametrize("model", [classical, sliced, perturbed])
def test_exchanging_source_and_drain_reverses_the_current(model):
    channel = Channel(THIN, 20e-9, nsd=1e26)
    forward, backward = (
        drain_current(channel, model, 0.1, 0.7),
        drain_current(channel, model, -0.6, -0.7),
    )
    assert backward / forward == pytest.approx(-1)
