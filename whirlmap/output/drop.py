"""A drop as JSON rows, arrays, tables and words."""

import math
from collections.abc import Iterator
from itertools import groupby

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.catcher.element import BallSet, Chain, Landing, Ribbon, chains
from rotormodel.system import System
from transient.drop import Balance, Dropped
from transient.signals.spectrum import window
from whirlmap.data import Data, Row
from whirlmap.output.motion import ORBIT_SAMPLES, Arrays, motion_sentence, shown_frequency
from whirlmap.output.rows import contact_listing, frequency_column, hertz, per_hertz, state_listing
from whirlmap.output.tables import Column, Listing, readable

SPUN_UP = 0.97
"""A race has spun up once its bore is at this share of the journal's speed."""
# ISO 76, second-hand: Y0 of a pair of angular-contact bearings, by contact angle in degrees. X0 is 1.
_ANGLES, _AXIAL_FACTORS = (15, 20, 25, 30, 35, 40, 45), (0.92, 0.84, 0.76, 0.66, 0.58, 0.52, 0.44)


def catcher_row(system: System, number: int, rating: float | None, run: Dropped, outline: Arrays) -> Row:
    """Loads are the balls', or else the contact's. Steady ones are from the end of the landing."""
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


def catcher_rows(data: Data) -> list[Row]:
    """The catchers for a table. A landing that ends in a destructive whirl has no steady loads."""
    is_destructive = (data["landed"] or {}).get("destructive")
    return [
        {key: None if is_destructive and key.startswith("steady") else value for key, value in row.items()}
        for row in data["catchers"]
    ]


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
    """The stretches in which the rotor goes round its catchers one way, for at least a turn and a half."""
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
    """Orbits are the rotor's as seen from each catcher's housing."""
    steady, opening = run.landed.record, run.history.opening()
    steady = steady.part(slice(-ORBIT_SAMPLES, None))
    time, whirl = run.history.whirl()
    arrays = {"whirl_time": time, "whirl_frequency": whirl, "landed_time": steady.time}
    for stem, gaps in (("landed", steady.gaps), ("opening", opening.pop("gaps", steady.gaps[:0]))):
        arrays[f"{stem}_orbits"] = np.column_stack(
            [gaps[:, own.radial].sum(axis=1) for own in chains(system)]
        )
    return arrays | {f"opening_{name}": values for name, values in opening.items()}


def drop_sentences(data: Data, unit: str) -> Iterator[str]:
    """What the rotor does and what that costs the bearings come first."""
    if data["touchdown_s"] is None:
        yield "The rotor never touched a catcher bearing sideways. It may in a longer run, or with a kick."
    else:
        delay = readable(data["touchdown_s"] - data["drop_s"], 1e3)
        yield f"The rotor lands {delay} ms after the drop, and {_course(data['phases'], unit)}."
    yield from _load_sentences(data["catchers"])
    if data["restored_s"] is not None and data["landed"] is not None:
        when = f"Just before the magnetic bearings return at {data['restored_s']:.4g} s"
        yield _motion(data, data["landed"], unit).replace("At the end", when)
    for row in data["states"]:
        wrecked = "The whirl grows until it wrecks the catcher bearings, and the run was stopped there."
        yield wrecked if row["unbounded"] else _motion(data, row, unit)
    if data["spinning_up"]:
        yield "A race was still changing speed, so the motion on the catchers is a passing one."
    elif data["settled"] is False:
        yield "The motion had not settled, so these figures will still change: run for longer."
    yield from data["remarks"]
    first, last = (shown_frequency(data[key], unit) for key in ("speed_hz", "end_speed_hz"))
    yield f"Simulated {data['simulated_s']:.4g} s " + (
        f"at {first}." if first == last else f"from {first} to {last}."
    )


def _motion(data: Data, row: Row, unit: str) -> str:
    """Rolling on a race that has spun up is no dry whirl."""
    has_spun_up = any(
        own["spun_up_s"] is not None and own["name"] == row["contact"] for own in data["catchers"]
    )
    sentence = motion_sentence(row, unit)
    return sentence.replace("the contact (dry whirl)", "its spinning races") if has_spun_up else sentence


def _course(phases: list[Row], unit: str) -> str:
    told = [
        f"{row['direction']} from {row['from_s']:.3g} to {row['to_s']:.3g} s, "
        f"at up to {readable(row['fastest_hz'], per_hertz(unit))} {unit}"
        for row in phases[:4]
    ]
    more = f"; and so on, {len(phases)} times in all" if len(phases) > 4 else ""
    return f"whirls {'; then '.join(told)}{more}" if told else "never whirls round its clearance"


def _load_sentences(catchers: list[Row]) -> Iterator[str]:
    rated = [row for row in catchers if row["peak_over_rating"] is not None]
    for row in (row for row in rated if row["peak_over_rating"] > 1):
        yield (
            f"{row['name']} is overloaded: {readable(row['equivalent_load_n'])} N is "
            f"{row['peak_over_rating']:.3g} times its static rating."
        )
    if rated and (worst := max(rated, key=lambda row: row["peak_over_rating"]))["peak_over_rating"] <= 1:
        load, share = readable(worst["equivalent_load_n"]), 100 * worst["peak_over_rating"]
        yield f"Nearest its static rating is {worst['name']}, with {load} N: {share:.3g} % of it."
    if unrated := [row for row in catchers if row["peak_over_rating"] is None]:
        worst = max(unrated, key=lambda row: row["peak_load_n"])
        yield f"{worst['name']} takes up to {readable(worst['peak_load_n'])} N, and has no static_rating."
    if bottomed := [row["name"] for row in catchers if row["bottomed"]]:
        yield f"The ribbon bottoms out at {', '.join(bottomed)}."


def drop_listings(data: Data, unit: str) -> list[Listing]:
    name = Column("name", "Catcher")
    loads = [
        Column("peak_load_n", "Peak\nN"),
        Column("steady_load_n", "Steady\nN"),
        Column("peak_thrust_n", "Peak thrust\nN"),
        Column("static_rating_n", "Rating\nN"),
        Column("peak_over_rating", "Peak\n% of it", 100),
        Column("steady_over_rating", "Steady\n% of it", 100),
        Column("peak_compression_m", "Ribbon\nµm", 1e6),
        Column("bottomed", "Bottomed"),
    ]
    races = [frequency_column("race_speed_hz", "Race at end", unit), Column("spun_up_s", "Spun up\ns")]
    races += [Column(f"{key}_heat_j", f"{key.title()}\nJ") for key in ("journal", "drag", "ribbon", "thrust")]
    phases = [Column("direction", "Whirl"), Column("from_s", "From\ns"), Column("to_s", "To\ns")]
    phases += [frequency_column("fastest_hz", "Fastest", unit), frequency_column("last_hz", "Last", unit)]
    energy = [
        Column("from_spin_j", "From spin\nJ"),
        Column("from_forcing_j", "From forcing\nJ"),
        Column("friction_j", "Friction\nJ"),
        Column("contact_damping_j", "Contacts\nJ"),
        Column("linear_damping_j", "Dampers\nJ"),
        Column("stored_j", "Stored\nJ"),
        Column("error", "Missing\n%", 100),
    ]
    lifted = [data["landed"]] if data["restored_s"] is not None and data["landed"] else []
    return [
        state_listing("Before the magnetic bearings return", lifted, unit),
        state_listing("End of the run", data["states"], unit),
        contact_listing(lifted or data["states"], unit),
        Listing("Course of the whirl", phases, data["phases"], 12),
        Listing("Bearing loads", [name, *loads], catcher_rows(data)),
        Listing("Races and friction heat", [name, *races], data["catchers"]),
        Listing("Energy balance", energy, [data["energy"]] if data["energy"] else []),
    ]
