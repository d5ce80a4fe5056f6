from pathlib import Path

import pytest

from dgcompact.measurements.read import read_measurement

REAL = Path(__file__).resolve().parents[3] / "shared" / "real"


@pytest.fixture
def read(tmp_path):
    """Read text or bytes from a file whose name says nothing of its format."""

    def read_content(content, **options):
        path = tmp_path / "my sweep"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_measurement(path, **options)

    return read_content


@pytest.fixture
def real():
    """The one file of other labs that matches a pattern."""
    if not REAL.is_dir():
        pytest.skip("the measured files of other labs are not in ../shared/real")

    def find(pattern):
        (path,) = REAL.glob(pattern)
        return path

    return find
