"""The course of a drift from cold, followed until it is known how it ends."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from rotormodel.arrays import TURN, Reals, to_complex
from rotormodel.errors import SolveError, sentence_of
from rotormodel.state import Snapshot
from rotormodel.threads import stop_if_abandoned
from whirlmap.drift.loops import Loop, last_loop
from whirlmap.drift.machine import HeatedMachine
from whirlmap.drift.stepping import Sample, Stepper
from whirlmap.drift.vibration import Vibration

VISIBLE = 0.02
"""A loop below this share of the largest bow is no cycle that anyone would see."""
MOST_LOOPS = 6
"""A drift that has gone round this often has shown what it does, though it has neither closed nor settled."""
BOUNDLESS = 20
"""A bow of this many times a ring's clearance and range together diverges. Only a rigid ring allows it."""
MOST_STEPS, MOST_SIMULATED = 5000, 300
MOST_SAMPLES = 100_000
_GOING_ON = 1.05
"""Loops that still grow or shrink by this factor are followed further."""
_NEWTON_STEPS = 12
_STEADY_SHRINKING = 0.8
"""Loops that settle keep this share of their logarithmic decrement over two turns."""


class Fate(StrEnum):
    """How a drift ends, the worst first. The values are those of `outcome` in the JSON."""

    WHIRLS = "whirls"
    DIVERGES = "diverges"
    CYCLES = "cycles"
    SETTLES = "settles"
    CLEAR = "clear"


@dataclass
class Drift:
    """Without a `fate` there is a `problem`. What settles has its `balance`, and a cycle its `loop`."""

    samples: list[Sample]
    fate: Fate | None = None
    problem: str | None = None
    loop: Loop | None = None
    balance: Sample | None = None

    @property
    def is_unstable(self) -> bool:
        """Whether heat keeps the rub from settling. One that is lost while still cold is not its doing."""
        return self.fate in (Fate.WHIRLS, Fate.DIVERGES, Fate.CYCLES) and len(self.samples) > 1

    @property
    def rank(self) -> tuple[bool, int, float]:
        """The worst comes first. What is not known is worse than what settles."""
        place = list(Fate).index(self.fate) if self.fate else -1
        return not self.is_unstable, place, -max(each.vibration.peak_force for each in self.samples)


def worst_drift(
    machine: HeatedMachine,
    duration: float = 0.0,
    start: Snapshot | None = None,
    report: Callable[[float], None] = lambda time: None,
) -> tuple[Drift, bool]:
    """Of all the motions that can last while cold, and whether running clear is one of them.

    It is followed for at least `duration`, and has a sample there unless it has ended by then.
    """
    cold = machine.cold(start)
    rubs = [each for each in cold if each.heats] or cold[:1]
    drifts = (_Course(machine, each, duration).followed(report) for each in rubs)
    return min(drifts, key=lambda drift: drift.rank), any(not each.peak_force for each in cold)


def _dwindle(sizes: list[float]) -> bool:
    """Whether loops, the latest first, shrink to nothing. Those that close in on a cycle shrink ever less."""
    shrinking = np.diff(np.log(sizes))
    return bool((shrinking > 0).all() and shrinking[0] > _STEADY_SHRINKING * shrinking[2])


class _Course:
    def __init__(self, machine: HeatedMachine, start: Vibration, duration: float) -> None:
        self._machine, self._duration, self._stepper = machine, duration, Stepper(machine, start)
        self._drift = Drift([self._stepper.now])
        self._places: Reals = self._stepper.now.place[None]
        rubs = (machine.system.elements[spot.element] for spot in machine.system.hot_spots)
        self._bounds = np.array([BOUNDLESS * (rub.clearance + rub.deepest) for rub in rubs])

    def followed(self, report: Callable[[float], None]) -> Drift:
        drift, stepper, simulated = self._drift, self._stepper, 0
        try:
            for _ in range(MOST_STEPS):
                stop_if_abandoned()
                report(stepper.now.time)
                if self._has_ended():
                    return drift
                if simulated > MOST_SIMULATED:
                    break
                now = stepper.advance(self._duration if stepper.now.time < self._duration else math.inf)
                drift.samples.append(now)
                self._places = np.vstack([self._places, now.place])
                simulated += now.vibration.is_simulated or now.has_jumped
            raise SolveError(
                f"at {self._machine.speed / TURN:.5g} Hz the thermal drift took too many steps, and was "
                f"followed only for {stepper.now.time:.4g} s"
            )
        except SolveError as error:
            drift.problem = sentence_of(error)
        return drift

    def _has_ended(self) -> bool:
        drift, now = self._drift, self._stepper.now
        vibration = now.vibration
        if vibration.whirl or vibration.exceeded or (np.abs(vibration.bows) > self._bounds).any():
            drift.fate, drift.loop = Fate.WHIRLS if vibration.whirl else Fate.DIVERGES, None
            return True
        if drift.fate is None:
            self._judge(now)
        return drift.fate is not None and self._stepper.now.time >= self._duration

    def _judge(self, now: Sample) -> None:
        drift, is_late = self._drift, now.time >= self._duration
        if is_late and self._is_settled():
            return self._settle(self._stepper.now)
        if (loop := last_loop(drift.samples, self._places)) is None:
            return None
        is_closed = loop.miss < now.vibration.precision.closed
        is_seen = loop.size > VISIBLE * self._stepper.size + 4 * now.vibration.scatter
        if is_closed and is_seen:
            drift.fate, drift.loop = Fate.CYCLES, loop
            return self._repeat(loop)
        if not is_late or len(sizes := self._loop_sizes(loop)) < MOST_LOOPS:
            return None
        if not is_seen and (sizes[0] <= _GOING_ON * max(sizes[1:]) or now.vibration.is_simulated):
            self._settle(now)
        elif _dwindle(sizes) and (balance := self._balance_within(loop)):
            self._settle(balance)
        elif is_seen and 1 / _GOING_ON < sizes[0] / sizes[1] < _GOING_ON:
            drift.fate, drift.loop = Fate.CYCLES, loop
        return None

    def _settle(self, balance: Sample) -> None:
        has_heated = any(each.vibration.heats for each in self._drift.samples)
        self._drift.fate, self._drift.balance = Fate.SETTLES if has_heated else Fate.CLEAR, balance

    def _is_settled(self) -> bool:
        stepper = self._stepper
        if not self._is_near_balance(stepper.now):
            return False
        stepper.refresh()
        return self._is_near_balance(stepper.now)

    def _is_near_balance(self, sample: Sample) -> bool:
        if np.linalg.eigvals(sample.jacobian).real.max() >= 0:
            return False
        vibration = sample.vibration
        allowed = vibration.precision.settled * self._stepper.size
        return bool(
            np.abs(np.linalg.solve(sample.jacobian, sample.rate)).max() <= allowed + vibration.scatter
        )

    def _loop_sizes(self, loop: Loop | None) -> list[float]:
        """Those of the last few loops, the latest first."""
        sizes: list[float] = []
        while loop is not None and len(sizes) < MOST_LOOPS:
            sizes.append(loop.size)
            loop = last_loop(self._drift.samples, self._places[: loop.first + 1])
        return sizes

    def _balance_within(self, loop: Loop) -> Sample | None:
        """The stable balance that shrinking loops are closing in on, by Newton's method."""
        machine, now = self._machine, self._stepper.now
        move = self._places[loop.first :].mean(axis=0) - now.place
        for _ in range(0 if now.vibration.is_simulated else _NEWTON_STEPS):
            move *= min(1.0, 0.25 * loop.size / np.linalg.norm(move))
            found = machine.followed(now.vibration, to_complex(now.place + move))
            if found is None:
                break
            now = Sample(now.time, found, now.place + move, machine.rate(found), machine.jacobian(found))
            if self._is_near_balance(now):
                return now if machine.lasts(found) else None
            move = -np.linalg.lstsq(now.jacobian, now.rate)[0]
        return None

    def _repeat(self, loop: Loop) -> None:
        """A cycle need not be solved again, until what is left of the duration is less than its period."""
        samples, stepper = self._drift.samples, self._stepper
        once = samples[loop.first :]
        count = max(int((self._duration - stepper.now.time) / loop.period), 0)
        if count * len(once) > MOST_SAMPLES:
            raise SolveError(f"the duration holds {count:,} cycles, which is too many to list; shorten it")
        samples += [
            each._replace(time=each.time + k * loop.period) for k in range(1, count + 1) for each in once
        ]
        stepper.now = samples[-1]
