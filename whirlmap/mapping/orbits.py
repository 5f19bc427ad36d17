"""A few turns of the lasting motions, to be drawn."""

from collections.abc import Sequence

import numpy as np

from rotormodel.arrays import TURN, Complexes
from rotormodel.state import Snapshot, Spectrum, State
from rotormodel.system import System
from transient.runs import new_run

MOST_ORBITS = 6
_TURNS, _SAMPLES = 10, 1000


def typical_states(states: Sequence[State]) -> list[State]:
    """The largest of each kind on each branch; whirls come first."""
    largest: dict[object, State] = {}
    for state in sorted(states, key=lambda state: state.peak_amplitude or 0.0):
        if (
            state.stable
            and state.motion is not None
            and state.peak_amplitude
            and not (state.interpolated or state.destructive)
        ):
            largest[state.kind, id(state) if state.branch is None else state.branch] = state
    ranked = sorted(
        largest.values(), key=lambda state: (not state.is_backward, -(state.peak_amplitude or 0.0))
    )
    firsts = list({state.kind: state for state in reversed(ranked)}.values())[::-1]
    chosen = [*firsts, *(state for state in ranked if all(state is not first for first in firsts))]
    return sorted(chosen[:MOST_ORBITS], key=lambda state: state.speed)


def orbit_of(system: System, state: State) -> Complexes:
    """The rotor at the probe, and then as the first element sees it."""
    duration = _TURNS * TURN / (abs(state.whirl_frequency or state.speed) or system.scales.lowest_frequency)
    if isinstance(state.motion, Snapshot):
        record = new_run(system, state.motion, state.speed).advance(duration, sample_rate=_SAMPLES / duration)
        return np.array([record.probe, record.gaps[:, 0] if system.elements else record.probe])
    spectrum = state.motion
    assert isinstance(spectrum, Spectrum)
    has_gap = spectrum.displacements is not None and system.elements
    gaps = (
        spectrum.displacements[:, 0]
        if has_gap and spectrum.displacements is not None
        else spectrum.amplitudes
    )
    phases = np.exp(1j * np.outer(spectrum.frequencies, np.linspace(0, duration, _SAMPLES + 1)))
    return np.asarray(np.array([spectrum.amplitudes, gaps]) @ phases)
