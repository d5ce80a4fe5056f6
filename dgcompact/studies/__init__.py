"""The simulations behind the reports and the manual's tables: data out, no drawing."""

from collections.abc import Callable, Iterable
from typing import Any

# Passes a loop's items through, given what the loop does and how many they are.
Progress = Callable[[Iterable[Any], str, int], Iterable[Any]]
