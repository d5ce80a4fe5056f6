"""The two modules, assembled from one core each and the effects that they share."""

from functools import cache

import sympy as sp

from dgcompact.errors import DgcompactError
from dgcompact.model import (
    asym_classical,
    asym_partition,
    asym_quantum,
    channel,
    operating_point,
    penetration,
    poly_gate,
    self_heating,
    setup,
    short_channel,
    stack_effects,
    sym_classical,
    sym_quantum,
)
from dgcompact.model.doping import doping
from dgcompact.model.gate_leakage import gate_leakage
from dgcompact.model.gidl import gidl
from dgcompact.model.mobility import low_field_mobility, mobility_loss
from dgcompact.model.noise import noise
from dgcompact.model.overlap import overlap
from dgcompact.model.program import Gate, Program
from dgcompact.model.resistance import series_resistance
from dgcompact.model.subthreshold import below_threshold, linear_dibl
from dgcompact.model.velocity_saturation import critical_field, velocity_saturation

MODULES = ("dgsym", "dgasym")


def _tied_core(m: Program) -> None:
    stack_effects.before_core(m)
    with m.when(m.qmmod < 3):
        sym_classical.core(m)
    with m.when(m.qmmod >= 3):
        sym_quantum.core(m)
    stack_effects.after_core(m)


def _independent_core(m: Program) -> None:
    m.refuse(sp.Eq(m.qmmod, 2), "qmmod=2 has no asymmetric form: use qmmod=0, 1 or 3.")
    penetration.before_core(m)
    stack_effects.before_core(m)
    with m.when(m.qmmod < 2):
        asym_classical.core(m)
    with m.when(m.qmmod >= 3):
        asym_quantum.core(m)
    stack_effects.after_core(m)
    penetration.after_core(m)
    asym_partition.partition_between_gates(m)


@cache
def program(module: str) -> Program:
    """The equations of `dgsym` or `dgasym`."""
    if module == "dgsym":
        summary = "double-gate MOSFET with tied, equal gates. Terminal b carries no current."
        m = Program(module, summary, ("d", "g", "s", "b"), (Gate("g", "", 2),))
    elif module == "dgasym":
        summary = "double-gate MOSFET with asymmetric or independent gates."
        m = Program(module, summary, ("d", "g", "s", "g2"), (Gate("g", "", 1), Gate("g2", "2", 1)))
    else:
        raise DgcompactError(f"There is no module {module!r}: use dgsym or dgasym.")

    setup.declare(m)
    setup.materials(m)
    penetration.move_the_walls(m)
    setup.bands(m)
    penetration.refill_the_flat_film(m)
    doping(m)
    poly_gate.declare(m)
    operating_point.threshold(m)
    low_field_mobility(m)
    critical_field(m)

    channel.voltages(m)
    short_channel.declare(m)
    short_channel.lower_the_barrier(m)
    linear_dibl(m)
    channel.drives(m)
    below_threshold(m)
    (_tied_core if len(m.gates) == 1 else _independent_core)(m)

    mobility_loss(m)
    short_channel.shorten_the_channel(m)
    self_heating.warm_the_channel(m)
    series_resistance(m)
    velocity_saturation(m)
    channel.current(m)
    gidl(m)
    self_heating.heat_balance(m)

    channel.charges(m)
    overlap(m)
    noise(m)
    gate_leakage(m)
    operating_point.outputs(m)
    return m
