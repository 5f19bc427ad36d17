"""The trials of a plan: in the lanes where those can take the machine, and otherwise one by one."""

import re
import time
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import Integers, Reals
from rotormodel.errors import SolveError, sentence_of
from rotormodel.events.upset import Upset
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.reading import changed
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.clear import ClearMotion
from transient.endings import Ending, ending_of
from transient.ensemble.ensemble import ensemble_of
from transient.ensemble.modal import ModalMachine
from transient.ensemble.trials import LaneTrials, with_rings
from transient.runs import new_run
from transient.upsets import Blow, calm_at, struck
from whirlmap.events import system_with_events, upset_named
from whirlmap.mapping.reference import Reference
from whirlmap.mapping.settings import SWEEP
from whirlmap.risks.plan import Plan, Samples, Uncertainty

FINENESS = 2
"""The lanes take half the map's step, since here their outcome is counted as it is."""
_IN_A_LANE = re.compile(r"rub\.(\d+)\.(friction|clearance)")


class Outcomes(NamedTuple):
    """`endings` is events x speeds x scales x samples. The flags are for each speed."""

    endings: np.ndarray
    in_lanes: np.ndarray
    from_rest: np.ndarray
    """Whether some sample has no clear response there."""
    problems: list[str]


class Trials:
    """Runs any samples of one plan."""

    def __init__(self, model: Model, plan: Plan) -> None:
        self.model, self.plan, self.uncertainty = model, plan, Uncertainty(model, plan.vary)
        self.system = self._assembled(self.uncertainty.middle)
        """The machine in the middle of every range."""
        self._rings = [
            [_IN_A_LANE.fullmatch(path) for path in parameter.entries]
            for parameter in self.uncertainty.parameters
        ]
        has_only_rubs = self.system.has_exact_roots and len(self.system.elements) == len(model.rub)
        self.shares_machine = all(has_only_rubs and all(found) for found in self._rings)
        """Whether the samples differ only in what each lane may have of its own."""

    @cached_property
    def fits_lanes(self) -> bool:
        return any(self._machine(self.system, speed) for speed in self.plan.speeds)

    def run(self, samples: Samples, counts: Integers, deadline: float | None = None) -> Outcomes:
        """Each cell takes the samples whose numbers are below its count. Raises TimeoutError when late."""
        endings = np.zeros((*self.plan.shape, len(samples.numbers)), dtype=np.int8)
        in_lanes, from_rest = np.zeros((2, len(self.plan.speeds)), dtype=bool)
        found = Outcomes(endings, in_lanes, from_rest, [])
        wanted, everyone = np.array(samples.numbers) < counts[..., None], np.arange(len(samples.numbers))
        for group in [everyone] if self.shares_machine else everyone[:, None]:
            system = self.system if self.shares_machine else self.system_of(samples.values[group[0]])
            for place, speed in enumerate(self.plan.speeds):
                if deadline is not None and time.time() >= deadline:
                    raise TimeoutError
                if machine := self._machine(system, speed):
                    self._in_lanes(machine, samples, group, place, wanted, found)
                    continue
                for sample in group.tolist():
                    own = self.system_of(samples.values[sample]) if self.shares_machine else system
                    self._one_by_one(_Single(own, speed), samples, sample, place, wanted, found)
        return found

    def by_reference(self, cell: tuple[int, ...], sample: Samples) -> Ending:
        """One trial through the reference integrator, on a machine that is assembled afresh."""
        event, speed, scale = cell
        system = self._assembled(sample.values[0].tolist()) if self.plan.vary else self.system
        upset = upset_named(system, self.plan.events[event])
        blow = blow_of(upset, self.plan.scales[scale], sample.angles[0])
        return _Single(system, self.plan.speeds[speed]).ending(upset, blow)

    def system_of(self, values: Reals) -> System:
        if not self.plan.vary:
            return self.system
        if not self.shares_machine:
            return self._assembled(values.tolist())
        friction, clearance = self._ring_values(self.system, values[None])
        return with_rings(self.system, friction[0], clearance[0])

    def _assembled(self, values: list[float]) -> System:
        model = changed(self.model, self.uncertainty.changes(values)) if values else self.model
        return system_with_events(model, max(self.plan.speeds))

    def _machine(self, system: System, speed: float) -> ModalMachine | None:
        lanes = None if self.plan.by_reference else ensemble_of(ClearMotion(system, speed), FINENESS)
        return None if lanes is None else lanes.machine

    def _ring_values(self, system: System, values: Reals) -> tuple[Reals, Reals]:
        """The friction and the clearance of each ring, for each row of uncertain values."""
        rows = {
            key: np.tile([getattr(ring, key) for ring in system.rings.values()], (len(values), 1))
            for key in ("friction", "clearance")
        }
        for paths, column in zip(self._rings if self.shares_machine else (), values.T, strict=False):
            for path in filter(None, paths):
                rows[path[2]][:, int(path[1])] = column
        return rows["friction"], rows["clearance"]

    def _in_lanes(
        self,
        machine: ModalMachine,
        samples: Samples,
        group: Integers,
        place: int,
        wanted: np.ndarray,
        found: Outcomes,
    ) -> None:
        system = machine.clear.system
        lanes = LaneTrials(machine, *self._ring_values(system, samples.values[group]))
        found.in_lanes[place] = True
        found.from_rest[place] |= not lanes.runs_clear.all()
        for event, name in enumerate(self.plan.events):
            upset = upset_named(system, name)
            scales, members = np.nonzero(wanted[event, place][:, group])
            if scales.size:
                directions, phases = _angles(upset, samples.angles[group]).T
                factors = np.take(self.plan.scales, scales) * np.exp(1j * directions[members])
                ends = lanes.ends(upset, phases, members, factors, SWEEP.lasting_periods)
                found.endings[event, place, scales, group[members]] = ends

    def _one_by_one(
        self,
        single: "_Single",
        samples: Samples,
        sample: int,
        place: int,
        wanted: np.ndarray,
        found: Outcomes,
    ) -> None:
        found.from_rest[place] |= not single.clear.exists
        for event, scale in np.argwhere(wanted[:, place, :, sample]).tolist():
            upset = upset_named(single.clear.system, self.plan.events[event])
            blow = blow_of(upset, self.plan.scales[scale], samples.angles[sample])
            found.endings[event, place, scale, sample] = single.ending(upset, blow)
        found.problems.extend(single.problems)


def blow_of(upset: Upset, scale: float, angles: Reals) -> Blow:
    return Blow(scale, *_angles(upset, angles).tolist())


def _angles(upset: Upset, drawn: Reals) -> Reals:
    """The direction and the phase, which are as drawn unless the event fixes them."""
    fixed = np.array([upset.direction, upset.phase], dtype=float)
    return np.where(np.isnan(fixed), drawn, fixed)


class _Single:
    """Trials of one machine at one speed, through the reference integrator."""

    def __init__(self, system: System, speed: float) -> None:
        self.clear = ClearMotion(system, speed)
        self.problems: list[str] = []
        self._calm: dict[float, Snapshot | None] = {}
        self._reference = Reference(self.clear, [], SWEEP.lasting_periods, self.problems)

    def ending(self, upset: Upset, blow: Blow) -> Ending:
        before = len(self.problems)
        try:
            ending = self._followed(upset, blow)
        except SolveError as error:
            self.problems.append(sentence_of(error))
        return ending if len(self.problems) == before else Ending.FAILED

    def _followed(self, upset: Upset, blow: Blow) -> Ending:
        if blow.phase not in self._calm:
            calm = self._calm[blow.phase] = calm_at(self.clear, blow.phase)
            if calm is not None and not self.clear.exists:
                # Once the steady motion is known, a run that is on its way back to it can stop.
                self._reference.follow(calm)
        if (calm := self._calm[blow.phase]) is None:
            return Ending.DESTRUCTIVE
        system, start, pulse = struck(self.clear.system, calm, upset, blow.factor)
        reference, speed = self._reference, self.clear.speed
        if system is not self.clear.system:
            reference = Reference(ClearMotion(system, speed), [], SWEEP.lasting_periods, self.problems)
        if pulse is not None:
            record = new_run(system, start, speed, pulse=pulse).advance(
                pulse.duration, sample_rate=1 / pulse.duration
            )
            if record.problem:
                raise SolveError(f'during "{upset.name}" {record.problem}')
            if record.status == "unbounded":
                return Ending.DESTRUCTIVE
            start = record.end
        return ending_of(system, reference.follow(start, roughly=True))
