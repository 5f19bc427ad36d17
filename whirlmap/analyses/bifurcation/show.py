"""A bifurcation diagram in words and tables."""

from itertools import groupby

import numpy as np

from whirlmap.data import Row
from whirlmap.output.diagnostics import SECTIONS, section_columns
from whirlmap.output.motion import shown_frequency
from whirlmap.output.rows import as_rows, frequency_column
from whirlmap.output.tables import Column, Listing
from whirlmap.result import Result


class Bifurcation(Result):
    """A bifurcation diagram: for each speed the kind of motion, and its Poincaré points."""

    _command = "bifurcation"
    _has_figures = True

    @property
    def points(self) -> dict[str, np.ndarray]:
        """The points of all sections, as the columns of their CSV file."""
        arrays = self._arrays
        return {"speed_hz": arrays["speed_hz"]} | section_columns(arrays["position"], arrays["velocity"])

    def summary(self, unit: str = "Hz") -> list[str]:
        direction = "down" if self.data["down"] else "up"
        sentences = [f"Stepping {direction} in speed, with a point {SECTIONS[self.data['section']]}."]
        for label, stretch in groupby(self.data["speeds"], lambda row: row["label"]):
            speeds = [shown_frequency(row["speed_hz"], unit) for row in stretch]
            where = f"at {speeds[0]}" if len(speeds) == 1 else f"from {speeds[0]} to {speeds[-1]}"
            if label is not None:
                sentences.append(f"{label.capitalize()} {where}.")
        return [*sentences, *self.data["out_of_range"]]

    def _listings(self, unit: str) -> list[Listing]:
        columns = [
            frequency_column("speed_hz", "Speed", unit),
            Column("label", "Motion"),
            Column("period", "Period"),
            Column("lyapunov_exponent_per_s", "Lyapunov\n1/s"),
            Column("peak_amplitude_m", "Peak\nµm", 1e6),
            Column("in_range", "In range"),
        ]
        rows = self.data["speeds"]
        return [Listing("Speeds", columns, rows[:: -(-len(rows) // 60)])]

    def _tables(self) -> dict[str, list[Row]]:
        return {"speeds": self.data["speeds"], "points": as_rows(self.points)}
