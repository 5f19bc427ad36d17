"""Where the search in time starts: a space-filling design, and what the algebra suggests."""

import cmath
import math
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
KICK_SHARE, THROW_SHARE, MIXED_SHARE = 6 / 16, 2 / 16, 5 / 16
"""Of the design: kicks, throws in a kick's shape, and throws in a mix of the lowest `MIXED_MODES`.

The rest are wild starts, which no event would give, to find the whirls that are remote.
"""
MIXED_MODES = 4
JOURNAL_SHARE = 0.5
"""Of a ring's starts. A journal needs fewer, since harmonic balance finds its whirls by itself."""
_WILD_FROM = KICK_SHARE + THROW_SHARE + MIXED_SHARE
PROOF_BIAS = 0.4
"""This power of an even share puts half of a proof's starts in the top quarter of the sizes."""
LEAST_ROOM = 0.02
"""Of the clearance. Kicks are sized by the room that the steady motion leaves, which may be none."""
THROW_WORTH = 2.0
"""A throw already goes backward round the ring, so it is credible only up to half of the hardest kick."""
SOFTEST_THROW = 0.7
"""In clearances times the lowest natural frequency. No whirl is slower than the free rotor's own mode."""
SECOND_THROWS = (2.0, 5.0)
"""In the same unit: the throws that are added to a whirl."""
WILD_RADII, WILD_RATES = (1.0, 6.0), (0.7, 12.0)
"""In clearances, and in lowest natural frequencies."""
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

    @property
    def is_credible(self) -> bool:
        return self.is_rest or self.origin is not None or (self.kick is not None and self.kick.is_credible)


class Design:
    """The starts for one machine. Each numbered block of them fills the space of starts, and so do all."""

    def __init__(self, system: System, hardest_kick: float | None) -> None:
        self.system = system
        self.elements = [index for index, element in enumerate(system.elements) if element.reach]
        self._reaches = np.array([system.elements[index].reach for index in self.elements])
        shares = [JOURNAL_SHARE if system.elements[index].oil_swirl else 1.0 for index in self.elements]
        self._bounds, self.shares = np.cumsum(shares), sum(shares)
        self._units = self._reaches * system.scales.lowest_frequency
        self.hardest = CREDIBLE_KICK * self._units if hardest_kick is None else 0 * self._units + hardest_kick
        """The hardest credible kick at each of the `elements`."""
        if self.elements:
            self._rows = np.vstack([system.elements[index].rows[:2] for index in self.elements])
            self._shapes = np.array([kick_shapes(system, index) for index in self.elements])
            self._yielding = np.linalg.solve(holding_stiffness(system), self._rows.T)
            self._pairs, self._bent = isotropic_mean(self._rows), isotropic_mean(self._shapes)[:, :, 0]
            self._mass, self._stiffness = (
                isotropic_mean(each).real for each in (system.mass, holding_stiffness(system))
            )
            self._modes = _lowest_modes(self._mass, self._stiffness, system.rotor_size // 2)

    def starts(self, calm: Sequence[Snapshot], block: int, count: int, is_proof: bool = False) -> list[Start]:
        """`calm` holds the steady motion at even steps of a revolution.

        The starts of a proof are all credible, and crowd towards the hardest.
        """
        if not self.elements:
            return []
        gaps = np.abs(to_complex(np.array([each.position for each in calm]) @ self._rows.T)).max(axis=0)
        room = np.maximum(self._reaches - gaps, LEAST_ROOM * self._reaches)
        swings = np.linalg.norm((self._shapes[:, :, 0] @ self._rows.T).reshape(len(room), -1, 2), axis=2)
        touching = self.system.scales.lowest_frequency / (swings / room).max(axis=1)
        tops = self.hardest if is_proof else np.maximum(self.hardest, CREDIBLE_KICK * self._units)
        starts = []
        for sort, size, ring, direction, phase, lean, *mix in _points(block, count).tolist():
            place = int(np.searchsorted(self._bounds, ring * self.shares, side="right"))
            base = calm[int(phase * len(calm))]
            heading, top = cmath.rect(1.0, TURN * direction), float(tops[place])
            if is_proof:
                sort, size = sort * _WILD_FROM, size**PROOF_BIAS
            if sort < KICK_SHARE:
                velocity = _between(min(touching[place], top / 2), top, size)
                kicked = replace(
                    base, velocity=base.velocity + self._shapes[place] @ _pair(velocity * heading)
                )
                starts.append(Start(kicked, self.kick(velocity, place, "kick")))
            elif sort < _WILD_FROM:
                velocity = _between(min(SOFTEST_THROW * self._units[place], top / 4), top / THROW_WORTH, size)
                shape = self._bent[place] if sort < KICK_SHARE + THROW_SHARE else self._mixed(mix, place)
                thrown = self._thrown(base, heading * shape, velocity, lean - 0.5)
                starts.append(Start(thrown, self.kick(velocity, place, "throw")))
            else:
                starts.append(Start(self._wild(base, heading * self._mixed(mix, place), size, lean)))
        return starts

    def on_top_of(self, whirl: Snapshot) -> Iterator[Start]:
        """Throws at the rings that a whirl leaves open, where a second whirl may then last beside it."""
        gaps = np.abs(to_complex(self._rows @ whirl.position))
        for place in np.flatnonzero(gaps < self._reaches).tolist():
            for size in SECOND_THROWS:
                added = self._bent[place] * self._reaches[place]
                rate = -1j * size * self.system.scales.lowest_frequency
                yield Start(Snapshot(whirl.position, whirl.velocity + to_pairs(rate * added), whirl.angle))

    def kick(self, velocity: float, place: int, form: Literal["kick", "throw"]) -> Kick:
        worth = THROW_WORTH if form == "throw" else 1.0
        return Kick(velocity, self.elements[place], form, bool(worth * velocity <= self.hardest[place]))

    def _mixed(self, weights: list[float], place: int) -> Complexes:
        """A mix of the lowest modes, with the kinetic energy of the shape that a kick at this ring has."""
        shape = self._modes @ (2 * np.array(weights[: self._modes.shape[1]]) - 1)
        kicked, own = (np.vdot(each, self._mass @ each).real for each in (self._bent[place], shape))
        return np.asarray(shape * math.sqrt(kicked / own))

    def _thrown(self, base: Snapshot, shape: Complexes, velocity: float, lean: float) -> Snapshot:
        """The rotor is bent in this shape until it touches a ring, and sent backward round it.

        It is bent no further than holds twice the energy of the throw.
        """
        gaps, swings = self._pairs @ to_complex(base.position), self._pairs @ shape
        along, squares = (gaps * swings.conj()).real, np.abs(swings) ** 2 + 1e-300
        spare = along**2 + squares * np.maximum(self._reaches**2 - np.abs(gaps) ** 2, 0.0)
        inertia, stiffness = (np.vdot(shape, matrix @ shape).real for matrix in (self._mass, self._stiffness))
        travel = min(
            ((np.sqrt(spare) - along) / squares).min(), velocity * math.sqrt(2 * inertia / stiffness)
        )
        course = -1j * cmath.rect(velocity, lean)
        return Snapshot(
            base.position + to_pairs(travel * shape), base.velocity + to_pairs(course * shape), base.angle
        )

    def _wild(self, base: Snapshot, shape: Complexes, size: float, radius: float) -> Snapshot:
        """This shape goes backward round a circle wider than the rings, and takes them with it."""
        swings = np.abs(self._pairs @ shape) / self._reaches
        position = to_pairs(shape * _between(*WILD_RADII, radius) / (swings.max() or 1.0))
        gaps = to_complex(self._rows @ position)
        excess = gaps * np.maximum(1 - self._reaches / (np.abs(gaps) + 1e-300), 0.0)
        position -= self._yielding @ np.linalg.lstsq(self._rows @ self._yielding, to_pairs(excess))[0]
        rate = -1j * self.system.scales.lowest_frequency * _between(*WILD_RATES, size)
        return Snapshot(position, to_pairs(rate * to_complex(position)), base.angle)


def suggested_starts(
    design: Design, roots: Roots, known: Sequence[State], turn: int | None
) -> Iterator[Start]:
    """On each unstable state, beside each whip, and on circles that nearly whirl.

    A sweep takes one of the jolts and ghosts at each speed, by `turn`. Without it all are taken.
    """
    system = design.system
    jolts, ghosts = (each if turn is None else [each[turn % len(each)]] for each in (JOLTS, GHOSTS))
    for state in known:
        if isinstance(state.motion, Spectrum) and not (state.destructive and state.lasts):
            start = snapshot_of(system, state)
            if not state.lasts or state.method == "polynomial":
                # A little faster, so that a threshold falls on its dangerous side.
                faster = replace(start, velocity=start.velocity * (1 + 5 * NUDGE * state.is_backward))
                yield Start(perturbed(system, faster, NUDGE))
            yield from design.on_top_of(start) if state.stable and state.is_backward else ()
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

    engine = qmc.Sobol(6 + MIXED_MODES, seed=np.random.default_rng(SEED))
    return np.asarray(engine.random_base2(power))


def _lowest_modes(mass: Reals, stiffness: Reals, rotor_size: int) -> Complexes:
    """The rotor's own, each of unit mass, with the rings and the casing at rest."""
    from scipy.linalg import eigh

    rotor = slice(rotor_size)
    shapes = eigh(stiffness[rotor, rotor], mass[rotor, rotor])[1][:, :MIXED_MODES]
    modes = np.zeros((len(mass), shapes.shape[1]), dtype=np.complex128)
    modes[rotor] = shapes * np.where(shapes.sum(axis=0) < 0, -1, 1)
    return modes


def _between(low: float, high: float, share: float) -> float:
    return float(low * (high / low) ** share)


def _pair(value: complex) -> Reals:
    return np.array([value.real, value.imag])
