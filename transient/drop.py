"""A drop in time: from the levitated orbit, through each switching of the magnetic bearings, to the end."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.catcher.element import AXIAL, SPIN, chains
from rotormodel.elements.catcher.levitation import Outage, magnets, off_at, switched
from rotormodel.linear.state_space import exponents
from rotormodel.linear.steady import (
    static_deflection,
    unbalance_phasors,
)
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.drop_history import DropHistory
from transient.equations import Coasting
from transient.integrate import TOLERANCE, Progress, Run, natural_sample_rate
from transient.record import Record
from transient.starts import kicked, perturbed


@dataclass(frozen=True)
class Plan:
    """The course of a drop.

    `coast_down` holds times after the start, each with its speed. `kick` comes with the first failure.
    """

    speed: float
    duration: float
    outages: tuple[Outage, ...] = ()
    coast_down: tuple[tuple[float, float], ...] = ()
    coasting: Coasting | None = None
    kick: float = 0.0

    @property
    def drop_time(self) -> float:
        return min((outage.since for outage in self.outages), default=0.0)

    @property
    def top_speed(self) -> float:
        return max(self.speed_at(time) for time in self.breaks())

    def speed_at(self, time: float) -> float:
        return float(np.interp(time, *np.array([(0.0, self.speed), *self.coast_down]).T))

    def switchings(self) -> list[float]:
        """The start, each time at which an axis goes off or on, and the end."""
        times = {time for outage in self.outages for time in (outage.since, outage.until)}
        return sorted({0.0, self.duration, *(time for time in times if time < self.duration)})

    def breaks(self) -> list[float]:
        return sorted({*self.switchings(), *(time for time, _ in self.coast_down if time < self.duration)})


class Balance(NamedTuple):
    """The energy balance in J: two inputs, three losses, and what the machine gained as `stored`."""

    from_spin: float
    from_forcing: float
    friction: float
    contact_damping: float
    linear_damping: float
    stored: float

    @property
    def missing(self) -> float:
        return self.from_spin + self.from_forcing - sum(self[2:])

    @property
    def error(self) -> float:
        """What is missing, as a share of all the energy that changed hands."""
        return abs(self.missing) / (0.5 * sum(map(abs, self)) or 1.0)


class Ending(NamedTuple):
    """The last stretch of one state of the magnetic bearings, and the machine in that state."""

    system: System
    record: Record


@dataclass
class Dropped:
    """A finished drop. `landed` ends the last time with an axis off: it is `end`, unless lifted again."""

    history: DropHistory
    end: Ending
    landed: Ending
    balance: Balance | None
    steps: int
    remarks: list[str] = field(default_factory=list)


def run_drop(
    system: System, plan: Plan, tolerance: float = TOLERANCE, progress: Progress | None = None
) -> Dropped:
    rate = natural_sample_rate(system, plan.top_speed)
    history = DropHistory(system, plan.duration, rate, plan.drop_time, plan.top_speed)
    now, remarks = levitated_start(system, plan.speed)
    speed, steps, totals, endings = plan.speed, 0, np.zeros(3), []
    for since, until in pairwise(plan.switchings()):
        off = off_at(plan.outages, since)
        machine = switched(system, off)
        if since == plan.drop_time:
            now = kicked(system, _nudged(system, now), complex(plan.kick))
        options = {"watch": watched_rows(system), "coasting": plan.coasting, "metered": True, "time": since}
        run = Run(machine, now, speed, tolerance=tolerance, **options)  # type: ignore[arg-type]
        for first, last in pairwise(time for time in plan.breaks() if since <= time <= until):
            to = None if plan.coasting else plan.speed_at(last)
            if (status := history.follow(run, last - first, to, progress).status) != "done":
                break
        totals += run.work_in, run.damper_loss, stored_energy(machine, run.now) - stored_energy(machine, now)
        now, speed, steps = run.now, run.speed, steps + run.steps
        endings.append((bool(off) or not plan.outages, Ending(machine, history.settled_end(since))))
        if status != "done":
            break
    forcing, damping, stored = totals.tolist()
    balance = Balance(history.spin_work, forcing, history.friction_heat, history.other_loss, damping, stored)
    is_counted = all(element.keeps_ledger for element in system.elements)
    landed = next((ending for is_down, ending in reversed(endings) if is_down), endings[-1][1])
    return Dropped(history, endings[-1][1], landed, balance if is_counted else None, steps, remarks)


def released(system: System, speed: float) -> Snapshot:
    """The levitated rotor at the moment that its bearings fail."""
    return _nudged(system, levitated_start(system, speed)[0])


def _nudged(system: System, now: Snapshot) -> Snapshot:
    """Without unbalance nothing would push a vertical rotor off its centre."""
    return now if system.is_driven else perturbed(system, now, 1e-3)


def watched_rows(system: System) -> Reals:
    """On (q, q'): the speed of each catcher's bore, and then the rotor's axial position."""
    rows = np.zeros((len(chains(system)) + 1, 2, system.size))
    for row, chain in zip(rows, chains(system), strict=False):
        if chain.balls is not None:
            row[1] = system.elements[chain.balls].rows[SPIN]
        if chain.face is not None:
            rows[-1, 0] = system.elements[chain.face].rows[AXIAL]
    return rows.reshape(len(rows), -1)


def stored_energy(system: System, now: Snapshot) -> float:
    """Kinetic, elastic and potential, without that of the rotor's spin."""
    position, velocity = now.position, now.velocity
    linear = velocity @ system.mass @ velocity + position @ system.stiffness @ position
    elastic = sum(part.energy(part.rows @ position) for part in system.elements if part.keeps_ledger)
    return float(0.5 * linear - system.static_load @ position + elastic)


def levitated_start(system: System, speed: float) -> tuple[Snapshot, list[str]]:
    """The steady orbit on the magnetic bearings, and remarks on it. Without any, the centre at rest."""
    if not magnets(system):
        return Snapshot(np.zeros(system.size), np.zeros(system.size)), []
    machine, lateral = switched(system, ()), system.is_lateral
    matrices = machine.matrices(speed)
    matrices[2] += sum(element.support for element in system.elements if not element.is_contact)
    phasors = np.nan_to_num(unbalance_phasors(system, matrices[None], np.array([speed]))[0])
    static, is_held = static_deflection(machine, matrices[2], machine.static_load * lateral)
    start = Snapshot(static * is_held + phasors.real, -speed * phasors.imag)
    remarks, rates = list(_doubts(machine, speed, start)), exponents(matrices[:, lateral][:, :, lateral])
    if rates.real.max() > 1e-4 * system.scales.lowest_frequency:
        remarks.append(
            "Even on its magnetic bearings the rotor is unstable, so it starts from no true orbit."
        )
    if remarks or not all(element.catcher for element in system.elements):
        # The linear orbit is then only a first guess.
        span = 40 * TURN / system.scales.lowest_frequency
        record = Run(machine, start, speed).advance(span, sample_rate=100 / span)
        start = record.end if record.status == "done" else start
    return start, remarks


def _doubts(machine: System, speed: float, orbit: Snapshot) -> Iterator[str]:
    for chain in chains(machine):
        first = machine.elements[chain.first]
        place, rate = first.rows[:2] @ orbit.position, first.rows[:2] @ orbit.velocity
        if max(math.hypot(*place), math.hypot(*rate) / (speed or math.inf)) > first.clearance:
            yield f"Even on its magnetic bearings the rotor touches {chain.name}."
