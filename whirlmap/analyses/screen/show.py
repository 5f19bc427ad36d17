"""A screening in words and tables."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from whirlmap.data import Row
from whirlmap.output.rows import frequency_column, per_hertz
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result
from whirlmap.verdict.words import limits_in_words

MOST_LISTED = 40
_EXPOSURES = {"spontaneous": "starts by itself", "triggered": "needs a kick", "remote": "is remote"}
_OTHER_VERDICTS = {"fail": "fail", "undecided": "are undecided", "error": "could not be judged"}


class Screening(Result):
    """A screening. `data["designs"]` has a row for each design, with its values under their paths."""

    _command = "screen"
    _has_figures = _counts_heat = True

    def summary(self, unit: str = "Hz") -> list[str]:
        data, rows = self.data, self.data["designs"]
        counts = Counter(row["verdict"] for row in rows)
        others = [f"{counts[key]} {words}" for key, words in _OTHER_VERDICTS.items() if counts[key]]
        low, high = (readable(speed, per_hertz(unit)) for speed in data["speed_range_hz"])
        lines = [
            "; ".join([f"{counts['pass']} of {len(rows)} designs pass", *others]) + ".",
            f"To pass from {low} to {high} {unit}: {limits_in_words(data['limits'], unit, data['model'])}.",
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
            *[Column("risk", "Risk under\n%", 100)] * any(row.get("risk") for row in rows),
            *[Column("in_range", "In range")] * any(row["in_range"] is False for row in rows),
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


@dataclass
class _InWords(Sequence[Row]):
    """The designs as a table's rows, worded only when shown, since few of a large screening's are."""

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
    hot = row.get("thermally_unstable_speeds_hz")
    remarks = [
        row["reason"],
        f"its heat does not settle at {spans(hot)}" * bool(hot),
        f"may bounce at {spans(gaps)}" * bool(gaps),
        "a whirl is destructive" * bool(row.get("destructive") and not row["unbounded"]),
        row["warning"],
    ]
    return row | {"whirls": spans(row["whirl_ranges_hz"]) or None, "remark": "; ".join(filter(None, remarks))}
