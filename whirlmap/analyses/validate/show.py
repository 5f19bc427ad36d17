"""The checks of a validation, and the published benchmarks, as JSON rows, tables and words."""

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from whirlmap.data import Data, Row
from whirlmap.output.rows import frequency_column, hertz, per_hertz
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result
from whirlmap.verdict.words import verdict_sentences

if TYPE_CHECKING:
    from rotormodel.state import State
    from validation.checks import Check
    from validation.ramp import Ramp

ERRORS = {
    "frequency": "frequency_error",
    "whirl amplitude": "whirl_amplitude_error",
    "synchronous amplitude": "synchronous_amplitude_error",
    "mean force": "normal_force_error",
    "vibration": "vibration_error",
}


class Validation(Result):
    _command = "validate"
    _has_figures = True

    @property
    def ok(self) -> bool:
        return bool(self.data["passed"]) and super().ok

    def summary(self, unit: str = "Hz") -> list[str]:
        return list(validation_sentences(self.data, unit))

    def _listings(self, unit: str) -> list[Listing]:
        return check_listings(self.data, unit)

    def _tables(self) -> dict[str, list[Row]]:
        stays = [{"ramp": ramp["name"]} | stay for ramp in self.data["ramps"] for stay in ramp["stays"]]
        return {
            "checks": self.data["checks"],
            "kicks": self.data["kicks"],
            "drops": self.data["drops"],
            "ramps": stays,
        }


def _size(state: "State") -> float | None:
    return None if state.destructive else state.peak_amplitude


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
        "peak_amplitude_m": _size(predicted),
        "simulated_kind": seen and seen.kind,
        "simulated_whirl_hz": seen and hertz(seen.whirl_frequency),
        "simulated_peak_amplitude_m": seen and _size(seen),
        **{key: check.errors.get(name) for name, key in ERRORS.items()},
        "remark": check.remark or None,
    }


def ramp_row(name: str, ramp: "Ramp") -> Row:
    stays = [
        {
            "from_hz": hertz(stay.first.speed),
            "to_hz": hertz(stay.last.speed),
            "kind": "unbounded" if stay.last.unbounded else stay.last.kind,
            "destructive": stay.last.destructive,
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
        "peak_amplitude_m": list(map(_size, ramp.legs)),
    }


def validation_sentences(data: Data, unit: str) -> Iterator[str]:
    checks, counts = data["checks"], Counter(row["outcome"] for row in data["checks"])
    lacking = sum(row["outcome"] == "miss" for row in data["kicks"])
    if data["passed"]:
        yield "The simulations agree with the map."
    else:
        wrong = f"{counts['miss']} states are wrong, and kicks found {lacking} whirls that it lacks"
        if astray := sum(row["outcome"] == "miss" for row in data["drops"]):
            wrong = f"{counts['miss']} states are wrong, and {astray} drops did not end as it says"
        yield f"The map FAILS its check: {wrong}."
    yield (
        f"Of {len(checks)} states simulated, {counts['holds']} stable ones held, "
        f"{counts['left']} unstable ones were left, and {counts['inconclusive']} could not be decided."
    )
    for method, solver in (("harmonic-balance", "Harmonic balance"), ("shooting", "Shooting")):
        held = [row for row in checks if row["outcome"] == "holds" and row["method"] == method]
        worst = {name: max((row[key] or 0.0 for row in held), default=0.0) for name, key in ERRORS.items()}
        if errors := [f"{max(100 * error, 0.001):.2g} % in {name}" for name, error in worst.items() if error]:
            yield f"{solver} was within {', '.join(errors)}."
    if data["drops"]:
        ended = [row for row in data["drops"] if row["outcome"] == "holds"]
        errors = [row["frequency_error"] for row in ended if row["frequency_error"] is not None]
        near = f", within {max(100 * max(errors), 0.001):.2g} % in frequency" if errors else ""
        yield f"{len(ended)} of {len(data['drops'])} drops ended on a motion of the map{near}."
    for ramp in data["ramps"]:
        if ramp["stays"]:
            yield _ramp_sentence(ramp, unit)
    yield from verdict_sentences(data, unit)


def _ramp_sentence(ramp: Data, unit: str) -> str:
    """A ramp in words. Motions that last for one leg of it are transients, and are left to the table."""
    scale, stays = per_hertz(unit), ramp["stays"]
    story: list[dict[str, Any]] = []
    for stay in stays:
        before = story[-1] if story else {"kind": None}
        is_other = stay["whirl_hz"] is not None and _differ(before.get("branch"), stay["branch"])
        if before["kind"] == stay["kind"] and not is_other:
            before["to_hz"] = stay["to_hz"]
        elif stay["from_hz"] != stay["to_hz"] or stay is stays[-1]:
            story.append(dict(stay))
    parts = []
    for stay in story if len(story) <= 6 else [*story[:3], *story[-3:]]:
        whirl = "" if stay["whirl_hz"] is None else f" (about {stay['whirl_hz'] * scale:.0f} {unit})"
        parts.append(f"{stay['kind']}{whirl} until {readable(stay['to_hz'], scale)} {unit}")
    return f"The {ramp['name']}, in {readable(ramp['duration_s'])} s: {', then '.join(parts)}."


def _differ(first: int | None, second: int | None) -> bool:
    return first is not None and second is not None and first != second


def check_listings(data: Data, unit: str) -> list[Listing]:
    head = [frequency_column("speed_hz", "Speed", unit), Column("kind", "Motion")]
    whirl, tail = (
        frequency_column("whirl_hz", "Whirl", unit),
        [Column("outcome", "Outcome"), Column("remark", "Remark")],
    )
    compared = [
        *head,
        Column("branch", "Branch"),
        whirl,
        frequency_column("simulated_whirl_hz", "Simulated", unit),
        Column("frequency_error", "Frequency\nerror %", 100),
        Column("whirl_amplitude_error", "Whirl\nerror %", 100),
        Column("synchronous_amplitude_error", "1×\nerror %", 100),
        Column("normal_force_error", "Force\nerror %", 100),
        Column("vibration_error", "Lines\nerror %", 100),
        *tail,
    ]
    stays = [frequency_column("from_hz", "From", unit), frequency_column("to_hz", "To", unit), head[1], whirl]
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
        Listing("Drops from the levitated orbit", compared, data["drops"]),
        Listing("Whirls reached by random kicks", [*head, whirl, *tail], data["kicks"]),
        *(Listing(f"The {ramp['name']}", stays, ramp["stays"]) for ramp in data["ramps"]),
    ]


class PublishedBenchmarks(Result):
    _command = "published"

    @property
    def ok(self) -> bool:
        return bool(self.data["passed"]) and super().ok

    def summary(self, unit: str = "Hz") -> list[str]:
        rows = self.data["comparisons"]
        failed = [f"{row['source']}: {row['quantity']}" for row in rows if not row["passed"]]
        if failed:
            return [f"{len(failed)} of {len(rows)} published figures are NOT met.", *failed]
        return [f"All {len(rows)} published figures and closed forms are met."]

    def _listings(self, unit: str) -> list[Listing]:
        columns = [
            Column("quantity", "Quantity"),
            Column("published", "Published"),
            Column("computed", "Computed"),
            Column("error", "Error\n%", 100),
            Column("tolerance", "Allowed\n%", 100),
            Column("passed", "Met"),
        ]
        rows = [row | {"error": round(row["error"], 6)} for row in self.data["comparisons"]]
        sources = dict.fromkeys(row["source"] for row in rows)
        return [
            Listing(source, columns, [row for row in rows if row["source"] == source]) for source in sources
        ]

    def _tables(self) -> dict[str, list[Row]]:
        return {"comparisons": self.data["comparisons"]}
