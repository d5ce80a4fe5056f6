"""`--scheduler`, on a real Dask cluster of two worker processes on the loopback interface."""

import contextlib
import shutil
import signal
import socket
import subprocess
import sys

import pytest
from distributed import Client, LocalCluster

from dgcompact.errors import DgcompactError
from dgcompact.sweep import workers
from dgcompact.sweep.journal import Journal
from dgcompact.sweep.plan import read_plan
from dgcompact.sweep.study import Study

LOOPBACK = "127.0.0.1"
WORKER = """
import asyncio, sys, distributed, dgcompact.sweep.workers
address, host = sys.argv[1:]
async def serve():
    options = {"host": host, "nthreads": 1, "dashboard_address": f"{host}:0"}
    async with distributed.Worker(address, **options) as worker:
        await worker.finished()
asyncio.run(serve())
"""


def start_cluster(count):
    return LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
    )


@pytest.fixture(scope="module")
def address():
    with start_cluster(2) as cluster:
        yield cluster.scheduler_address


def tasks_of(study):
    return [workers.Task(run.number, study.text(run), "") for run in study.plan.runs()]


def test_a_cluster_writes_the_same_table_as_one_process(address, netlist, command, rows):
    file = netlist(
        "t\n.model n dgsym tsi=5n\nv1 a 0 1\nn1 a a 0 0 n\n.control\nop\nprint i(v1)\n.endc"
    )
    flags = "--vary tsi+=-9n,0 --mismatch phig=10m --samples 6"
    assert command(file, f"{flags} -j 1", "alone").exit_code == 0
    with Client(address, set_as_default=False) as client:
        assert command(file, f"{flags} --scheduler {address}").exit_code == 0
        counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(counts.values()) >= 12
    assert rows() == rows("alone/results.csv")
    assert [row["status"] for row in rows()] == ["failed"] * 6 + ["ok"] * 6


def test_workers_need_none_of_the_users_files(address, netlist, leaky):
    netlist(".model leak leaky g=1m\n", "cards.inc")
    file = netlist(
        "t\n.inc cards.inc\nv1 a 0 1\nn1 a 0 leak\n.op\n.control\npre_osdi m.osdi\n.endc"
    )
    shutil.copy(leaky, file.parent / "m.osdi")
    study = Study(file, read_plan(vary=["g=1m,2m"]))
    kits = study.kits
    shutil.rmtree(file.parent)
    outcomes = dict(workers.run_on_cluster(tasks_of(study), kits, 60, address))
    assert [outcomes[run].values["i(v1)"] for run in (1, 2)] == pytest.approx([-1e-3, -2e-3])


def test_no_run_is_lost_with_a_worker(address, divider):
    study = Study(divider, read_plan(vary=["supply=1:12:1"]))
    finished = workers.run_on_cluster(tasks_of(study), study.kits, 60, address)
    outcomes = [next(finished)]
    with Client(address, set_as_default=False) as client:
        client.restart_workers([min(client.nthreads())])
    outcomes += finished
    halves = sorted((number, outcome.values["v(out)"]) for number, outcome in outcomes)
    assert halves == [(number, number / 2) for number in range(1, 13)]


def test_a_cluster_without_workers_is_reported(monkeypatch):
    monkeypatch.setattr(workers, "_WORKER_SECONDS", 0.2)
    with start_cluster(0) as cluster, pytest.raises(DgcompactError, match="has no worker"):
        list(workers.run_on_cluster([], {}, 60, cluster.scheduler_address))


@pytest.fixture
def lone_worker(tmp_path):
    """Starts a scheduler with one worker process, which nothing restarts, of this Dask version."""
    with contextlib.ExitStack() as stack:

        def start(version=None):
            if version:  # the worker finds this record before that of the installed package
                record = tmp_path / f"distributed-{version}.dist-info"
                record.mkdir()
                (record / "METADATA").write_text(f"Name: distributed\nVersion: {version}\n")
            address = stack.enter_context(start_cluster(0)).scheduler_address
            words = [sys.executable, "-c", WORKER, address, LOOPBACK]
            worker = stack.enter_context(subprocess.Popen(words, cwd=tmp_path))
            stack.callback(worker.kill)
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(1, timeout=120)
            return address, worker

        yield start


@pytest.mark.parametrize("end", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_the_loss_of_the_last_worker_is_reported_and_the_sweep_resumes(
    lone_worker, divider, command, rows, monkeypatch, end
):
    address, worker = lone_worker()
    record = Journal.record

    def record_and_end_the_worker(journal, *run):
        record(journal, *run)
        worker.send_signal(end)

    with monkeypatch.context() as patch:
        patch.setattr(Journal, "record", record_and_end_the_worker)
        patch.setattr(workers, "_CONNECT_SECONDS", 3)
        result = command(divider, f"--vary supply=1:8:1 --scheduler {address} --wait 5")
    assert result.exit_code == 1
    assert "has no worker left" in result.stderr
    assert "Resuming" in command(divider, "--vary supply=1:8:1").stderr
    assert [float(row["v(out)"]) for row in rows()] == [volts / 2 for volts in range(1, 9)]


def test_a_worker_of_another_dask_version_is_reported(lone_worker, divider, command):
    result = command(divider, f"--scheduler {lone_worker('2024.1.0')[0]}")
    assert result.exit_code == 1
    assert "has Dask version 2024.1.0" in result.stderr


def test_an_unreachable_scheduler_is_reported(divider, command, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind((LOOPBACK, 0))
        result = command(divider, f"--scheduler tcp://{LOOPBACK}:{deaf.getsockname()[1]}")
    assert result.exit_code == 1
    assert "Cannot reach a Dask scheduler" in result.stderr


def test_without_dask_the_remedy_is_given(address, divider, command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "dgcompact[cluster]" in command(divider, f"--scheduler {address}").stderr
