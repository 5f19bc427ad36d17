"""The ball bearing as an element."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.elements.rolling.element import RollingBearing


class Wave(NamedTuple):
    """One order of waviness on a race."""

    amplitude: float
    order: int
    phase: float
    on_inner_race: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Balls(RollingBearing):
    """A `[[ball_bearing]]`. `stiffness` and `loss` are radial ones, whatever the contact angle."""

    loss: float
    waves: tuple[Wave, ...]

    law_path = "rotormodel.elements.ball_bearing.law:ball"

    @property
    def table(self) -> Reals:
        return np.array(self.waves, dtype=np.float64).ravel()

    @property
    def wave_count(self) -> int:
        return len(self.waves)

    @property
    def turns_with_rotor(self) -> bool:
        return any(by_spin for _, by_spin in self.wave_lines)

    @property
    def wave_lines(self) -> tuple[tuple[int, int], ...]:
        """The sum over all balls keeps, of a wave's order, the nearest multiple of their count."""
        return tuple(
            (round(wave.order / self.count), -wave.order * wave.on_inner_race)
            for wave in self.waves
            if wave.amplitude
        )

    def without_waviness(self) -> Self:
        return replace(self, waves=())
