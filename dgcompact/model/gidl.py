"""Gate-induced drain leakage: band-to-band tunnelling under the gate's edges."""

import sympy as sp

from dgcompact.model.channel import ENDS
from dgcompact.model.program import Program
from dgcompact.model.smooth import positive_part

_ROUNDING = 0.05  # V, of the onset


def gidl(m: Program) -> None:
    m.section("Gate-induced drain leakage")
    m.parameter("agidl", 0, "A/V^2", "GIDL prefactor; 0 turns it off", low=0, high=1)
    m.parameter("bgidl", 2.3e9, "V/m", "GIDL exponent's field", low=1e6, high=1e11)
    m.parameter("egidl", 0.8, "V", "Band bending at which GIDL starts", low=-2, high=5)
    with m.when(m.agidl > 0):
        rates = []
        for gate in m.gates:
            g = gate.suffix
            for end, voltage in zip(ENDS, (0, m.vds), strict=True):
                bending = m.let(f"gidl_bending{g}_{end}", voltage - m[f"drive{g}"] - m.egidl)
                field = m.let(
                    f"gidl_field{g}_{end}",
                    m[f"cox{g}"] / m.eps_si * positive_part(bending, _ROUNDING),
                    "in the silicon under the gate's edge",
                )
                rates.append(gate.surfaces * field * sp.exp(-m.bgidl / field))
        m.add("i_ds", m.agidl * m.width * m.vds * sum(rates), "with no body contact it joins Ids")
