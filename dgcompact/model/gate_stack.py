"""The gate dielectric on the card: its layers, the thickness they give, and its transparency."""

import sympy as sp

from dgcompact.model.program import Expr, Program, given
from dgcompact.physics.constants import EPSR_SIO2
from dgcompact.physics.gate_stack import EOT_TOLERANCE, GATE_FERMI_ENERGY, HFO2, SIO2, WAVENUMBER

_THINNEST_EOT = 1e-10  # m, the lower limit of tox
_THICKEST_LAYER = 1e-7  # m
_TURNING_WIDTH = 0.25  # eV; rounds the top of a barrier, about as an Airy function does
_HEIGHT_FLOOR = 1e-9  # eV; keeps a square root's slope finite at any bias


def _by_polarity(m: Program, electrons: float, holes: float) -> Expr:
    return sp.Piecewise((electrons, m.polarity > 0), (holes, True))


def declare(m: Program) -> None:
    m.section("Gate stack")
    for tag, name, table in (("il", "interfacial layer", SIO2), ("hk", "high-k layer", HFO2)):
        n, p = table[1], table[-1]
        m.parameter(
            f"t{tag}",
            0,
            "m",
            f"Thickness of the {name}; til or thk sets tox",
            low=0,
            high=_THICKEST_LAYER,
        )
        m.parameter(
            f"epsr{tag}", n.epsr, "", f"Relative permittivity of the {name}", low=1, high=300
        )
        m.parameter(
            f"phi{tag}",
            n.barrier,
            "eV",
            f"Band offset of the {name}; {p.barrier:g} for holes if not given",
            low=0.1,
            high=10,
        )
        holes = f"; {p.mass:g} for holes if not given" if p.mass != n.mass else ""
        m.parameter(
            f"m{tag}", n.mass, "", f"Tunnelling mass in the {name}{holes}", low=5e-3, high=5
        )


def oxide_thicknesses(m: Program) -> None:
    """`t_ox` of each gate: the thickness that has the stack's capacitance at `epsrox`."""
    stacked = m.til + m.thk > 0
    m.let("t_ox", m.tox)
    with m.when(stacked):
        m.let("t_ox", m.epsrox * (m.til / m.epsril + m.thk / m.epsrhk), "the stack's EOT")
        m.refuse(
            sp.And(given(m.tox) > 0, (m.tox - m.t_ox) ** 2 > (EOT_TOLERANCE * m.t_ox) ** 2),
            "tox contradicts the gate stack, whose EOT is epsrox*(til/epsril + thk/epsrhk): "
            "leave tox out",
        )
        m.refuse(
            m.t_ox * EPSR_SIO2 / m.epsrox < _THINNEST_EOT,
            "til and thk give an EOT under 0.1 nm, which is not physical: lengths are in metres",
        )
    if len(m.gates) == 2:
        m.let("t_ox2", sp.Piecewise((m.tox2, given(m.tox2) > 0), (m.t_ox, True)))


def layers(m: Program) -> None:
    """An inner and an outer layer for each gate. A lone layer is the inner one.

    Gate 2 has gate 1's stack, unless `tox2` gives it another thickness: then it has SiO2.
    """
    for name, electrons, holes in (
        ("phiil", SIO2[1].barrier, SIO2[-1].barrier),
        ("mil", SIO2[1].mass, SIO2[-1].mass),
        ("phihk", HFO2[1].barrier, HFO2[-1].barrier),
    ):
        default = _by_polarity(m, electrons, holes)
        m.let(f"{name}_used", sp.Piecewise((m[name], given(m[name]) > 0), (default, True)))
    interfacial = m.til, m.epsril, m.phiil_used, m.mil_used
    high_k = m.thk, m.epsrhk, m.phihk_used, m.mhk
    for gate in m.gates:
        g = gate.suffix
        oxide = m[f"t_ox{g}"], m.epsrox
        _layer(m, f"inner{g}", *oxide, m.phiil_used, m.mil_used)
        _layer(m, f"outer{g}", 0, *high_k[1:])
        with m.when(m.til > 0):
            _layer(m, f"inner{g}", *interfacial)
            _layer(m, f"outer{g}", *high_k)
        with m.when(sp.And(m.til <= 0, m.thk > 0)):
            _layer(m, f"inner{g}", *high_k)
        if g:
            other = (m.t_ox2 - m.t_ox) ** 2 > (EOT_TOLERANCE * m.t_ox) ** 2
            with m.when(sp.And(m.til + m.thk > 0, other)):
                barrier = _by_polarity(m, SIO2[1].barrier, SIO2[-1].barrier)
                _layer(m, "inner2", *oxide, barrier, _by_polarity(m, SIO2[1].mass, SIO2[-1].mass))
                m.let("outer2_depth", 0)
        m.let(
            f"steepness{g}",
            sum(m[f"{s}{g}_depth"] / sp.sqrt(m[f"{s}{g}_barrier"]) for s in ("inner", "outer")),
            "dln(transmission)/d(energy) at flat band, 1/eV",
        )


def _layer(m: Program, name: str, thickness: Expr, epsr: Expr, barrier: Expr, mass: Expr) -> None:
    m.let(f"{name}_barrier", barrier)
    m.let(f"{name}_mass", mass)
    m.let(f"{name}_depth", WAVENUMBER * thickness * sp.sqrt(mass))
    m.let(f"{name}_elastance", thickness * m.epsrox / (epsr * m.eps_ox))


def _matrix(m: Program, tag: str, layer: str, top: Expr, drop: Expr) -> tuple[Expr, ...]:
    """The WKB transfer matrix of a layer whose edge falls by `drop` from `top`, and its scale.

    With the heights rounded at 0, one exponent covers Chang's three cases (eq. 2-24).
    """
    radii, roots = [], []
    for side, height in (("near", top), ("far", top - drop)):
        radius = m.let(f"{tag}_{side}_size", sp.sqrt(height**2 + _TURNING_WIDTH**2))
        radii.append(radius)
        roots.append(m.let(f"{tag}_{side}_root", sp.sqrt((height + radius) / 2 + _HEIGHT_FLOOR)))
    near, far = roots
    forbidden = (near**2 + far**2) / sum(radii)
    mean_root = sp.Rational(2, 3) * (near + far - near * far / (near + far))
    decay = m.let(f"{tag}_decay", sp.exp(-2 * m[f"{layer}_depth"] * forbidden * mean_root))
    speed = m.let(f"{tag}_speed", sp.sqrt(radii[0] / m[f"{layer}_mass"]))
    tilt = m.let(f"{tag}_tilt", sp.sqrt(radii[1] / radii[0]))
    # Rows give the wave and its slope on the near side; `decay`/(4 tilt) is the common factor.
    even, odd = 1 + decay, 1 - decay
    return even * tilt, odd / speed, odd * speed * tilt, even, decay * 4 * tilt


def transparency(
    m: Program, tag: str, g: str, charge: Expr, energy: Expr
) -> tuple[Expr, Expr, Expr]:
    """(scale, wave, slope): a carrier of speed v gets through with 4 v scale/(v^2 wave + slope).

    `charge` is the gate's, and `energy` is above the silicon's edge. A speed is sqrt(eV/mass).
    """
    inner, outer = f"inner{g}", f"outer{g}"
    gate_speed = GATE_FERMI_ENERGY**0.5
    drop = m.let(f"{tag}_drop", charge * m[f"{inner}_elastance"])
    names = [f"{tag}_{name}" for name in ("a", "b", "c", "d", "scale")]
    first = _matrix(m, f"{tag}_inner", inner, m[f"{inner}_barrier"] - energy, drop)
    a, b, c, d, scale = (m.let(name, entry) for name, entry in zip(names, first, strict=True))
    with m.when(m[f"{outer}_depth"] > 0):
        top = m.let(f"{tag}_outer_top", m[f"{outer}_barrier"] - energy - drop)
        second = _matrix(m, f"{tag}_outer", outer, top, charge * m[f"{outer}_elastance"])
        a2, b2, c2, d2, scale2 = second
        for left, right in ((a, b), (c, d)):
            kept = m.let(f"{left}_inner", left)
            m.let(left.name, kept * a2 + right * c2)
            m.let(right.name, kept * b2 + right * d2)
        m.let(scale.name, scale * scale2)
    wave = m.let(f"{tag}_wave", a**2 + GATE_FERMI_ENERGY * b**2)
    slope = m.let(f"{tag}_slope", c**2 + GATE_FERMI_ENERGY * d**2)
    return gate_speed * scale, wave, slope
