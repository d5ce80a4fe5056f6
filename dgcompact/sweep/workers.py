"""Many runs at once: in local processes, or on a Dask cluster. Both yield them as they end."""

import itertools
import logging
import queue
import threading
from collections.abc import Generator, Iterable, Mapping
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

from dgcompact.errors import DgcompactError
from dgcompact.sweep.simulation import Kit, Outcome, run_one

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 300  # a batch queue may take a while to start the first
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
    tasks: Iterable[Task], kits: Mapping[str, Kit], timeout: float, address: str
) -> Finished:
    """Two runs for each worker thread are under way, so that none idles and few can be lost."""
    with connect(address) as client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise DgcompactError(
                f"The cluster at {address} has no worker. Start one: `dask worker {address}`."
            ) from None
        try:
            yield from _dispatch(client, iter(tasks), kits, timeout)
        except (CancelledError, OSError) as error:
            reason = str(error).partition("\n")[0].rstrip(".")
            raise DgcompactError(f"The cluster at {address} failed: {reason}. {_LOST}") from None
        except (ImportError, RuntimeError) as error:  # the scheduler, too, unpickles the tasks
            raise DgcompactError(
                "The cluster cannot run the sweep. Install the same dgcompact on the scheduler "
                f"and on every worker. It says: {error}"
            ) from None


def _dispatch(
    client: Any, waiting: Iterable[Task], kits: Mapping[str, Kit], timeout: float
) -> Finished:
    from distributed import KilledWorker, as_completed

    # As a task's result, not scattered, a kit is sent once and survives the loss of a worker.
    shared = {key: client.submit(_same, kit, pure=False) for key, kit in kits.items()}
    ending = as_completed(loop=client.loop)
    numbers: dict[Any, int] = {}
    threads = 1
    for turn in itertools.count():
        if turn % threads == 0:  # workers come and go
            threads = max(1, sum(client.nthreads().values()))
        for task in itertools.islice(waiting, max(0, 2 * threads - len(numbers))):
            future = client.submit(run_one, task.text, shared[task.kit], timeout, pure=False)
            numbers[future] = task.number
            ending.add(future)
        if not numbers:
            return
        future = next(ending)
        try:
            outcome = future.result()
        except KilledWorker:
            outcome = Outcome("failed", message="Each worker that took this run died.")
        except DgcompactError as error:
            raise DgcompactError(f"On a worker: {error}") from None
        yield numbers.pop(future), outcome


def _same(kit: Kit) -> Kit:
    return kit
