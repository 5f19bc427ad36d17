"""The search in time, at one speed, for lasting motions that the frequency domain does not have."""

import cmath
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rotormodel.contact import Contact
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, Spectrum, State
from rotormodel.system import System
from transient.starts import at_rest, kicked, perturbed
from whirl.circular import Roots
from whirl.ghosts import ghost_whirls
from whirlmap.mapping.scout import CYCLES, SWEEP_CYCLES, Scout, is_undamped

KICKS = (3.0, 8.0, 24.0)
MORE_KICKS = (1.6, 2.2, 4.2, 5.8, 11.0, 16.0, 40.0)
"""In clearances times the lowest natural frequency. A kick of 1 just reaches the ring."""
JOLTS = ((0.5, 1.5), (0.75, 1.25), (0.3, 1.3), (1.0, 2.0))
"""Factors on a whip's positions and velocities. A bouncing whirl may last right beside it."""
THROWS = ((0.06, 1.0), (0.12, 1.4), (0.09, 1.1), (0.03, 1.0))
"""How far short of its mode a circle that nearly whirls is, and a factor on its velocities."""


def search_speed(system: System, speed: float, known: Sequence[State], roots: Roots, thorough: bool) -> Scout:
    """Start from every unstable state, from circles that nearly whirl, and from kicks.

    The scout that is returned has `found`, the lasting motions that were not `known`, and `problems`.
    """
    scout = Scout(system, speed, [*known, *roots.unbounded], CYCLES if thorough else SWEEP_CYCLES)
    if is_undamped(system, speed) and (roots.unbounded or not _is_fed(system, speed)):
        # Every start would keep a motion of its own size, or grow as the algebra has already found.
        return scout
    for start, frequency in _starts(system, speed, known, roots, thorough):
        scout.follow(start, frequency)
    return scout


def _is_fed(system: System, speed: float) -> bool:
    """Whether friction can pass energy from the spin to a whirl."""
    rubs = [element for element in system.elements if isinstance(element, Contact)]
    return any(rub.friction and (speed or rub.radius is None) for rub in rubs)


def _starts(
    system: System, speed: float, known: Sequence[State], roots: Roots, thorough: bool
) -> Iterator[tuple[Snapshot, float | None]]:
    held = [state for state in known if state.stable and state.is_backward]
    for state in known:
        if not state.lasts and state.motion is not None:
            start = snapshot_of(system, state)
            # A little faster, so that a threshold state falls on its dangerous side.
            faster = replace(start, velocity=start.velocity * (1.05 if state.is_backward else 1.0))
            if thorough or not _guards(state, held):
                yield perturbed(system, faster, 0.01), state.whirl_frequency
    # A sweep has few starts at each speed, so they differ from speed to speed. What one finds is followed.
    lowest = system.scales.lowest_frequency
    luck = (1000 * speed / lowest) % 1
    for state in known:
        is_whip = isinstance(state.motion, Spectrum) and state.kind == "whip"
        if is_whip and (thorough or state.stable or _guards(state, held)):
            start = snapshot_of(system, state)
            for inward, onward in JOLTS if thorough else [JOLTS[int(luck * len(JOLTS))]]:
                yield Snapshot(inward * start.position, onward * start.velocity), state.whirl_frequency
    for short, onward in THROWS if thorough else [THROWS[int(luck * len(THROWS))]]:
        for ghost in ghost_whirls(system, roots, short):
            frequency, start = ghost.whirl_frequency or 0.0, snapshot_of(system, ghost)
            if thorough or all(abs((state.whirl_frequency or 0.0) / frequency - 1) >= 0.1 for state in held):
                yield replace(start, velocity=onward * start.velocity), frequency

    rest = at_rest(system, speed)
    if thorough or not any(state.stable and state.whirl_frequency is None for state in known):
        yield perturbed(system, rest, 1e-3), None
    sizes = KICKS + MORE_KICKS if thorough else [size * 2.5 ** (luck - 0.5) for size in KICKS]
    for index, element in enumerate(system.elements):
        if element.is_contact:
            for turn, size in enumerate(sizes):
                velocity = cmath.rect(size * element.clearance * lowest, 2.4 * turn)
                yield kicked(system, rest, velocity, index), None


def _guards(state: State, held: Sequence[State]) -> bool:
    """Whether an unstable whirl is the threshold of a stable one just beyond it, where a start would end."""
    frequency = state.whirl_frequency or 0.0
    return any(1 < (other.whirl_frequency or 0.0) / frequency < 1.1 for other in held) if frequency else False
