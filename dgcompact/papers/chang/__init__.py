"""Chang (2011): gate tunnelling through high-k stacks."""

from dgcompact.papers.chang.current import log_slope
from dgcompact.papers.chang.on_a_device import (
    ExponentFit,
    fit_exponents,
    gate_current_density,
    paper_device,
    subband_levels,
)

__all__ = [
    "ExponentFit",
    "fit_exponents",
    "gate_current_density",
    "log_slope",
    "paper_device",
    "subband_levels",
]
