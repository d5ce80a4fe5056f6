"""The device's geometry and materials, and what follows from them before any bias is known."""

import sympy as sp

from dgcompact.model import gate_stack, temperature
from dgcompact.model.program import Expr, Program
from dgcompact.model.series import THICKNESS_RANGE, each_band, polynomials
from dgcompact.physics import constants
from dgcompact.physics.bands import VALLEYS


def declare(m: Program) -> None:
    m.section("Instance")
    inst = {"instance": True}
    m.parameter("l", 1e-6, "m", "Gate length", low=1e-9, high=1e-2, **inst)
    m.parameter("w", 1e-6, "m", "Width of one gate (the fin height)", low=1e-10, high=10, **inst)
    m.parameter("nfin", 1, "", "Number of fins", low=1e-3, high=1e9, **inst)
    thinnest, thickest = THICKNESS_RANGE
    # A hair wider than the calibration: a simulator's "50n" may round either way.
    limits = {"low": thinnest * 0.999, "high": thickest * 1.001}
    m.parameter("tsi", 10e-9, "m", "Film thickness", **limits, **inst)
    m.parameter(
        "dtemp", 0, "K", "Offset from the circuit's temperature", low=-500, high=500, **inst
    )
    m.parameter(
        "delvt", 0, "V", "Threshold shift; positive turns n and p off", low=-10, high=10, **inst
    )

    m.section("Structure")
    m.parameter(
        "polarity", 1, "", "1 for n-channel, -1 for p-channel", choices=(1, -1), alias="type"
    )
    m.parameter(
        "qmmod",
        3,
        "",
        "0 classical, 1 Wang's work-function shift, 2 Wang's effective thickness, 3 free energy",
        choices=(0, 1, 2, 3),
    )
    m.parameter("surface", 100, "", "Orientation of the film's surfaces", choices=(100, 110))
    oxide, metal = {"low": 1e-10, "high": 1e-6}, {"low": 2, "high": 8}
    m.parameter("tox", 1e-9, "m", "Oxide thickness", **oxide)
    m.parameter("phig", 4.61, "eV", "Gate work function", **metal)
    if len(m.gates) == 2:
        m.parameter("tox2", m.tox, "m", "Oxide thickness under gate 2", **oxide)
        m.parameter("phig2", m.phig, "eV", "Work function of gate 2", **metal)
    m.parameter(
        "epsrox", constants.EPSR_SIO2, "", "Relative permittivity of the oxide", low=1, high=100
    )
    m.parameter(
        "epsrsub", constants.EPSR_SI, "", "Relative permittivity of the film", low=5, high=30
    )
    m.parameter(
        "easub", constants.AFFINITY_SI, "eV", "Electron affinity of the film", low=2, high=6
    )
    m.parameter("bg0sub", constants.BAND_GAP_SI, "eV", "Band gap at tnom", low=0.1, high=4)
    gate_stack.declare(m)


def materials(m: Program) -> None:
    temperature.device_temperature(m)
    m.section("Materials and geometry")
    m.let("eps_si", constants.EPS0 * m.epsrsub, "permittivities, F/m")
    m.let("eps_ox", constants.EPS0 * m.epsrox)
    m.let("width", m.w * m.nfin, "of one gate, over all fins")
    m.let("t_film", m.tsi, "the thickness that the carriers see")
    m.let(
        "band_edge",
        m.easub + (m.bg0sub - m.polarity * m.band_gap) / 2,
        "the carriers' band, eV below vacuum; mid-gap stays put as the gap changes",
    )
    gate_stack.oxide_thicknesses(m)
    for gate in m.gates:
        g = gate.suffix
        m.let(f"cox{g}", m.eps_ox / m[f"t_ox{g}"], "F/m^2")
        m.let(
            f"flatband{g}",
            m.polarity * (m[f"phig{g}"] - m.band_edge) + m.delvt,
            "gate voltage that brings a flat band edge to the Fermi level",
        )
    m.let("c_gates", sum(gate.surfaces * m[f"cox{gate.suffix}"] for gate in m.gates), "both oxides")


def ladder(ground: Expr) -> Expr:
    """The sum over n >= 1 of exp(-ground (n^2 - 1)); Jacobi's transform serves a dense ladder."""
    sparse = sum(sp.exp(-ground * (n**2 - 1)) for n in range(1, 6))
    theta = sp.sqrt(sp.pi / ground) * (1 + 2 * sp.exp(-(sp.pi**2) / ground))
    return sp.Piecewise((sparse, ground > 1), (sp.exp(ground) * (theta - 1) / 2, True))


def bands(m: Program) -> None:
    """The density of states of the flat film: square-well subbands, and the bulk."""
    m.section("Bands")
    for polarity, surface in each_band(m):
        valleys = VALLEYS[polarity, surface]
        m.let("ground_mass", valleys[0].confinement_mass, "across the film, in electron masses")
        sheets = []
        for number, valley in enumerate(valleys, 1):
            level = m.let(
                f"level{number}",
                valley.well_level(1.0) / (m.t_film**2 * m.phit),
                f"{valley.name} valley: lowest level over kT (Wang eq. 3.1)",
            )
            above = m.level1 - level - valley.offset / m.phit
            sheets.append(valley.subband_charge(1.0) * sp.exp(above) * ladder(level))
        m.let(
            "log_q0",
            sp.log(m.temp * sum(sheets)) - m.level1,
            "the flat film holds Q0 exp(drive/phit) (Wang eq. 3.4)",
        )
        bulk = sum(
            valley.bulk_density(1.0) * sp.exp(-valley.offset / m.phit)
            for valley in VALLEYS[polarity, 100]
        )
        m.let("log_nc", sp.log(m.temp**1.5 * bulk), "bulk density of states, m^-3")
    polynomials(m)
