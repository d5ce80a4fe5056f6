"""The files that `validate` writes."""

from collections.abc import Sequence
from pathlib import Path

from dgcompact.files import write_csv, write_text
from dgcompact.report import accuracy, short_transistors
from dgcompact.report.page import Block, Plot, Section, render_page
from dgcompact.studies.drift_diffusion import Transfer
from dgcompact.studies.groups import Outcome
from dgcompact.studies.short_transistors import MatchedGroup

_FORMAT = "dgcompact validation errors, format 1"
_SWITCHES = ("qmmod", "polarity", "surface")


def write(
    folder: Path,
    outcomes: Sequence[Outcome],
    transfers: Sequence[Transfer],
    matched: Sequence[MatchedGroup] = (),
) -> Path:
    """Write errors.csv and report.html, and return the report."""
    summary: list[Block] = [accuracy.METHOD, accuracy.error_table(outcomes)]
    if len(outcomes) > 1:
        summary.append(accuracy.scatter_plot([each for each in outcomes if each.group.limits]))
    if transfers:
        summary += [accuracy.short_channel_table(transfers), accuracy.short_channel_plot(transfers)]
    if matched:
        summary.append(short_transistors.summary_table(matched))
    sections = [Section("Errors and limits", summary), *map(_group_section, outcomes)]
    sections += map(short_transistors.group_section, matched)
    page = render_page("Validation", sections, "The compiled modules against the solvers")
    write_csv(
        folder / "errors.csv", _columns(outcomes), [_FORMAT, "SI units; errors are fractions"]
    )
    return write_text(folder / "report.html", page)


def _group_section(outcome: Outcome) -> Section:
    figure = accuracy.curves_figure({"ngspice": outcome.worst})
    caption = f"The largest error in current: {outcome.worst.case.description}."
    return Section(outcome.group.title, [Plot(figure, caption), accuracy.device_table(outcome)])


def _columns(outcomes: Sequence[Outcome]) -> dict[str, list[object]]:
    comparisons = [each for outcome in outcomes for each in outcome.comparisons]
    devices = [each.case.device for each in comparisons]
    return {
        "module": [device.module for device in devices],
        **{name: [int(device[name]) for device in devices] for name in _SWITCHES},
        **{name: [device[name] for device in devices] for name in ("tsi", "tox", "phig")},
        **{
            name: [device[name] if device.module == "dgasym" else None for device in devices]
            for name in ("tox2", "phig2")
        },
        "vg2": [each.case.vg2 for each in comparisons],
        "temp": [each.case.temp for each in comparisons],
        "id_error": [each.current_error for each in comparisons],
        "cgg_error": [each.cgg_error for each in comparisons],
    }
