"""The checks of a validation as JSON rows, tables and words."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from whirlmap.output.rows import Row, hertz, per_hertz
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.output.verdict import verdict_sentences

if TYPE_CHECKING:
    from validation.checks import Check
    from validation.ramp import Ramp

Data = Mapping[str, Any]
ERRORS = {
    "frequency": "frequency_error",
    "whirl amplitude": "whirl_amplitude_error",
    "synchronous amplitude": "synchronous_amplitude_error",
    "mean force": "normal_force_error",
}


def check_row(check: "Check") -> Row:
    predicted, seen = check.predicted, check.simulated
    return {
        "speed_hz": hertz(predicted.speed),
        "kind": predicted.kind,
        "method": predicted.method,
        "branch": predicted.branch,
        "stable": predicted.stable,
        "outcome": check.outcome,
        "whirl_hz": hertz(predicted.whirl_frequency),
        "peak_amplitude_m": predicted.peak_amplitude,
        "simulated_kind": seen and seen.kind,
        "simulated_whirl_hz": seen and hertz(seen.whirl_frequency),
        "simulated_peak_amplitude_m": seen and seen.peak_amplitude,
        **{key: check.errors.get(name) for name, key in ERRORS.items()},
        "remark": check.remark or None,
    }


def ramp_row(name: str, ramp: "Ramp") -> Row:
    stays = [
        {
            "from_hz": hertz(stay.first.speed),
            "to_hz": hertz(stay.last.speed),
            "kind": "unbounded" if stay.last.unbounded else stay.last.kind,
            "whirl_hz": hertz(stay.last.whirl_frequency),
            "branch": stay.branch,
        }
        for stay in ramp.stays
    ]
    return {
        "name": name,
        "duration_s": ramp.duration,
        "stays": stays,
        "speed_hz": [hertz(leg.speed) for leg in ramp.legs],
        "peak_amplitude_m": [leg.peak_amplitude for leg in ramp.legs],
    }


def validation_sentences(data: Data, unit: str) -> Iterator[str]:
    checks, counts = data["checks"], Counter(row["outcome"] for row in data["checks"])
    lacking = sum(row["outcome"] == "miss" for row in data["kicks"])
    if data["passed"]:
        yield "The simulations agree with the map."
    else:
        yield f"The map FAILS its check: {counts['miss']} states are wrong, and kicks found {lacking} whirls that it lacks."
    yield (
        f"Of {len(checks)} states simulated, {counts['holds']} stable ones held, {counts['left']} unstable ones "
        f"were left, and {counts['inconclusive']} could not be decided."
    )
    held = [row for row in checks if row["outcome"] == "holds" and row["method"] == "harmonic-balance"]
    worst = {name: max((row[key] or 0.0 for row in held), default=0.0) for name, key in ERRORS.items()}
    if errors := [f"{readable(error, 100)} % in {name}" for name, error in worst.items() if error]:
        yield f"The largest errors of harmonic balance were {', '.join(errors)}."
    for ramp in data["ramps"]:
        if ramp["stays"]:
            yield _ramp_sentence(ramp, unit)
    yield from verdict_sentences(data, unit)


def _ramp_sentence(ramp: Data, unit: str) -> str:
    """Motions that last for one leg of the ramp are passages, and are left to the table."""
    scale, stays = per_hertz(unit), ramp["stays"]
    kept = [stay for stay in stays if stay["from_hz"] != stay["to_hz"] or stay is stays[-1]]
    story: list[list[Any]] = []
    for stay in kept:
        whirl, before = stay["whirl_hz"] or 0.0, story[-1] if story else None
        same_branch = before and (None in (before[3], stay["branch"]) or before[3] == stay["branch"])
        if before and before[0] == stay["kind"] and same_branch:
            before[1:] = whirl, stay["to_hz"], before[3] if stay["branch"] is None else stay["branch"]
        else:
            story.append([stay["kind"], whirl, stay["to_hz"], stay["branch"]])
    parts = [
        f"{kind}{f' ({readable(whirl, scale)} {unit})' if whirl else ''} until {readable(until, scale)} {unit}"
        for kind, whirl, until, _ in (story if len(story) <= 6 else [*story[:3], *story[-3:]])
    ]
    return f"The {ramp['name']}, in {readable(ramp['duration_s'])} s: {', then '.join(parts)}."


def check_listings(data: Data, unit: str) -> list[Listing]:
    scale = per_hertz(unit)
    head = [Column("speed_hz", f"Speed\n{unit}", scale), Column("kind", "Motion")]
    whirl, tail = (
        Column("whirl_hz", f"Whirl\n{unit}", scale),
        [Column("outcome", "Outcome"), Column("remark", "Remark")],
    )
    compared = [
        *head,
        Column("branch", "Branch"),
        whirl,
        Column("simulated_whirl_hz", f"Simulated\n{unit}", scale),
        Column("frequency_error", "Frequency\nerror %", 100),
        Column("whirl_amplitude_error", "Whirl\nerror %", 100),
        Column("synchronous_amplitude_error", "1×\nerror %", 100),
        Column("normal_force_error", "Force\nerror %", 100),
        *tail,
    ]
    stays = [Column("from_hz", f"From\n{unit}", scale), Column("to_hz", f"To\n{unit}", scale), head[1], whirl]
    stays.append(Column("branch", "On branch"))
    checks = [
        row | {key: row[key] and round(row[key], 5) for key in ERRORS.values()} for row in data["checks"]
    ]
    return [
        Listing("Stable states", compared, [row for row in checks if row["stable"]]),
        Listing(
            "Unstable states",
            [*head, compared[2], whirl, *tail],
            [row for row in checks if not row["stable"]],
        ),
        Listing("Whirls reached by random kicks", [*head, whirl, *tail], data["kicks"]),
        *(Listing(f"The {ramp['name']}", stays, ramp["stays"]) for ramp in data["ramps"]),
    ]
