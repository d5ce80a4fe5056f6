"""From a project to a problem: one module, the values that are fixed, and screened curves."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from dgcompact.device import Device, parameters_of
from dgcompact.errors import DgcompactError
from dgcompact.fit.curves import DRAIN, GATE, GATE2, Curve, Screen, Specimen
from dgcompact.fit.project import GEOMETRY, Project, Sample
from dgcompact.fit.signs import against_source, in_n_frame, polarity_of
from dgcompact.fit.sweeps import SAME_VOLTS
from dgcompact.measurements.table import Measurement
from dgcompact.model.series import TEMPERATURE_RANGE
from dgcompact.physics.constants import ZERO_CELSIUS

SIMULATOR_TEMPERATURE = 300.15  # K: ngspice's default of 27 degC
_REVISION = 2
_COLDEST_WITH_TAIL = 2.0  # K
_WARM_SWING = 0.05  # V a decade; more than any band tail of silicon gives
_SECOND_GATE = {"tox2", "phig2"}
_MISPLACED = {
    **{node: f"Give a bias with --bias {node}=VOLTS." for node in ("vg", "vg2", "vd", "vs", "vb")},
    "vds": "Give a bias with --bias vd=VOLTS.",
    "eot": "The equivalent oxide thickness is tox.",
    "tfin": "The fin's thickness is tsi.",
    "lg": "The gate length is l.",
    "temperature": "Give temp, in kelvin.",
}
_USUAL_WIDTH = 1e-6  # m; 2-D simulators give currents for this much
_FEWEST_DECADES = 0.5  # by which a transistor's gate moves its current, at the least
_MOST_CURVES = 2000
_LEAST_RISE = 0.7  # self-heating may lower a current at a higher drain bias, but not to this share


@dataclass(frozen=True)
class Problem:
    """`fixed` goes on the card as it is; `free` has the start of each name that must be fitted."""

    module: str
    fixed: dict[str, float]
    free: dict[str, float]
    curves: list[Curve]
    notes: list[str]

    @property
    def polarity(self) -> int:
        return int(self.fixed["polarity"])

    @property
    def specimens(self) -> list[Specimen]:
        return list(dict.fromkeys(curve.specimen for curve in self.curves))


def prepare(project: Project) -> Problem:
    """Check what is given, fill in what is not, and screen the data."""
    if not project.samples:
        raise DgcompactError("There is no data: name at least one file, or a --project.")
    tables = [sample.table for sample in project.samples]
    if project.known.get("hfin"):  # it overrides w, by which the data is scaled
        project = replace(project, known={**project.known, "w": project.known["hfin"]})
    known = {name: value for name, value in project.known.items() if name != "temp"}
    for name in sorted(known.keys() & _MISPLACED.keys()):
        raise DgcompactError(f"{name} is not a parameter of the card. {_MISPLACED[name]}")
    free = [name.lower() for name in project.free]
    two_gates = any(map(_drives_gates_apart, tables)) or _SECOND_GATE & {*known, *free}
    module = "dgasym" if two_gates else "dgsym"
    known = dict(Device(module, **known).settings)
    polarity = int(known.get("polarity") or polarity_of(tables))

    curves: list[Curve] = []
    remarks: dict[str, list[str]] = {}
    for sample in project.samples:
        try:
            found, notes = _screened(sample, project.known, module, polarity)
        except DgcompactError as error:
            raise DgcompactError(f"{sample.table.source}: {error}") from None
        curves += found
        for note in dict.fromkeys(notes):
            remarks.setdefault(note, []).append(sample.table.source.name)
    notes = [
        note if len(files) == len(tables) else f"{', '.join(files)}: {note}"
        for note, files in remarks.items()
    ]
    if known.get("igmod") == 0:
        curves = [curve for curve in curves if curve.quantity != "ig"]
    curves = _in_order(curves)
    _check(curves, notes)
    _check_drain_order(curves)
    if "ttail" not in {*known, *free}:
        _check_cold(curves)

    fixed = {"polarity": float(polarity), "revision": float(_REVISION)}
    fixed |= {name: value for name, value in known.items() if name not in GEOMETRY}
    nominal = min((c.specimen.temp for c in curves), key=lambda t: abs(t - SIMULATOR_TEMPERATURE))
    fixed.setdefault("tnom", round(nominal - ZERO_CELSIUS, 6))
    first = Device(module, **fixed, **dict(curves[0].specimen.geometry))
    starts = {name: _start_of(first, name) for name in free}
    return Problem(module, {k: v for k, v in fixed.items() if k not in free}, starts, curves, notes)


def _in_order(curves: list[Curve]) -> list[Curve]:
    """Each device's curves by bias, so that the order of its files does not change the card."""
    devices = list(dict.fromkeys(curve.specimen for curve in curves))
    return sorted(
        curves,
        key=lambda c: (devices.index(c.specimen), c.axis, *c.voltages[0, ::-1], c.quantity),
    )


def _drives_gates_apart(table: Measurement) -> bool:
    gate = table.columns["vg"]
    return bool(np.abs(table.columns.get("vg2", gate) - gate).max() > SAME_VOLTS)


def _start_of(device: Device, name: str) -> float:
    start = device[name]  # refuses an unknown name
    parameter = parameters_of(device.module).get(name)
    if parameter is None or parameter.choices or name in (*GEOMETRY, "tnom"):
        raise DgcompactError(f"{name} cannot be fitted: give its value with --set {name}=VALUE.")
    if start == 0 and name not in device.settings and parameter.low == 0:
        raise DgcompactError(f"To fit {name}, give it a start with --set {name}=VALUE.")
    return start


def _screened(
    sample: Sample, known: Mapping[str, float], module: str, polarity: int
) -> tuple[list[Curve], list[str]]:
    table = sample.table
    specimen, notes = _specimen(sample, {**known, **sample.settings})
    for name in sample.settings.keys() - {*GEOMETRY, "temp"}:
        raise DgcompactError(f"{name} belongs to the card, so it cannot differ between devices.")
    Device(module, **dict(specimen.geometry))
    columns, signs = in_n_frame(against_source(table), polarity)
    if module == "dgasym" and "vg2" not in columns:
        notes.append("The file has no second gate, so it was taken as tied to the first.")
    if table.per_width:
        geometry = dict(specimen.geometry)
        width = geometry["w"] * geometry.get("nfin", 1) * known.get("nf", 1)
        factor = width / table.per_width
        columns = {name: v if name[0] == "v" else factor * v for name, v in columns.items()}
        table = replace(table, compliance={})
        notes.append(f"The data is per unit width; it was scaled to w*nfin = {width:g} m.")
    screen = Screen(table, columns, specimen)
    if not screen.curves:
        notes.append("It holds no drain current, gate current or gate capacitance to fit.")
    return screen.curves, [*table.notes, *notes, *signs, *screen.notes]


def _specimen(sample: Sample, stated: Mapping[str, float]) -> tuple[Specimen, list[str]]:
    table, notes = sample.table, []
    geometry = {name: stated[name] for name in GEOMETRY if name in stated}
    for name in GEOMETRY:
        if name in table.device and name not in geometry and table.device[name] != 1:
            geometry[name] = table.device[name]
            notes.append(f"The header gives {name} = {geometry[name]:g}.")
    if "l" not in geometry:
        raise DgcompactError("the gate length is not known. Give it, as in --set l=20n.")
    if "w" not in geometry:
        geometry["w"] = table.per_width or _USUAL_WIDTH
        notes.append(f"No width is stated: w = {geometry['w']:g} m was assumed.")
    if "tsi" not in geometry:
        geometry["tsi"] = parameters_of("dgsym")["tsi"].default
        notes.append(f"No film thickness is stated: tsi = {geometry['tsi']:g} m was assumed.")
    temp = stated.get("temp", table.temperature)
    if temp is None:
        temp = SIMULATOR_TEMPERATURE
        notes.append(f"No temperature is stated: {temp:g} K (27 °C) was assumed.")
    coldest, hottest = TEMPERATURE_RANGE
    if stated.get("ttail", 1):
        coldest = _COLDEST_WITH_TAIL
    if not coldest <= temp <= hottest + 1:
        raise DgcompactError(
            f"the temperature of {temp:g} K is outside the model's {coldest:g} to {hottest:g} K. "
            "Temperatures are in kelvin: 27 °C is 300.15."
        )
    return Specimen(tuple((k, geometry[k]) for k in GEOMETRY if k in geometry), temp), notes


def _check(curves: list[Curve], notes: list[str]) -> None:
    if not curves:
        account = "".join(f"\n  {note}" for note in notes)
        raise DgcompactError(f"There is no sweep of a current or a capacitance to fit.{account}")
    if len(curves) > _MOST_CURVES:
        raise DgcompactError(f"There are {len(curves)} curves; fit at most {_MOST_CURVES}.")
    sizes = [np.abs(curve.values) for curve in curves if curve.quantity == "id"]
    if sizes and max(map(np.max, sizes)) < 10**_FEWEST_DECADES * min(map(np.min, sizes)):
        raise DgcompactError(
            f"{curves[0].file}: the drain current hardly changes over the sweep, so there is no "
            "threshold to fit. Give a sweep that turns the device on and off."
        )


def _check_cold(curves: list[Curve]) -> None:
    """A temperature in Celsius passes for a very cold one, but the swing gives it away."""
    cold = [c for c in curves if c.specimen.temp < TEMPERATURE_RANGE[0] and c.quantity == "id"]
    transfers = [curve for curve in cold if curve.axis != DRAIN]
    if transfers and (swing := min(curve.swing() for curve in transfers)) > _WARM_SWING:
        raise DgcompactError(
            f"{transfers[0].file}: a swing of {1e3 * swing:.0f} mV a decade does not suit "
            f"{transfers[0].specimen.temp:g} K. Temperatures are in kelvin: 27 °C is 300.15. If "
            "the device is that cold, add --set ttail=100 --free ttail."
        )


def _check_drain_order(curves: list[Curve]) -> None:
    """Transfer curves that end at the same gate voltages must not fall as the drain bias rises."""
    tops: dict[object, list[tuple[float, float, str]]] = {}
    for curve in (c.take(c.used) for c in curves if c.quantity == "id" and c.axis == GATE):
        top = np.argmax(curve.x)
        gates = tuple(np.round(curve.voltages[top, [GATE, GATE2]], 1))
        point = abs(curve.voltages[top, DRAIN]), abs(curve.values[top]), curve.file
        tops.setdefault((curve.specimen, gates), []).append(point)
    for points in tops.values():
        for (low, more, file), (high, less, other) in pairwise(sorted(points)):
            if high > low + SAME_VOLTS and less < _LEAST_RISE * more:
                raise DgcompactError(
                    f"{' and '.join(dict.fromkeys([file, other]))}: the on-current is {more:.3g} A "
                    f"at |Vds| = {low:g} V but only {less:.3g} A at {high:g} V. Check whether the "
                    "drain biases are mislabelled. Describe different devices in a --project."
                )
