"""The unbalance response in words and tables."""

from itertools import pairwise

import numpy as np

from whirlmap.data import Row
from whirlmap.output.linear import in_unit, reduction_sentences
from whirlmap.output.rows import frequency_column
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result


class ResponseResult(Result):
    _command = "response"
    _has_figures = True

    @property
    def ok(self) -> bool:
        """With an operating range, also False if a margin is short or the rotor is unstable."""
        passed = self.data["margins_met"] and self.data["unstable_at_hz"] is None
        return super().ok and (self.data["operating_hz"] is None or bool(passed))

    def summary(self, unit: str = "Hz") -> list[str]:
        data, sentences = self.data, []
        if data["unstable_at_hz"] is not None:
            sentences.append(
                f"The rotor is unstable at {in_unit(data['unstable_at_hz'], unit)}, so it does not settle on "
                "this response there; `whirlmap modes` finds the threshold."
            )
        if data["operating_hz"] is not None:
            low, high = (in_unit(speed, unit) for speed in data["operating_hz"])
            failing = [row["speed_hz"] for row in data["peaks"] if not row["margin_met"]]
            short = [in_unit(at, unit) for at in resonances(failing)]
            verdict = f"not met, by the peak at {', '.join(short)}" if short else "met"
            sentences.append(f"API 617's separation margins for running from {low} to {high} are {verdict}.")
        start, stop = data["speed_range_hz"]
        rows = [row for row in data["response"] + data["peaks"] if start <= row["speed_hz"] <= stop]
        top = max(rows, key=lambda row: np.inf if row["amplitude_m"] is None else row["amplitude_m"])
        size = "without bound" if top["amplitude_m"] is None else f"{readable(top['amplitude_m'], 1e6)} µm"
        sentences.append(
            f"The largest amplitude is {size}, at {top['probe']} and {in_unit(top['speed_hz'], unit)}."
        )
        sentences += [
            f"The orbit reaches the clearance of {row['name']} by {in_unit(row['speed_hz'], unit)}; "
            "where it does, this linear response no longer holds."
            for row in data["contacts"]
        ]
        return sentences + reduction_sentences(data["reduction"], unit)

    def _listings(self, unit: str) -> list[Listing]:
        data, speed = self.data, frequency_column("speed_hz", "Speed", unit)
        first = [Column("probe", "Probe"), speed, Column("amplitude_m", "Amplitude\nµm", 1e6)]
        peaks = [*first, Column("amplification_factor", "Amplification\nfactor")]
        if data["operating_hz"] is not None:
            peaks += [Column("margin", "Margin\n%", 100), Column("required_margin", "Required\n%", 100)]
            peaks += [Column("margin_met", "Met")]
        orbit = [
            column
            for axis in "xy"
            for column in (
                Column(f"{axis}_amplitude_m", f"{axis}\nµm", 1e6),
                Column(f"{axis}_phase_deg", "Phase\n°"),
            )
        ]
        last = [row for row in data["response"] if row["speed_hz"] == data["speed_range_hz"][1]]
        forces = [Column("name", "Bearing"), speed, Column("force_n", "Force\nN")]
        return [
            Listing("Peaks", peaks, data["peaks"]),
            Listing("At the top speed", first + orbit, last),
            Listing("Largest dynamic bearing forces", forces, data["bearing_forces"]),
        ]

    def _tables(self) -> dict[str, list[Row]]:
        return {"probes": self.data["response"], "peaks": self.data["peaks"]}


def resonances(peaks: list[float]) -> list[float]:
    """One speed for each resonance, which each probe sees at a slightly different one."""
    return [at for before, at in pairwise([0.0, *sorted(peaks)]) if at > 1.03 * before]
