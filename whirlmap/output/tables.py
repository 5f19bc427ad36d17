"""Tables for people, the same in the terminal and in a report."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple


class Column(NamedTuple):
    """A table's column, which shows `row[key] * scale` under `heading`."""

    key: str
    heading: str
    scale: float = 1.0


@dataclass(frozen=True)
class Listing:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, Any]]
    most_in_terminal: int | None = None

    def thinned(self, most: int | None) -> "Listing":
        """At most this many rows, evenly spread, under a title that says so."""
        if most is None or len(self.rows) <= most:
            return self
        rows = [self.rows[place * (len(self.rows) - 1) // (most - 1)] for place in range(most)]
        return Listing(
            f"{self.title} ({most} of {len(self.rows)}; the saved files hold all)", self.columns, rows
        )

    def is_text(self, column: Column) -> bool:
        return any(isinstance(row.get(column.key), str) for row in self.rows)

    def cells(self) -> list[list[str]]:
        return [[readable(row.get(column.key), column.scale) for column in self.columns] for row in self.rows]


def readable(value: object, scale: float = 1.0) -> str:
    """A number to four figures, in plain digits wherever those are short."""
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float) and (scale == 1 or not isinstance(value, int)):
        return str(value)
    number = float(f"{value * scale:.4g}") if abs(value * scale) < 1e3 else value * scale
    if number == 0 or not 1e-4 <= abs(number) < 1e9:
        return f"{number:.3g}"
    return f"{number:.{max(0, 3 - math.floor(math.log10(abs(number))))}f}"
