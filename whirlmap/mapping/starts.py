"""Where the search in time starts: a space-filling design of kicks and throws, and what the algebra suggests."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Complexes, Reals, isotropic_mean, to_complex, to_pairs
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, Spectrum, State
from rotormodel.system import System
from transient.starts import holding_stiffness, kick_shapes, perturbed
from whirl.circular import Roots
from whirl.ghosts import ghost_whirls
from whirlmap.mapping.settings import CREDIBLE_KICK

SEED = 1
KICK_SHARE, THROW_SHARE = 0.375, 0.375
"""Of the design. The rest are wild starts, which no event would give, to find the whirls that are remote."""
THROW_WORTH = 2.0
"""A throw already goes backward round the ring, so it is credible only up to half of the hardest kick."""
SOFTEST_THROW = 0.7
"""In clearances times the lowest natural frequency. No whirl is slower than the free rotor's own mode."""
WILD_RADII, WILD_RATES, WILD_MODES = (1.0, 6.0), (0.7, 12.0), 4
"""A wild start mixes these many modes, at so many clearances and times the lowest natural frequency."""
JOLTS = ((0.5, 1.5), (0.75, 1.25), (0.3, 1.3), (1.0, 2.0))
"""Factors on a whip's positions and velocities. A bouncing whirl may last right beside it."""
GHOSTS = ((0.06, 1.0), (0.12, 1.4), (0.09, 1.1), (0.03, 1.0))
"""How far short of its mode a circle that nearly whirls is, and a factor on its velocities."""
NUDGE = 0.01
"""Enough to leave an unstable motion soon, and too little to leave a stable one."""


class Kick(NamedTuple):
    """A velocity given to the rotor at an element: from its steady motion, or thrown along the ring there."""

    velocity: float
    element: int
    form: Literal["kick", "throw"]
    is_credible: bool


class Start(NamedTuple):
    """`origin` is a lasting motion that leads here as the speed changes slowly."""

    snapshot: Snapshot
    kick: Kick | None = None
    is_rest: bool = False
    origin: State | None = None


class Design:
    """The starts for one machine. Each numbered block of them fills the space of starts, and so do all."""

    def __init__(self, system: System, hardest_kick: float | None) -> None:
        self.system = system
        self.elements = [index for index, element in enumerate(system.elements) if element.reach]
        self._reaches = np.array([system.elements[index].reach for index in self.elements])
        self._units = self._reaches * system.scales.lowest_frequency
        self.hardest = CREDIBLE_KICK * self._units if hardest_kick is None else 0 * self._units + hardest_kick
        """The hardest credible kick at each of the `elements`."""
        if self.elements:
            self._rows = np.vstack([system.elements[index].rows[:2] for index in self.elements])
            self._shapes = np.array([kick_shapes(system, index) for index in self.elements])
            self._yielding = np.linalg.solve(holding_stiffness(system), self._rows.T)
            self._modes = _lowest_modes(system)

    def starts(
        self, calm: Sequence[Snapshot], block: int, count: int, only_credible: bool = False
    ) -> list[Start]:
        """`calm` holds the steady motion at even steps of a revolution."""
        if not self.elements:
            return []
        gaps = np.abs(to_complex(np.array([each.position for each in calm]) @ self._rows.T)).max(axis=0)
        room = np.maximum(self._reaches - gaps, 0.02 * self._reaches)
        tops = self.hardest if only_credible else np.maximum(self.hardest, CREDIBLE_KICK * self._units)
        starts = []
        for sort, size, ring, direction, phase, *more in _points(block, count).tolist():
            place, base = int(ring * len(self.elements)), calm[int(phase * len(calm))]
            heading, sort = np.exp(1j * TURN * direction), sort * (KICK_SHARE + THROW_SHARE) ** only_credible
            if sort < KICK_SHARE:
                starts.append(self._kick(base, place, heading, size, room, tops[place]))
            elif sort < KICK_SHARE + THROW_SHARE:
                starts.append(self._throw(base, place, heading, size, more[0], tops[place] / THROW_WORTH))
            else:
                starts.append(Start(self._wild(base, place, heading, size, more)))
        return starts

    def _kick(
        self, base: Snapshot, place: int, heading: complex, size: float, room: Reals, top: float
    ) -> Start:
        shape = self._shapes[place]
        swings = np.linalg.norm((self._rows @ shape[:, 0]).reshape(-1, 2), axis=1)
        touching = self.system.scales.lowest_frequency / (swings / room).max()
        velocity = _between(min(touching, top / 2), top, size)
        kick = Kick(velocity, self.elements[place], "kick", bool(velocity <= self.hardest[place]))
        return Start(replace(base, velocity=base.velocity + shape @ _pair(velocity * heading)), kick)

    def _throw(
        self, base: Snapshot, place: int, heading: complex, size: float, lean: float, top: float
    ) -> Start:
        """The rotor is bent as by a force at this ring until it touches one, and is sent backward round it."""
        shape, velocity = (
            self._shapes[place],
            _between(min(SOFTEST_THROW * self._units[place], top / 2), top, size),
        )
        bend = shape @ _pair(heading)
        gaps, swings = (to_complex(self._rows @ part) for part in (base.position, bend))
        along = (gaps * swings.conj()).real
        spare = along**2 + np.abs(swings) ** 2 * np.maximum(self._reaches**2 - np.abs(gaps) ** 2, 0.0)
        travel = np.nanmin(
            np.where(swings, (np.sqrt(spare) - along) / (np.abs(swings) ** 2 + 1e-300), np.nan)
        )
        course = -1j * heading * np.exp(1j * (lean - 0.3))
        thrown = Snapshot(
            base.position + travel * bend, base.velocity + shape @ _pair(velocity * course), base.angle
        )
        is_credible = bool(THROW_WORTH * velocity <= self.hardest[place])
        return Start(thrown, Kick(velocity, self.elements[place], "throw", is_credible))

    def _wild(self, base: Snapshot, place: int, heading: complex, size: float, more: list[float]) -> Snapshot:
        """Some shape of the lowest modes goes backward round a circle, and takes the rings with it."""
        radius, *weights = more
        shape = self._modes @ (2 * np.array(weights[: self._modes.shape[1]]) - 1)
        swings = np.abs(isotropic_mean(self._rows) @ shape) / self._reaches
        position = to_pairs(shape * heading * _between(*WILD_RADII, radius) / (swings.max() or 1.0))
        gaps = to_complex(self._rows @ position)
        excess = gaps * np.maximum(1 - self._reaches / (np.abs(gaps) + 1e-300), 0.0)
        position -= self._yielding @ np.linalg.lstsq(self._rows @ self._yielding, to_pairs(excess))[0]
        rate = -1j * self.system.scales.lowest_frequency * _between(*WILD_RATES, size)
        return Snapshot(position, to_pairs(rate * to_complex(position)), base.angle)


def suggested_starts(
    system: System, roots: Roots, known: Sequence[State], turn: int | None
) -> Iterator[Start]:
    """On each unstable state, beside each whip, and on circles that nearly whirl.

    A sweep takes one of the jolts and ghosts at each speed, by `turn`. Without it all are taken.
    """
    jolts, ghosts = (each if turn is None else [each[turn % len(each)]] for each in (JOLTS, GHOSTS))
    for state in known:
        if isinstance(state.motion, Spectrum) and not state.destructive:
            start = snapshot_of(system, state)
            if not state.lasts or state.method == "polynomial":
                # A little faster, so that a threshold falls on its dangerous side.
                faster = replace(start, velocity=start.velocity * (1 + 5 * NUDGE * state.is_backward))
                yield Start(perturbed(system, faster, NUDGE))
            for inward, onward in jolts if state.kind == "whip" else ():
                yield Start(Snapshot(inward * start.position, onward * start.velocity))
    for short, onward in ghosts:
        for ghost in ghost_whirls(system, roots, short):
            start = snapshot_of(system, ghost)
            yield Start(replace(start, velocity=onward * start.velocity))


def scattered(system: System, start: Snapshot, count: int) -> list[Snapshot]:
    """Copies of a start that differ just enough for a chaotic motion to take each its own way."""
    moved = perturbed(system, start, NUDGE)
    factors = 1 + NUDGE * np.linspace(-1, 1, count + 2)[1:-1]
    return [replace(moved, velocity=factor * moved.velocity) for factor in factors.tolist()]


def _points(block: int, count: int) -> Reals:
    size = 1 << (count - 1).bit_length()
    return _sobol(((block + 1) * size - 1).bit_length())[block * size :][:count]


@lru_cache(maxsize=8)
def _sobol(power: int) -> Reals:
    from scipy.stats import qmc

    engine = qmc.Sobol(6 + WILD_MODES, seed=np.random.default_rng(SEED))
    return np.asarray(engine.random_base2(power))


def _lowest_modes(system: System) -> Complexes:
    mass, stiffness = (isotropic_mean(matrix).real for matrix in (system.mass, holding_stiffness(system)))
    squares, shapes = np.linalg.eig(np.linalg.solve(mass, stiffness))
    lowest = shapes[:, np.argsort(squares.real)[:WILD_MODES]].real
    return np.asarray(lowest * np.sign(lowest.sum(axis=0)), dtype=np.complex128)


def _between(low: float, high: float, share: float) -> float:
    return float(low * (high / low) ** share)


def _pair(value: complex) -> Reals:
    return np.array([value.real, value.imag])
