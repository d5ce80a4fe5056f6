"""Wang (2007): quantum effects in symmetric, asymmetric and short double gates."""

from dgcompact.papers.wang.on_a_device import (
    AddedThickness,
    CapacitanceNetwork,
    ShortChannel,
    added_thickness,
    capacitance,
    capacitance_network,
    charge,
    drain_current,
    extract_added_thickness,
    ground_level,
    potential,
    quantum_shift,
    short_channel,
    subthreshold_current,
)

__all__ = [
    "AddedThickness",
    "CapacitanceNetwork",
    "ShortChannel",
    "added_thickness",
    "capacitance",
    "capacitance_network",
    "charge",
    "drain_current",
    "extract_added_thickness",
    "ground_level",
    "potential",
    "quantum_shift",
    "short_channel",
    "subthreshold_current",
]
