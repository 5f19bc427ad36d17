"""What the benchmarks share."""

import time
import tracemalloc
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

CASES = Path(__file__).parent.parent / "tests" / "cases"
Answer = TypeVar("Answer")
Rows = list[tuple[str, str, str]]
"""The work, the figure measured, and the target."""


def quickest(work: Callable[[], Answer], repeats: int) -> tuple[float, Answer]:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return min(times), answer


def in_turns(works: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The least time of each. Works of like length, done in turns, meet the same load on the machine."""
    times = [[quickest(work, 1)[0] for work in works] for _ in range(rounds)]
    return [min(own) for own in zip(*times, strict=True)]


def peak_memory(work: Callable[[], object]) -> int:
    """The most bytes that Python and numpy hold for the work at one time."""
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
