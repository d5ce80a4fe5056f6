"""The device's geometry and materials, as the card gives them."""

import sympy as sp

from dgcompact.model.bands import valley_table
from dgcompact.model.constants import EPS0, Q
from dgcompact.model.records import Film, Gate
from dgcompact.model.series import THICKNESS_RANGE
from dgcompact.model.temperature import UNSET_TEMPERATURE
from dgcompact.physics import constants
from dgcompact.physics.bands import bulk_density_of_states
from dgcompact.physics.gate_stack import EOT_TOLERANCE, HFO2, SIO2
from dgcompact.symbolic.expressions import Expr, given
from dgcompact.symbolic.scope import Scope, effect

_THINNEST_OXIDE, _THICKEST_LAYER = 1e-10, 1e-7  # m
_SAME_PERMITTIVITY = 1e-6  # keeps 0/0 out of the mean of two equal values


def by_polarity(m: Scope, electrons: float, holes: float) -> Expr:
    if electrons == holes:
        return electrons
    return sp.Piecewise((electrons, m.card.polarity > 0), (holes, True))


def by_revision(m: Scope, first: Expr, second: Expr) -> Expr:
    return sp.Piecewise((first, m.card.revision < 2), (second, True))


def declare(m: Scope, gates: tuple[Gate, ...]) -> None:
    """The parameters that every part of the model may read."""
    _instance(m)
    m.group("Film")
    m.parameter("revision", 1, "", "1 the first release's physics, 2 today's", choices=(1, 2))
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
    m.parameter(
        "epsrsub", constants.EPSR_SI, "", "Relative permittivity of the film", low=5, high=30
    )
    m.parameter(
        "easub", constants.AFFINITY_SI, "eV", "Electron affinity of the film", low=2, high=6
    )
    m.parameter("bg0sub", constants.BAND_GAP_SI, "eV", "Band gap at tnom", low=0.1, high=4)
    m.parameter("nbody", 0, "m^-3", "Body doping, fully depleted", low=0, high=1e25)
    m.parameter("nsd", 1e26, "m^-3", "Doping of source and drain", low=1e23, high=1e28)
    m.parameter("lun", 0, "m", "Undoped underlap at each end, beyond l", low=0, high=1e-7)
    m.parameter("lint", 0, "m", "The channel is l - 2 lint long", low=-1e-2, high=1e-2)
    _gate_stack(m, gates)


def _instance(m: Scope) -> None:
    def parameter(name: str, default: float, unit: str, text: str, low: float, high: float) -> None:
        m.parameter(name, default, unit, text, low=low, high=high, instance=True)

    m.group("Instance")
    parameter("l", 1e-6, "m", "Gate length", 1e-9, 1e-2)
    parameter("w", 1e-6, "m", "Width of one gate (the fin height)", 1e-10, 10)
    parameter("nfin", 1, "", "Number of fins", 1e-3, 1e9)
    parameter("nf", 1, "", "Number of fingers, each with nfin fins", 1e-3, 1e9)
    parameter("hfin", 0, "m", "Fin height; if it is above 0, w is ignored", 0, 1e-5)
    thinnest, thickest = THICKNESS_RANGE
    # A hair wider than the calibration: a simulator's "50n" may round either way.
    parameter("tsi", 10e-9, "m", "Film thickness", thinnest * 0.999, thickest * 1.001)
    own = f"The device's own temperature, in a netlist; {UNSET_TEMPERATURE} takes the circuit's"
    parameter("temp", UNSET_TEMPERATURE, "degC", own, UNSET_TEMPERATURE - 1, 1000)
    parameter("dtemp", 0, "K", "Offset from the circuit's temperature", -500, 500)
    parameter("delvt", 0, "V", "Threshold shift; positive turns n and p off", -10, 10)


def _gate_stack(m: Scope, gates: tuple[Gate, ...]) -> None:
    m.group("Gate stack")
    m.parameter(
        "epsrox", constants.EPSR_SIO2, "", "Relative permittivity of the oxide", low=1, high=100
    )
    for tag, name, table in (("il", "interfacial layer", SIO2), ("hk", "high-k layer", HFO2)):
        n, p = table[1], table[-1]
        thickness = f"Thickness of the {name}; til or thk sets tox"
        m.parameter(f"t{tag}", 0, "m", thickness, low=0, high=_THICKEST_LAYER)
        m.parameter(
            f"epsr{tag}", n.epsr, "", f"Relative permittivity of the {name}", low=1, high=300
        )
        barrier, mass = by_polarity(m, n.barrier, p.barrier), by_polarity(m, n.mass, p.mass)
        m.parameter(f"phi{tag}", barrier, "eV", f"Band offset of the {name}", low=0.1, high=10)
        m.parameter(f"m{tag}", mass, "", f"Tunnelling mass in the {name}", low=5e-3, high=5)
    _transition_layer(m)
    oxide, metal = {"low": _THINNEST_OXIDE, "high": 1e-6}, {"low": 2, "high": 8}
    tox = m.parameter("tox", _stack_or(m, 1e-9, _THINNEST_OXIDE), "m", "Oxide thickness", **oxide)
    phig = m.parameter("phig", 4.61, "eV", "Gate work function", **metal)
    if len(gates) == 2:
        m.parameter(
            "tox2", _stack_or(m, tox, _THINNEST_OXIDE), "m", "Oxide thickness under gate 2", **oxide
        )
        m.parameter("phig2", _well_or(m, phig), "eV", "Work function of gate 2", **metal)


def _well_or(m: Scope, metal: Expr) -> Expr:
    """The work function at 300 K of the well that is gate 2, if it is one."""
    p, phit = m.card, constants.thermal_voltage(300.0)
    m.parameter("nbg", 0, "m^-3", "Doping of a well as gate 2; 0 is a metal", low=0, high=1e27)
    m.parameter("welltype", 1, "", "1 for an n-type well, -1 for p-type", choices=(1, -1))
    n, holes = (phit * sp.log(bulk_density_of_states(s, 300.0) / (p.nbg + 1)) for s in (1, -1))
    well = p.easub + sp.Piecewise((n, p.welltype > 0), (p.bg0sub - holes, True))
    return sp.Piecewise((well, p.nbg > 0), (metal, True))


def _transition_layer(m: Scope) -> None:
    """Chang (2011), Fig. 18. A parabola has its vertex at the smaller of the two layers' values."""
    p = m.card
    m.parameter("tmix", 0, "m", "Graded layer between til and thk", low=0, high=_THICKEST_LAYER)
    grading = m.parameter("grading", 1, "", "Its profile: 1 linear, 2 parabolic", choices=(1, 2))
    rise = sp.Abs(p.epsrhk - p.epsril) + _SAME_PERMITTIVITY
    low = (p.epsrhk + p.epsril - rise) / 2
    linear, parabolic = (
        rise / sp.log(1 + rise / low),
        sp.sqrt(rise * low) / sp.atan(sp.sqrt(rise / low)),
    )
    harmonic_mean = sp.Piecewise((linear, grading < 2), (parabolic, True))
    m.parameter("epsrmix", harmonic_mean, "", "Its mean relative permittivity", low=0.9, high=301)


def _stack_or(m: Scope, plain: Expr, least: float = 0) -> Expr:
    """The layers' equivalent oxide thickness, if there are any. A default must stay in range."""
    p = m.card
    equivalent = p.epsrox * (p.til / p.epsril + p.thk / p.epsrhk + p.tmix / p.epsrmix)
    equivalent = sp.Max(equivalent, least) if least else equivalent
    return sp.Piecewise((equivalent, p.til + p.thk > 0), (plain, True))


@effect("Materials and geometry")
def materials(m: Scope, film: Film, gates: tuple[Gate, ...]) -> Film:
    """Cox = eps_ox/tox for each gate, and its flat-band voltage against the carriers' band."""
    p = m.card
    t_ox = m.let("t_ox", _stack_or(m, p.tox), "the stack's equivalent thickness")
    m.refuse((p.tmix > 0) & (p.til + p.thk <= 0), "tmix lies between til and thk: give them too")
    with m.when(p.til + p.thk > 0):
        m.refuse(
            t_ox * constants.EPSR_SIO2 / p.epsrox < _THINNEST_OXIDE,
            "til and thk give an EOT under 0.1 nm, which is not physical: lengths are in metres",
        )
        m.refuse(
            (p.tox - t_ox) ** 2 > (EOT_TOLERANCE * t_ox) ** 2,
            "tox contradicts the gate stack, whose EOT is epsrox*(til/epsril + thk/epsrhk"
            " + tmix/epsrmix): leave tox out",
        )
    m.warn(
        (given(p.nfin) > given(p.w)) & (p.hfin <= 0),
        "nfin is set, but neither hfin nor w: each fin is then 1 um high. Give the height as hfin.",
    )
    m.refuse(2 * p.lint >= p.l, "lint leaves no channel: it must be under half of l.")
    eps_ox = m.let("eps_ox", EPS0 * p.epsrox)
    band_edge = m.let(
        "band_edge",
        p.easub + (p.bg0sub - p.polarity * film.band_gap) / 2,
        "the carriers' band, eV below vacuum; mid-gap stays put as the gap changes",
    )
    built = []
    shift = p.delvt + p.kt1 * (film.warming - 1)
    for own, gate in m.each(gates):
        thickness = p.tox2 if gate.suffix else t_ox
        cox = own.let("cox", eps_ox / thickness)
        flatband = p.polarity * (p[f"phig{gate.suffix}"] - band_edge) + shift
        built.append(gate._replace(t_ox=thickness, cox=cox, cox_empty=cox, flatband=flatband))
    return film._replace(
        band_edge=band_edge,
        eps_si=EPS0 * p.epsrsub,
        eps_ox=eps_ox,
        width=sp.Piecewise((p.hfin, p.hfin > 0), (p.w, True)) * p.nfin * p.nf,
        length=p.l - 2 * p.lint,
        t_film=p.tsi,
        gates=tuple(built),
        valleys=valley_table(m),
        q_body=Q * p.nbody * p.tsi / 2,
    )
