"""A device: a module and the values on its card and instance line."""

import difflib
import math
from collections.abc import Mapping
from numbers import Real
from types import MappingProxyType
from typing import Any

from dgcompact.codegen.numpy_model import NumpyModel
from dgcompact.codegen.outline import outline
from dgcompact.errors import DgcompactError
from dgcompact.numbers import parse_number
from dgcompact.physics.film import Film
from dgcompact.symbolic.parameter import Parameter

ROOM_TEMPERATURE = 300.0  # K
_MULTIPLIER = Parameter("m", 1, "", "Parallel devices", "Instance", 1e-9, 1e12, instance=True)


def parameters_of(module: str, in_netlist: bool = False) -> dict[str, Parameter]:
    """Every name that a `Device` may set. A netlist also has `temp`, there in degrees Celsius."""
    known = {**outline(module).parameters, "m": _MULTIPLIER}
    return {name: value for name, value in known.items() if in_netlist or name != "temp"}


def _lookup(module: str, name: str) -> Parameter:
    known = parameters_of(module)
    known |= {parameter.alias: parameter for parameter in known.values() if parameter.alias}
    if name in known:
        return known[name]
    if module == "dgsym" and name in ("tox2", "phig2", "nbg", "welltype"):
        raise DgcompactError(f"dgsym has two equal gates and no {name}: use the module dgasym.")
    if name == "temp":
        raise DgcompactError(
            "temp is no value of a card: give it in kelvin where the device is evaluated, or in "
            "degrees Celsius on the device's line of a netlist."
        )
    nearest = difflib.get_close_matches(name, known, n=1, cutoff=0.5)
    hint = f"Did you mean {nearest[0]}?" if nearest else "See docs/parameters.md for the list."
    raise DgcompactError(f"{module} has no parameter {name[:60]!r}. {hint}")


def _checked(parameter: Parameter, raw: object) -> float:
    if not isinstance(raw, str | Real):
        raise DgcompactError(f"{parameter.name} takes one number, not {type(raw).__name__}.")
    try:
        value = parse_number(raw) if isinstance(raw, str) else float(raw)
    except DgcompactError as error:
        raise DgcompactError(f"{parameter.name}: {error}") from None
    if not parameter.allows(value):
        hint = " Lengths are in metres: write 5n for 5 nm." if parameter.unit == "m" else ""
        allowed = f"{parameter.range_text} {parameter.unit}".rstrip()
        raise DgcompactError(f"{parameter.name}={value:g} is out of range: use {allowed}.{hint}")
    return value


class Device:
    """`Device("dgsym", tsi=5e-9, tox="1n", l="20n")`: card and instance parameters together.

    Values are numbers in SI units, or text with SPICE suffixes. An unknown name, a value out of
    range or a contradictory card raises `DgcompactError`.
    """

    def __init__(self, module: str = "dgsym", /, **settings: float | str) -> None:
        self.module = module.lower()
        outline(self.module)
        values: dict[str, float] = {}
        for name, raw in settings.items():
            parameter = _lookup(self.module, name.lower())
            value = _checked(parameter, raw)
            if values.setdefault(parameter.name, value) != value:
                raise DgcompactError(f"{parameter.name} is set twice, as {name} too: keep one.")
        self.settings: Mapping[str, float] = MappingProxyType(values)
        self._resolved = self._model(ROOM_TEMPERATURE - values.get("dtemp", 0.0)).setup

    def __getitem__(self, name: str) -> float:
        """The value of a parameter, set or default."""
        return float(self._resolved[_lookup(self.module, name.lower()).name])

    def __repr__(self) -> str:
        settings = "".join(f", {name}={value:g}" for name, value in self.settings.items())
        return f"Device({self.module!r}{settings})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Device) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self.module, dict(self.settings))

    @property
    def channel_length(self) -> float:
        """`l` less `lint` at each edge, in metres."""
        return float(self._resolved["length"])

    def replace(self, **changes: float | str) -> "Device":
        """A copy with some parameters changed."""
        renamed = {_lookup(self.module, name.lower()).name: raw for name, raw in changes.items()}
        return Device(self.module, **{**self.settings, **renamed})

    def film(self, temp: float = ROOM_TEMPERATURE) -> Film:
        """The cross-section that the reference solver takes, at a circuit temperature in kelvin."""
        setup = self._model(temp).setup
        second = "2" if self.module == "dgasym" else ""
        warming = float(setup["warming"])
        shift = self["polarity"] * (self["delvt"] + self["kt1"] * (warming - 1))
        optional = ("nbody", "barrier", "mox", "ngate", "ttail", "nbg", "welltype")
        return Film(
            tsi=self["tsi"],
            tox=float(setup["t_ox"]),
            tox2=float(setup[f"t_ox{second}"]),
            phig=self["phig"] + shift,
            phig2=self[f"phig{second}"] + shift,
            temp=float(setup["kelvin"]),
            polarity=int(self["polarity"]),
            surface=int(self["surface"]),
            epsrox=self["epsrox"],
            epsrsub=self["epsrsub"],
            easub=self["easub"] + (self["bg0sub"] - float(setup["band_gap"])) / 2,
            bg0sub=float(setup["band_gap"]),
            **{name: self[name] for name in optional if name in self.settings},
        )

    def _key(self) -> tuple[Any, ...]:
        return self.module, frozenset(self.settings.items())

    def _model(self, temp: float) -> NumpyModel:
        if not math.isfinite(temp):
            raise DgcompactError(f"temp={temp} is not a temperature: give one in kelvin.")
        model = NumpyModel(self.module, self.settings, temp)
        for check in model.failed_checks():
            if check.fatal:
                raise DgcompactError(f"{self.module}: {check.message}")
        return model


def _rebuild(module: str, settings: dict[str, float]) -> Device:
    return Device(module, **settings)
