"""The map of one system, from the frequency domain and from simulation."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hbm.lines import passage_ratio
from hbm.two_term import two_term
from rotormodel.arrays import TURN, Reals
from rotormodel.catcher import chains
from rotormodel.lightened import Lightened
from rotormodel.state import State
from rotormodel.system import System
from rotormodel.threads import Progress, no_progress, one_blas_thread
from whirlmap.mapping.balanced import Balanced
from whirlmap.mapping.landed import map_landed
from whirlmap.mapping.scout import is_undamped
from whirlmap.mapping.seeding import balances_whirls
from whirlmap.mapping.simulated import Simulated
from whirlmap.mapping.system_map import MapOptions, SystemMap


def map_system(
    system: System, speeds: Reals, options: MapOptions | None = None, progress: Progress = no_progress
) -> SystemMap:
    speeds, options = np.unique(speeds), options or MapOptions()
    # A trial step may overflow; it is then refused. BLAS threads only slow matrices as small as these.
    with np.errstate(all="ignore"), one_blas_thread():
        if chains(system):
            found = SystemMap(_traced(system, speeds, options))
            map_landed(found, system, speeds, options.simulate, progress)
            found.states = [_annotated(system, state) for state in found.states]
            if options.simulate:
                found.problems += _holes(found, speeds)
            return found
        light = Lightened(system)
        found = SystemMap(_traced(light.system, speeds, options))
        _complete(Balanced(found, light.system, speeds, options, progress), options)
    found.states = [light.restored(state) for state in found.states]
    return found


def _traced(system: System, speeds: Reals, options: MapOptions) -> tuple[float, float]:
    low, high = options.reach or (speeds[0], speeds[-1])
    low, high = float(min(low, speeds[0])), float(max(high, speeds[-1]))
    return (low, high) if low < high else (0.0, max(1.5 * high, system.scales.lowest_frequency))


def _complete(balanced: Balanced, options: MapOptions) -> None:
    found, simulated = balanced.map, Simulated(balanced) if options.simulate else None
    balanced.fill()
    if simulated:
        simulated.fill()
    found.states += list(_unrefined(balanced, simulated))
    if simulated:
        simulated.fill_holes()
    found.states = [_annotated(balanced.system, state) for state in found.states]
    if options.two_term:
        _use_two_terms(balanced)
    found.unchecked += _unchecked(balanced, options.simulate)
    found.problems = list(dict.fromkeys([*found.problems, *_problems(balanced, options.simulate)]))
    found.states.sort(
        key=lambda state: (state.speed, -(state.whirl_frequency or 0.0), state.peak_amplitude or 0.0)
    )
    found.events.sort(key=lambda event: event.speed)


def _unrefined(balanced: Balanced, simulated: Simulated | None) -> Iterator[State]:
    """Roots that harmonic balance could not refine stay on the map, unless a simulation says better."""
    lasting: dict[float, list[State]] = {speed: [] for speed in balanced.speeds.tolist()}
    for state in balanced.map.states:
        if state.lasts and state.speed in lasting:
            lasting[state.speed].append(state)
    note = "harmonic balance found no motion in lasting contact near this circle"
    if not balances_whirls(balanced.system):
        note = "a circle of the machine with linear bearings, from which a simulation may start"
    for speed, here in lasting.items():
        for root in balanced.unrefined[speed]:
            if not (root.stable and simulated):
                yield replace(root, note=note)
            elif not simulated.holds(root, here):
                left = "stable as a circle, but left in simulation under the machine's loads"
                yield replace(root, stable=False, growth_rate=None, note=left)


def _use_two_terms(balanced: Balanced) -> None:
    """Put the paper's approximation, for every root, in place of the refined whirls."""
    found = balanced.map
    found.states = [
        state
        for state in found.states
        if state.unbounded or state.method == "simulation" or not state.is_backward
    ]
    roots = [root for speed in balanced.speeds.tolist() for root in balanced.roots[speed].states]
    found.states += [two_term(balanced.atlas.problem, root) for root in roots]
    found.unchecked.append("The rows of whirls are the two-term approximation; events and curves are not.")


def _annotated(system: System, state: State) -> State:
    if abs(state.whirl_frequency or 0.0) <= system.trusted_frequency:
        return state
    doubt = "faster than the reduced model was checked for"
    return replace(state, note=f"{state.note}; {doubt}" if state.note else doubt)


def _unchecked(balanced: Balanced, simulate: bool) -> Iterator[str]:
    if not simulate:
        yield "Bouncing and irregular whirls were not looked for, because simulation was turned off."
        open_speeds = [state.speed for state in balanced.map.states if state.is_backward and not state.lasts]
        if open_speeds:
            low, high = min(open_speeds) / TURN, max(open_speeds) / TURN
            yield f"From {low:.4g} to {high:.4g} Hz there are unstable whirls, near which one may bounce."
        if lost := [f"{speed / TURN:.5g}" for speed, _ in balanced.lost()]:
            yield f"A stable motion has no row at {', '.join(lost[:8])} Hz, where its solve failed."
    if is_undamped(balanced.system, float(balanced.speeds[-1])):
        yield "A mode has no damping, so a free vibration lasts at any size. Those are not listed."
    if simulate and balanced.atlas.problem.contacts:
        yield "Bouncing whirls are found by trial, so one that few starts lead to may be missing."
    if passage_ratio(balanced.system) is None:
        yield "The bearings' balls pass at different rates, so only simulation was used."
    elif not balances_whirls(balanced.system) and balanced.atlas.problem.contacts:
        yield "With ball passage a whirl has three frequencies, so whirls were found by simulation only."


def _problems(balanced: Balanced, simulate: bool) -> Iterator[str]:
    if balanced.atlas.is_full:
        yield "There are more branches than can be followed. Map a narrower range of speeds."
    if simulate:
        yield from _holes(balanced.map, balanced.speeds)


def _holes(found: SystemMap, speeds: Reals) -> Iterator[str]:
    if empty := found.speeds_without_a_motion(speeds):
        yield (
            f"No lasting motion of any kind was found at {len(empty)} speeds between "
            f"{empty[0] / TURN:.5g} and {empty[-1] / TURN:.5g} Hz. Map them one at a time, with --speed."
        )
