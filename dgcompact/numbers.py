"""Numbers as SPICE users write them: `5n`, `0.3U`, `2.2Meg`, `1.5V`."""

import math
import re

from dgcompact.errors import DgcompactError

# The scale factors of ngspice, as powers of ten. `m` is milli in either case.
_POWERS = {"t": 12, "g": 9, "meg": 6, "k": 3, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15}
_POWERS |= {"a": -18, "µ": -6, "μ": -6}  # the micro sign and the Greek letter
_MIL = 25.4e-6  # m

NUMBER = re.compile(
    r"(?P<digits>[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed](?P<exponent>[+-]?[0-9]{1,4}))?"
    r"(?P<suffix>meg|mil|[tgkmuµμnpfa])?[a-zΩ°]*",
    re.IGNORECASE,
)


def parse_number(text: str) -> float:
    """The value of a finite SPICE number. Letters after the suffix are a unit, and ignored."""
    signed = text.strip().replace("\N{MINUS SIGN}", "-")
    match = NUMBER.fullmatch(signed[1:] if signed.startswith(("+", "-")) else signed)
    if match is None:
        raise DgcompactError(f"{text[:60]!r} is not a number; write it as 5e-9, 5n or 5nm.")
    suffix = (match["suffix"] or "").lower()
    # Adding exponents, not multiplying, makes `5n` the very same float as `5e-9`.
    value = float(f"{match['digits']}e{int(match['exponent'] or 0) + _POWERS.get(suffix, 0)}")
    if suffix == "mil":
        value *= _MIL
    if not math.isfinite(value):
        raise DgcompactError(f"{text[:60]!r} is too large a number.")
    return -value if signed.startswith("-") else value
