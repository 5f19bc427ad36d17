"""A margin in words and tables."""

from whirlmap.data import Row
from whirlmap.output.tables import Column, Listing
from whirlmap.result import Result
from whirlmap.verdict.words import limits_in_words

CUT_SHORT = "The search for the margin was stopped, so it is incomplete."


class Margin(Result):
    """A margin. The verdict changes at `data["below"]` and `data["above"]`, which both pass."""

    _command = "margin"
    _has_figures = _counts_heat = True

    def summary(self, unit: str = "Hz") -> list[str]:
        data = self.data
        path, passes = data["path"], data["verdict"] == "pass"
        sides = {
            "below": "down to" if passes else "at or just below",
            "above": "up to" if passes else "at or just above",
        }
        found = [
            f"{words} {self._shown(data[side], True)}"
            for side, words in sides.items()
            if data[side] is not None
        ]
        tried = [row["value"] for row in data["trials"] if row["verdict"] != "error"]
        reach = f"from {self._shown(min(tried))} to {self._shown(max(tried))}"
        if data.get("complete") is False:
            answer = CUT_SHORT + f" The design passes with {path} {' and '.join(found)}." * bool(found)
        elif passes:
            answer = (
                f"The design passes with {path} {' and '.join(found) or f'at every value tried, {reach}'}."
            )
        elif found:
            answer = f"The design passes with {path} {', or '.join(found)}."
        else:
            answer = f"No value of {path} that was tried, {reach}, makes the design pass."
        now = (
            "passes"
            if passes
            else f"{'fails' if data['verdict'] == 'fail' else 'is undecided'}: {data['reason']}"
        )
        return [
            answer,
            *data.get("remarks", []),
            f"At {self._shown(data['value'])} it {now.rstrip('.')}.",
            f"To pass: {limits_in_words(data['limits'], unit, data['model'])}.",
        ]

    def _shown(self, value: float, compared: bool = False) -> str:
        start = self.data["value"]
        times = f" ({value / start:.3g} times {self._shown(start)})" if compared and start else ""
        return f"{value:.4g} {self.data['unit']}".strip() + times

    def _listings(self, unit: str) -> list[Listing]:
        columns = [
            Column("value", f"{self.data['path']}\n{self.data['unit']}"),
            Column("verdict", "Verdict"),
            Column("exposure", "Exposure"),
            *[Column("risk", "Risk under\n%", 100)] * any(row.get("risk") for row in self.data["trials"]),
            Column("decided_by", "By"),
            Column("reason", "Reason"),
        ]
        return [Listing("Values tried", columns, self.data["trials"])]

    def _tables(self) -> dict[str, list[Row]]:
        return {"trials": self.data["trials"]}
