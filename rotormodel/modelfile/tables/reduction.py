"""`[reduction]`: how a finite-element model is made small."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from pydantic import Field

from rotormodel.modelfile.fields import Count, Number, Speed, Table


class Reduction(Table):
    """`tolerance` bounds the error of the receptance up to `frequency`. `modes` fixes the size instead."""

    method: Literal["auto", "craig-bampton", "guyan", "none"] = "auto"
    frequency: Speed | None = Field(default=None, gt=0)
    tolerance: Number = Field(default=2e-3, ge=1e-8, le=0.5)
    modes: Count | None = Field(default=None, ge=0, le=300)

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if self.modes is not None and self.method in ("guyan", "none"):
            yield "modes", f'has no effect with method = "{self.method}"; leave one of them out'


class Demand(NamedTuple):
    """What an analysis asks of the reduced model. The defaults suit the nonlinear solvers.

    The range is `frequency`, or that of the model file. Otherwise it covers `harmonics` times the top
    speed and the first `modes` modes of one plane, of those within `span` times the lowest.
    With `unbalance`, the response to it is fitted too, and every named bearing stays a physical coordinate,
    which gives its force.
    A `linear` analysis never inverts the mass, so it allows coordinates that have none.
    A model of at most `whole` coordinates is not worth reducing.
    A machine with catcher bearings has dropped onto them, unless it is `levitated`.
    With `events`, the system has the model's events, and the response to them is fitted too.
    """

    speed: float = 0.0
    frequency: float = 0.0
    harmonics: float = 5.0
    modes: int = 4
    span: float = 40.0
    tolerance: float = 1.0
    unbalance: bool = False
    whole: int = 0
    levitated: bool = False
    linear: bool = False
    events: bool = False
