"""Rows of roots, joined into curves that can be drawn."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np

from whirlmap.data import Data


def _nature(row: Data) -> list[object]:
    return [row.get(key) for key in ("kind", "stable", "unbounded", "destructive", "contact")]


def joined_roots(rows: Sequence[Data]) -> Iterator[Data]:
    """Roots joined into curves. Each continues the nearest of its kind at the speed before."""
    curves: list[list[Data]] = []
    open_curves: list[list[Data]] = []
    for _, here in groupby(sorted(rows, key=itemgetter("speed_hz")), key=itemgetter("speed_hz")):
        before, open_curves = open_curves, []
        for row in here:
            gaps = [
                abs(curve[-1]["whirl_hz"] / row["whirl_hz"] - 1)
                if _nature(curve[-1]) == _nature(row)
                else np.inf
                for curve in before
            ]
            if gaps and min(gaps) < (0.6 if row["kind"] == "rolling" else 0.05):
                curve = before.pop(int(np.argmin(gaps)))
            else:
                curves.append(curve := [])
            curve.append(row)
            open_curves.append(curve)
    for curve in curves:
        columns = {
            key: [row[key] for row in curve]
            for key in ("speed_hz", "whirl_hz", "peak_amplitude_m", "normal_force_n", "peak_force_n")
        }
        yield {**max(curve, key=lambda row: row["peak_amplitude_m"] or 0.0), "curve": columns}
