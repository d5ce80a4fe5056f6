"""What a film accepts, and the sign of its gate drives."""

import math
from dataclasses import replace

import pytest

from dgcompact.errors import DgcompactError
from dgcompact.physics.film import Film

FILM = Film(5e-9, 1e-9, 2e-9, 4.5, 4.9)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("tsi", -5e-9),
        ("tox2", 0.0),
        ("temp", 0.0),
        ("phig", math.nan),
        ("tox", math.inf),
        ("nbody", -1.0),
        ("barrier", -3.1),
        ("surface", 111),
        ("polarity", 0),
    ],
)
def test_a_value_that_is_not_physical_is_refused_by_name(name, value):
    with pytest.raises(DgcompactError, match=f"{name}="):
        replace(FILM, **{name: value})


def test_a_positive_gate_draws_electrons_to_the_conduction_band():
    assert FILM.gate_drives(0.45, 1.0) == pytest.approx((0.0, 0.15))


def test_a_negative_gate_draws_holes_to_the_valence_band():
    assert replace(FILM, polarity=-1).gate_drives(-0.67, -1.0) == pytest.approx((0.0, 0.73))
