"""What a table of judged designs says: which parameters matter, and what deserves a transient run."""

from collections.abc import Sequence

import numpy as np

from rotormodel.arrays import Reals
from whirlmap.data import Row

MOST_RUNS = 6
_OUTCOMES = {
    "whirl_share": "the share of the speed range that whirls",
    "verdict": "the verdict",
    "peak_amplitude_m": "the worst amplitude",
}


def ranking(rows: Sequence[Row], paths: Sequence[str]) -> tuple[str | None, list[Row]]:
    """The first outcome that varies, and for each parameter the share of its variance that it explains alone.

    That share is the correlation ratio over groups of like value, less what chance would give, so it sees
    effects that do not go one way.
    """
    judged = [row for row in rows if row["verdict"] in ("pass", "fail")]
    for key, words in _OUTCOMES.items():
        known = [row for row in judged if row[key] is not None]
        outcome = np.array(
            [row[key] == "fail" if key == "verdict" else row[key] for row in known], dtype=float
        )
        if len(outcome) > 1 and np.ptp(outcome) > 1e-9 * np.abs(outcome).max():
            ranked = [_effect(path, [row[path] for row in known], outcome) for path in paths]
            return words, sorted(ranked, key=lambda effect: -effect["importance"])
    return None, []


def _effect(path: str, values: list[object], outcome: Reals) -> Row:
    is_number = all(isinstance(value, int | float) for value in values)
    levels, groups, counts = np.unique(
        np.array(values if is_number else list(map(str, values))), return_inverse=True, return_counts=True
    )
    is_scattered = is_number and counts.mean() < 2 and len(levels) > 4
    if is_scattered:
        groups = groups * max(2, round(len(values) ** 0.5 / 1.5)) // len(levels)
    sizes = np.bincount(groups)
    means = np.bincount(groups, outcome) / sizes
    share = float(sizes @ (means - outcome.mean()) ** 2 / (len(outcome) * outcome.var()))
    if is_scattered:
        share = max(0.0, 1 - (1 - share) * (len(outcome) - 1) / (len(outcome) - len(sizes)))
    trend = None
    if is_number and share > 0.01:
        steps = np.diff(means)
        way = steps.sum() / np.abs(steps).sum()
        trend = "worse" if way > 0.5 else "better" if way < -0.5 else "mixed"
    return {"path": path, "importance": round(share, 6), "more_is": trend}


def transient_runs(rows: Sequence[Row], paths: Sequence[str]) -> list[Row]:
    """The undecided, the passes that lie closest to a whirl, and the worst of the failures."""
    runs = [_run(row, row, "it is undecided") for row in rows if row["verdict"] == "undecided"][:2]
    whirling = [row for row in rows if row["whirl_ranges_hz"] and row["worst_speed_hz"] is not None]
    passing = [row for row in rows if row["verdict"] == "pass" and not row["whirl_ranges_hz"]]
    if whirling and passing:
        runs += _borderline(passing, whirling, paths, MOST_RUNS - len(runs) - 2)
    elif passing:
        largest = max(passing, key=lambda row: row["peak_amplitude_m"] or 0.0)
        runs.append(_run(largest, largest, "it has the largest amplitude of those that pass"))
    if unsettled := [row for row in rows if row["unsettled_ranges_hz"]]:
        spans = ((span, row) for row in unsettled for span in row["unsettled_ranges_hz"])
        (start, stop), row = max(spans, key=lambda pair: pair[0][1] - pair[0][0])
        where = {"worst_speed_hz": (start + stop) / 2, "worst_whirl_hz": None}
        runs.append(_run(row, where, "its whirls are unstable here, and may bounce"))
    if whirling:
        worst = max(
            whirling, key=lambda row: (row["peak_amplitude_m"] is None, row["peak_amplitude_m"] or 0.0)
        )
        runs.append(_run(worst, worst, "it has the largest whirl"))
    return runs


def _borderline(passing: list[Row], whirling: list[Row], paths: Sequence[str], count: int) -> list[Row]:
    """Passes next to a whirling design, spread along the border, at the speed of the neighbour's whirl."""
    from scipy.spatial import KDTree

    both = passing + whirling
    places = np.column_stack([_ranks([row[path] for row in both]) for path in paths])
    distances, neighbours = KDTree(places[len(passing) :]).query(places[: len(passing)])
    border = np.flatnonzero(distances <= max(1.5 * distances.min(), np.quantile(distances, 0.1)))
    chosen = [int(border[distances[border].argmin()])]
    while len(chosen) < min(count, len(border)):
        apart = np.linalg.norm(places[border, None] - places[chosen], axis=2).min(axis=1)
        chosen.append(int(border[apart.argmax()]))
    pairs = [(passing[place], whirling[neighbours[place]]) for place in dict.fromkeys(chosen)]
    return [
        _run(row, _amid_whirl(near), f"it passes, but its neighbour {near['design']} whirls here")
        for row, near in pairs
    ]


def _amid_whirl(row: Row) -> Row:
    """The middle of the widest range that whirls, which is the last part to go as a design improves."""
    start, stop = max(row["whirl_ranges_hz"], key=lambda span: span[1] - span[0])
    frequency = row["worst_whirl_hz"] if start <= row["worst_speed_hz"] <= stop else None
    return {"worst_speed_hz": (start + stop) / 2, "worst_whirl_hz": frequency}


def _ranks(values: list[object]) -> Reals:
    """Places from 0 to 1, so that distance means the same on even and on logarithmic ranges."""
    is_number = all(isinstance(value, int | float) for value in values)
    ranks = np.unique(np.array(values if is_number else list(map(str, values))), return_inverse=True)[1]
    return np.asarray(ranks / max(ranks.max(), 1))


def _run(row: Row, where: Row, why: str) -> Row:
    return {
        "design": row["design"],
        "speed_hz": where["worst_speed_hz"],
        "whirl_hz": where["worst_whirl_hz"],
        "why": why,
    }
