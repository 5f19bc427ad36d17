"""Design screening: many variants of a model, each passed or failed against the user's limits."""

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import Field

from rotormodel.errors import InputError
from rotormodel.modelfile.fields import Count, Table, Time, doubts
from rotormodel.modelfile.model import Model
from rotormodel.threads import Progress, no_progress, thread_count
from whirlmap.arguments import Quantity, read_arguments
from whirlmap.data import Row
from whirlmap.output.rows import frequency_column, hertz, per_hertz
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result
from whirlmap.screening import findings
from whirlmap.screening.designs import varied
from whirlmap.screening.limits import Limits, limits_in_words
from whirlmap.screening.parameters import Range, Values
from whirlmap.screening.table import read_designs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from whirlmap.screening.verdict import Depth

MOST_LISTED = 40


class _Options(Table):
    samples: Count | None = Field(None, ge=1)
    seed: Count = Field(ge=0)
    workers: Count | None = Field(None, ge=1, le=1024)


class _Clock(Table):
    time_limit: Time | None = Field(None, gt=0)


def depth_of(source: str, thorough: bool, exhaustive: bool, time_limit: Quantity | None) -> "Depth":
    from whirlmap.screening.verdict import Depth

    seconds = read_arguments(_Clock, source, time_limit=time_limit).time_limit
    return Depth(thorough, exhaustive, deadline=seconds and time.time() + seconds)


class Screening(Result):
    """`data["designs"]` has a row for each design, with its values under their paths."""

    _command = "screen"

    def summary(self, unit: str = "Hz") -> list[str]:
        data, rows = self.data, self.data["designs"]
        counts = Counter(row["verdict"] for row in rows)
        others = [f"{counts[key]} {words}" for key, words in _OTHER_VERDICTS.items() if counts[key]]
        low, high = (readable(speed, per_hertz(unit)) for speed in data["speed_range_hz"])
        lines = [
            "; ".join([f"{counts['pass']} of {len(rows)} designs pass", *others]) + ".",
            f"To pass from {low} to {high} {unit}: {limits_in_words(data['limits'], unit)}.",
        ]
        exposures = Counter(row.get("exposure") for row in rows)
        if rated := [f"{words} in {exposures[key]}" for key, words in _EXPOSURES.items() if exposures[key]]:
            lines.append(f"The worst whirl {', '.join(rated)}.")
        if len(data["ranking"]) > 1:
            first = data["ranking"][0]
            trend = (
                f", and more of it is {first['more_is']}" if first["more_is"] in ("better", "worse") else ""
            )
            lines.append(f"{first['path']} does most to {data['ranked_by']}{trend}.")
        return lines

    def plot(self, unit: str = "Hz") -> "dict[str, Figure]":
        from whirlmap.plots.screening import screening_figures

        return screening_figures(self.data, unit)

    def _listings(self, unit: str) -> list[Listing]:
        data, rows, scale = self.data, self.data["designs"], per_hertz(unit)
        names = [
            Column("design", "Design"),
            *[Column("label", "Name")] * any(row.get("label") for row in rows),
        ]
        names += [Column(each["path"], f"{each['path']}\n{each['unit']}") for each in data["parameters"]]
        measures = [
            Column("verdict", "Verdict"),
            *[Column("exposure", "Exposure"), Column("trigger_m_per_s", "Kick\nm/s")]
            * any(row.get("exposure") for row in rows),
            Column("whirls", f"Whirls at\n{unit}"),
            Column("peak_amplitude_m", "Peak\nµm", 1e6),
            Column("peak_force_n", "Force\nN"),
            frequency_column("first_contact_hz", "Contact", unit),
            *[Column("stress_pa", "Stress\nMPa", 1e-6)] * any(row["stress_pa"] for row in rows),
            *[Column("life_h", "Life\nh")] * any(row["life_h"] for row in rows),
            Column("decided_by", "By"),
            Column("remark", "Remark"),
        ]
        runs = [rows[run["design"]] | run for run in data["transient_runs"]]
        why = [frequency_column("speed_hz", "Speed", unit), frequency_column("whirl_hz", "Whirl", unit)]
        effects = [
            Column("path", "Parameter"),
            Column("importance", "Explains\n%", 100),
            Column("more_is", "More is"),
        ]
        return [
            Listing(f"What decides {data['ranked_by']}", effects, data["ranking"]),
            Listing("Worth a transient run", [*names, *why, Column("why", "Because")], runs),
            Listing("Designs", names + measures, _InWords(rows, scale), MOST_LISTED),
        ]

    def _tables(self) -> dict[str, list[Row]]:
        return {"designs": self.data["designs"], "transient-runs": self.data["transient_runs"]}


_EXPOSURES = {"spontaneous": "starts by itself", "triggered": "needs a kick", "remote": "is remote"}
_OTHER_VERDICTS = {"fail": "fail", "undecided": "are undecided", "error": "could not be judged"}


@dataclass
class _InWords(Sequence[Row]):
    """Worded only when shown, since a table shows few of a large screening's rows."""

    rows: list[Row]
    scale: float

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, place: Any) -> Any:
        return _in_words(self.rows[place], self.scale)


def _in_words(row: Row, scale: float) -> Row:
    def spans(ranges: list[list[float]] | None) -> str:
        return ", ".join(
            " to ".join(readable(end, scale) for end in dict.fromkeys(span)) for span in ranges or []
        )

    # The ranges of unstable whirls that only fringe a stable one say nothing new.
    gaps = [span for span in row["unsettled_ranges_hz"] or [] if span[1] > 1.02 * span[0]]
    beyond = row["in_range"] is False and "beyond" not in (row["reason"] or "") and not row.get("destructive")
    remarks = [
        row["reason"] if row["reason"] != "lasting whirl" else None,
        f"may bounce at {spans(gaps)}" * bool(gaps),
        "a whirl is destructive" * bool(row.get("destructive") and not row["unbounded"]),
        "partly beyond a force law" * beyond,
        row["warning"],
    ]
    return row | {"whirls": spans(row["whirl_ranges_hz"]) or None, "remark": "; ".join(filter(None, remarks))}


def screen(
    model: Model,
    vary: Mapping[str, Range | Values] | None = None,
    *,
    samples: int | None = None,
    seed: int = 0,
    designs: str | Path | None = None,
    limits: Mapping[str, Quantity | bool] | None = None,
    thorough: bool = False,
    exhaustive: bool = False,
    time_limit: Quantity | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: str | Path | None = None,
    restart: bool = False,
    progress: Progress = no_progress,
) -> Screening:
    """Judge variants of the model over its range of speeds.

    `vary` maps paths to "LOW:HIGH:COUNT" for a grid, or to "LOW:HIGH" for a Latin hypercube of `samples`.
    A sequence is low, high and count too: list values as {"values": [100, 150, 200]}.
    `designs` is a CSV table instead. `limits` may hold allow_whirl, allow_remote, hardest_kick,
    max_amplitude, max_force, min_contact_speed, max_stress and min_life. `thorough` maps every design, and
    `exhaustive` does so as `whirl_map` does. Designs not judged within `time_limit` are undecided. Rows are
    appended to the file `checkpoint` as they come, and the same call resumes from it.
    """
    from whirlmap.screening.job import Job
    from whirlmap.screening.run import judge_all

    options = read_arguments(_Options, "screen", samples=samples, seed=seed, workers=workers)
    wanted = read_arguments(Limits, "limits", **(limits or {}))
    wanted.check_model(model)
    if bool(vary) == (designs is not None) or (samples and not vary):
        raise InputError("screen: give either --vary PATH=LOW:HIGH:COUNT, or --designs with a CSV table")
    plan = (
        read_designs(model, designs) if designs else varied(model, vary or {}, options.samples, options.seed)
    )
    rows = judge_all(
        Job.of(model, wanted, depth_of("screen", thorough, exhaustive, time_limit)),
        plan,
        workers=options.workers or thread_count(),
        scheduler=scheduler,
        checkpoint=None if checkpoint is None else Path(checkpoint),
        restart=restart,
        progress=progress,
    )
    paths = [parameter.path for parameter in plan.parameters]
    ranked_by, ranking = findings.ranking(rows, paths)
    parameters = [
        {"path": p.path, "unit": p.unit, "logarithmic": p.path in plan.logarithmic} for p in plan.parameters
    ]
    return Screening._of(
        model,
        designs=rows,
        parameters=parameters,
        layout=plan.layout,
        ranked_by=ranked_by,
        ranking=ranking,
        transient_runs=findings.transient_runs(rows, paths),
        problems=_problems(rows),
        **basis_of_verdicts(model, wanted, rows),
    )


def _problems(rows: list[Row]) -> list[str]:
    open_rows = [row for row in rows if row["verdict"] in ("undecided", "error")]
    named = [f"Design {row['design']} ({row['verdict']}): {row['reason']}" for row in open_rows[:5]]
    return named + [f"{len(open_rows) - 5} more designs are neither passed nor failed."] * (
        len(open_rows) > 5
    )


def basis_of_verdicts(model: Model, limits: Limits, rows: list[Row]) -> dict[str, Any]:
    """The keys of a result that say what the verdicts rest on."""
    from whirlmap.screening import circles, kicks, verdict

    assert model.speeds is not None
    solvers = Counter(row["decided_by"] for row in rows)
    unchecked = [
        "Kicks cannot prove that no whirl exists: one that needs a very particular start may be missed."
    ]
    if solvers["roots"]:
        unchecked.append(
            f"Designs that failed on their stable circular whirls alone ({solvers['roots']} of {len(rows)}): "
            "their ranges, amplitudes and forces leave out unbalance, gravity and bouncing, and may be too "
            "small. --thorough maps them in full."
        )
    if model.catcher:
        unchecked.insert(
            0, "The fall onto the catcher bearings: the rotor is judged on them, at steady speeds."
        )
    elif not model.rub:
        unchecked.insert(0, "Rubbing: the model has no [[rub]], so a pass says nothing of it.")
    if limits.need_loads:
        unchecked.append("Stress is nominal bending, without torque or notches. Life is at 90 % reliability.")
    tolerances = {
        "speeds searched for circular whirls": circles.ROOT_SPEEDS,
        "speeds kicked without a full map": kicks.KICKED_SPEEDS,
        "speeds of a full map": verdict.MAP_SPEEDS,
    }
    return {
        "limits": limits.as_row(),
        "speed_range_hz": [hertz(model.speeds.start), hertz(model.speeds.stop)],
        "tolerances": tolerances,
        "unchecked": unchecked,
        "warnings": doubts(limits),
    }
