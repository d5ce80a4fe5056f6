"""The report of an extraction: the card, its errors, and data against model for each device."""

from pathlib import Path

from dgcompact.device import parameters_of
from dgcompact.fit.curves import Specimen
from dgcompact.fit.extract import Extraction
from dgcompact.fit.figures import MEANINGS, errors, shown
from dgcompact.fit.simulation import Comparison
from dgcompact.report.extraction_plots import bias_text, plots
from dgcompact.report.page import (
    Block,
    Bullets,
    Code,
    Headlines,
    Note,
    Section,
    Table,
    render_page,
)

_LISTED_CURVES = 100


def extraction_page(extraction: Extraction) -> str:
    """The HTML of the report."""
    fit, problem = extraction.fit, extraction.problem
    result: list[Block] = [
        Headlines([(shown(name, value), MEANINGS[name]) for name, value in fit.errors.items()]),
        *map(Note, extraction.warnings),
        "Every error and every line on this page comes from a run of this card in ngspice. "
        "The command dgcompact build makes the compiled model that it needs.",
        Code(fit.card),
    ]
    notes = [note for note in fit.notes if note not in extraction.warnings]
    sections = [
        Section("Result", result),
        *(_device(extraction, specimen) for specimen in problem.specimens),
        Section("Parameters", _parameters(extraction)),
        Section("Assumed and left out", [Bullets(notes) if notes else "Nothing."]),
    ]
    files = len({curve.file for curve in problem.curves})
    channel = "n" if problem.polarity > 0 else "p"
    subtitle = f"{problem.module}, {channel}-channel, fitted to {files} file{'s' * (files > 1)}"
    return render_page(f"Model card {extraction.name}", sections, subtitle)


def _device(extraction: Extraction, specimen: Specimen) -> Section:
    problem = extraction.problem
    own = [each for each in extraction.comparisons if each.curve.specimen == specimen]
    geometry = ", ".join(
        f"{name} = {value:g}" if name in ("nfin", "m") else f"{name} = {1e9 * value:g} nm"
        for name, value in specimen.geometry
    )
    frame = problem.polarity, problem.module == "dgasym"
    return Section(f"{geometry}, {specimen.temp:g} K", [*plots(own, *frame), _curves(own, *frame)])


def _curves(comparisons: list[Comparison], polarity: int, two_gates: bool) -> Table:
    groups: dict[tuple[str, str, str], list[Comparison]] = {}
    for each in comparisons:
        curve = each.curve
        key = curve.quantity, bias_text(curve, polarity, two_gates), Path(curve.file).name
        groups.setdefault(key, []).append(each)
    rows = [
        [
            file,
            quantity,
            bias,
            f"{sum(e.curve.used.sum() for e in group)} of {sum(len(e.model) for e in group)}",
            ", ".join(_labelled(name, value) for name, value in errors(group).items()),
        ]
        for (quantity, bias, file), group in sorted(groups.items(), key=lambda item: item[0][0])
    ]
    more = f" The first {_LISTED_CURVES} of {len(rows)}." if len(rows) > _LISTED_CURVES else ""
    headers = ["File", "Quantity", "Bias", "Points used", "Error"]
    return Table(headers, rows[:_LISTED_CURVES], f"Each curve's error, measured as above.{more}")


def _labelled(figure: str, value: float) -> str:
    return f"{figure} {shown(figure, value)}" if figure in ("gm", "gds") else shown(figure, value)


def _parameters(extraction: Extraction) -> list[Block]:
    known, fitted = parameters_of(extraction.problem.module), extraction.fit.parameters
    rows = [
        [name, each.value, each.error, known[name].unit, each.status, known[name].meaning]
        for name in known
        if (each := fitted.get(name))
    ]
    return [
        "The uncertainty is one standard deviation. It allows for the other parameters moving "
        "too, and for errors that run smoothly along a curve. A parameter that is assumed is one "
        "that this data cannot determine: it keeps a usual value. One at a bound would have gone "
        "further; at 0, that turns its effect off.",
        Table(["Name", "Value", "Uncertainty", "Unit", "Status", "Meaning"], rows),
    ]
