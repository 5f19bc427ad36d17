"""One event of the model as the start of a run, and the peaks of its passage."""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from rotormodel.arguments import Quantity, read_arguments
from rotormodel.arrays import TURN, Reals, to_complex
from rotormodel.errors import SolveError
from rotormodel.modelfile.fields import Angle, Number, Table
from rotormodel.system import System
from transient.clear import ClearMotion
from transient.implicit.newmark import sample_rate_of
from transient.integrate import Run
from transient.upsets import RUN_IN_PERIODS, Blow, Struck, calm_at, struck
from whirlmap.data import Row
from whirlmap.events import event_caveats, event_row, size_in_words, upset_named

AFTER_PERIODS = 20
"""The passage lasts these periods of the lowest mode beyond the event. The first swings are the hardest."""
MOST_SAMPLES = 200_000


class _Occurrence(Table):
    scale: Number = Field(1.0, ge=0, le=1e6)
    direction: Angle | None = None
    phase: Angle | None = None


class EventStart(NamedTuple):
    struck: Struck
    story: str
    row: Row
    unchecked: list[str]


def event_start(
    system: System, name: str, speed: float, runner: type[Run], **given: Quantity | None
) -> EventStart:
    """`given` may hold the scale, the direction and the phase. An angle that nothing fixes is zero."""
    upset, asked = upset_named(system, name), read_arguments(_Occurrence, "simulate", **given)
    direction, phase = (
        (own or 0.0) if angle is None else angle
        for own, angle in ((upset.direction, asked.direction), (upset.phase, asked.phase))
    )
    blow, clear = Blow(asked.scale, direction, phase), ClearMotion(system, speed)
    if (calm := calm_at(clear, phase, runner)) is None:
        raise SolveError(
            f"at {speed / TURN:.5g} Hz the motion grows without bound before any event; leave --event out"
        )
    row = event_row(upset) | {
        "scale": blow.scale,
        "direction_deg": math.degrees(direction),
        "phase_deg": math.degrees(phase),
    }
    before = "in its steady response" if clear.exists else f"after {RUN_IN_PERIODS} periods from rest"
    story = (
        f'{before}, with "{upset.name}": {size_in_words(row, blow.scale)} at {row["direction_deg"]:.4g}°, '
        f"when the rotor has turned {row['phase_deg']:.4g}°"
    )
    return EventStart(struck(system, calm, upset, blow.factor), story, row, event_caveats(system, [upset]))


def passage_of(
    begun: Struck, speed: float, ramp: float, longest: float, runner: type[Run], tolerance: float
) -> Row:
    """The peaks while the event passes, up to the moment at which a law's range is first left."""
    system, links = begun.system, [link for link in begun.system.links if link.name and len(link.rows) == 2]
    watch = np.vstack(
        [
            np.zeros((0, 2 * system.size)),
            *(_force_rows(link.rows, link.coefficients(speed)) for link in links),
        ]
    )
    run = runner(system, begun.start, speed, tolerance=tolerance, watch=watch, pulse=begun.pulse)
    after = AFTER_PERIODS * TURN / system.scales.lowest_frequency
    duration = min((begun.pulse.duration if begun.pulse else 0.0) + after, longest)
    # Four times the usual rate puts a sample within a thousandth of each slow peak.
    rate = min(4 * sample_rate_of(run, speed), MOST_SAMPLES / duration)
    record = run.advance(duration, to=speed + ramp * duration if ramp else None, sample_rate=rate)
    beyond = record.depth > [element.deepest for element in system.elements]
    exceeded = None
    if beyond.any():
        last = int(beyond.any(axis=1).argmax())
        exceeded, record = system.elements[int(beyond[last].argmax())].name, record.part(slice(last + 1))

    def peak(values: Reals, key: str) -> Row:
        return {
            key: float(values.max()),
            "time_s": float(record.time[values.argmax()]) if values.any() else None,
        }

    def first_touch(shares: Reals) -> float | None:
        first = int((shares > 0).argmax())
        return max(float(record.time[first] - shares[first] * record.interval), 0.0) if shares.any() else None

    loads = np.abs(to_complex(record.watched))
    return {
        "until_s": float(record.time[-1]),
        "exceeded": exceeded,
        "contacts": [
            {"name": element.name, **peak(record.peak_force[:, at], "peak_force_n")}
            | {"first_touch_s": first_touch(record.contact_fraction[:, at])}
            for at, element in enumerate(system.elements)
            if element.is_contact
        ],
        "supports": [
            {"name": link.name, **peak(loads[:, at], "peak_force_n")} for at, link in enumerate(links)
        ]
        + [
            {"name": element.name, **peak(record.peak_force[:, at], "peak_force_n")}
            for at, element in enumerate(system.elements)
            if not element.is_contact and record.peak_force[:, at].any()
        ],
        "probes": [
            {"name": name, **peak(np.abs(record.probes[:, at]), "peak_amplitude_m")}
            for at, name in enumerate(system.probes)
        ],
    }


def _force_rows(rows: Reals, coefficients: Reals) -> Reals:
    """The force of a link's spring and damper, from (q, q')."""
    return np.hstack([coefficients[2] @ rows, coefficients[1] @ rows])
