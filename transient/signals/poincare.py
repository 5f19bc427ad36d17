"""Poincaré sections of a record, and the periods that they show."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import TURN, Complexes, Reals
from rotormodel.system import System
from transient.record import Record

LONGEST_PERIOD = 16
SAME_POINT = 5e-3
"""Section points closer than this share of the orbit's size are one point."""


class Section(NamedTuple):
    """The probe at each instant of the section, as x + iy."""

    time: Reals
    position: Complexes
    velocity: Complexes

    def last(self, count: int) -> "Section":
        return Section(self.time[-count:], self.position[-count:], self.velocity[-count:])


def passage_ratios(system: System) -> list[float]:
    """The different passage frequencies as multiples of the spin, in the order of the bearings."""
    return list(dict.fromkeys(element.passage_ratio for element in system.elements if element.passage_ratio))


def drive_ratios(system: System, speed: float) -> list[float]:
    """The frequencies that force the machine, as multiples of the spin, with related ones merged."""
    drives: list[float] = []
    for ratio in [1.0] * system.is_driven + passage_ratios(system) if speed > 0 else []:
        for index, known in enumerate(drives):
            fraction = Fraction(ratio / known).limit_denominator(LONGEST_PERIOD)
            if abs(fraction - ratio / known) < 1e-9:
                drives[index] = known / fraction.denominator
                break
        else:
            drives.append(ratio)
    return drives


def strobed(record: Record, ratio: float) -> Section:
    """A point whenever `ratio` times the rotor's angle completes a turn."""
    first, last = record.angle[[0, -1]] * ratio / TURN
    angles = TURN / ratio * np.arange(math.ceil(first), math.floor(last) + 1)
    return _at(record, np.interp(angles, record.angle, record.time) if last > first else np.zeros(0))


def crossings(record: Record) -> Section:
    """The Poincaré section of an unforced motion: where the probe rises through the middle of its orbit."""
    wider = (
        record.probe.imag
        if np.ptp(record.probe.imag) > 0.5 * np.ptp(record.probe.real)
        else record.probe.real
    )
    height = wider - wider.mean()
    before = np.flatnonzero((height[:-1] < 0) & (height[1:] >= 0))
    return _at(record, record.time[before] + record.interval * height[before] / -np.diff(height)[before])


def _at(record: Record, times: Reals) -> Section:
    from scipy.interpolate import CubicSpline

    if len(record.time) < 2:
        return Section(times[:0], record.probe[:0], record.probe[:0])
    values = CubicSpline(record.time, np.column_stack([record.probe, record.probe_velocity]))(times)
    return Section(times, values[:, 0], values[:, 1])


def swing(signal: Complexes) -> float:
    """The root mean square about the mean."""
    return float(np.std(signal))


def period_of(section: Section, record: Record) -> int | None:
    """After how many points the section repeats, if it does so at least four times."""
    for period in range(1, min(LONGEST_PERIOD, len(section.time) // 4) + 1):
        scatter = max(swing(section.position[first::period]) for first in range(period))
        if scatter <= SAME_POINT * swing(record.probe):
            return period
    return None
