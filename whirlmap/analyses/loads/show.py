"""Shaft stress and bearing life in words and tables."""

from whirlmap.data import Row
from whirlmap.output.rows import frequency_column, per_hertz, states_table
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result


class RunningLoads(Result):
    """Running loads. Each row of `data["states"]` has its `stress_pa`, `life_h` and `bearings`."""

    _command = "loads"
    _has_figures = True

    def summary(self, unit: str = "Hz") -> list[str]:
        def where(row: Row) -> str:
            return f"at {readable(row['speed_hz'], per_hertz(unit))} {unit} ({row['kind']})"

        rows = self.data["states"]
        lines = [f"The motion grows without bound {where(row)}." for row in rows if row["unbounded"]][:1]
        wrecking = (row for row in rows if row.get("destructive") and not row["unbounded"])
        lines += [
            f"A destructive whirl can last {where(row)}. No load below includes it." for row in wrecking
        ][:1]
        if stressed := [row for row in rows if row["stress_pa"] is not None]:
            row = max(stressed, key=lambda row: row["stress_pa"])
            stress, place = readable(row["stress_pa"], 1e-6), readable(row["stress_at_m"])
            lines.append(f"The bending stress reaches {stress} MPa, {place} m along the shaft, {where(row)}.")
        if lives := [(each, row) for row in rows for each in row["bearings"] if each["life_h"] is not None]:
            each, row = min(lives, key=lambda pair: pair[0]["life_h"])
            lines.append(
                f"The shortest life is {readable(each['life_h'])} h, of {each['name']} under an equivalent "
                f"load of {readable(each['equivalent_load_n'], 1e-3)} kN, {where(row)}."
            )
        return lines or ["Nothing loads the bearings while they turn." if self.ok else "No loads were found."]

    def _listings(self, unit: str) -> list[Listing]:
        columns = [
            frequency_column("speed_hz", "Speed", unit),
            Column("kind", "Motion"),
            frequency_column("whirl_hz", "Whirl", unit),
            Column("peak_amplitude_m", "Peak\nµm", 1e6),
            Column("stress_pa", "Stress\nMPa", 1e-6),
            Column("stress_at_m", "At\nm"),
            Column("life_h", "Shortest life\nh"),
        ]
        return [Listing("Lasting motions", columns, states_table(self.data["states"]))]

    def _tables(self) -> dict[str, list[Row]]:
        rows = self.data["states"]
        motion = ("speed_hz", "kind", "whirl_hz")
        return {
            "states": [
                {key: value for key, value in row.items() if key != "bearings"} for row in states_table(rows)
            ],
            "bearings": [
                {key: row[key] for key in motion} | each for row in rows for each in row["bearings"]
            ],
        }
