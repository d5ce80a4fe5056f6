"""Gate-induced drain leakage: band-to-band tunnelling under the gate's edges."""

import sympy as sp

from dgcompact.model.records import Bias, Ends, Film, both_ends
from dgcompact.symbolic.expressions import Expr, constant
from dgcompact.symbolic.program import Flows
from dgcompact.symbolic.scope import Scope, effect, equations
from dgcompact.symbolic.smoothing import positive_part

_ROUNDING = constant("gidl_rounding", 0.05, "V, of the onset")


@equations
def band_to_band(m: Scope, scale: Expr, bending: Expr) -> Expr:
    """E exp(-bgidl/E) (Chan et al. 1987), with E the field in the silicon under a gate's edge."""
    field = m.let("field", scale * positive_part(bending, _ROUNDING))
    return field * sp.exp(-m.card.bgidl / field)


@effect("Gate-induced drain leakage")
def gidl(m: Scope, film: Film, bias: Bias) -> Flows:
    """agidl W Vds times the rates at all the edges. With no body contact it joins Ids."""
    p = m.card
    m.parameter("agidl", 0, "A/V^2", "GIDL prefactor; 0 turns it off", low=0, high=1)
    m.parameter("bgidl", 2.3e9, "V/m", "GIDL exponent's field", low=1e6, high=1e11)
    m.parameter("egidl", 0.8, "V", "Band bending at which GIDL starts", low=-2, high=5)
    m.parameter("gidlte", 0, "", "GIDL goes as (T/tnom)^gidlte", low=-20, high=20)
    current = m.let("i_gidl", 0)
    with m.when(p.agidl > 0):
        rate = 0
        for own, gate, drive in m.each(film.gates, bias.drive):
            bending = Ends(-drive - p.egidl, bias.vds - drive - p.egidl)
            rate += gate.surfaces * sum(
                both_ends(own, band_to_band, gate.cox / film.eps_si, bending)
            )
        m.update(current, p.agidl * film.warming**p.gidlte * film.width * bias.vds * rate)
    return Flows(currents={("d", "s"): current})
