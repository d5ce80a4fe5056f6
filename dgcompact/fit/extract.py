"""From measurements to a model card."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from os import PathLike

from dgcompact.device import Device, parameters_of
from dgcompact.errors import DgcompactError
from dgcompact.fit import stages, strays
from dgcompact.fit.curves import DRAIN
from dgcompact.fit.figures import errors
from dgcompact.fit.prepare import Problem, prepare
from dgcompact.fit.project import Project, Sample, numbers
from dgcompact.fit.simulation import Comparison, compare
from dgcompact.fit.stages import Announce, Estimate, Fitted
from dgcompact.fit.verdict import judge
from dgcompact.measurements.read import read_measurement
from dgcompact.measurements.table import Measurement
from dgcompact.netlist.cards import check_name, format_card
from dgcompact.physics.constants import ZERO_CELSIUS
from dgcompact.spice.modules import compiled

Data = str | PathLike[str] | Measurement


@dataclass(frozen=True)
class Fit:
    """A fitted card.

    Attributes:
        card: The `.model` statement, with comments on how to use it.
        device: The card with the geometry of the first measurement, for `evaluate`.
        parameters: The value, standard error and status of each parameter that the fit chose.
        errors: From ngspice's run of `card`, where there is such data: `id_on`, the relative rms
            error above threshold; `id_decades` and `ig_decades`, the rms error of the logarithm;
            `gm` above threshold and `gds` in saturation, relative rms errors;
            `c_peak`, the largest error of a capacitance over its peak.
        notes: What was assumed or left out, and any warning.
    """

    card: str
    device: Device
    parameters: Mapping[str, Estimate]
    errors: Mapping[str, float]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Extraction:
    """A fit with what its report needs."""

    name: str
    problem: Problem
    values: dict[str, float]  # on the card
    fit: Fit
    comparisons: list[Comparison]
    warnings: list[str]
    failed: bool


def fit_card(
    data: Data | Iterable[Data | tuple[Data, Mapping[str, float | str]]],
    /,
    *,
    name: str = "dut",
    free: Iterable[str] = (),
    keep_failed: bool = False,
    **known: float | str,
) -> Fit:
    """Fit a card to measurements: `fit_card(["lin.csv", "sat.csv"], l="20n", w="40n", tsi="8n")`.

    Args:
        data: Files, or what `read_measurement` gives. For several devices, pair each with its own
            `l`, `w`, `nfin`, `m`, `tsi` or `temp`: `[("short.csv", {"l": "20n"}), ...]`.
        name: The name of the card.
        free: Parameters to fit as well, starting from their values in `known`.
        keep_failed: Return a failed fit, with a warning in its notes, and do not raise.
        known: Parameters that are held at the given value, and `temp` in kelvin.

    Raises:
        DgcompactError: A file or a value is unusable, or the model cannot follow the data.
    """
    samples = []
    for item in [data] if isinstance(data, str | PathLike | Measurement) else data:
        source, settings = item if isinstance(item, tuple) else (item, {})
        table = source if isinstance(source, Measurement) else read_measurement(source)
        samples.append(Sample(table, numbers(settings)))
    names = [free] if isinstance(free, str) else list(free)
    return extract(Project(samples, numbers(known), names, name), keep_failed=keep_failed).fit


def fit_values(project: Project, announce: Announce = lambda stage: None) -> Fitted:
    """The fit alone, in NumPy: no card is written, simulated or judged."""
    return stages.run(prepare(project), announce)


def extract(
    project: Project, announce: Announce = lambda stage: None, keep_failed: bool = False
) -> Extraction:
    """Screen the data, fit the card and run it in ngspice. `announce` hears of each stage."""
    check_name(project.name)
    announce("checking the data")
    problem = prepare(project)
    announce("building the model")
    compiled(problem.module)  # a missing tool should show before the fit, not after it
    fitted = stages.run(problem, announce)

    values, estimates = fitted.values, fitted.estimates
    problem = _with_unexplained_leakage_left_out(fitted.problem, values)
    first = problem.specimens[0]
    device = Device(problem.module, **values, **dict(first.geometry))
    written = _on_the_card(problem, values)
    card = format_card(
        project.name, problem.module, written, _usage(project.name, problem, written)
    )
    announce("running the card in ngspice")
    comparisons = compare(card, project.name, problem.module, problem.polarity, problem.curves)
    figures = errors(comparisons)
    verdict = judge(fitted, figures)
    warnings, remarks = verdict.warnings, [*problem.notes, *_model_notes(problem, values)]
    if verdict.failed:
        warnings[0] = f"The fit failed. {warnings[0]}"
        if not keep_failed:
            raise DgcompactError(
                f"{warnings[0]} No card was made; --keep-failed writes it and its report anyway."
            )
        card = f"* This fit failed: the card does not describe the device.\n{card}"
    if account := strays.account(problem.curves, problem.polarity, problem.module == "dgasym"):
        if strays.share(problem.curves) > strays.USUAL_SHARE:
            warnings.append(f"{account} So many point to a fault of the measurement.")
        else:
            remarks.append(account)
    notes = (*warnings, *remarks)
    fit = Fit(card, device, estimates, figures, notes)
    return Extraction(project.name, problem, written, fit, comparisons, warnings, verdict.failed)


def _with_unexplained_leakage_left_out(problem: Problem, values: Mapping[str, float]) -> Problem:
    curves = [c for c in problem.curves if c.quantity != "ig" or values.get("igmod")]
    if len(curves) == len(problem.curves):
        return problem
    note = "Tunnelling through this oxide cannot explain the gate current, so it was left out."
    if not curves:
        raise DgcompactError(f"{note} No card was made. Check tox, or til and thk.")
    return replace(problem, curves=curves, notes=[*problem.notes, note])


def _model_notes(problem: Problem, values: Mapping[str, float]) -> list[str]:
    notes = []
    if not {"tox", "til", "thk"} & values.keys():
        notes.append("No oxide thickness is stated: tox = 1e-09 m was assumed.")
    if "qmmod" in values and "qmmod" not in problem.fixed:
        notes.append("The classical core (qmmod=0) fits this data clearly better, and was chosen.")
    if values.get("balmod") == 0 and "balmod" not in problem.fixed:
        notes.append("The ballistic limit does not improve the fit: balmod=0 was chosen.")
    if all(curve.quantity != "id" for curve in problem.curves):
        notes.append("There is no drain current, so the card's transport was not fitted.")
    elif (
        "vsat" in values
        and len({round(v, 2) for c in problem.curves for v in c.voltages[:, DRAIN]}) < 2
    ):
        notes.append("There is one drain bias only: at others, the card rests on usual values.")
    if not {curve.quantity for curve in problem.curves} - {"id", "ig"}:
        notes.append("There is no C-V data, so the card's capacitances were not fitted.")
    return notes


def _on_the_card(problem: Problem, values: Mapping[str, float]) -> dict[str, float]:
    """In the manual's order. Geometry that all the devices share becomes the instances' default."""
    geometries = [dict(specimen.geometry) for specimen in problem.specimens]
    shared = {
        name: value
        for name, value in geometries[0].items()
        if name != "m" and all(other.get(name) == value for other in geometries)
    }
    return {
        name: value
        for name, parameter in parameters_of(problem.module).items()
        if (value := {**values, **shared}.get(name)) is not None
        and (value or parameter.default != 0 or name in problem.fixed)
    }


def _usage(name: str, problem: Problem, written: Mapping[str, float]) -> list[str]:
    fourth = "g2" if problem.module == "dgasym" else "b"
    lines = ["Fitted by dgcompact extract to:"]
    for specimen in problem.specimens:
        own = "".join(f" {key}={value:g}" for key, value in specimen.geometry if key not in written)
        celsius = specimen.temp - ZERO_CELSIUS
        lines.append(
            f"  n1 d g s {fourth} {name}{own}   at .temp {celsius:.6g} ({specimen.temp:g} K)"
        )
    return lines
