"""A risk study as JSON."""

import math
from collections.abc import Sequence

import numpy as np

from rotormodel.arrays import TURN, Integers
from transient.endings import WHIRLS, Ending
from whirlmap.data import Row
from whirlmap.events import event_row, upset_named
from whirlmap.mapping.settings import SWEEP
from whirlmap.output.rows import hertz
from whirlmap.risks.campaign import SMALL_CHANCE
from whirlmap.risks.check import Checked
from whirlmap.risks.plan import ANGLES, Plan, Uncertainty
from whirlmap.risks.tally import Tally, trials_to_prove
from whirlmap.risks.threshold import threshold_scales
from whirlmap.risks.trials import Trials, blow_of

THRESHOLD_SPEEDS = 41


def risk_rows(plan: Plan, tally: Tally) -> list[Row]:
    (low, high), trials, whirls = tally.bounds(), tally.trials, tally.whirls
    return [
        _cell_row(plan, cell)
        | {
            "trials": int(trials[cell]),
            "whirls": int(whirls[cell]),
            "probability": float(whirls[cell] / trials[cell]) if trials[cell] else None,
            "low": float(low[cell]),
            "high": float(high[cell]),
            "destructive": int(tally.endings[cell][Ending.DESTRUCTIVE]),
            "forward_rubs": int(tally.endings[cell][Ending.FORWARD_RUB]),
            "rubs": int(tally.endings[cell][Ending.RUB]),
            "failed": int(tally.failed[cell]),
        }
        for cell in np.ndindex(plan.shape)
    ]


def _cell_row(plan: Plan, cell: Sequence[int]) -> Row:
    event, speed, scale = cell
    return {"event": plan.events[event], "speed_hz": hertz(plan.speeds[speed]), "scale": plan.scales[scale]}


def event_rows(trials: Trials, tally: Tally) -> list[Row]:
    """Each event with its verdict."""
    plan, high, share = trials.plan, tally.bounds()[1], tally.whirls / np.maximum(tally.trials, 1)
    given, paths, found = plan.scales.index(1.0), [*plan.vary, *ANGLES], []
    for event, name in enumerate(plan.events):
        wrecks = tally.endings[event, :, given, Ending.DESTRUCTIVE]
        worst = int(np.lexsort([share[event].sum(axis=1), wrecks, high[event, :, given]])[-1])
        is_small = np.logical_and.accumulate((high[event] < SMALL_CHANCE).all(axis=0))
        # A value shows its effect only where the outcome is in doubt, if possible at the worst speed.
        doubt = (share * (1 - share))[event]
        speed = worst if doubt[worst].any() else int(doubt.max(axis=1).argmax())
        scale = given if doubt[speed, given] > doubt[speed].max() / 4 else int(doubt[speed].argmax())
        effects = [
            _effect(path, counts)
            for path, counts in zip(paths, tally.binned[event, speed, scale], strict=True)
        ]
        found.append(
            event_row(upset_named(trials.system, name))
            | {
                "worst_speed_hz": hertz(plan.speeds[worst]),
                "small_chance": SMALL_CHANCE,
                "safe_scale": plan.scales[is_small.sum() - 1] if is_small.any() else None,
                "samples_needed": trials_to_prove(SMALL_CHANCE),
                "ranked_at": _cell_row(plan, (event, speed, scale)) if doubt.any() else None,
                "ranking": sorted(effects, key=lambda effect: -effect["importance"]) if doubt.any() else [],
            }
        )
    return found


def _effect(path: str, binned: Integers) -> Row:
    """The share of the outcome's variance that one value explains alone, less what chance would give."""
    trials, whirls = binned[binned[:, 0] > 0].T
    total, mean = int(trials.sum()), whirls.sum() / max(trials.sum(), 1)
    if not (0 < mean < 1 and total > len(trials) > 1):
        return {"path": path, "importance": 0.0, "more_is": None}
    explained = trials @ (whirls / trials - mean) ** 2 / (total * mean * (1 - mean))
    share = max(0.0, 1 - (1 - explained) * (total - 1) / (total - len(trials)))
    way = np.corrcoef(np.arange(len(trials)), whirls / trials)[0, 1] if share > 0.01 else 0.0
    trend = (
        None
        if share <= 0.01 or path in ANGLES
        else "worse"
        if way > 0.5
        else "better"
        if way < -0.5
        else "mixed"
    )
    return {"path": path, "importance": round(float(share), 6), "more_is": trend}


def uncertain_rows(uncertainty: Uncertainty) -> list[Row]:
    return [
        {"path": each.path, "unit": each.unit, "logarithmic": span.is_logarithmic}
        | {"low": each.in_results(span.low), "high": each.in_results(span.high)}
        for each, span in zip(uncertainty.parameters, uncertainty.spans, strict=True)
    ]


def threshold_rows(trials: Trials) -> list[Row]:
    plan, system = trials.plan, trials.system
    speeds = np.unique(np.linspace(plan.speeds[0], plan.speeds[-1], THRESHOLD_SPEEDS))
    upsets = [upset_named(system, name) for name in plan.events]
    return [
        {"event": name, "speed_hz": hertz(speed), "scale": scale}
        for name, scales in zip(plan.events, threshold_scales(system, upsets, speeds), strict=True)
        for speed, scale in zip(speeds.tolist(), scales, strict=True)
    ]


def check_row(trials: Trials, tally: Tally, checked: list[Checked]) -> Row:
    of_lanes = [each for each in checked if tally.in_lanes[each.cell[1]]]
    return {
        "trials": len(of_lanes),
        "agreed": sum(each.agrees for each in of_lanes),
        "disagreements": [_trial_row(trials, each) for each in of_lanes if not each.agrees],
    }


def repeat_rows(trials: Trials, checked: list[Checked]) -> list[Row]:
    """For each event, two trials that whirl and one that does not, on which both integrators agree."""
    found = []
    for event in range(len(trials.plan.events)):
        own = [each for each in checked if each.cell[0] == event and each.agrees]
        found += [each for each in own if each.whirls][:2] + [each for each in own if not each.whirls][:1]
    return [_trial_row(trials, each) for each in found]


def _trial_row(trials: Trials, trial: Checked) -> Row:
    """With the reference integrator's `ending`, and the `options` of `whirlmap simulate` that repeat it."""
    plan, row = trials.plan, _cell_row(trials.plan, trial.cell)
    sample = trials.uncertainty.samples(plan.seed, range(trial.sample, trial.sample + 1))
    upset = upset_named(trials.system, row["event"])
    blow = blow_of(upset, row["scale"], sample.angles[0])
    changes = trials.uncertainty.changes(sample.values[0].tolist())
    seconds = 1.5 * upset.duration + SWEEP.lasting_periods * TURN / trials.system.scales.lowest_frequency
    options = {
        "event": row["event"],
        "speed": f"{row['speed_hz']:.12g} Hz",
        "duration": f"{seconds:.2g} s",
        "scale": f"{blow.scale:.12g}",
        "direction": f"{math.degrees(blow.direction):.12g} deg",
        "phase": f"{math.degrees(blow.phase):.12g} deg",
    }
    return row | {
        "sample": trial.sample,
        "ending": trial.reference.name.lower(),
        "whirls": trial.reference in WHIRLS,
        "options": options,
        "changes": changes,
    }
