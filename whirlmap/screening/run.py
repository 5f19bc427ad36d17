"""Every design of a screening, judged once."""

from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path

from rotormodel.threads import Progress
from whirlmap.data import Row
from whirlmap.screening.designs import Designs
from whirlmap.screening.job import Job
from whirlmap.screening.journal import Journal
from whirlmap.screening.judge import OUT_OF_TIME
from whirlmap.screening.parcel import digest
from whirlmap.screening.workers import Task, outcomes_of
from whirlmap.verdict.record import Judgement
from whirlmap.verdict.rows import design_row

_LATE = design_row(OUT_OF_TIME)
_DIED = design_row(
    Judgement(is_error=True, problems=["the process that judged it died, perhaps for lack of memory"])
)


def judge_all(
    job: Job,
    designs: Designs,
    *,
    workers: int,
    scheduler: str | None,
    checkpoint: Path | None,
    restart: bool,
    progress: Progress,
) -> tuple[list[Row], bool]:
    """The rows in the order of the designs, and whether the time limit left any unjudged."""
    with ExitStack() as stack:
        journal = None
        if checkpoint is not None:
            fingerprint = job.fingerprint() | {"designs": _digest(designs)}
            journal = stack.enter_context(closing(Journal(checkpoint, fingerprint, designs.count, restart)))
        rows = {} if journal is None else journal.rows
        stage = f"Designs (resumed after {len(rows)})" if rows else "Designs"
        progress(stage, len(rows), designs.count)
        workers = min(workers, designs.count - len(rows))
        outcomes = outcomes_of(job, _tasks(designs, rows), workers, scheduler)
        for number, row in stack.enter_context(closing(outcomes)):
            if job.depth.is_late:
                break  # this row may have been cut short
            rows[number] = _row(designs, number, row or _DIED)
            # A design whose process died gets another chance when the screening is resumed.
            if journal is not None and row is not None:
                journal.add(rows[number])
            progress(stage, len(rows), designs.count)
    # A row from an earlier version's checkpoint lacks the later keys.
    return [
        rows[number] | {key: None for key in _LATE if key not in rows[number]}
        if number in rows
        else _row(designs, number, _LATE)
        for number in range(designs.count)
    ], len(rows) < designs.count


def _tasks(designs: Designs, done: dict[int, Row]) -> Iterator[Task]:
    for number in range(designs.count):
        if number not in done:
            pairs = zip(designs.parameters, designs.design(number).values, strict=True)
            yield number, {each.path: each.in_model(value) for each, value in pairs if value is not None}


def _row(designs: Designs, number: int, outcome: Row) -> Row:
    values, label = designs.design(number)
    row: Row = {"design": number} | ({"label": label} if designs.layout["kind"] == "table" else {})
    for parameter, value in zip(designs.parameters, values, strict=True):
        row[parameter.path] = parameter.in_results(parameter.current if value is None else value)
    # Keys that came from a worker are new strings for each row, and would be most of the memory.
    return row | {key: outcome.get(key) for key in _LATE}


def _digest(designs: Designs) -> str:
    total = digest([parameter.path for parameter in designs.parameters])
    for number in range(designs.count):
        total = digest([total, designs.design(number)])
    return total
