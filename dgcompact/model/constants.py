"""The model's named numbers: those of nature, and those that `dgcompact calibrate` fits."""

import json
import math
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from dgcompact.physics import constants as si
from dgcompact.physics import gate_stack
from dgcompact.symbolic.expressions import constant

COEFFICIENT_FOLDER = Path(__file__).parent / "coefficients"

Q = constant("q_electron", si.Q, "elementary charge, C")
EPS0 = constant("eps_vacuum", si.EPS0, "F/m")
K_OVER_Q = constant("k_over_q", si.KB / si.Q, "V/K")
HBAR = constant("h_bar", si.HBAR / si.Q, "eV s")
ZERO_CELSIUS = constant("zero_celsius", si.ZERO_CELSIUS, "K")
WAVENUMBER = constant("wavenumber", gate_stack.WAVENUMBER, "of a free electron of 1 eV, 1/m")
WELL_LEVEL = constant(
    "well_level", (math.pi / gate_stack.WAVENUMBER) ** 2, "(pi hbar)^2/(2 m0), eV m^2"
)
SHEET_STATES = constant(
    "sheet_states", si.Q**2 * si.M0 / (math.pi * si.HBAR**2), "q m0/(pi hbar^2), C/(m^2 eV)"
)
HBAR2_OVER_M0 = constant("hbar2_over_m0", si.HBAR**2 / (si.M0 * si.Q), "eV m^2")


@cache
def coefficients(name: str) -> dict[str, Any]:
    """A file that `dgcompact calibrate` writes."""
    return json.loads((COEFFICIENT_FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def tuned(file: str, prefix: str, /, **meanings: str) -> SimpleNamespace:
    """Single constants of a file of coefficients. The generated code calls each PREFIX_NAME."""
    values = coefficients(file)
    return SimpleNamespace(
        **{name: constant(f"{prefix}_{name}", values[name], why) for name, why in meanings.items()}
    )
