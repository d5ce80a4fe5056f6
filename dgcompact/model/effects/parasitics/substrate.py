"""The capacitance of source and drain to what lies below them."""

from dgcompact.model.records import Film
from dgcompact.symbolic.elements import Capacitor
from dgcompact.symbolic.program import Branch
from dgcompact.symbolic.scope import Scope


def substrate_capacitors(m: Scope, film: Film) -> dict[Branch, Capacitor]:
    """To the substrate, or to the well that is gate 2. It is across an oxide, and so constant."""
    m.group("Capacitance to the substrate")
    below = "b" if film.tied else "g2"
    limits = {"low": 0, "high": 1e-5}
    source = m.parameter("csbw", 0, "F/m", f"From source to {below}, over w*nfin", **limits)
    drain = m.parameter("cdbw", source, "F/m", f"From drain to {below}, over w*nfin", **limits)
    exists = (source > 0) | (drain > 0)
    return {
        ("s", below): Capacitor(exists, source * film.width),
        ("d", below): Capacitor(exists, drain * film.width),
    }
