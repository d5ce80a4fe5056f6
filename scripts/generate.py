"""Rewrite the committed files that are printed from the model: run `make generated`."""

from pathlib import Path

from dgcompact.codegen.parameter_page import parameter_page
from dgcompact.codegen.veriloga import veriloga
from dgcompact.files import write_text
from dgcompact.model.modules import MODULES

ROOT = Path(__file__).parents[1]


def generated() -> dict[Path, str]:
    files = {ROOT / f"tests/data/golden/{module}.va": veriloga(module) for module in MODULES}
    return files | {ROOT / "docs/parameters.md": parameter_page()}


if __name__ == "__main__":
    for path, text in generated().items():
        write_text(path, text)
