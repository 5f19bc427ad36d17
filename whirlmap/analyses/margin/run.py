"""How far one value of the model is from changing the verdict."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from rotormodel.arguments import Quantity, read_arguments
from rotormodel.errors import InputError, Interrupted
from rotormodel.modelfile.model import Model
from rotormodel.threads import Progress, no_progress
from whirlmap.analyses.margin.show import CUT_SHORT, Margin
from whirlmap.output.tables import readable
from whirlmap.screening.basis import basis_of_verdicts, depth_of
from whirlmap.screening.job import Job
from whirlmap.screening.limits import Limits
from whirlmap.screening.parameters import Parameter, Range, parameter_at, read_span
from whirlmap.verdict.record import Judgement, Outcome
from whirlmap.verdict.rows import design_row

PRECISION = 0.005
_FIGURES = 4
"""So that the value in the summary is exactly the one that was judged."""
REACH, _STEPS = 256.0, 16
"""Without a range, the search goes from the model's value over `REACH` to its value times `REACH`."""
_DIFFERING = (
    "The entries of {} differ in the model. Each trial gives them one value, starting from the largest."
)


def margin(
    model: Model,
    path: str,
    within: Range | None = None,
    *,
    limits: Mapping[str, Quantity | bool | Mapping[str, Range]] | None = None,
    thorough: bool = False,
    exhaustive: bool = False,
    time_limit: Quantity | None = None,
    progress: Progress = no_progress,
) -> Margin:
    """How much, or how little, of the value at `path` removes the whirl, or may be had before one appears.

    `within` is "LOW:HIGH". The other arguments are those of `screen`. When time is up, or as the `found` of a
    KeyboardInterrupt, the result has the values tried so far and no margin that is not final.
    """
    wanted = read_arguments(Limits, "limits", **(limits or {}))
    wanted.check_model(model)
    parameter = parameter_at(model, path)
    wanted.check_varied(model, [parameter])
    start, downward, upward = _course(parameter, within)
    job = Job.of(model, wanted, replace(depth_of("margin", thorough, exhaustive, time_limit), sized=False))
    trials: dict[float, Judgement] = {}

    def outcome(value: float) -> Outcome:
        if value not in trials:
            progress(f"Trying {path}", len(trials), max(len(trials) + 1, 2 * _STEPS))
            design = job.judgement({path: parameter.in_model(value)})
            if job.depth.is_late:
                raise TimeoutError
            trials[value] = design
        return trials[value].outcome

    def likely(values: Iterator[float]) -> Iterator[float]:
        """Without a range of the user's, the search ends at the first value that would earn a warning."""
        for value in values:
            yield value
            if within is None and trials[value].doubts:
                return

    bounds: list[float | None] = []
    stop: BaseException | None = None
    try:
        if outcome(start) == "error":
            raise InputError(*trials[start].problems)
        for values in (downward, upward):
            bounds.append(_boundary(parameter, start, likely(values), outcome))
    except (TimeoutError, KeyboardInterrupt) as error:
        stop = error
        trials.setdefault(start, Judgement(problems=["it was not judged in time"]))
    below, above, *_ = *bounds, None, None
    rows = [{"value": parameter.in_results(value)} | design_row(trials[value]) for value in sorted(trials)]
    undecided = [readable(row["value"]) for row in rows if row["verdict"] == "undecided"]
    basis = basis_of_verdicts(model, wanted, rows)
    basis["tolerances"]["relative precision of the margin"] = PRECISION
    basis["unchecked"].append(
        "Values between those tried, and beyond the first change of verdict on each side."
    )
    result = Margin._of(
        model,
        path=path,
        unit=parameter.unit,
        value=parameter.in_results(start),
        verdict=trials[start].outcome,
        reason=design_row(trials[start])["reason"],
        below=parameter.in_results(below),
        above=parameter.in_results(above),
        trials=rows,
        remarks=[_DIFFERING.format(path)] * (len(set(parameter.entries.values())) > 1),
        problems=[f"Undecided, and so not passed, at {path} = {', '.join(undecided)}."] * bool(undecided)
        + [CUT_SHORT] * bool(stop),
        complete=stop is None,
        **basis,
    )
    if isinstance(stop, KeyboardInterrupt):
        raise Interrupted(result) from None
    return result


def _course(parameter: Parameter, within: Range | None) -> tuple[float, Iterator[float], Iterator[float]]:
    """Where to start, and the values to try on the way down and on the way up."""
    start = parameter.largest
    if within is not None:
        span = read_span(parameter, within)
        low, high = sorted((span.low, span.high))
        start = min(max(start, low), high) if isinstance(start, float) else low
        values = np.sort(span.at(np.linspace(0, 1, span.points or _STEPS + 1)))
    elif isinstance(start, float) and start:
        values = np.sort(np.append(start * np.geomspace(1 / REACH, REACH, 2 * _STEPS + 1), 0.0))
    else:
        raise InputError(f"{parameter.path}: the model has no number there to scale; give a range, LOW:HIGH")
    tidy = [parameter.tidy(value, _FIGURES) for value in values.tolist()]
    tidy = [value for value in tidy if not np.isclose(value, start, rtol=1e-3, atol=0)]
    return start, (value for value in tidy[::-1] if value < start), (value for value in tidy if value > start)


def _boundary(
    parameter: Parameter, start: float, values: Iterator[float], outcome: Callable[[float], Outcome]
) -> float | None:
    """Bisect to the passing side of a change of verdict. A value that the model cannot take ends it."""
    passes, near = outcome(start) == "pass", start
    for far in values:
        if outcome(far) == "error":
            return None
        if (outcome(far) == "pass") != passes:
            break
        near = far
    else:
        return None
    floor = 1e-3 * abs(far - near)
    while abs(far - near) > max(PRECISION * min(abs(near), abs(far)), floor):
        middle = parameter.tidy((near + far) / 2, _FIGURES)
        if not min(near, far) < middle < max(near, far):
            break
        near, far = (middle, far) if (outcome(middle) == "pass") == passes else (near, middle)
    return near if passes else far
