import pytest


@pytest.fixture
def write(tmp_path):
    def write(text, name="cards.lib"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write
