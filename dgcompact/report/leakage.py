"""The demo's section on gate leakage."""

from collections.abc import Mapping

from dgcompact.arrays import Array
from dgcompact.report.exhibits import exhibit_blocks
from dgcompact.report.page import Section, Table
from dgcompact.studies.exhibit import Exhibit
from dgcompact.studies.leakage import INVERTER, INVERTER_EOT, VDD

_NM = 1e9


def section(densities: Exhibit, worst: float, powers: Mapping[str, Array]) -> Section:
    """Leakage against EOT, Chang's device, and the static power of an inverter."""
    rows = [(name, *(1e9 * power), 1e9 * power.mean()) for name, power in powers.items()]
    return Section(
        "Gate leakage",
        [
            "With igmod=1 the gate current follows from the thickness, barrier and tunnelling "
            "mass of each layer. A high-k layer is thicker than SiO₂ of the same capacitance, "
            f"and leaks less. Here the compiled model is within a factor of {worst:.2f} of the "
            "reference: the solver's subbands, each leaking through a transfer matrix.",
            *exhibit_blocks(densities),
            Table(
                ("Dielectric", "Input low (nW)", "Input high (nW)", "Mean (nW)"),
                rows,
                f"Static power of an inverter in ngspice at {VDD:g} V: EOT {_NM * INVERTER_EOT:g} "
                f"nm, L {_NM * INVERTER['l']:g} nm, W {1e6 * INVERTER['w']:g} µm, overlap "
                f"{_NM * INVERTER['lov']:g} nm. It includes what the input's driver supplies.",
            ),
        ],
    )
