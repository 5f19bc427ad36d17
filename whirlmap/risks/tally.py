"""The counts of a risk study, which take the same room after any number of trials."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from scipy.special import betaincinv

from rotormodel.arrays import Integers, Reals
from transient.endings import WHIRLS, Ending
from whirlmap.data import Row
from whirlmap.mapping.settings import CONFIDENCE
from whirlmap.risks.plan import ANGLES, Plan, Samples
from whirlmap.risks.trials import Outcomes

BINS = 8
"""The parts of each range in which whirls are counted, to tell how much that value matters."""
KEPT = 8
"""The first samples, whose endings are kept for the check against the reference integrator."""
NO_SAMPLE = 2**31
_MOST_PROBLEMS = 5
_TAIL = (1 - CONFIDENCE) / 2


@dataclass
class Tally:
    """Each array but the flags begins with the axes of the cells. Tallies may be added in any order."""

    endings: Integers
    """The trials with each `Ending`."""
    binned: Integers
    """For each dimension of a sample and each bin, the trials and then the whirls."""
    first_endings: Integers
    first_whirl: Integers
    """The number of the first sample that whirls."""
    in_lanes: Integers
    from_rest: Integers
    problems: list[str]

    @classmethod
    def empty(cls, plan: Plan) -> Self:
        cells, flags = plan.shape, np.zeros((2, len(plan.speeds)), dtype=np.int64)
        sizes = (len(Ending),), (len(plan.vary) + len(ANGLES), BINS, 2), (KEPT,)
        endings, binned, first = (np.zeros((*cells, *size), dtype=np.int64) for size in sizes)
        return cls(endings, binned, first, np.full(cells, NO_SAMPLE), flags[0], flags[1], [])

    @classmethod
    def of(cls, samples: Samples, found: Outcomes) -> Self:
        endings, numbers = found.endings, np.array(samples.numbers)
        whirls, finished = np.isin(endings, WHIRLS), ~np.isin(endings, (Ending.NOT_RUN, Ending.FAILED))
        bins = (BINS * samples.shares).astype(int)[..., None] == np.arange(BINS)
        return cls(
            (endings[..., None] == np.arange(len(Ending))).sum(axis=-2),
            np.stack([np.tensordot(each.astype(np.int64), bins, 1) for each in (finished, whirls)], axis=-1),
            endings.astype(np.int64) @ (numbers[:, None] == np.arange(KEPT)),
            np.where(whirls, numbers, NO_SAMPLE).min(axis=-1),
            found.in_lanes.astype(np.int64),
            found.from_rest.astype(np.int64),
            sorted(set(found.problems))[:_MOST_PROBLEMS],
        )

    def as_row(self) -> Row:
        """Plain JSON, with each array flat."""
        return {name: np.ravel(getattr(self, name)).tolist() for name in (each.name for each in fields(self))}

    def add(self, row: Row) -> None:
        for name in (each.name for each in fields(self) if each.name != "problems"):
            own = getattr(self, name)
            (np.minimum if name == "first_whirl" else np.add)(own, np.reshape(row[name], own.shape), out=own)
        self.problems = sorted({*self.problems, *row["problems"]})[:_MOST_PROBLEMS]

    @property
    def whirls(self) -> Integers:
        return np.asarray(self.endings[..., WHIRLS].sum(axis=-1))

    @property
    def failed(self) -> Integers:
        return self.endings[..., Ending.FAILED]

    @property
    def trials(self) -> Integers:
        """Those that were run to their end."""
        return np.asarray(self.endings[..., Ending.CLEAR : Ending.FAILED].sum(axis=-1))

    def bounds(self) -> tuple[Reals, Reals]:
        """Of each cell's chance. A trial that failed counts as whichever widens them."""
        tried = self.trials + self.failed
        return 1 - upper_bound(tried - self.whirls, tried), upper_bound(self.whirls + self.failed, tried)


def upper_bound(hits: Integers, trials: Integers | int) -> Reals:
    """That of Clopper and Pearson's exact interval for a binomial chance."""
    return np.where(hits < trials, betaincinv(hits + 1, np.maximum(trials - hits, 1), 1 - _TAIL), 1.0)


def trials_to_prove(chance: float) -> int:
    """The fewest trials without a whirl that bound its chance by this."""
    return int(np.ceil(np.log(_TAIL) / np.log1p(-chance)))
