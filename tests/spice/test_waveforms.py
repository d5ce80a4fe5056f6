import numpy as np
import pytest

from dgcompact.errors import DgcompactError
from dgcompact.spice.waveforms import crossings, delay

TIME = np.linspace(0, 7, 701)


def test_a_sine_crosses_one_half_at_its_known_angles():
    expected = np.pi * np.array([1, 5, 13]) / 6
    assert crossings(TIME, np.sin(TIME), 0.5) == pytest.approx(expected, abs=1e-4)


def test_delay_is_the_lag_of_an_inverted_copy():
    cause, effect = np.tanh(TIME - 2), -np.tanh(TIME - 3.234)
    assert delay(TIME, cause, effect, 0.0) == pytest.approx(1.234, abs=1e-4)


def test_a_node_that_never_switches_is_reported():
    with pytest.raises(DgcompactError, match="never crosses"):
        delay(TIME, np.sin(TIME), np.zeros_like(TIME), 0.5)
