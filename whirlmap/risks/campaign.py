"""All the trials of a risk study: a pilot that shares them out, then blocks on any number of workers."""

import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from rotormodel.arrays import Integers
from rotormodel.errors import SolveError
from rotormodel.threads import Progress, thread_count
from transient.endings import WHIRLS
from whirlmap.data import Row
from whirlmap.risks.plan import Plan
from whirlmap.risks.tally import Tally, trials_to_prove
from whirlmap.risks.trials import Trials
from whirlmap.screening.journal import Journal
from whirlmap.screening.parcel import Parcel, digest
from whirlmap.screening.workers import Outcomes, Task, in_this_process, outcomes_of

JOURNAL_NAME = "risk-progress.jsonl"
SMALL_CHANCE = 0.01
"""The verdict gives the scale up to which the chance stays under this."""
PILOT_SAMPLES = 16
CERTAIN_SHARE, LEAST_CERTAIN = 1 / 16, 32
"""A cell in which the pilot always whirls gets this share of the samples, and at least so many."""
POOL_SECONDS = 8.0
"""Work that is done within this is not worth the start of other processes."""


class Arrangement(NamedTuple):
    """Where and for how long the trials run. None of it changes a trial."""

    workers: int | None = None
    scheduler: str | None = None
    checkpoint: Path | None = None
    restart: bool = False
    deadline: float | None = None


@dataclass(frozen=True)
class _Job:
    """What a worker needs in order to run any block. `counts` has the trials of each cell."""

    parcel: Parcel
    plan: Plan
    counts: list[list[list[int]]]
    deadline: float | None

    def __call__(self, block: Mapping[str, object]) -> Row:
        """The block's tally, or nothing once the time is up."""
        with self.parcel.opened() as model:
            trials = Trials(model, self.plan)
            numbers = range(cast(int, block["first"]), cast(int, block["stop"]))
            samples = trials.uncertainty.samples(self.plan.seed, numbers)
            try:
                return Tally.of(samples, trials.run(samples, np.array(self.counts), self.deadline)).as_row()
            except TimeoutError:
                return {}


def blocks_of(trials: Trials, samples: int) -> list[range]:
    """Large enough to fill the lanes and repay a machine's assembly, and small enough to take seconds."""
    size = 2 if not trials.fits_lanes else 8 if not trials.shares_machine else 32
    size *= 4 if len(trials.plan.speeds) == 1 else 1
    return [range(first, min(first + size, samples)) for first in range(0, samples, size)]


def allotted(trials: Trials, samples: int, deadline: float | None) -> Integers:
    """The trials of each cell. The pilot's own are not counted, so its choice biases no estimate.

    A cell is in doubt if the pilot's trials differ there, or from those at a neighbouring scale.
    """
    plan, quiet = trials.plan, trials_to_prove(SMALL_CHANCE)
    certain = max(int(CERTAIN_SHARE * samples), LEAST_CERTAIN)
    if samples <= certain + PILOT_SAMPLES or len(plan.scales) == 1:
        return np.full(plan.shape, samples)
    pilot = trials.uncertainty.samples(plan.seed, range(PILOT_SAMPLES), is_pilot=True)
    share = np.isin(trials.run(pilot, np.full(plan.shape, PILOT_SAMPLES), deadline).endings, WHIRLS).mean(
        axis=-1
    )
    near = np.pad(share, ((0, 0), (0, 0), (1, 1)), mode="edge")
    is_plain = (near[..., :-2] == share) & (near[..., 2:] == share) & (np.array(plan.scales) != 1)
    return np.select(
        [is_plain & (share == 0), is_plain & (share == 1)], [min(quiet, samples), certain], samples
    )


def run_all(trials: Trials, samples: int, where: Arrangement, progress: Progress) -> tuple[Tally, bool]:
    """The tally, and whether the time limit left any trial out."""
    parcel, tally, blocks = Parcel.of(trials.model), Tally.empty(trials.plan), blocks_of(trials, samples)
    progress("Pilot trials", 0, len(blocks))
    try:
        with parcel.opened():
            job = _Job(
                parcel, trials.plan, allotted(trials, samples, where.deadline).tolist(), where.deadline
            )
    except TimeoutError:
        return tally, True
    with ExitStack() as stack:
        journal, done = None, set()
        if where.checkpoint is not None:
            fingerprint = parcel.fingerprint() | {"trials": digest([asdict(trials.plan), job.counts])}
            words = "risk study", "blocks of trials"
            journal = Journal(where.checkpoint, fingerprint, len(blocks), where.restart, words)
            stack.enter_context(closing(journal))
            while journal.rows:
                number, row = journal.rows.popitem()
                tally.add(row)
                done.add(number)
        stage = f"Blocks of trials (resumed after {len(done)})" if done else "Blocks of trials"
        left = [number for number in range(len(blocks)) if number not in done]
        tasks = ((number, {"first": blocks[number].start, "stop": blocks[number].stop}) for number in left)
        for number, found in stack.enter_context(closing(_outcomes(job, tasks, len(left), where))):
            if found is None:
                raise SolveError(
                    "a process died in a block of trials, perhaps for lack of memory; run it again"
                )
            if not found:
                break
            tally.add(found)
            done.add(number)
            if journal is not None:
                journal.add(found | {"design": number})
            progress(stage, len(done), len(blocks))
    return tally, len(done) < len(blocks)


def _outcomes(job: _Job, tasks: Iterator[Task], count: int, where: Arrangement) -> Outcomes:
    """Unless told otherwise, the first block is run here, to see whether the others need more processes."""
    workers = where.workers or thread_count()
    if count and not (where.workers or where.scheduler):
        began = time.monotonic()
        yield next(in_this_process(job, tasks))
        count -= 1
        workers = workers if count * (time.monotonic() - began) > POOL_SECONDS else 1
    yield from outcomes_of(job, tasks, min(workers, count), where.scheduler)
