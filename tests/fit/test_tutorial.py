"""The commands of the tutorial print what it shows."""

import re
import shlex
import shutil
from pathlib import Path

from typer.testing import CliRunner

from dgcompact.cli.main import create_app
from dgcompact.netlist.cards import read_card

ROOT = Path(__file__).parents[2]


def test_the_tutorial_leads_from_lab_files_to_a_card(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "extraction", tmp_path / "extraction")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/tutorial-lab.md").read_text().replace("\\\n", "")
    steps = re.findall(r"^\$ dgcompact ([^>\n]*)(?:> (\S+))?\n([^$`]*)", page, re.M)
    assert len(steps) == page.count("$ dgcompact")
    for command, target, shown in steps:
        result = CliRunner().invoke(create_app(), shlex.split(command))
        assert (result.exit_code != 0) == shown.startswith("error"), result.output
        for piece in re.split(r"\.\.\.|\n", shown):
            assert piece.strip() in result.output
        if target:
            Path(target).write_text(result.stdout)
    assert read_card(tmp_path / "fit/card.lib").name == "nch"
