"""A drop as JSON rows and arrays."""

import math
from itertools import groupby

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.catcher.element import BallSet, Chain, Landing, Ribbon, chains
from rotormodel.system import System
from transient.drop import Balance, Dropped
from transient.signals.spectrum import window
from whirlmap.data import Arrays, Row
from whirlmap.output.motion import ORBIT_SAMPLES
from whirlmap.output.rows import hertz

SPUN_UP = 0.97
"""A race has spun up once its bore is at this share of the journal's speed."""
# ISO 76, second-hand: Y0 of a pair of angular-contact bearings, by contact angle in degrees. X0 is 1.
_ANGLES, _AXIAL_FACTORS = (15, 20, 25, 30, 35, 40, 45), (0.92, 0.84, 0.76, 0.66, 0.58, 0.52, 0.44)


def catcher_row(system: System, number: int, rating: float | None, run: Dropped, outline: Arrays) -> Row:
    """One catcher bearing's loads and heat.

    Loads are the balls', or else the contact's. Steady ones are from the end of the landing.
    """
    chain, steady = chains(system)[number], run.landed.record
    first, carrier = system.elements[chain.first], chain.first if chain.balls is None else chain.balls
    peaks, weights = outline["peak_force"], window(len(steady.time))
    thrust = np.zeros(len(peaks)) if chain.face is None else peaks[:, chain.face]
    balls = None if chain.balls is None else system.of_kind(BallSet)[chain.balls]
    angle = math.degrees(balls.contact_angle) if balls else 0.0
    equivalent = float((peaks[:, carrier] + np.interp(angle, _ANGLES, _AXIAL_FACTORS) * thrust).max())
    heat = outline["friction_heat"].sum(axis=0)

    def heat_of(index: int | None) -> float | None:
        return None if index is None else float(heat[index])

    row = {
        "name": chain.name,
        "clearance_m": first.clearance,
        "load_column": carrier,
        "part_columns": sorted({*chain.radial, chain.first if chain.face is None else chain.face}),
        "peak_contact_force_n": peaks[:, chain.first].max(),
        "peak_load_n": peaks[:, carrier].max(),
        "steady_load_n": weights @ steady.normal_force[:, carrier],
        "steady_peak_load_n": steady.peak_force[:, carrier].max(),
        "peak_thrust_n": None if chain.face is None else thrust.max(),
        "steady_thrust_n": None if chain.face is None else weights @ steady.normal_force[:, chain.face],
        "equivalent_load_n": equivalent,
        "static_rating_n": rating,
        "peak_over_rating": rating and equivalent / rating,
        "steady_over_rating": rating and weights @ steady.normal_force[:, carrier] / rating,
        "journal_heat_j": heat_of(chain.first if chain.first != chain.ribbon else None),
        "drag_heat_j": heat_of(chain.balls),
        "ribbon_heat_j": heat_of(chain.ribbon),
        "thrust_heat_j": heat_of(chain.face),
    }
    return row | _ribbon(system, chain, outline) | _race(system, number, outline)


def _ribbon(system: System, chain: Chain, outline: Arrays) -> Row:
    if chain.ribbon is None:
        return {"ribbon_travel_m": None, "peak_compression_m": None, "bottomed": None}
    ribbon = system.of_kind(Ribbon)[chain.ribbon]
    deepest = max(float(outline["depth"][:, chain.ribbon].max()), 0.0)
    travel = ribbon.travel if math.isfinite(ribbon.travel) else None
    return {"ribbon_travel_m": travel, "peak_compression_m": deepest, "bottomed": deepest > ribbon.travel}


def _race(system: System, number: int, outline: Arrays) -> Row:
    landing = system.of_kind(Landing).get(chains(system)[number].first)
    if landing is None or math.isinf(landing.spin_mass):
        return {"bore_radius_m": None, "race_speed_hz": None, "spun_up_s": None}
    bore, journal = outline["watched"][:, number], landing.radius * outline["speed"]
    spun = outline["time"][(bore >= SPUN_UP * journal) & (journal > 0)]
    return {
        "bore_radius_m": landing.bore,
        "race_speed_hz": hertz(float(bore[-1]) / landing.bore),
        "spun_up_s": spun[0] if spun.size else None,
    }


def is_spinning_up(system: System, run: Dropped) -> bool:
    """Whether a race still gains or loses on the rotor, so that the whirl is a passing one."""
    record = run.landed.record
    halves = np.array_split(np.arange(len(record.time)), 2)
    for number, chain in enumerate(chains(system)):
        if landing := system.of_kind(Landing).get(chain.first):
            slip = record.watched[:, number] - landing.radius * record.speed
            early, late = (
                np.array([slip[half].mean(), record.watched[half, number].mean()]) for half in halves
            )
            if np.abs(late - early).min() > 2e-3 * landing.radius * record.speed.max() > 0:
                return True
    return False


def phase_rows(time: Reals, whirl: Reals, end: float) -> list[Row]:
    """The periods in which the rotor goes round its catchers one way, for at least 1.5 revolutions."""
    rows: list[Row] = []
    span = float(time[1] - time[0]) if len(time) > 1 else 0.0
    for sense, group in groupby(range(len(time)), key=lambda at: np.nan_to_num(np.sign(whirl[at]))):
        places = list(group)
        rates = whirl[places] / TURN
        if sense and abs(rates.sum()) * span >= 1.5:
            row: Row = {
                "direction": "forward" if sense > 0 else "backward",
                "from_s": time[places[0]] - span / 2,
            }
            row["fastest_hz"] = rates[np.abs(rates).argmax()]
            if (
                rows
                and rows[-1]["direction"] == row["direction"]
                and row["from_s"] - rows[-1]["to_s"] < 5 * span
            ):
                before = rows.pop()
                row |= {
                    "from_s": before["from_s"],
                    "fastest_hz": max(before["fastest_hz"], row["fastest_hz"], key=abs),
                }
            rows.append(row | {"to_s": min(time[places[-1]] + span / 2, end), "last_hz": rates[-1]})
    return rows


def energy_row(balance: Balance | None) -> Row | None:
    if balance is None:
        return None
    return {f"{name}_j": value for name, value in balance._asdict().items()} | {
        "missing_j": balance.missing,
        "error": balance.error,
    }


def drop_arrays(system: System, run: Dropped) -> Arrays:
    """The long records of a drop. Orbits are the rotor's as seen from each catcher's housing."""
    steady, opening = run.landed.record, run.history.opening()
    steady = steady.part(slice(-ORBIT_SAMPLES, None))
    time, whirl = run.history.whirl()
    arrays = {"whirl_time": time, "whirl_frequency": whirl, "landed_time": steady.time}
    for stem, gaps in (("landed", steady.gaps), ("opening", opening.pop("gaps", steady.gaps[:0]))):
        arrays[f"{stem}_orbits"] = np.column_stack(
            [gaps[:, own.radial].sum(axis=1) for own in chains(system)]
        )
    return arrays | {f"opening_{name}": values for name, values in opening.items()}
