"""A parameter, declared once for the Verilog-A, the manual, card validation and fit bounds."""

import math
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Parameter:
    name: str
    default: Any  # a number, or the symbol of an earlier parameter
    unit: str
    meaning: str
    group: str
    low: float = -math.inf  # both limits are allowed values
    high: float = math.inf
    choices: tuple[int, ...] = ()  # makes it an integer switch
    instance: bool = False  # may also stand on an instance line
    alias: str = ""
    is_option: bool = False  # the simulator's option of this name replaces the default

    def allows(self, value: float) -> bool:
        if self.choices:
            return value in self.choices
        return math.isfinite(value) and self.low <= value <= self.high

    @property
    def range_text(self) -> str:
        if self.choices:
            return ", ".join(map(str, self.choices))
        if math.isinf(self.high):
            return "any finite value" if math.isinf(self.low) else f"{self.low:g} or more"
        # Two digits hide the slack that lets a simulator's rounding pass.
        return " to ".join(f"{float(f'{limit:.2g}'):g}" for limit in (self.low, self.high))
