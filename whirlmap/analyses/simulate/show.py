"""A run in time, in words and tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from whirlmap.data import Data, Row
from whirlmap.output.bearings import frequency_listing
from whirlmap.output.diagnostics import section_columns
from whirlmap.output.motion import history_rows, line_rows, motion_sentence, shown_frequency
from whirlmap.output.rows import as_rows, contact_listing, frequency_column, state_listing, states_table
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result


class Simulation(Result):
    """A run: the motion that it ended in, that motion's spectral lines, and its history."""

    _command = "simulate"
    _has_figures = True

    @property
    def history(self) -> dict[str, np.ndarray]:
        """Up to about 20,000 samples of the run, as the columns of its CSV file."""
        return history_rows(self.data, self._arrays)

    @property
    def poincare(self) -> dict[str, np.ndarray]:
        """The Poincaré section of the run's end, as the columns of its CSV file. A ramp has none."""
        arrays, none = self._arrays, np.zeros(0)
        return {"time_s": arrays.get("section_time", none)} | section_columns(
            arrays.get("section_position", none), arrays.get("section_velocity", none)
        )

    def summary(self, unit: str = "Hz") -> list[str]:
        data = self.data
        speeds = shown_frequency(data["speed_hz"], unit)
        if data["to_hz"] is not None:
            speeds = f"from {speeds} to {shown_frequency(data['to_hz'], unit)}"
        at = "at " if data["to_hz"] is None else ""
        sentences = [f"Simulated {data['simulated_s']:.4g} s {at}{speeds}, starting {data['start']}."]
        sentences += _passage_sentences(data["passage"]) if data.get("passage") else []
        # Where a seal or bearing is out of its range, its own sentence says so.
        spared = {"in_range": True} if data["out_of_range"] else {}
        sentences += [motion_sentence(row | spared, unit) for row in data["states"]] + data["out_of_range"]
        if data["label"] is not None:
            sentences.append(lyapunov_sentence(data))
        is_destructive = any(row.get("destructive") for row in data["states"])
        if data["settled"] is False and data["label"] != "chaotic" and not is_destructive:
            sentences.append(
                "The motion had not settled, so these figures will still change: run for longer."
            )
        return sentences

    def _listings(self, unit: str) -> list[Listing]:
        columns = [
            Column("name", "At"),
            Column("peak_force_n", "Force\nN"),
            Column("peak_amplitude_m", "Amplitude\nµm", 1e6),
            Column("time_s", "After\nms", 1e3),
        ]
        return [
            Listing("Peaks as the event passes", columns, _passage_rows(self.data)),
            state_listing("End of the run", self.data["states"], unit),
            contact_listing(self.data["states"], unit),
            line_listing(self.data, unit),
            frequency_listing(self.data["bearings"], unit),
        ]

    def _tables(self) -> dict[str, list[Row]]:
        return {
            "states": states_table(self.data["states"]),
            "passage": _passage_rows(self.data),
            "lines": line_rows(self.data),
            "bearings": self.data["bearings"],
            "history": as_rows(self.history),
            "poincare": as_rows(self.poincare),
        }


def _passage_rows(data: Data) -> list[Row]:
    blank = dict.fromkeys(("name", "peak_force_n", "peak_amplitude_m", "time_s", "first_touch_s"))
    passage = data.get("passage") or {}
    return [blank | row for part in ("contacts", "supports", "probes") for row in passage.get(part, ())]


def _passage_sentences(passage: Data) -> list[str]:
    until, touched = (
        readable(passage["until_s"], 1e3),
        [row for row in passage["contacts"] if row["time_s"] is not None],
    )
    words = ["no ring is touched"] if passage["contacts"] and not touched else []
    for rows, what in ((touched, "contact"), (passage["supports"], "support")):
        if hardest := max(rows, key=lambda row: row["peak_force_n"], default=None):
            words.append(
                f'the largest {what} force is {readable(hardest["peak_force_n"])} N, at "{hardest["name"]}"'
            )
    widest = max(passage["probes"], key=lambda row: row["peak_amplitude_m"])
    words.append(f'"{widest["name"]}" moves up to {readable(widest["peak_amplitude_m"], 1e6)} µm')
    sentences = [f"In the first {until} ms {'; '.join(words)}."]
    if passage["exceeded"]:
        sentences.append(
            f'Then "{passage["exceeded"]}" passes the limit of its law, so later peaks are not quoted.'
        )
    return sentences


def line_listing(data: Data, unit: str) -> Listing:
    columns = [
        frequency_column("frequency_hz", "Frequency", unit),
        Column("amplitude_m", "Amplitude\nµm", 1e6),
    ]
    lines = data["lines"]
    strong = sum(line["amplitude_m"] > 1e-4 * lines[0]["amplitude_m"] for line in lines[:8])
    return Listing("Strongest lines (negative is backward)", columns, line_rows(data)[:strong])


def lyapunov_sentence(row: Mapping[str, Any]) -> str:
    exponent, uncertainty = row["lyapunov_exponent_per_s"], row["lyapunov_uncertainty_per_s"]
    label = row["label"] + (f" (period {row['period']})" if (row["period"] or 0) > 1 else "")
    if row["label"] in ("stationary", "periodic") and exponent > 10 * uncertainty:
        label += ", but unstable"
    return (
        f"The motion is {label}: its largest Lyapunov exponent is {exponent:.3g} ± {uncertainty:.2g} per s."
    )
