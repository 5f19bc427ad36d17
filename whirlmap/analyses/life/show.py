"""Bearing lives in words and tables."""

from whirlmap.data import Row
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result


class BearingLife(Result):
    """Rating lives. `data["life_h"]` is that of the first bearing, and `data["candidates"]` holds all."""

    _command = "life"

    def summary(self, unit: str = "Hz") -> list[str]:
        data, rows = self.data, self.data["candidates"]
        best = max(rows, key=lambda row: row["life_h"])
        subject = (
            "The bearing" if len(rows) == 1 else f"Of {len(rows)} candidates, {best['name']} is best: it"
        )
        lines = [
            f"{subject} lasts {readable(best['life_h'])} h at {100 * data['reliability']:g} % reliability, "
            f"under an equivalent load of {readable(best['equivalent_load_n'], 1e-3)} kN."
        ]
        if data["required_life_h"] is not None:
            enough = ", ".join(row["name"] for row in rows if row["adequate"]) or "none"
            lines.append(f"Enough for {data['required_life_h']:g} h: {enough}.")
        return lines + [f"{row['name']}: {row['note']}." for row in rows if row["note"]]

    def _listings(self, unit: str) -> list[Listing]:
        columns = [
            Column("name", "Bearing"),
            Column("type", "Type"),
            Column("rating_n", "Rating\nkN", 1e-3),
            Column("equivalent_load_n", "Load\nkN", 1e-3),
            Column("life_revolutions", "Life\n10⁶ rev", 1e-6),
            Column("life_h", "Life\nh"),
        ]
        if self.data["required_life_h"] is not None:
            columns += [Column("required_rating_n", "Rating needed\nkN", 1e-3), Column("adequate", "Enough")]
        return [Listing("Life", columns, sorted(self.data["candidates"], key=lambda row: -row["life_h"]))]

    def _tables(self) -> dict[str, list[Row]]:
        return {"candidates": self.data["candidates"]}
