"""The vibration of a bowed shaft by simulation: after a jump, and in any motion that has no short series."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Complexes, Reals
from rotormodel.errors import SolveError
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.record import Record, joined
from transient.runs import new_run
from transient.signals.measure import measure
from transient.signals.spectrum import window
from whirlmap.drift.vibration import SIMULATED, Vibration, bow_load, directions, surface_place
from whirlmap.mapping.passage import is_strong_whirl
from whirlmap.mapping.reference import TOLERANCE

WINDOW_TURNS = 12
"""A window has a multiple of these revolutions, which holds whole periods of the usual subharmonics."""
TURN_SAMPLES = 64
"""The hot spot is then placed to 0.05 % of the heat."""
_MOST_STEPS = 20_000_000
_REPEATS = 0.01
"""A motion repeats if one revolution changes it by less than this share of its swing."""


class Patience(NamedTuple):
    """A run ends when two windows differ by less than this `change` in their heating, or after `windows`."""

    change: float
    windows: int


STEP = Patience(5e-3, 8)
JUMP = Patience(1e-3, 50)
"""A motion lingers where its solution has just vanished, or has only just lost its stability."""


def simulated(
    system: System, speed: float, start: Snapshot, bows: Complexes, patience: Patience
) -> tuple[Vibration, Record]:
    """Where the start leads under these bows, and the last window of the run."""
    bowed = replace(system, bow=bow_load(system, bows))
    turns = WINDOW_TURNS * max(round(speed / system.scales.lowest_frequency), 1)
    run = new_run(bowed, start, speed, tolerance=TOLERANCE, most_steps=_MOST_STEPS)
    gains = np.array([spot.bow_per_watt for spot in system.hot_spots])
    records: list[Record] = []
    steady: list[Complexes] = []
    is_steady = False
    while not is_steady and len(records) < patience.windows:
        records.append(record := run.advance(turns * TURN / speed, sample_rate=TURN_SAMPLES * speed / TURN))
        if record.problem:
            raise SolveError(f"at {speed / TURN:.5g} Hz {record.problem}")
        if record.status == "unbounded":
            return _measured(bowed, joined(records[-2:]), bows, 0.0), record
        if system.exceeded_by(record.depth.max(axis=0)) and measure(bowed, record).destructive:
            return _measured(bowed, record, bows, 0.0), record
        steady.append(gains * _heat(system, record)[0])
        # The first window holds the start.
        is_steady = len(steady) > 1 and _norm(steady[-1] - steady[-2]) <= patience.change * _norm(steady[-1])
    if is_steady:
        return _measured(bowed, record, bows, _norm(steady[-1] - steady[-2])), record
    later = len(records) // 2
    scatter = _norm(np.std(steady[later:], axis=0)) / math.sqrt(len(records) - later)
    return _measured(bowed, joined(records[later:]), bows, scatter), record


def repeats(record: Record) -> bool:
    """Whether the motion is nearly the same in each revolution, or touches nothing."""
    gaps = record.gaps[-2 * TURN_SAMPLES :]
    change, swing = (
        np.abs(gaps[TURN_SAMPLES:] - gaps[:TURN_SAMPLES]).max(),
        np.abs(gaps - gaps.mean(axis=0)).max(),
    )
    return bool(change <= _REPEATS * swing) or not record.contact_fraction[1:].any()


def _norm(values: Complexes | Reals) -> float:
    return float(np.abs(values).max())


def _heat(system: System, record: Record) -> tuple[Complexes, Reals]:
    """The heating and the power at each hot spot."""
    spin, weights, heating, power = np.exp(1j * record.angle), window(len(record.time) - 1), [], []
    for spot in system.hot_spots:
        element = system.elements[spot.element]
        places, radius = surface_place(element, record.gaps[:, spot.element], spin), element.radius or 0.0
        along = (
            np.angle(places[1:] * places[:-1].conj())
            * np.abs(places[1:] + places[:-1])
            / (2 * record.interval)
        )
        watts = weights * record.torque[1:, spot.element] * (record.speed[1:] + along / radius)
        heating.append(watts @ directions(places[1:] / spin[1:] + places[:-1] / spin[:-1]))
        power.append(max(watts.sum(), 0.0))
    return np.array(heating), np.array(power)


def _measured(system: System, record: Record, bows: Complexes, scatter: float) -> Vibration:
    state, (heating, power) = measure(system, record), _heat(system, record)
    weights, spin = window(len(record.time) - 1), np.exp(1j * record.angle[1:])
    return Vibration(
        bows=bows,
        heating=heating,
        power=power,
        forward=(weights / spin) @ record.probes[1:],
        backward=(weights * spin) @ record.probes[1:],
        normal_force=weights @ record.normal_force[1:],
        contact_fraction=record.contact_fraction[1:].mean(axis=0),
        peak_amplitude=state.peak_amplitude or 0.0,
        peak_force=state.peak_force or 0.0,
        exceeded=state.exceeded,
        source=record.end,
        precision=SIMULATED,
        whirl=state if state.unbounded or is_strong_whirl(state) else None,
        scatter=scatter,
    )
