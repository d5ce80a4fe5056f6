"""What `print @n1[gm]` shows.

One sign rule: every quantity is that of the terminals as wired, whatever the polarity or the
sign of Vds. `ids` flows into terminal d; `gm` and `gds` are its derivatives.
"""

import sympy as sp

from dgcompact.model.program import MULTIPLIER, Expr, Program, slope
from dgcompact.model.stack_effects import shift_at_threshold
from dgcompact.physics.constants import Q

_TINY = 1e-100  # keeps the ratios finite in a device that is fully off


def threshold(m: Program) -> None:
    m.section("Threshold")
    classical = sp.log(Q * m.t_film) + m.log_nc
    log_flat = m.let(
        "log_q_flat",
        sp.Piecewise(
            (classical, m.qmmod < 1), (classical - m.level1, m.qmmod < 3), (m.log_q0, True)
        ),
    )
    m.let(
        "threshold_drive",
        m.phit * (sp.log(m.c_gates * m.phit) - log_flat),
        "where the subthreshold charge extrapolates to the oxides' capacitance times kT/q",
    )


def _back_gate_shift(m: Program) -> Expr:
    """Gate 2 moves gate 1's threshold by the capacitive divider at the carriers' centroid."""
    front, back = m.eps_si / m.cox, m.eps_si / m.cox2  # the oxides as thicknesses of silicon
    deficit = m.let("back_deficit", m.threshold_drive - m.drive2 - m.lowering2)
    tilt = m.let("film_tilt", deficit * m.t_film / (2 * m.phit * (back + m.t_film / 2)))
    # ln(sinh f / f) / f goes from f/6 to 1; confinement stiffens the first.
    stiffness = 6 + sp.Piecewise((0, m.qmmod < 1), (9 * sp.sqrt(m.level1) + 30 * m.level1, True))
    offset = m.let("centroid_offset", m.t_film / 2 * tilt / sp.sqrt(tilt**2 + stiffness**2))
    lever = m.let("back_lever", (front + m.t_film / 2 - offset) / (back + m.t_film / 2 + offset))
    return shift_at_threshold(m, deficit, lever)


def outputs(m: Program) -> None:
    m.section("Operating-point outputs")
    sign = MULTIPLIER * m.polarity
    m.output("ids", sign * m.i_ds, "A", "Channel current into terminal d")
    conductances = {"gm": ("v_g", "d(ids)/d(Vg)"), "gds": ("v_d", "d(ids)/d(Vd)")}
    if len(m.gates) == 2:
        conductances["gm2"] = ("v_g2", "d(ids)/d(Vg2)")
    for name, (voltage, meaning) in conductances.items():
        m.output(name, sign * slope(m.i_ds, m[voltage]), "S", meaning)
    with m.when(m.rth > 0):
        feedback = m.let("heat_feedback", slope(m.i_ds, m.rise) / slope(m.heat_flow, m.rise))
        for name, (voltage, _) in conductances.items():
            m.add(name, -sign * feedback * slope(m.heat_flow, m[voltage]), "at thermal equilibrium")

    m.output("cgg", sign * slope(m.charge_g, m.v_g), "F", "d(Qg)/d(Vg)")
    m.output("cgd", -sign * slope(m.charge_g, m.v_d), "F", "-d(Qg)/d(Vd)")
    to_source = m.cgg - m.cgd
    shift = 0
    if len(m.gates) == 2:
        to_source -= m.output("cgg2", -sign * slope(m.charge_g, m.v_g2), "F", "-d(Qg)/d(Vg2)")
        shift = _back_gate_shift(m)
    m.output("cgs", to_source, "F", "-d(Qg)/d(Vs)")
    m.output("ft", sp.Abs(m.gm) / (2 * sp.pi * (m.cgg + _TINY)), "Hz", "|gm|/(2 pi cgg)")
    m.output("gmoverid", sp.Abs(m.gm) / (sp.Abs(m.ids) + _TINY), "1/V", "|gm/ids|")
    m.output(
        "vth",
        m.polarity * (m.flatband + m.threshold_drive - m.lowering + shift),
        "V",
        "Threshold against the end that acts as the source; negative for a usual p device",
    )
    overdrive = m.let("overdrive", sp.Max(m.q_s, m.q_d) / m.c_gates)
    m.output(
        "vdsat",
        m.polarity * (overdrive / (1 + overdrive * m.inverse_v_critical / 2) + 3 * m.phit),
        "V",
        "Estimate of the Vds at which the current saturates; negative for a p device",
    )
