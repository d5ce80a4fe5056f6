"""The 2-D solver with drift-diffusion, against another solver's tables and the 1-D film."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from dgcompact.errors import DgcompactError
from dgcompact.physics.film import Film
from dgcompact.solvers.poisson_schrodinger import FilmSolver
from dgcompact.solvers.subband_diffusion import Diffusion
from dgcompact.solvers.transistor import Transistor, TransistorSolver

TABLES = sorted((Path(__file__).parents[2] / "dgcompact/solvers/quantum_tables").glob("*.csv"))
FIN = Film.symmetric(5e-9, 1e-9, 4.5)


def solver(film=FIN, length=20e-9, **others):
    return TransistorSolver(Transistor(film, length, **others), Diffusion(0.03))


@pytest.mark.parametrize("path", TABLES, ids=lambda path: path.stem)
def test_the_diffusive_tables_are_met_to_3_percent_or_2_mv(path):
    lines = path.read_text().splitlines()
    card = {key: float(value) for key, value in (word.split("=") for word in lines[0][2:].split())}
    rows = np.array([line.split(",")[1:] for line in lines if line.startswith("diff")], float)
    film = Film(*(card[key] for key in ("tsi", "tox", "tox2", "phig", "phig2", "temp")))
    ours = solver(film, card["l"], nsd=card["nsd"])
    for drain in (0.05, 0.7):
        vg, vg2, vd, current, qg1, qg2 = rows[rows[:, 2] == drain].T
        slope = np.gradient(np.log(current), vg)
        for k in (0, 4) if drain > 0.1 else (-1,):
            state = ours.solve(vg[k], vd[k], vg2[k])
            assert abs(np.log(state.current / current[k])) < max(0.03, 2e-3 * slope[k])
            assert [state.qg1, state.qg2] == pytest.approx([qg1[k], qg2[k]], abs=2e-12)


@pytest.mark.parametrize(("polarity", "surface"), [(1, 110), (-1, 100), (-1, 110)])
def test_a_long_gate_carries_the_charge_of_the_1d_film(polarity, surface):
    film = Film(6e-9, 1e-9, 3e-9, 4.5, 4.7, polarity=polarity, surface=surface)
    ours, length, vd = solver(film, 5e-6), 5e-6, polarity * 1e-3
    for vg in (0.2 * polarity, 1.0 * polarity):
        charge = FilmSolver(film).solve(vg - vd / 2, -vd / 2).charge
        assert ours.solve(vg, vd, 0).current == pytest.approx(
            0.03 * charge * vd / length, rel=0.01, abs=0
        )


def test_swapping_source_and_drain_reverses_the_current():
    ours = solver(lun=2e-9)
    forward, reverse = ours.solve(0.6, 0.4), ours.solve(0.2, -0.4)
    assert reverse.current == pytest.approx(-forward.current, rel=1e-3)
    assert reverse.qg1 == pytest.approx(forward.qg1, abs=1e-13)
    assert ours.solve(0.6, 0).current == 0


def test_an_underlap_lowers_dibl_and_the_on_current():
    def figures(ours):
        low, high, on = (ours.solve(*bias).current for bias in ((0, 0.1), (0, 0.7), (0.9, 0.05)))
        return np.array([np.log(high / low), on])

    assert (figures(solver(lun=4e-9)) < 0.8 * figures(solver())).all()


def test_a_cold_start_far_from_equilibrium_converges():
    film = Film(12e-9, 1e-9, 145e-9, 4.5, 4.8, temp=77)
    warm = solver(film, 60e-9)
    warm.solve(0.9, 0.8, 0)
    assert solver(film, 60e-9).solve(1.2, 1.2, 0).current == pytest.approx(
        warm.solve(1.2, 1.2, 0).current, rel=1e-3
    )


@pytest.mark.parametrize(
    ("film", "others", "name"),
    [
        (FIN, {"length": 0}, "length"),
        (FIN, {"lun": -1e-9}, "lun"),
        (FIN, {"nsd": np.nan}, "nsd"),
        (replace(FIN, barrier=3.1), {}, "barrier"),
    ],
)
def test_what_it_cannot_solve_is_refused_by_name(film, others, name):
    with pytest.raises(DgcompactError, match=name):
        solver(film, **others)
