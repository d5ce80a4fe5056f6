"""The classical core of dgasym (qmmod=0), and Wang's corrections to it (qmmod=1)."""

import sympy as sp

from dgcompact.model import asym_film, asym_wang
from dgcompact.model.both_ends import BothEnds
from dgcompact.model.channel import ENDS
from dgcompact.model.program import Program
from dgcompact.model.smooth import LOWEST_EXPONENT
from dgcompact.physics.constants import Q


def core(m: Program) -> None:
    """Assign the charges at both ends of the channel and the integral between them."""
    m.section("Classical film between unequal gates (Wang section 4.4)")
    ends = BothEnds(m, "cl_")
    film = m.let("cl_cfilm", m.eps_si / m.t_film, "capacitance of the film, F/m^2")
    unit = m.let("cl_unit", film * m.phit, "unit of charge, C/m^2")
    origin = m.let(
        "cl_origin", m.log_nc + sp.log(Q * m.t_film / unit), "makes Poisson's equation u'' = exp(u)"
    )
    ratio1, ratio2 = m.let("cl_ratio1", film / m.cox), m.let("cl_ratio2", film / m.cox2)
    bare_total = m.let("cl_bare_total", 1 + ratio1 + ratio2)
    tilt = m.let(
        "cl_tilt",
        ((m.drive_s - m.drive2_s) + (m.drive_d - m.drive2_d)) / (2 * m.phit),
        "gate 1's drive over gate 2's, the same all along the channel",
    )
    bare_field = m.let("cl_bare_field", tilt / bare_total, "in the empty film (eq. 4.1)")

    oxide = m.let("cl_oxide", 0, "silicon in series with each oxide, in film thicknesses")
    shift, lean = m.let("cl_shift", 0, "threshold shift, kT/q"), m.let("cl_lean", 0)
    with m.when(sp.Eq(m.qmmod, 1)):
        asym_wang.corrections(m)

    mirrored = tilt < 0
    stack = asym_film.Stack(
        front=m.let(
            "cl_front",
            sp.Piecewise((ratio2, mirrored), (ratio1, True)) + oxide,
            "the front is the gate with the higher drive",
        ),
        back=m.let("cl_back", sp.Piecewise((ratio1, mirrored), (ratio2, True)) + oxide),
        field=m.let(
            "cl_field",
            sp.Piecewise((-tilt, mirrored), (tilt, True)) / (bare_total + 2 * oxide),
        ),
        surface=ends.pair("cl_surface"),
    )
    drive = sp.Piecewise((ends.pair("drive2"), mirrored), (ends.pair("drive"), True))
    ends.let(
        "surface",
        sp.Max(drive / m.phit + origin - shift - stack.front * stack.field, LOWEST_EXPONENT),
        "potential of the empty film's front surface",
    )
    charge, image, integral = asym_film.solve(m, ends, stack)

    on_gate1 = bare_field + sp.Piecewise((charge - image, mirrored), (image, True)) - lean * charge
    for end in ENDS:
        m.let(f"q_{end}", unit * ends.at(end, charge))
        m.let(f"qg_{end}", unit * ends.at(end, on_gate1))
    m.let("integral", unit * m.phit * (ends.at("s", integral) - ends.at("d", integral)))
