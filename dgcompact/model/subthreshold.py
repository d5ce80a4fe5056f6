"""What a real fin adds to the ideal film's barrier: linear DIBL, interface traps, early turn-on.

Each moves the drive by one amount at both ends. The current keeps its factor 1 - exp(-Vds/phit),
and the noise stays that of the conductance.
"""

import sympy as sp

from dgcompact.model.channel import ENDS, vds_size
from dgcompact.model.program import Program

_KNEE, _KNEE_WIDTH = 1.2, 3.7  # kT/q; from a simulated trapezoidal fin
_LARGEST_OFFSET = 4  # kT/q; at 2 * _KNEE_WIDTH the current would stop rising with the gate


def linear_dibl(m: Program) -> None:
    """The film's DIBL goes as the root of Vds; the path under a fin's foot goes as Vds itself."""
    m.section("Short channel")
    m.parameter(
        "eta1", 0, "", "DIBL linear in Vds, over the mode's decay at mid-channel", low=0, high=100
    )
    with m.when((m.scemod > 0) & (m.eta1 > 0)):
        extra = m.let("linear_lowering", m.eta1 * m.mode_decay * vds_size(m))
        for gate in m.gates:
            m.add(f"lowering{gate.suffix}", extra)


def below_threshold(m: Program) -> None:
    m.section("Interface traps and subthreshold offset")
    m.parameter("cit", 0, "F/m^2", "Interface-trap capacitance of each surface", low=0, high=1)
    m.parameter(
        "noff",
        0,
        "",
        "Extra gate drive below threshold, in kT/q, as at a fin's corners",
        low=0,
        high=_LARGEST_OFFSET,
    )
    with m.when(m.cit + m.noff > 0):
        kept = m.let("trap_divider", m.c_gates / (m.c_gates + 2 * m.cit), "1 over the ideality")
        half = m.let("half_vds_size", vds_size(m) / 2)
        for gate in m.gates:
            g = gate.suffix
            fuller = (m[f"drive{g}_s"] + m[f"drive{g}_d"]) / 2 + half
            deficit = m.let(f"deficit{g}", m.threshold_drive + _KNEE * m.phit - fuller)
            size = m.let(f"deficit_size{g}", sp.sqrt(deficit**2 + (_KNEE_WIDTH * m.phit) ** 2))
            lift = m.let(
                f"weak_lift{g}",
                (deficit + size) / 2 * (1 - kept + kept * m.noff * m.phit / size),
            )
            for end in ENDS:
                m.add(f"drive{g}_{end}", lift)
