"""Body doping: a fully depleted film whose dopants oppose the channel.

Half of the dopants' charge lies on each gate, which moves the flat-band voltages exactly. Inside
the film it raises a parabolic hump. That adds the free energy Q S(Q, D) to the undoped film's,
where Q is the mobile charge and D half the difference of the gate charges. S falls as Q or D
presses the carriers to a surface; its constants are calibrated against the solver.
Here S is in kT, and charges are in eps_si kT/(q t).
"""

import itertools
from collections.abc import Mapping, Sequence

import sympy as sp

from dgcompact.model.program import Expr, Program
from dgcompact.model.series import band_key, coefficients, each_band
from dgcompact.model.tangents import Scope
from dgcompact.physics.constants import Q

# The constants of S, and the degree of the polynomial of `features` that adjusts each.
DEGREES = {
    "flat": 3,
    "reach": 2,
    "power": 1,
    "width": 2,
    "widening": 1,
    "shared": 1,
    "both_sides": 1,
    "one_side": 1,
    "knee": 1,
    "mixing": 2,
    "mixing_rise": 2,
}


def rigidity(level: Expr) -> Expr:
    """The tilt that moves a flat film's carriers to one side; `level` is its lowest, in kT."""
    return 3 + 4.5 * sp.sqrt(level) + 11.5 * level


def features(hump: Expr, level: Expr, warmth: Expr) -> list[Expr]:
    """Three measures from -1 to 1: of the hump, of confinement and of the temperature."""
    pressed = 1 - 2 / sp.sqrt(1 + 1.5 * hump / rigidity(level))
    return [pressed, 2 / (1 + sp.sqrt(level)) - 1, warmth]


def monomials(variables: Sequence[Expr], degree: int) -> list[Expr]:
    powers = range(degree + 1)
    groups = (itertools.combinations_with_replacement(variables, power) for power in powers)
    return [sp.Mul(*group) for group in itertools.chain(*groups)]


def constants(hump: Expr, rigid: Expr, adjust: Mapping[str, Expr]) -> dict[str, Expr]:
    """The constants of S: a typical value of each, which `adjust` changes."""
    typical = {
        "flat": hump / sp.sqrt(1 + hump / rigid),
        "reach": (rigid + 2 * hump) / 10,
        "power": 0.2,
        "width": rigid / 3,
        "widening": 0.1,
        "shared": 0.5,
        "both_sides": 0.1,
        "one_side": 0.05,
        "knee": 2 * rigid,
    }
    values = {name: value * sp.exp(adjust[name]) for name, value in typical.items()}
    for name in ("mixing", "mixing_rise"):
        values[name] = adjust[name] * hump / (hump + rigid)
    return values


def energy(scope: Scope, tag: str, c: Mapping[str, Expr], charge: Expr, field: Expr) -> Expr:
    """S(Q, D). Both surfaces hold carriers while |D| is below about Q/2."""
    width, shared = c["width"] + c["widening"] * charge, c["shared"] * charge
    if field == 0:
        reach, sided = sp.sqrt(shared**2 + width**2), 0
    else:
        sides = [
            scope.let(f"{tag}_side{n}", sp.sqrt((field + sign * shared) ** 2 + width**2))
            for n, sign in ((1, 1), (2, -1))
        ]
        reach = sum(sides) / 2
        sided = scope.let(f"{tag}_sided", (field / reach) ** 2, "1 if one surface holds them all")
    rest = scope.let(f"{tag}_rest", sp.sqrt(shared**2 + c["width"] ** 2))
    own = charge * (c["both_sides"] + c["one_side"] * sided)
    press = scope.let(f"{tag}_press", 1 + (reach - rest + own) / c["reach"])
    filled = scope.let(f"{tag}_filled", charge / (charge + c["knee"]))
    left = scope.let(f"{tag}_left", c["flat"] * press ** -c["power"])
    return scope.let(tag, left + (1 - sided) * (c["mixing"] + c["mixing_rise"] * filled))


def flat_energy(c: Mapping[str, Expr]) -> Expr:
    """S(0, 0): the threshold shift of tied gates, less the drop in the oxides."""
    return c["flat"] + c["mixing"]


def film_constants(m: Program) -> dict[str, Expr]:
    return {name: m[f"hump_{name}"] for name in DEGREES}


def _adjustments(m: Program, key: str, variables: Sequence[Expr]) -> None:
    for name, degree in DEGREES.items():
        terms = zip(coefficients("doping")[key][name], monomials(variables, degree), strict=True)
        m.let(f"adjust_{name}", sum(value * term for value, term in terms))


def doping(m: Program) -> None:
    """Set-up: the constants of S, and the flat-band voltages of the flat, empty film."""
    m.section("Body doping")
    m.parameter("nbody", 0, "m^-3", "Body doping, fully depleted", low=0, high=1e25)
    body = m.let("q_body", Q * m.nbody * m.tsi / 2, "the dopants' charge for each surface")
    level = m.let("hump_level", sp.Piecewise((0, m.qmmod < 1), (m.level1, True)))
    rigid = m.let("hump_rigidity", rigidity(level))
    unit = m.let("q_film", m.eps_si * m.phit / m.t_film)
    hump = m.let("hump", Q * m.nbody * m.t_film / (8 * unit), "of the band edge mid-film, in kT")
    m.let("body_shift", 0)
    with m.when(m.nbody > 0):
        measures = features(hump, level, m.k1)
        variables = [m.let(f"hump_feature{n}", value) for n, value in enumerate(measures, 1)]
        with m.when(m.qmmod < 1):
            _adjustments(m, "classical", variables[:1])
        with m.when(m.qmmod >= 1):
            for band in each_band(m):
                _adjustments(m, band_key(*band), variables)
        adjust = {name: m[f"adjust_{name}"] for name in DEGREES}
        for name, value in constants(hump, rigid, adjust).items():
            m.let(f"hump_{name}", value)
        shift = m.let("body_shift", m.phit * flat_energy(film_constants(m)))
        for gate in m.gates:
            m.add(f"flatband{gate.suffix}", body / m[f"cox_empty{gate.suffix}"] + shift)
