"""What a simulation leaves behind."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from rotormodel.arrays import Complexes, Reals
from rotormodel.state import Snapshot

Status = Literal["done", "unbounded", "stalled", "step-limit"]


@dataclass(frozen=True, kw_only=True)
class Record:
    """Evenly spaced samples. Those with a column for each element cover the time since the sample before."""

    time: Reals
    speed: Reals
    angle: Reals
    probes: Complexes
    """x + iy, a column for each of the system's probes. The rotor's place at each contact is among them."""
    probe_velocity: Complexes
    gaps: Complexes
    """The first pair of each element's inputs: for a rub, the rotor as seen from the ring."""
    watched: Reals
    normal_force: Reals
    peak_force: Reals
    contact_fraction: Reals
    stuck_fraction: Reals
    depth: Reals
    torque: Reals
    """The mean of the TORQUE in each element's ledger, with which it brakes the rotor."""
    friction_heat: Reals
    other_loss: Reals
    """Like the heat it is in J, and zero unless metered."""
    end: Snapshot
    status: Status
    steps: int

    @property
    def probe(self) -> Complexes:
        return self.probes[:, 0]

    @property
    def interval(self) -> float:
        return float(self.time[-1] - self.time[0]) / max(len(self.time) - 1, 1)

    @property
    def problem(self) -> str | None:
        """Why the run is no answer, with the remedy. Growth without bound is an answer."""
        when = f"the simulation stopped at {self.time[-1]:.4g} s"
        return {
            "stalled": f"{when}, because no step was short enough: a force is singular or not finite there. "
            "Check for a seal that has closed, or give it a rub",
            "step-limit": f"{when} after {self.steps:,} steps, and would need too many more. The model has "
            "a very high natural frequency: soften the stiffest contact, keep fewer modes or shorten the run",
        }.get(self.status)

    def part(self, samples: slice) -> "Record":
        return replace(self, **{name: getattr(self, name)[samples] for name in _SAMPLED})

    def last(self, share: float) -> "Record":
        """The end of the record: this share of its samples."""
        return self.part(slice(min(int((1 - share) * len(self.time)), max(len(self.time) - 2, 0)), None))


_SAMPLED = [field.name for field in fields(Record) if field.name not in ("end", "status", "steps")]


def joined(records: Sequence[Record]) -> Record:
    """Records that follow one another as one. Each begins with the sample that ended the one before."""
    arrays: dict[str, Any] = {
        name: np.concatenate([getattr(record, name)[bool(index) :] for index, record in enumerate(records)])
        for name in _SAMPLED
    }
    return replace(records[-1], **arrays)
