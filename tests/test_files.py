"""Output is written whole or not at all."""

import csv
import resource
import signal

import numpy as np
import pytest

from dgcompact.errors import DgcompactError
from dgcompact.files import output_folder, write_csv, write_text


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    blocker = write_text(tmp_path / "a file", "")
    for folder in (blocker, blocker / "below"):
        with pytest.raises(DgcompactError, match=r"a file.*Choose another"):
            output_folder(folder)


def test_a_write_that_fails_half_way_leaves_the_old_file(tmp_path):
    target = write_text(tmp_path / "new ä" / "card.lib", "old µ")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(DgcompactError, match=r"card\.lib"):
            write_text(target, "x" * 1000)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
    assert list(target.parent.iterdir()) == [target]
    assert target.read_bytes() == "old µ".encode()


def test_csv_keeps_numbers_exact_and_text_as_text(tmp_path):
    values = np.array([-1 / 3, 1e-300])
    path = write_csv(tmp_path / "t.csv", {"id": values, "@note": ["=1+1", 'a,"b"']}, ["x\ny"])
    lines = path.read_text().splitlines()
    header, *rows = csv.reader(lines[2:])
    assert (lines[:2], header) == (["# x", "# y"], ["id", "'@note"])
    assert [float(row[0]) for row in rows] == list(values)
    assert [row[1] for row in rows] == ["'=1+1", 'a,"b"']
