"""A risk study in words and tables."""

import re

from whirlmap.data import Data, Row
from whirlmap.events import size_in_words
from whirlmap.output.motion import shown_frequency
from whirlmap.output.rows import frequency_column
from whirlmap.output.tables import Column, Listing
from whirlmap.result import Result

MOST_LISTED = 60
_ENDINGS = {
    "clear": "comes clear",
    "rub": "ends in a rub without whirl",
    "forward_rub": "ends in a forward rub that the unbalance keeps up",
    "whirl": "ends in a whirl",
    "destructive": "ends in a destructive whirl",
}


class Risk(Result):
    """A risk study. `data["risks"]` has a row for each event, speed and scale."""

    _command = "risk"
    _has_figures = True

    def summary(self, unit: str = "Hz") -> list[str]:
        data, check = self.data, self.data["check"]
        sentences = [_verdict(data, event, unit) for event in data["events"]]
        if check["trials"]:
            sentences.append(
                f"The reference integrator ran {check['trials']} trials again, mostly where the outcome "
                f"is in doubt, and {check['agreed']} ended alike."
            )
        return sentences + [
            f"This trial {_ENDINGS[row['ending']]}: {command(data, row)}" for row in data["repeats"]
        ]

    def _listings(self, unit: str) -> list[Listing]:
        data, speed = self.data, frequency_column("speed_hz", "Speed", unit)
        worst = {event["name"]: event["worst_speed_hz"] for event in data["events"]}
        rows = [row | {"chance": _chance(row), "times": f"{row['scale']:g}"} for row in data["risks"]]
        counts = [
            Column("trials", "Trials"),
            Column("whirls", "Whirls"),
            *[Column("destructive", "Destructive")] * any(row["destructive"] for row in rows),
            *[Column("forward_rubs", "Forward\nrubs")] * any(row["forward_rubs"] for row in rows),
            *[Column("rubs", "Other\nrubs")] * any(row["rubs"] for row in rows),
            *[Column("failed", "Unfinished")] * any(row["failed"] for row in rows),
            Column("chance", "Chance, with 95 % bounds"),
        ]
        by_scale = [row for row in rows if row["speed_hz"] == worst[row["event"]]]
        by_speed = [row for row in rows if row["scale"] == 1 and len(by_scale) < len(rows)]
        effects = [
            {"event": event["name"]} | effect for event in data["events"] for effect in event["ranking"]
        ]
        name = Column("event", "Event")
        explains = [
            name,
            Column("path", "Value"),
            Column("importance", "Explains\n%", 100),
            Column("more_is", "More is"),
        ]
        return [
            Listing("Each event as given", [name, speed, *counts], by_speed, MOST_LISTED),
            Listing(
                "Softer and harder, at the worst speed",
                [name, speed, Column("times", "Scale"), *counts],
                by_scale,
            ),
            Listing("What decides the outcome", explains, effects),
        ]

    def _tables(self) -> dict[str, list[Row]]:
        return {"chances": self.data["risks"], "thresholds": self.data["thresholds"]}


def per_cent(share: float) -> str:
    """Two figures, and more where those would make a near certainty look certain."""
    return f"{100 * share:.4g}" if 0.995 <= share < 1 else f"{100 * share:.2g}" if share < 0.995 else "100"


def _chance(row: Row) -> str:
    if not row["trials"]:
        return "not known"
    if not row["whirls"]:
        return f"under {per_cent(row['high'])} %"
    if row["whirls"] == row["trials"]:
        return f"over {per_cent(row['low'])} %"
    return f"{per_cent(row['probability'])} % ({per_cent(row['low'])} to {per_cent(row['high'])} %)"


def _verdict(data: Data, event: Row, unit: str) -> str:
    own = [row for row in data["risks"] if row["event"] == event["name"]]
    given = [row for row in own if row["scale"] == 1]
    (worst,) = (row for row in given if row["speed_hz"] == event["worst_speed_hz"])
    lead, at = f'"{event["name"]}", {size_in_words(event)}', shown_frequency(worst["speed_hz"], unit)
    if not worst["trials"]:
        return f"{lead}: the chance of a whirl is not known, since no trial was finished at {at}."
    if any(row["whirls"] for row in given):
        where = f"at the worst speed, {at}" if len(given) > 1 else f"at {at}"
        wrecks = f", {worst['destructive']} of them destructively" if worst["destructive"] else ""
        chance = f"{_chance(worst)} {where}: {worst['whirls']} of {worst['trials']} trials whirl{wrecks}"
    else:
        where = f"at each of {len(given)} speeds" if len(given) > 1 else f"at {at}"
        chance = f"{_chance(worst)} {where}: none of {worst['trials']} trials whirls"
    sentences = [f"{lead}: the chance of a whirl is {chance}.", _safe_scale(event, own, len(given) > 1)]
    return " ".join([*sentences, *_what_matters(data, event), *_rubbing(given, unit)])


def _rubbing(rows: list[Row], unit: str) -> list[str]:
    row = max(rows, key=lambda row: (row["rubs"] + row["forward_rubs"]) / max(row["trials"], 1))
    if not (count := row["rubs"] + row["forward_rubs"]):
        return []
    forward = f", {row['forward_rubs']} of them with a forward whirl that the unbalance keeps up"
    at = shown_frequency(row["speed_hz"], unit)
    return [f"Not counted, {count} trials at {at} go on rubbing{forward * bool(row['forward_rubs'])}."]


def _safe_scale(event: Row, rows: list[Row], has_speeds: bool) -> str:
    scale, small = (
        event["safe_scale"],
        f"under {per_cent(event['small_chance'])} %" + " at every speed" * has_speeds,
    )
    if scale is not None:
        hardest = ", the hardest tried" * (scale == max(row["scale"] for row in rows))
        size = "this event" if scale == 1 else f"{scale:g} times this event, {size_in_words(event, scale)}"
        return f"It stays {small} up to {size}{hardest}."
    softest = min(row["scale"] for row in rows)
    if any(row["whirls"] for row in rows if row["scale"] == softest):
        return f"It is not shown to be {small} even at {softest:g} times this event."
    return f"To show that it stays {small} takes --samples {event['samples_needed']} or more."


def _what_matters(data: Data, event: Row) -> list[str]:
    paths = [each["path"] for each in data["uncertain"]]
    first = next((effect for effect in event["ranking"] if effect["path"] in paths), None)
    if first is None:
        return []
    if first["more_is"] is None:
        return ["No uncertain value decides much of the outcome."]
    trend = f", and more of it is {first['more_is']}" if first["more_is"] != "mixed" else ""
    most = "matters most: it " if len(paths) > 1 else ""
    return [f"{first['path']} {most}explains {per_cent(first['importance'])} % of the outcome{trend}."]


def command(data: Data, trial: Row) -> str:
    """The `simulate` command that repeats a trial."""
    words = ["whirlmap", *(data["repeat_with"] or ["simulate", "MODEL"])]
    words += [part for name, value in trial["options"].items() for part in (f"--{name}", value)]
    words += [part for path, value in trial["changes"].items() for part in ("--set", f"{path}={value}")]
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    """In double quotes, which every shell takes, unless a shell could read anything within those."""
    if re.fullmatch(r"[\w./=:+-]+", word):
        return word
    return "'" + word.replace("'", "'\\''") + "'" if re.search(r'["$`\\!]', word) else f'"{word}"'
