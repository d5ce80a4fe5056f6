"""Checks of what users pass to the papers' functions."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from dgcompact.arrays import Array
from dgcompact.errors import DgcompactError

_Option = TypeVar("_Option")


def finite(name: str, values: ArrayLike) -> Array:
    """The values as an array of floats."""
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise DgcompactError(f"{name} takes numbers, in SI units.") from None
    if not np.isfinite(array).all():
        raise DgcompactError(f"{name} is not a finite number: leave such points out.")
    return array


def chosen(name: str, word: str, options: Mapping[str, _Option]) -> _Option:
    """The option of this name."""
    if word not in options:
        raise DgcompactError(f"{name}={word!r} is not one of {', '.join(map(repr, options))}.")
    return options[word]
