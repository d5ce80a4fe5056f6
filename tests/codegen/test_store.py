"""What sympy has worked out once is not worked out again."""

import subprocess
import sys

from dgcompact import Device, evaluate
from dgcompact.codegen import store


def test_a_second_process_evaluates_without_loading_the_model():
    expected = float(evaluate(Device("dgasym", l=30e-9), 0.6, 0.5).id)
    script = (
        "import sys, dgcompact as dg\n"
        "print(float(dg.evaluate(dg.Device('dgasym', l=30e-9), 0.6, 0.5).id))\n"
        "print('dgcompact.model.modules' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == [repr(expected), "False"], done.stderr


def test_a_damaged_entry_is_computed_again(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "cache_folder", lambda _: tmp_path)
    assert store.stored("key", lambda: 1) == store.stored("key", lambda: 2) == 1
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes()[:2])
    assert store.stored("key", lambda: 3) == 3
