"""A simulator for plain PySpice scripts that runs through our adapter and returns their types."""

import warnings
from collections.abc import Callable
from typing import Any

from PySpice.Spice.NgSpice.Shared import Plot, Vector
from PySpice.Spice.NgSpice.Simulation import NgSpiceCircuitSimulator
from PySpice.Spice.NgSpice.SimulationType import SIMULATION_TYPE
from PySpice.Spice.Simulation import CircuitSimulator
from PySpice.Tools.EnumFactory import EnumFactory
from PySpice.Unit import u_A, u_Hz, u_s, u_V

from dgcompact.spice.result import Analysis, Result


class _VectorTypes:
    """What PySpice's `Vector` asks of the library that it came from."""

    simulation_type = EnumFactory("SimulationType", SIMULATION_TYPE["last"])

    def named(self, quantity: str) -> Any:
        return getattr(self.simulation_type, quantity, self.simulation_type.no_type)

    def type_to_unit(self, vector_type: Any) -> Any:
        units = {"time": u_s, "frequency": u_Hz, "voltage": u_V, "current": u_A}
        return units.get(str(vector_type))


def take_over(is_ours: Callable[[Any], bool], simulate: Callable[[str], Result]) -> None:
    """From now on, `simulator()` of a circuit that `is_ours` runs through `simulate`."""
    original = CircuitSimulator.factory

    class Simulator(NgSpiceCircuitSimulator):
        def _run(self, analysis_method: str, *args: Any, **options: Any) -> Any:
            super()._run(analysis_method, *args, **options)
            netlist = str(self)
            self.reset_analysis()
            result = simulate(netlist)
            for warning in result.warnings:
                warnings.warn(f"ngspice: {warning}", stacklevel=3)
            return _to_pyspice(self, result.analyses[-1])

    def factory(circuit: Any, *args: Any, **options: Any) -> Any:
        if str(options.get("simulator")).startswith("xyce") or not is_ours(circuit):
            return original(circuit, *args, **options)
        return Simulator(circuit, *args, **options | {"pipe": False})

    CircuitSimulator.factory = staticmethod(factory)


def _to_pyspice(simulator: Any, analysis: Analysis) -> Any:
    types = _VectorTypes()
    plot = Plot(simulator, analysis.name)
    for name, values in analysis.items():
        plot[name] = Vector(types, name, types.named(analysis.quantities[name]), values)
    return plot.to_analysis()
