"""Independent jobs on all cores. The kernels release the interpreter lock, so threads are enough."""

import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, ThreadPoolExecutor, wait
from contextlib import AbstractContextManager
from contextvars import ContextVar, copy_context
from functools import cache, partial
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
Progress = Callable[[str, int, int], None]
"""Called with the stage of the work, the steps done and the steps in all."""
WORTH_SHARING = 12
"""From these many coordinates on, a solve spends most of its time without the interpreter lock."""
_POLL = 0.1
"""Seconds between calls of `progress` while no job ends."""
_ABANDONED: ContextVar[tuple[threading.Event, ...]] = ContextVar("abandoned", default=())


def no_progress(stage: str, done: int, total: int) -> None:
    pass


def thread_count() -> int:
    """All cores that the process may use, unless WHIRLMAP_THREADS says otherwise."""
    wanted = os.environ.get("WHIRLMAP_THREADS", "")
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _libraries() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401 (it brings its own BLAS, which must be loaded to be limited)

    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[object]:
    limiter: AbstractContextManager[object] = _libraries().limit(limits=1)
    return limiter


def in_threads(
    work: Callable[[Job], Outcome], jobs: Sequence[Job], stage: str, progress: Progress
) -> list[Outcome]:
    """The outcomes in the order of the jobs."""
    return together([partial(work, job) for job in jobs], stage, progress)


def shared(work: Callable[[Job], Outcome], jobs: Sequence[Job], is_costly: bool) -> list[Outcome]:
    """The outcomes of solves, in threads if costly.

    Cheap ones are done here, since threads would only queue for the lock.
    """
    if not is_costly or len(jobs) < 2:
        return [work(job) for job in jobs]
    if thread_count() < 2:
        with one_blas_thread():  # so that it rounds as the threads would
            return [work(job) for job in jobs]
    # Handing over each job by itself would cost as much as doing it.
    count = min(len(jobs), 4 * thread_count())

    def hand(first: int) -> list[Outcome]:
        outcomes = []
        for job in jobs[first::count]:
            stop_if_abandoned()
            outcomes.append(work(job))
        return outcomes

    hands = in_threads(hand, range(count), "", no_progress)
    return [hands[place % count][place // count] for place in range(len(jobs))]


def together(jobs: Sequence[Callable[[], Outcome]], stage: str, progress: Progress) -> list[Outcome]:
    """The outcomes of any jobs, run in threads. `progress` is called in this thread, also while it waits."""
    pool, abandoned = ThreadPoolExecutor(thread_count()), threading.Event()
    token = _ABANDONED.set((*_ABANDONED.get(), abandoned))
    try:
        with one_blas_thread():
            # The context also holds numpy's treatment of overflow.
            futures = [pool.submit(copy_context().run, job) for job in jobs]
            pending = set(futures)
            while pending:
                ended, pending = wait(pending, timeout=_POLL, return_when=FIRST_COMPLETED)
                for future in ended:
                    future.result()
                progress(stage, len(jobs) - len(pending), len(jobs))
            return [future.result() for future in futures]
    finally:
        abandoned.set()
        _ABANDONED.reset(token)
        pool.shutdown(cancel_futures=True)


def stop_if_abandoned() -> None:
    """A long job calls this now and then, so that an interrupt need not wait for its end."""
    if any(abandoned.is_set() for abandoned in _ABANDONED.get()):
        raise CancelledError
