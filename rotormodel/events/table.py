"""`[[event]]`: something that may befall the running machine."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from rotormodel.arrays import Complexes, Reals
from rotormodel.assembly import Assembly
from rotormodel.errors import InputError
from rotormodel.events.upset import Upset, UpsetKind
from rotormodel.modelfile.fields import (
    Acceleration,
    Angle,
    FileName,
    Length,
    MassMoment,
    Table,
    Time,
    Velocity,
)

_KEYS = {
    "kick": ("velocity",),
    "unbalance": ("amount",),
    "shock": ("acceleration", "duration"),
    "force": ("file",),
}
_SINE_SEGMENTS = 1024
"""Straight pieces that stay within a millionth or two of the half sine."""


class LoadEvent(Table):
    """A kick, a sudden unbalance, a half-sine shock of the ground, or a force from a CSV file.

    `direction` is the angle from x, and for an unbalance its angle on the rotor. `phase` is the angle that
    the rotor has turned when the event begins. Either is random unless given.
    """

    name: str | None = None
    kind: UpsetKind
    at: Length | None = None
    velocity: Velocity | None = Field(None, gt=0, le=1000)
    amount: MassMoment | None = Field(None, gt=0)
    acceleration: Acceleration | None = Field(None, gt=0)
    duration: Time | None = Field(None, ge=1e-7, le=1000)
    file: FileName | None = None
    direction: Angle | None = None
    phase: Angle | None = None

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        own, what = _KEYS[self.kind], f'kind = "{self.kind}"'
        faults = [f"{what} needs {key}" for key in own if getattr(self, key) is None]
        others = (key for keys in _KEYS.values() for key in keys if key not in own)
        faults += [f"{what} takes no {key}; leave it out" for key in others if getattr(self, key) is not None]
        if self.kind == "shock" and self.at is not None:
            faults.append("a shock moves the whole ground, so it takes no at; leave it out")
        if faults:
            raise ValueError("\n".join(faults))
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if (self.duration or 0.0) >= 2:
            yield (
                "duration",
                f"{self.duration:g} s is unusually long for a shock; a bare number is in seconds",
            )
        if (self.amount or 0.0) >= 50:
            yield "amount", f"{self.amount:g} kg·m is unusually large; a bare number is in kg·m"

    @property
    def is_on_rotor(self) -> bool:
        """A kick without a position is given at the first contact."""
        return self.kind in ("unbalance", "force") or self.at is not None

    def attach(self, assembly: Assembly) -> None:
        if not assembly.takes_events:
            return
        if not (rows := self._rows(assembly)).any():
            raise InputError("at: the shaft is pinned there, so this could not act; move it or the pin")
        times, course = self._course()
        peak = float(np.abs(course).max(initial=0.0)) or 1.0
        assembly.upsets.append(
            Upset(
                name=self.name or assembly.part_name,
                kind=self.kind,
                rows=rows,
                size=self.velocity or self.amount or self.acceleration or peak,
                direction=self.direction,
                phase=self.phase,
                times=times,
                shape=course / peak,
            )
        )

    def _rows(self, assembly: Assembly) -> Reals:
        if self.kind == "shock":
            return -assembly.widened(assembly.carried_mass)
        if self.is_on_rotor:
            return assembly.rotor.station(self.at).translation
        # As `simulate --kick`: the first contact, or else the first element or probe that is on the rotor.
        elements = sorted(assembly.elements, key=lambda element: not element.is_contact)
        places = [*(element.rows[:2] for element in elements[:1]), *assembly.reported_probes().values()]
        on_rotor = (rows[:, : len(assembly.rotor.weight)] for rows in places)
        return next((rows for rows in on_rotor if rows.any()), places[0])

    def _course(self) -> tuple[Reals, Complexes]:
        if self.file is not None:
            from rotormodel.events.force_file import read_force

            return read_force(self.file)
        shares = np.linspace(0.0, 1.0, _SINE_SEGMENTS + 1 if self.duration else 0)
        return (self.duration or 0.0) * shares, np.sin(np.pi * shares).astype(np.complex128)
