"""Circular whirls in words and tables."""

from whirlmap.data import Row
from whirlmap.output.rows import contact_listing, frequency_column, state_listing, states_table
from whirlmap.output.tables import Column, Listing
from whirlmap.result import Result
from whirlmap.verdict.words import speeds_text


class CircularWhirls(Result):
    _command = "roots"
    _has_figures = True

    def summary(self, unit: str = "Hz") -> list[str]:
        data, covered = self.data, speeds_text([self.data["speeds_hz"]], unit)
        if data["stable_speeds_hz"]:
            sentences = [f"A circular whirl is stable {speeds_text(data['stable_speeds_hz'], unit)}."]
        else:
            sentences = [f"No circular whirl is stable {covered}."]
        if data["unbounded"]:
            where = speeds_text(data["unbounded_speeds_hz"], unit)
            sentences.append(f"A whirl is unbounded {where}: {data['unbounded'][0]['note']}.")
        sentences.append(
            "A whirl can last where no root is stable, by bouncing. `whirlmap map` looks for that."
        )
        if data["check"] is not None:
            sentences.append(f"In fifty digits, the largest relative difference is {data['check']:.1e}.")
        return [*sentences, *data["remarks"]]

    def _listings(self, unit: str) -> list[Listing]:
        speeds = sorted({row["speed_hz"] for row in self.data["states"] + (self.data["rejected"] or [])})
        shown = set(speeds[:: 1 + len(speeds) // 11])
        some = f" at {len(shown)} of the speeds" if len(shown) < len(speeds) else ""
        columns = [
            frequency_column("speed_hz", "Speed", unit),
            frequency_column("whirl_hz", "Real part", unit),
            frequency_column("imaginary_hz", "Imaginary", unit),
            Column("reason", "Reason"),
        ]
        states, rejected = (
            [row for row in self.data[key] or [] if row["speed_hz"] in shown]
            for key in ("states", "rejected")
        )
        return [
            state_listing(f"Circular whirls{some}", states, unit),
            contact_listing([row for row in states if row["stable"]], unit),
            Listing(f"Rejected roots{some}", columns, rejected),
        ]

    def _tables(self) -> dict[str, list[Row]]:
        whirls = {name: states_table(self.data[name]) for name in ("states", "unbounded")}
        return whirls | {"rejected": self.data["rejected"] or []}
