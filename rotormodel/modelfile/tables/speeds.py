"""`[speeds]`: the range that a map covers."""

from collections.abc import Iterator
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from rotormodel.arrays import TURN, Reals
from rotormodel.modelfile.fields import Count, Speed, Table

MOST_SPEEDS = 100_000


def checked_speed(speed: float) -> float:
    if speed > 1e6 * TURN:
        raise ValueError(f"{speed / TURN:.3g} Hz is beyond the limit of 1 MHz; check its unit")
    return speed


def speed_doubts(speed: float) -> list[str]:
    return [f"is {60 * speed / TURN:.3g} rpm; was rpm meant in place of Hz?"] * (speed > 2e4 * TURN)


class Speeds(Table):
    start: Speed = Field(0.0, ge=0)
    stop: Annotated[Speed, AfterValidator(checked_speed)] = Field(ge=0)
    points: Count = Field(301, ge=1, le=MOST_SPEEDS)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.stop < self.start:
            raise ValueError("stop is below start: swap them")
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        yield from (("stop", doubt) for doubt in speed_doubts(self.stop))
        if self.points == 1 and self.stop > self.start:
            yield "points", "is 1, so only start is solved; give more points, or the same start and stop"

    def grid(self) -> Reals:
        return np.linspace(self.start, self.stop, self.points if self.stop > self.start else 1)
