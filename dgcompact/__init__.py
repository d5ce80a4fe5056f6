"""A quantum-corrected compact model of the double-gate MOSFET.

The names in `__all__` are the public interface; every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dgcompact.device import Device
    from dgcompact.errors import DgcompactError
    from dgcompact.evaluation import evaluate
    from dgcompact.spice.placement import place

__all__ = ["Device", "DgcompactError", "evaluate", "place"]

# Imported on first use, so that a command that needs no sympy starts at once.
_HOMES = {
    "Device": "device",
    "DgcompactError": "errors",
    "evaluate": "evaluation",
    "place": "spice.placement",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'dgcompact' has no attribute {name!r}")
    return getattr(import_module(f"dgcompact.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
