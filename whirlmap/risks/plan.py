"""What a risk study tries: its events, speeds and scales, and the samples that all of them share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.errors import InputError
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.reading import changed
from rotormodel.system import System
from transient.upsets import struck_system
from whirlmap.screening.circles import roots_over, stable_whirls
from whirlmap.screening.clearance import clear_running
from whirlmap.screening.parameters import Parameter, Range, Span, check_distinct, parameter_at, read_span

SCALES = (0.125, 0.25, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 4.0)
"""Each near the event as given has about twice the energy of the one before."""
EVEN_SPEEDS = 11
FIGURES = 6
"""Samples and speeds are rounded to these, so that a command can repeat a trial as it was run."""
ANGLES = ("direction", "phase")
"""The last two dimensions of a sample."""


@dataclass(frozen=True)
class Plan:
    """Plain data, which travels to any process. A cell is one event at one speed and one scale.

    With `by_reference` no trial is run in the lanes.
    """

    events: tuple[str, ...]
    speeds: tuple[float, ...]
    scales: tuple[float, ...]
    vary: dict[str, Range]
    seed: int = 0
    by_reference: bool = False

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.events), len(self.speeds), len(self.scales)


class Samples(NamedTuple):
    """A row for each sample: its point in the unit cube, its uncertain values, and its two angles."""

    numbers: range
    shares: Reals
    values: Reals
    angles: Reals


class Uncertainty:
    """The uncertain values of a model, each uniform over its range."""

    def __init__(self, model: Model, vary: Mapping[str, Range]) -> None:
        self.parameters: list[Parameter] = []
        self.spans: list[Span] = []
        faults = []
        for path, given in vary.items():
            try:
                check_distinct(parameter := parameter_at(model, path), self.parameters)
                if (span := read_span(parameter, given)).points is not None:
                    raise InputError(f"{path}: an uncertain value takes no COUNT; write LOW:HIGH")
                self.parameters.append(parameter)
                self.spans.append(span)
            except InputError as error:
                faults.append(str(error))
        if faults:
            raise InputError("\n".join(faults))

    def check(self, model: Model) -> None:
        """Refuse a range that leaves what the model can take, before any trial is run."""
        for parameter in self.parameters:
            if any(path.startswith("speeds.") for path in parameter.entries):
                raise InputError(f"{parameter.path}: the speeds are not uncertain; each has its own chance")
        for share in (0.0, 1.0):
            changed(model, self.changes(self.at(np.full(len(self.spans), share))))

    def at(self, shares: Reals) -> list[float]:
        return [
            parameter.tidy(float(span.at(share)), FIGURES)
            for parameter, span, share in zip(self.parameters, self.spans, shares, strict=False)
        ]

    @property
    def middle(self) -> list[float]:
        return self.at(np.full(len(self.spans), 0.5))

    def changes(self, values: Iterable[float]) -> dict[str, object]:
        return {each.path: each.in_model(value) for each, value in zip(self.parameters, values, strict=True)}

    def samples(self, seed: int, numbers: range, is_pilot: bool = False) -> Samples:
        """Points of a scrambled Sobol sequence. The pilot's are independent of all others."""
        from scipy.stats import qmc

        engine = qmc.Sobol(len(self.spans) + len(ANGLES), seed=np.random.default_rng([seed, is_pilot]))
        # The first draw must be a power of two, which one is.
        points = [engine.random(1)][: not numbers.start]
        engine.fast_forward(max(numbers.start - 1, 0))
        shares = np.vstack([*points, engine.random(len(numbers) - len(points))])
        values = np.reshape([self.at(row) for row in shares], (len(numbers), len(self.spans)))
        return Samples(numbers, shares, values, np.radians(np.round(360 * shares[:, -len(ANGLES) :], 3)))


def speeds_to_try(model: Model, system: System, more: Sequence[float] = ()) -> tuple[float, ...]:
    """Even steps over the range, where the rotor comes closest to a ring, and one in each band of whirl."""
    assert model.speeds is not None
    low, high, grid = model.speeds.start, model.speeds.stop, model.speeds.grid()
    speeds = [*(grid if len(grid) <= EVEN_SPEEDS else np.linspace(low, high, EVEN_SPEEDS)).tolist(), *more]
    if high > low and any(element.is_contact for element in system.elements):
        after = [struck_system(system, upset, 1.0) for upset in system.upsets if upset.kind == "unbalance"]
        speeds += [clear_running(each, low, high).closest_speed for each in (system, *after)]
        for start, stop in stable_whirls(system, roots_over(system, low, high))[1] if system.rings else ():
            speeds += [] if any(start <= speed <= stop for speed in speeds) else [(start + stop) / 2]
    kept: list[float] = []
    for speed in speeds:
        if all(abs(speed - other) > 0.002 * (high - low) for other in kept):
            kept.append(tidy_speed(speed))
    return tuple(sorted(kept))


def tidy_speed(speed: float) -> float:
    return TURN * float(f"{speed / TURN:.{FIGURES}g}")
