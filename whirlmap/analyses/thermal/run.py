"""The slow drift of a rub that bows its shaft, at one speed."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from pydantic import Field

from rotormodel.arguments import Quantity, read_arguments, read_duration, read_speed
from rotormodel.arrays import TURN, Complexes, to_complex
from rotormodel.errors import InputError
from rotormodel.lightened import Lightened
from rotormodel.linear.steady import static_deflection
from rotormodel.modelfile.fields import Length, Table
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.system import System
from rotormodel.threads import Progress, no_progress, one_blas_thread
from whirlmap.analyses.thermal.show import ThermalDrift
from whirlmap.analyses.thermal.trend import Trend, spiral_of
from whirlmap.data import Row
from whirlmap.drift.course import Drift, Fate, worst_drift
from whirlmap.drift.machine import HeatedMachine
from whirlmap.drift.stepping import Sample
from whirlmap.drift.vibration import Vibration
from whirlmap.output.heat import heat_caveats
from whirlmap.output.rows import hertz, state_row

_LEAST_PERIODS = 20
"""The vibration keeps up with a bow that takes this many of its periods to change by a factor of e."""


class _Arguments(Table):
    trip: Length | None = Field(None, gt=0)

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if (self.trip or 0.0) >= 0.05:
            yield "trip", f"{self.trip:g} m is unusually large; a bare number is in metres"


def thermal(
    model: Model,
    speed: str,
    duration: Quantity,
    *,
    trip: Quantity | None = None,
    probe: str | None = None,
    progress: Progress = no_progress,
) -> ThermalDrift:
    """The drift of the 1× vector as the heat of a rub bows the shaft, from cold and for this `duration`.

    The drift is followed further if that is needed to tell whether it settles, cycles, diverges or whirls.
    `trip` is the 1× amplitude, zero-to-peak, whose time is wanted at the `probe`: by default the first rub.
    """
    spin, seconds = read_speed("speed", speed), read_duration("duration", duration)
    level = read_arguments(_Arguments, "thermal", trip=trip).trip
    if not spin:
        raise InputError("speed: a rotor that stands still makes no heat; give a speed above zero")
    if not any(rub.heat for rub in model.rub):
        example = 'heat = { bow = "0.4 um/W", time_constant = "120 s" }'
        raise InputError(f"{model.name}: rub: none has any heat; give a [[rub]] {example}")
    system = Lightened(assemble(model, Demand(speed=spin, levitated=True))).system
    names = list(system.probes)
    if probe is not None and probe not in names:
        raise InputError(f"probe: there is none named {probe!r:.40}; choose from {', '.join(names)}")

    def report(time: float) -> None:
        progress("Following the drift, s", int(min(time, seconds)), math.ceil(seconds))

    # A trial step may overflow; it is then refused.
    with np.errstate(all="ignore"), one_blas_thread():
        drift, can_run_clear = worst_drift(HeatedMachine(system, spin), seconds, report=report)
    last = drift.samples[-1]
    # A whirl has no 1× vector to speak of, so the trend ends just before it.
    samples = drift.samples[:-1] if last.vibration.whirl else drift.samples
    watched = names.index(probe) if probe is not None else 0
    trend = Trend(samples, watched) if samples else None
    within = [each for each in samples if each.time <= seconds]
    is_lost = drift.problem is not None and last.time < seconds
    seen, end = _bows_at_first_rub(system, spin), None
    if within and not is_lost:
        end = {"time_s": within[-1].time} | _row(within[-1].vibration, seen)
        end["phase_turned_deg"] = math.degrees(Trend(within, 0).turned)
    return ThermalDrift._of(
        model,
        trend.arrays([spot.element for spot in system.hot_spots]) if trend else {},
        speed_hz=hertz(spin),
        duration_s=seconds,
        outcome=drift.fate and drift.fate.value,
        thermally_unstable=None if drift.fate is None or _is_lost_cold(drift) else drift.is_unstable,
        can_run_clear=can_run_clear,
        end=end,
        balance=_row(drift.balance.vibration, seen) if drift.balance else None,
        spiral=spiral_of(drift, trend) if trend else None,
        probe=names[watched],
        trip_m=level,
        time_to_trip_s=trend.time_to(level) if trend and level else None,
        time_to_whirl_s=last.time if drift.fate is Fate.WHIRLS else None,
        time_to_limit_s=last.time if drift.fate is Fate.DIVERGES else None,
        exceeded=[system.elements[index].name for index in last.vibration.exceeded],
        whirl=last.vibration.whirl and state_row(last.vibration.whirl, system),
        rubs=list(_rub_rows(system, within[-1].vibration if end else None)),
        events=list(_events(system, within)),
        tolerances={
            "Drift: error of one step, as a share of the bow": max(
                each.vibration.precision.step for each in drift.samples
            )
        },
        unchecked=[*heat_caveats(system), *_doubts(model, system, spin, drift)],
        problems=[drift.problem] if drift.problem else [],
    )


def _is_lost_cold(drift: Drift) -> bool:
    return drift.fate in (Fate.WHIRLS, Fate.DIVERGES) and not drift.is_unstable


def _bows_at_first_rub(system: System, speed: float) -> Complexes:
    """What a unit of each hot spot's bow counts for there: its own in full, and another by its runout."""
    stiffness = system.matrices(speed)[2] + system.supporting_stiffness
    shapes = (static_deflection(system, stiffness, spot.rows[0])[0] for spot in system.hot_spots)
    runouts = np.array([to_complex(system.probe @ shape)[0] for shape in shapes])
    return np.where([spot.element == 0 for spot in system.hot_spots], 1.0, runouts)


def _row(vibration: Vibration, seen: Complexes) -> Row:
    """At the first rub, but the power is that of all that heat."""
    return {
        "bow_m": abs(seen @ vibration.bows),
        "amplitude_m": abs(vibration.forward[0]),
        "normal_force_n": vibration.normal_force[0],
        "power_w": vibration.power.sum(),
    }


def _rub_rows(system: System, end: Vibration | None) -> Iterator[Row]:
    for place, spot in enumerate(system.hot_spots):
        yield {
            "name": system.elements[spot.element].name,
            "bow_m_per_w": spot.bow_per_watt,
            "time_constant_s": spot.time_constant,
            "is_estimated": spot.assumptions is not None,
            "bow_m": end and abs(end.bows[place]),
            "bow_phase_deg": end and np.angle(end.bows[place], deg=True),
            "normal_force_n": end and end.normal_force[spot.element],
            "contact_fraction": end and end.contact_fraction[spot.element],
            "power_w": end and end.power[place],
        }


def _events(system: System, samples: list[Sample]) -> Iterator[Row]:
    """Each is given the end of the step in which it happened."""
    for before, after in pairwise(samples):
        if after.has_jumped and not before.has_jumped:
            yield {"time_s": after.time, "kind": "jump", "contact": None}
        touched, touches = (each.vibration.contact_fraction > 0 for each in (before, after))
        for index in np.flatnonzero(touched != touches).tolist():
            if (element := system.elements[index]).is_contact:
                kind = "contact" if touches[index] else "lift-off"
                yield {"time_s": after.time, "kind": kind, "contact": element.name}


def _doubts(model: Model, system: System, speed: float, drift: Drift) -> Iterator[str]:
    samples = drift.samples
    if any(
        before.vibration.is_simulated and after.vibration.is_simulated for before, after in pairwise(samples)
    ):
        yield "Part of the drift was simulated, for want of a short series, and is good to a few per cent."
    period = TURN / min(speed, system.scales.lowest_frequency)
    paces = [np.abs(np.linalg.eigvals(each.jacobian)).max() for each in samples if each.vibration.heats]
    if paces and np.median(paces) * period * _LEAST_PERIODS > 1:
        yield (
            f"The bow changes within {_LEAST_PERIODS} periods of the vibration, which is taken to be steady "
            "at each instant. The true drift lags this one."
        )
    if model.catcher:
        yield "The catcher bearings: the rotor is taken to be on its magnetic bearings, and clear of them."
    yield "A knock, which may start a whirl at any time. `whirlmap map` looks for that in the cold machine."
