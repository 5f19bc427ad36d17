"""The chance of a whirl as a limit on a design."""

from collections.abc import Mapping, Sequence

import numpy as np

from rotormodel.modelfile.model import Model
from rotormodel.threads import no_progress
from transient.endings import Ending
from whirlmap.events import system_with_events
from whirlmap.risks.campaign import blocks_of
from whirlmap.risks.check import checked_trials, disagreements
from whirlmap.risks.plan import Plan, Uncertainty, speeds_to_try
from whirlmap.risks.tally import Tally, trials_to_prove, upper_bound
from whirlmap.risks.trials import Trials
from whirlmap.screening.parameters import Range

CHECKED_TRIALS = 6
SPARE_TRIALS = 3
"""Times the trials that would just do without a whirl. A third of the allowed chance then mostly passes."""


def samples_for(max_risk: float) -> int:
    return SPARE_TRIALS * trials_to_prove(max_risk)


def risk_bound(
    model: Model, uncertain: Mapping[str, Range], max_risk: float, speeds: Sequence[float]
) -> tuple[float, list[str]]:
    """The highest upper bound over the events and speeds, with these speeds added, and any problems.

    The trials stop as soon as those still to come could not bring it within the limit.
    """
    assert model.speeds is not None
    Uncertainty(model, uncertain).check(model)
    system, count = system_with_events(model, model.speeds.stop), samples_for(max_risk)
    events = tuple(upset.name for upset in system.upsets)
    trials = Trials(model, Plan(events, speeds_to_try(model, system, speeds), (1.0,), dict(uncertain)))
    tally = Tally.empty(trials.plan)
    for numbers in blocks_of(trials, count):
        samples = trials.uncertainty.samples(trials.plan.seed, numbers)
        tally.add(Tally.of(samples, trials.run(samples, np.full(trials.plan.shape, count))).as_row())
        # A screening fails a whirl of any direction, so one that is spared must be counted here.
        hits = tally.whirls + tally.endings[..., Ending.FORWARD_RUB]
        bound = float(upper_bound(hits + tally.failed, numbers.stop).max())
        if upper_bound(hits, count).max() > max_risk:
            return bound, []
    checked = checked_trials(trials, tally, CHECKED_TRIALS, no_progress) if tally.in_lanes.any() else []
    return bound, tally.problems + disagreements(trials, tally, checked)
