"""`--scheduler`, on a real Dask cluster of two worker processes on the loopback interface."""

import shutil
import socket
import sys

import pytest
from distributed import Client, LocalCluster

from dgcompact.errors import DgcompactError
from dgcompact.sweep import workers
from dgcompact.sweep.plan import read_plan
from dgcompact.sweep.study import Study

LOOPBACK = "127.0.0.1"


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
