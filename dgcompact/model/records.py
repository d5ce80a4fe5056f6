"""What the effects hand to one another. Units are SI, and voltages are in the n-channel frame.

A field is None until the effect that computes it has run, so reading it too early is an error.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from dgcompact.symbolic.expressions import Expr
from dgcompact.symbolic.scope import Scope


class Ends(NamedTuple):
    """A quantity, or a record, at the two ends of the channel."""

    s: Any
    d: Any

    def map(self, function: Callable[..., Any], *others: "Ends") -> "Ends":
        return Ends(*map(function, self, *others))

    @property
    def mean(self) -> Expr:
        return (self.s + self.d) / 2

    @property
    def drop(self) -> Expr:
        return self.s - self.d


def both_ends(m: Scope, function: Callable[..., Any], *arguments: Any) -> Ends:
    """`function(m, ...)` at each end. An argument of type `Ends` gives each call its own part."""
    return Ends(
        *(
            function(m.named(f"_{end}"), *(a[n] if isinstance(a, Ends) else a for a in arguments))
            for n, end in enumerate(Ends._fields)
        )
    )


class Gate(NamedTuple):
    node: str
    suffix: str  # of its parameters
    surfaces: int  # the oxides that it drives
    t_ox: Expr = None  # the thickness that has the stack's capacitance at `epsrox`
    cox: Expr = None  # F/m^2, as the carriers' own charge sees it
    cox_empty: Expr = None  # as the field of dopants and of the other gate sees it
    flatband: Expr = None  # gate voltage that brings a flat band edge to the Fermi level


class Valley(NamedTuple):
    """One ladder of subbands. Masses are in electron masses."""

    mass: Expr  # across the film
    states: Expr  # degeneracy times the density-of-states mass
    offset: Expr  # eV from the band edge
    bulk: Expr  # effective density of states at 1 K, m^-3
    speed: Expr  # thermal velocity along the channel at 1 K, m/s


class Film(NamedTuple):
    """The device before any bias is known."""

    kelvin: Expr  # of the lattice
    t_carriers: Expr  # the temperature that fills the bands as the lattice and a band tail do
    phit: Expr  # kT/q at that
    warming: Expr  # the temperature over tnom, both levelled off by tmobsat
    band_gap: Expr
    band_edge: Expr = None  # of the carriers' band, eV below vacuum
    eps_si: Expr = None
    eps_ox: Expr = None
    width: Expr = None  # of one gate, over all fins
    length: Expr = None  # of the channel: the drawn length less its offsets
    t_film: Expr = None  # the thickness that the carriers see
    gates: tuple[Gate, ...] = ()
    c_gates: Expr = None  # both oxides, F/m^2
    valleys: tuple[Valley, ...] = ()  # the lowest first
    q_body: Expr = None  # the dopants' charge for each surface
    ground: Expr = None  # the lowest level of the flat film, kT
    confinement: Expr = None  # the same, but 0 in the classical mode
    log_q0: Expr = None  # the flat film holds Q0 exp(drive/phit)
    log_nc: Expr = None  # bulk density of states, m^-3
    threshold: Expr = None  # the drive at threshold
    q_film: Expr = None  # eps_si kT/(q t_film), the film's own unit of charge
    c_through: Expr = None  # from gate 1 to gate 2, where there are two

    @property
    def tied(self) -> bool:
        return len(self.gates) == 1

    def with_flatbands(self, flatbands: Sequence[Expr]) -> "Film":
        pairs = zip(self.gates, flatbands, strict=True)
        return self._replace(gates=tuple(gate._replace(flatband=v) for gate, v in pairs))


class Bias(NamedTuple):
    vds: Expr
    vgs: tuple[Expr, ...]  # of each gate
    drive: tuple[Expr, ...]  # how far each gate pulls the band edge down, against the source


class Channel(NamedTuple):
    """What a core finds. Charges are sizes, for each area of one gate."""

    q: Ends  # mobile charge
    integral: Expr  # of Q dV from the source to the drain
    qg: Any = None  # `Ends` of gate 1's charge, where there are two gates
    q_mean: Expr = None  # along the channel
    q_to_drain: Expr = None  # the drain's share of that mean (Ward and Dutton 1978)
    qg_mean: Expr = None

    @property
    def means(self) -> list[Expr]:
        """What the terminal charges are made of."""
        return [self.q_mean, self.q_to_drain, *([] if self.qg_mean is None else [self.qg_mean])]

    def with_means(self, means: Sequence[Expr]) -> "Channel":
        return Channel(self.q, self.integral, self.qg, *means)


class Transport(NamedTuple):
    """The channel's current is beta * integral / slowdown."""

    mobility: Expr  # at low field
    beta: Expr  # that, times W/L
    velocity: Expr = None  # of saturation; set only where vsat > 0
    inverse_v_critical: Expr = None  # 1/(Ec L), or 0
    integral: Expr = None
    slowdown: Expr = None
    coulomb: Expr = None  # the factor in it from fixed charges; set only where ud > 0
    channel_slowdown: Expr = None  # the slowdown without the series resistance
    resistance: Expr = None  # of source and drain together
