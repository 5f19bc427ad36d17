"""`[speeds]`: the range that a map covers."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from rotormodel.arrays import TURN, Reals
from rotormodel.schema.fields import Count, Speed, Table

MOST_SPEEDS = 100_000


class Speeds(Table):
    start: Speed = Field(0.0, ge=0)
    stop: Speed = Field(ge=0)
    points: Count = Field(301, ge=1, le=MOST_SPEEDS)

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.stop < self.start:
            raise ValueError("stop is below start: swap them")
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if self.stop > 2e4 * TURN:
            yield "stop", f"is {60 * self.stop / TURN:.3g} rpm; was rpm meant in place of Hz?"

    def grid(self) -> Reals:
        return np.linspace(self.start, self.stop, self.points if self.stop > self.start else 1)
