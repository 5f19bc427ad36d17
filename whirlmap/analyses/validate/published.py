"""The published benchmarks that the project holds, recomputed."""

from validation.published import all_comparisons
from whirlmap.analyses.validate.show import PublishedBenchmarks


def validate_published() -> PublishedBenchmarks:
    """Recompute every published benchmark, and compare."""
    rows = [row._asdict() | {"error": row.error, "passed": row.passed} for row in all_comparisons()]
    passed = all(row["passed"] for row in rows)
    return PublishedBenchmarks._of(None, name="Published benchmarks", passed=passed, comparisons=rows)
