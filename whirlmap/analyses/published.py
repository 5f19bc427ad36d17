"""The published benchmarks that the project holds, recomputed."""

from validation.published import all_comparisons
from whirlmap.data import Row
from whirlmap.output.tables import Column, Listing
from whirlmap.result import Result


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


def validate_published() -> PublishedBenchmarks:
    """Recompute every published benchmark, and compare."""
    rows = [row._asdict() | {"error": row.error, "passed": row.passed} for row in all_comparisons()]
    passed = all(row["passed"] for row in rows)
    return PublishedBenchmarks._of(None, name="Published benchmarks", passed=passed, comparisons=rows)
