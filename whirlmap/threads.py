"""Independent jobs on all cores. The kernels release the interpreter lock, so threads are enough."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from whirlmap.arguments import Progress

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")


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
    outcomes: list[Outcome] = []
    pool = ThreadPoolExecutor(thread_count())
    try:
        with one_blas_thread():
            for outcome in pool.map(work, jobs):
                outcomes.append(outcome)
                progress(stage, len(outcomes), len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)
    return outcomes
