"""Measurements on simulated waveforms."""

import numpy as np

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError


def crossings(time: Array, wave: Array, level: float) -> Array:
    """Every time at which the wave passes the level, up or down, by linear interpolation."""
    above = wave > level
    before = np.flatnonzero(above[1:] != above[:-1])
    fraction = (level - wave[before]) / (wave[before + 1] - wave[before])
    return time[before] + fraction * (time[before + 1] - time[before])


def delay(time: Array, cause: Array, effect: Array, level: float) -> float:
    """From one wave's first crossing of the level to the other's."""
    start, end = (crossings(time, wave, level) for wave in (cause, effect))
    if not (start.size and end.size):
        raise DgcompactError(f"A node never crosses {level:g} V: the circuit does not switch.")
    return float(end[0] - start[0])
