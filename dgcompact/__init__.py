"""A quantum-corrected compact model of the double-gate MOSFET.

The names in `__all__` and `dgcompact.papers` are the public interface; the rest is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dgcompact.device import Device
    from dgcompact.errors import DgcompactError
    from dgcompact.evaluation import evaluate
    from dgcompact.fit.extract import fit_card
    from dgcompact.measurements.read import read_measurement
    from dgcompact.solution import solve
    from dgcompact.spice.build import build
    from dgcompact.spice.placement import place
    from dgcompact.transistor_solution import solve_transistor

__all__ = [
    "Device",
    "DgcompactError",
    "build",
    "evaluate",
    "fit_card",
    "place",
    "read_measurement",
    "solve",
    "solve_transistor",
]

# Imported on first use, so that a command that needs no sympy starts at once.
_HOMES = {
    "Device": "device",
    "DgcompactError": "errors",
    "build": "spice.build",
    "evaluate": "evaluation",
    "fit_card": "fit.extract",
    "place": "spice.placement",
    "read_measurement": "measurements.read",
    "solve": "solution",
    "solve_transistor": "transistor_solution",
}


def __getattr__(name: str) -> Any:
    if name == "papers":
        return import_module("dgcompact.papers")
    if name not in _HOMES:
        raise AttributeError(f"module 'dgcompact' has no attribute {name!r}")
    return getattr(import_module(f"dgcompact.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
