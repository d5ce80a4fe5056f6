"""`dgcompact calibrate`."""

import json
import re
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dgcompact.cli.common import print_table, working
from dgcompact.errors import DgcompactError
from dgcompact.files import output_folder, write_text

if TYPE_CHECKING:
    from dgcompact.calibration.refit import Score

_CORE_TABLES = ("symmetric", "asymmetric", "doping")


def _one_row_a_line(content: dict[str, Any]) -> str:
    text = json.dumps(content, indent=1)
    return re.sub(r"\[[^\[\]{}]*\]", lambda row: json.dumps(json.loads(row[0])), text) + "\n"


def _print_scores(scores: "list[Score]") -> None:
    """The median and the worst, over the cases outside the fit, of each one's largest error."""
    from statistics import median

    rows: list[list[object]] = [
        [
            "error on unseen cases",
            "unit",
            "cases",
            "stored: median",
            "worst",
            "refit: median",
            "worst",
        ]
    ]
    for quantity, *both in scores:
        figures = [f"{pick(errors):.3g}" for errors in both for pick in (median, max)]
        rows.append([quantity.name, quantity.unit, len(both[0]), *figures])
    print_table(rows)


def _numbers(content: Any) -> list[float]:
    parts = [content[key] for key in sorted(content)] if isinstance(content, dict) else content
    return [x for part in parts for x in _numbers(part)] if isinstance(parts, list) else [parts]


def _print_changes(stored: dict[str, Any], refit: dict[str, Any]) -> None:
    if all(isinstance(value, int | float) for value in refit.values()):
        rows = [[name, stored.get(name, ""), value] for name, value in refit.items()]
        print_table([["constant", "stored", "refit"], *rows])
        return
    rows = [["table", "largest change"]]
    for name, table in refit.items():
        old, new = _numbers(stored.get(name, [])), _numbers(table)
        changes = [abs(a - b) for a, b in zip(old, new, strict=False)]
        rows.append([name, f"{max(changes):.2g}" if len(old) == len(new) else "another shape"])
    print_table(rows)


def calibrate(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write the refitted files here."),
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(help="One file of coefficients, such as symmetric.")
    ] = None,
) -> None:
    """Fit the model's coefficients to the solvers again, and compare them with the stored ones.

    Users never need to, and it takes many minutes. Without -o the cores' three tables are
    regenerated in place, and the other files stay as they are, so that cards keep their results.
    """
    from dgcompact.calibration.refit import Refit
    from dgcompact.model.constants import COEFFICIENT_FOLDER, coefficients

    known = sorted(file.stem for file in COEFFICIENT_FOLDER.glob("*.json"))
    if unknown := set(only or ()) - set(known):
        raise DgcompactError(f"--only {unknown.pop()}: choose from {', '.join(known)}.")
    folder = output and output_folder(output)
    texts = {}
    for name in only or known:
        recipe = import_module(f"dgcompact.calibration.{name}")
        with working(f"Calibrating {name}", recipe.STEPS) as advance:
            found = recipe.calibrate(advance)
        content, scores = found if isinstance(found, Refit) else (found, [])
        texts[name] = _one_row_a_line(content)
        print(f"{name}.json")
        _print_changes(coefficients(name), json.loads(texts[name]))
        if scores:
            _print_scores(scores)
    kept = {name: text for name, text in texts.items() if folder or name in _CORE_TABLES}
    for name, text in kept.items():
        print(f"Wrote {write_text((folder or COEFFICIENT_FOLDER) / f'{name}.json', text)}")
    if others := [name for name in texts if name not in kept]:
        print(f"Nothing was written for {', '.join(others)}: -o DIR keeps the refit.")
