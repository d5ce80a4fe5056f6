"""The five source papers on a `Device`, by author: `from dgcompact.papers import wang`.

Public are these five modules, and the names in the `__all__` of each. Voltages are measured from
the source, and temperatures are in kelvin. Charges and capacitances are per area of the whole
film, in SI units. A device that a formula does not describe raises `DgcompactError`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dgcompact.papers import chang, hong, hossain, malobabic, wang

__all__ = ["chang", "hong", "hossain", "malobabic", "wang"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'dgcompact.papers' has no attribute {name!r}")
    return import_module(f"{__name__}.{name}")
