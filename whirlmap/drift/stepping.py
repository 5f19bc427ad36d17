"""Steps of the bow in time, by an exponential Rosenbrock method of third order, with an error estimate.

A stiff ring makes the bow's equation stiff, and friction makes it turn. The method is exact for the linear
part of both. A step is halved towards the end of a motion, and a simulation then finds where the rotor jumps.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm

from rotormodel.arrays import Reals, to_complex, to_pairs
from whirlmap.drift.machine import HeatedMachine
from whirlmap.drift.vibration import Vibration

MOST_CHANGE = 0.2
"""Of the 1× vectors in one step. Any more is a jump, or would not draw the spiral."""
_SMALL_BOW = 1e-2
"""In clearances. Shares are of at least this bow."""
_FIRST_STEP, _MOST_GROWTH, _SAFETY = 0.01, 4.0, 0.85
_MOST_EXPONENT = 2.0
"""A step lets an unstable bow grow by at most e to this power."""
_NEEDLESS = 0.1
"""A correction below this share of the tolerance is not worth another solve."""


class Sample(NamedTuple):
    """One instant of the drift: the bows as a `place` of (x, y) pairs, with their rate and its Jacobian.

    A simulated `vibration` is not run again for the step's last correction, and so lags the place by that.
    """

    time: float
    vibration: Vibration
    place: Reals
    rate: Reals
    jacobian: Reals
    has_jumped: bool = False

    def ahead(self, step: float) -> Reals:
        """Where the linearised equation takes the bows."""
        return self.place + step * _phi(step * self.jacobian, self.rate, 1)


def between(first: Sample, second: Sample, share: float) -> Reals:
    """The bows at this share of a step."""
    step = second.time - first.time
    return first.ahead(share * step) + share**3 * (second.place - first.ahead(step))


def _phi(matrix: Reals, vector: Reals, order: int) -> Reals:
    """φₖ(matrix) · vector, where φₖ(z) = Σ zʲ / (j + k)!."""
    size, scale = len(vector), np.abs(vector).max() or 1.0
    whole = np.eye(size + order, k=1)
    whole[:size, :size], whole[:size, size] = matrix, vector / scale
    return np.asarray(scale * expm(whole)[:size, -1])


class Stepper:
    """`now` is the latest sample, and `size` the largest bow so far."""

    def __init__(self, machine: HeatedMachine, start: Vibration) -> None:
        self._machine, self.size = machine, _SMALL_BOW * machine.length
        self._step, self._is_fresh = _FIRST_STEP * float(machine.time_constants.min()), True
        self._stride = self._step
        """The length of recent steps, to go back to after the end of a motion that proves to be none."""
        self.now = self._sample(0.0, start)

    def refresh(self) -> None:
        """A simulated Jacobian is dear, and is kept for as long as its steps succeed."""
        if not self._is_fresh:
            self.now = self.now._replace(jacobian=self._machine.jacobian(self.now.vibration))
            self._is_fresh = True

    def advance(self, until: float) -> Sample:
        """One step, which ends no later than `until`."""
        machine, growth, planned = self._machine, _MOST_GROWTH, self._stride
        while True:
            now, known = self.now, self.now.vibration
            fastest = max(float(np.linalg.eigvals(now.jacobian).real.max()), 1e-300)
            step = min(self._step, until - now.time, _MOST_EXPONENT / fastest)
            end, guess = until if step == until - now.time else now.time + step, now.ahead(step)
            found, strain, owed = self._tried(step, guess, end == until)
            is_short = np.abs(guess - now.place).max() <= known.precision.end * self.size
            if found is not None and strain <= 1 and (is_short or not (found.exceeded or found.whirl)):
                self._stride = max(step, self._stride / 2)
                self._step = max(step * min(growth, _SAFETY / max(strain, 1e-9)), self._step * (end == until))
                return self._accept(end, found, owed)
            if is_short and (found is None or machine.apart(known, found) > MOST_CHANGE):
                found = machine.jumped(known, to_complex(guess))
                has_jumped = machine.apart(known, found) > MOST_CHANGE / 4
                self._step = step if has_jumped else planned
                return self._accept(end, found, 0 * owed, has_jumped)
            self._step, growth = step * (max(0.2, _SAFETY / strain) if found and strain > 1 else 0.5), 1.0
            if found and strain > 1 and not found.whirl:
                self.refresh()

    def _tried(self, step: float, guess: Reals, is_last: bool) -> tuple[Vibration | None, float, Reals]:
        """The motion after the step, its length over the longest that would do, and any correction left."""
        machine, now, known = self._machine, self.now, self.now.vibration
        if (found := machine.followed(known, to_complex(guess))) is None:
            return None, np.inf, 0 * guess
        missed = machine.rate(found) - now.rate - now.jacobian @ (guess - now.place)
        # What a rough Jacobian misses grows evenly over the step, and what an exact one misses as its square.
        order = 2 if (is_rough := known.is_simulated or found.is_simulated) else 3
        correction = (order - 1) * step * _phi(step * now.jacobian, missed, order)
        allowed = max(known.precision, found.precision).step * max(self.size, np.abs(found.bows).max())
        # Scatter moves the bow no further than it has time to.
        allowed += (known.scatter + found.scatter) * min(step / machine.time_constants.min(), 1.0)
        error = float(np.abs(correction).max() / allowed)
        strain = max(error ** (1 / order), machine.apart(known, found) / MOST_CHANGE)
        if strain > 1 or found.whirl or (is_rough and not is_last):
            return found, strain, correction
        if error > _NEEDLESS:
            found = machine.followed(found, to_complex(guess + correction))
        is_kept = (
            found is not None and machine.apart(known, found) < 1.5 * MOST_CHANGE and machine.lasts(found)
        )
        return found if is_kept else None, strain, 0 * guess

    def _accept(self, time: float, found: Vibration, owed: Reals, has_jumped: bool = False) -> Sample:
        self._is_fresh = has_jumped or not found.is_simulated
        now = self._sample(time, found, None if self._is_fresh else self.now.jacobian)
        self.now = now._replace(
            place=now.place + owed, rate=now.rate + now.jacobian @ owed, has_jumped=has_jumped
        )
        self.size = max(self.size, float(np.abs(found.bows).max()))
        return self.now

    def _sample(self, time: float, found: Vibration, kept: Reals | None = None) -> Sample:
        rate = self._machine.rate(found)
        if found.whirl or found.exceeded:
            kept = np.zeros((len(rate), len(rate)))  # the drift ends here
        jacobian = self._machine.jacobian(found) if kept is None else kept
        return Sample(time, found, to_pairs(found.bows), rate, jacobian)
