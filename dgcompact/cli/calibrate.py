"""`dgcompact calibrate`."""

import json
import re
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from dgcompact.cli.common import working
from dgcompact.errors import DgcompactError
from dgcompact.files import output_folder, write_text


def _one_row_a_line(content: dict[str, Any]) -> str:
    text = json.dumps(content, indent=1)
    return re.sub(r"\[[^\[\]{}]*\]", lambda row: json.dumps(json.loads(row[0])), text) + "\n"


def calibrate(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write here, and leave the package's own as they are."),
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(help="One file of coefficients, such as symmetric.")
    ] = None,
) -> None:
    """Regenerate the cores' coefficients from the solver. Users never need to; it takes minutes."""
    from dgcompact.model.constants import COEFFICIENT_FOLDER

    known = sorted(file.stem for file in COEFFICIENT_FOLDER.glob("*.json"))
    if unknown := set(only or ()) - set(known):
        raise DgcompactError(f"--only {unknown.pop()}: choose from {', '.join(known)}.")
    folder = output_folder(output or COEFFICIENT_FOLDER)
    texts = {}
    for name in only or known:
        recipe = import_module(f"dgcompact.calibration.{name}")
        with working(f"Calibrating {name}", recipe.STEPS) as advance:
            texts[name] = _one_row_a_line(recipe.calibrate(advance))
    for name, text in texts.items():
        print(f"Wrote {write_text(folder / f'{name}.json', text)}")
