import pytest

from dgcompact.errors import DgcompactError
from dgcompact.resources import shipped
from dgcompact.spice.build import build


def test_build_writes_the_modules_the_cards_and_the_testbenches(tmp_path):
    files = build(str(tmp_path / "new" / "modèles à"))
    named = {"dgsym.va", "dgsym.osdi", "dgasym.va", "dgasym.osdi", "cards.lib", "ring.cir"}
    assert named <= set(files)
    assert set(files.values()) == {file for file in tmp_path.rglob("*") if file.is_file()}
    assert "module dgasym" in files["dgasym.va"].read_text()


def test_building_again_keeps_every_edit_and_backs_up_nothing_else(tmp_path):
    cards = build(tmp_path)["cards.lib"]
    for edit in ("first", "second"):
        cards.write_text(edit)
        build(tmp_path)
    build(tmp_path)
    backups = {file.name: file.read_text() for file in tmp_path.glob("*.bak")}
    assert backups == {"cards.lib.1.bak": "first", "cards.lib.2.bak": "second"}
    assert cards.read_bytes() == (shipped("netlists") / "cards.lib").read_bytes()


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "taken").touch()
    with pytest.raises(DgcompactError, match="it is a file"):
        build(tmp_path / "taken")


def test_the_shipped_folder_is_refused():
    with pytest.raises(DgcompactError, match="shipped netlists"):
        build(shipped("netlists"))


def test_the_behavioural_files_leave_out_the_cards_of_revision_2(tmp_path):
    files = build(tmp_path)
    library = files["dgsym.lib"].read_text()
    assert ".subckt nch " in library
    assert "finfet" not in library
    assert {"finfet_chain.cir", "behavioural/inverter_chain.cir"} <= set(files)
    assert "behavioural/finfet_chain.cir" not in files
