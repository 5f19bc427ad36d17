"""A sample of the lanes' trials, run again by the reference integrator."""

from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np
from scipy.special import bdtr

from rotormodel.arrays import TURN
from rotormodel.threads import Progress, in_threads
from transient.endings import WHIRLS, Ending
from whirlmap.mapping.settings import CONFIDENCE
from whirlmap.risks.tally import KEPT, NO_SAMPLE, Tally
from whirlmap.risks.trials import Trials

Cell = tuple[int, ...]
_REMEDY = "--reference runs every trial through that integrator."


class Checked(NamedTuple):
    """One trial, whether it whirls in the lanes, and how it ends in the reference integrator."""

    cell: Cell
    sample: int
    whirls: bool
    reference: Ending

    @property
    def agrees(self) -> bool:
        return self.whirls == (self.reference in WHIRLS) and self.reference != Ending.FAILED


def checked_trials(trials: Trials, tally: Tally, count: int, progress: Progress) -> list[Checked]:
    """Where no trial ran in the lanes the first are run again, which gives some that a command repeats."""
    chosen = list(islice(dict.fromkeys(_candidates(trials, tally)), count))

    def check(trial: tuple[Cell, int]) -> Checked:
        cell, sample = trial
        whirls = sample == tally.first_whirl[cell] or (
            sample < KEPT and tally.first_endings[cell][sample] in WHIRLS
        )
        drawn = trials.uncertainty.samples(trials.plan.seed, range(sample, sample + 1))
        return Checked(cell, sample, bool(whirls), trials.by_reference(cell, drawn))

    return in_threads(check, chosen, "Checking against the reference integrator", progress)


def _candidates(trials: Trials, tally: Tally) -> Iterator[tuple[Cell, int]]:
    """The trials that matter most come first: at the worst speed, then in doubt and at the edge of safety."""
    whirls, share = tally.whirls, tally.whirls / np.maximum(tally.trials, 1)
    given = trials.plan.scales.index(1.0)
    worst: list[Cell] = []
    for event, of_event in enumerate(share):
        # Where the event as given never whirls, the speed at which a harder one does most.
        speed = max(range(len(of_event)), key=lambda at: (of_event[at, given], of_event[at].sum(), at))
        scale = given + int(np.argmax(of_event[speed, given:] > 0))
        worst += dict.fromkeys([(event, speed, scale), (event, speed, given)])
    doubtful = sorted(
        map(tuple, np.argwhere((share > 0) & (share < 1)).tolist()), key=lambda at: abs(share[at] - 0.5)
    )
    is_edge = (whirls == 0) & np.pad(whirls[..., 1:] > 0, ((0, 0), (0, 0), (0, 1)), constant_values=True)
    edges = sorted(map(tuple, np.argwhere(is_edge).tolist()), key=lambda at: (at[2], -at[1]))
    yield from (
        (cell, int(tally.first_whirl[cell])) for cell in worst if tally.first_whirl[cell] != NO_SAMPLE
    )
    others = [cell for cell in chain(*zip_longest(doubtful, edges)) if cell and tally.in_lanes[cell[1]]]
    for turn in range(KEPT):
        # Each cell begins at another sample, since all cells share their samples.
        for place, cell in enumerate([*worst, *worst, *others]):
            sample = (turn + 3 * place) % KEPT
            if tally.first_endings[cell][sample] not in (Ending.NOT_RUN, Ending.FAILED):
                yield cell, sample


def disagreements(trials: Trials, tally: Tally, checked: list[Checked]) -> list[str]:
    """What the check shows to be wrong with the chances. Chaos flips single trials, but either way alike."""
    plan, problems = trials.plan, []
    missed = [each for each in checked if not each.whirls and each.reference in WHIRLS]
    for event, speed, scale in [each.cell for each in missed if not tally.whirls[each.cell]][:1]:
        problems.append(
            f"The reference integrator finds a whirl after {plan.scales[scale]:g} times "
            f'"{plan.events[event]}" at {plan.speeds[speed] / TURN:.5g} Hz, where no trial in the lanes did. '
            + _REMEDY
        )
    flipped = sum(not each.agrees and each.reference != Ending.FAILED for each in checked)
    if flipped and 2 * bdtr(min(len(missed), flipped - len(missed)), flipped, 0.5) < 1 - CONFIDENCE:
        way = "low" if 2 * len(missed) > flipped else "high"
        problems.append(
            f"{flipped} of {len(checked)} trials end otherwise in the reference integrator, so the "
            f"chances are too {way}. {_REMEDY}"
        )
    return problems
