"""Where designs are judged: in this process, on the cores of this machine, or on a dask cluster.

Each way yields (number, row) as designs finish, and holds only a few at a time. A row of None means that
the design killed the process that judged it.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from typing import Any

from rotormodel.errors import InputError, SolveError
from whirlmap.data import Row

Task = tuple[int, Mapping[str, object]]
Work = Callable[[Mapping[str, object]], Row]
Outcomes = Generator[tuple[int, Row | None], None, None]
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 600


def outcomes_of(work: Work, tasks: Iterator[Task], workers: int, scheduler: str | None) -> Outcomes:
    if scheduler is not None and workers:
        return on_cluster(work, tasks, scheduler)
    return in_processes(work, tasks, workers) if workers > 1 else in_this_process(work, tasks)


def in_this_process(work: Work, tasks: Iterator[Task]) -> Outcomes:
    for number, changes in tasks:
        yield number, work(changes)


def in_processes(work: Work, tasks: Iterator[Task], workers: int) -> Outcomes:
    while suspects := (yield from _until_broken(work, tasks, workers, 2 * workers)):
        # A dead worker takes the pool with it. Alone, the design that was to blame shows itself.
        alone = iter(suspects)
        while guilty := (yield from _until_broken(work, alone, 1, 1)):
            yield guilty[0][0], None


def _until_broken(
    work: Work, tasks: Iterator[Task], workers: int, window: int
) -> Generator[tuple[int, Row], None, list[Task]]:
    """Returns the tasks that were under way if a worker died."""
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(
        workers, initializer=_serve, initargs=(os.getpid(),), env={"OPENBLAS_NUM_THREADS": "1"}
    )
    running: dict[Future[Row], Task] = {}
    unsent: list[Task] = []
    try:
        while True:
            unsent = list(islice(tasks, window - len(running)))
            while unsent:
                running[pool.submit(work, unsent[0][1])] = unsent[0]
                del unsent[0]
            if not running:
                return []
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                row = future.result()
                yield running.pop(future)[0], row
    except BrokenExecutor:
        return [*running.values(), *unsent]
    finally:
        pool.shutdown(kill_workers=bool(running))


def _serve(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive one that was killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def on_cluster(work: Work, tasks: Iterator[Task], address: str) -> Outcomes:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('scheduler: a cluster needs dask: pip install "whirlmap[cluster]"') from None
    try:
        client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"scheduler: no dask scheduler answers at {address} ({error}); check the address"
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise SolveError(
                f"the scheduler at {address} has no workers; start some with `dask worker`"
            ) from None
        numbers: dict[str, int] = {}
        finished = as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for number, changes in islice(tasks, count):
                future = client.submit(_call, work, changes, pure=False)
                numbers[future.key] = number
                finished.add(future)

        try:
            submit(max(64, 4 * sum(client.nthreads().values())))
            for future in finished:
                try:
                    row = future.result()
                except KilledWorker:
                    row = None
                yield numbers.pop(future.key), row
                submit(1)
        except Exception as error:  # noqa: BLE001 - dask has many ways to say that the cluster has gone
            raise SolveError(
                f"the cluster at {address} failed ({type(error).__name__}: {error}). Check that it is up and "
                "that its workers have whirlmap, then run the same command to resume."
            ) from None


def _call(work: Work, changes: Mapping[str, object]) -> Row:
    return work(changes)
