"""Many runs at once: in local processes, or on a Dask cluster. Both yield them as they end."""

import contextlib
import importlib.metadata
import itertools
import logging
import queue
import threading
import time
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

from dgcompact.errors import DgcompactError
from dgcompact.sweep.simulation import Kit, Outcome, run_one

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 30.0  # without a living worker, unless the user says otherwise
_POLL_SECONDS = 1.0
_LOST = "Finished runs are kept: the same command goes on from there."


class Task(NamedTuple):
    """A run's number and netlist, and the key of its kit."""

    number: int
    text: str
    kit: str


Finished = Generator[tuple[int, Outcome], None, None]


def run_locally(
    tasks: Iterable[Task], kits: Mapping[str, Kit], timeout: float, jobs: int
) -> Finished:
    """Each simulation is a process of its own, so a thread for each is all it takes to wait.

    They are daemon threads, unlike an executor's: Ctrl-C must not wait for a run that hangs.
    """
    ended: queue.SimpleQueue[tuple[int, Outcome | Exception]] = queue.SimpleQueue()

    def work(task: Task) -> None:
        try:
            ended.put((task.number, run_one(task.text, kits[task.kit], timeout)))
        except Exception as error:
            ended.put((task.number, error))

    waiting, running = iter(tasks), 0
    while True:
        for task in itertools.islice(waiting, jobs - running):
            threading.Thread(target=work, args=(task,), daemon=True).start()
            running += 1
        if not running:
            return
        number, outcome = ended.get()
        running -= 1
        if isinstance(outcome, Exception):
            raise outcome
        yield number, outcome


def connect(address: str) -> Any:
    """A client of the scheduler at this address."""
    try:
        from distributed import Client
    except ImportError:
        raise DgcompactError(
            "--scheduler needs Dask. Install it with `pip install 'dgcompact[cluster]'`, "
            "here and on the workers."
        ) from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # we say it in one line
    try:
        if not address.strip():
            raise ValueError("the address is empty")
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise DgcompactError(
            f"Cannot reach a Dask scheduler at {address}: {error}. Give the address that "
            "`dask scheduler` prints, such as tcp://HOST:8786."
        ) from None


def run_on_cluster(
    tasks: Iterable[Task],
    kits: Mapping[str, Kit],
    timeout: float,
    address: str,
    patience: float | None = None,
) -> Finished:
    """Two runs for each worker thread are under way, so that none idles and few can be lost.

    It gives up after `patience` seconds without a living worker.
    """
    with connect(address) as client:
        watch = _Watch(client, address, patience or _WORKER_SECONDS)
        try:
            while not watch.threads():
                time.sleep(_POLL_SECONDS / 10)
            yield from _dispatch(client, watch, iter(tasks), kits, timeout)
        except (CancelledError, OSError) as error:
            reason = str(error).partition("\n")[0].rstrip(".")
            raise DgcompactError(f"The cluster at {address} failed: {reason}. {_LOST}") from None
        except (ImportError, RuntimeError) as error:  # the scheduler, too, unpickles the tasks
            raise DgcompactError(
                "The cluster cannot run the sweep. Install the same dgcompact on the scheduler "
                f"and on every worker. It says: {error}"
            ) from None


class _Watch:
    """Dask waits for ever when no worker is left, or when one cannot read its messages."""

    def __init__(self, client: Any, address: str, patience: float) -> None:
        self._client, self._address, self._patience = client, address, patience
        self._heartbeats: dict[str, float] = {}  # each worker's last, on the scheduler's clock
        self._approved: set[str] = set()
        self._threads, self._had_workers = 0, False
        self._last_life, self._next_look = time.monotonic(), 0.0

    def threads(self) -> int:
        """How many runs the workers take at once. Raises if the cluster cannot go on."""
        if time.monotonic() >= self._next_look:
            with contextlib.suppress(TimeoutError):
                self._look()
            self._next_look = time.monotonic() + _POLL_SECONDS
            if time.monotonic() - self._last_life > self._patience:
                raise DgcompactError(
                    f"The cluster at {self._address} has no worker"
                    f"{' left' if self._had_workers else ''}: none was heard in "
                    f"{self._patience:g} s. Start one with `dask worker {self._address}`, of the "
                    f"scheduler's Dask version, or allow more time with --wait. {_LOST}"
                )
        return self._threads

    def _look(self) -> None:
        workers = self._ask("identity")["workers"]
        heartbeats = {name: worker["last_seen"] for name, worker in workers.items()}
        # A worker whose machine has stopped stays listed for minutes, but its heartbeat stands.
        if heartbeats.items() - self._heartbeats.items():
            self._last_life, self._had_workers = time.monotonic(), True
        self._heartbeats = heartbeats
        if new := sorted(workers.keys() - self._approved):
            self._approved.update(new)  # one that does not answer is not asked again
            request = {"msg": {"op": "versions"}, "workers": new, "on_error": "ignore"}
            self._refuse_other_version("scheduler", self._ask("versions"))
            for name, versions in self._ask("broadcast", **request).items():
                self._refuse_other_version(f"worker {name}", versions)
        self._threads = sum(worker["nthreads"] for worker in workers.values())

    def _ask(self, question: str, **details: object) -> Any:
        """The client's own methods for these questions take no time limit."""
        if self._client.scheduler is None:
            raise OSError("the scheduler has gone")
        method = getattr(self._client.scheduler, question)
        return self._client.sync(method, callback_timeout=_CONNECT_SECONDS, **details)

    def _refuse_other_version(self, who: str, versions: Mapping[str, Any]) -> None:
        ours = importlib.metadata.version("distributed")
        if (theirs := versions["packages"]["distributed"]) != ours:
            raise DgcompactError(
                f"The {who} has Dask version {theirs}, and this machine has {ours}. Install "
                f"the same everywhere: `pip install distributed=={ours}`. {_LOST}"
            )


def _dispatch(
    client: Any, watch: _Watch, waiting: Iterable[Task], kits: Mapping[str, Kit], timeout: float
) -> Finished:
    from distributed import KilledWorker

    # As a task's result, not scattered, a kit is sent once and survives the loss of a worker.
    shared = {key: client.submit(_same, kit, pure=False) for key, kit in kits.items()}
    ended: queue.SimpleQueue[Any] = queue.SimpleQueue()
    numbers: dict[Any, int] = {}
    while True:
        for task in itertools.islice(waiting, max(0, 2 * max(1, watch.threads()) - len(numbers))):
            future = client.submit(run_one, task.text, shared[task.kit], timeout, pure=False)
            numbers[future] = task.number
            future.add_done_callback(ended.put)
        if not numbers:
            return
        try:
            future = ended.get(timeout=_POLL_SECONDS)
        except queue.Empty:
            continue
        try:
            outcome = future.result(timeout=_CONNECT_SECONDS)
        except TimeoutError:  # its worker died with the result, so the run is being done again
            future.add_done_callback(ended.put)
            continue
        except KilledWorker as error:
            if error.task != future.key:
                raise OSError(
                    "its workers die on their first task, as those of another Dask version do"
                ) from None
            outcome = Outcome("failed", message="Each worker that took this run died.")
        except DgcompactError as error:
            raise DgcompactError(f"On a worker: {error}") from None
        yield numbers.pop(future), outcome


def _same(kit: Kit) -> Kit:
    return kit
