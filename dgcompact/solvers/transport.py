"""What the 2-D solver and a law of transport hand to each other.

Holes are mirrored into electrons: energies rise away from the gap, and `vd` is positive when the
drain draws carriers from the source.
"""

from collections.abc import Callable
from dataclasses import dataclass

from dgcompact.arrays import Array
from dgcompact.physics.bands import Valley


@dataclass(frozen=True)
class Channel:
    """The subbands from the far end of the source to the far end of the drain."""

    x: Array  # [node], m; not evenly spaced. The gates run from 0 to L
    doped: Array  # [cell between two nodes], 1 in source and drain and 0 between them
    valleys: tuple[Valley, ...]  # [subband]
    edges: Array  # [subband, node], eV above the source's Fermi level; the drain's is at -vd
    densities: Array  # [subband, node, depth], the wave's square in 1/m
    widths: Array  # [depth], m: `densities @ widths` is 1
    vd: float
    temp: float


@dataclass(frozen=True)
class Flow:
    """The carriers that move through a `Channel`."""

    charges: Array  # [subband, node], C/m^2, not negative
    current: float  # A/m, with the sign of `vd`


Transport = Callable[[Channel], Flow]
