"""A drop in words and tables."""

from collections.abc import Iterator

import numpy as np

from rotormodel.arrays import TURN
from whirlmap.data import Data, Row
from whirlmap.output.motion import history_rows, line_rows, motion_sentence, shown_frequency
from whirlmap.output.rows import (
    as_rows,
    contact_listing,
    frequency_column,
    per_hertz,
    state_listing,
    states_table,
)
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result


class RotorDrop(Result):
    _command = "drop"
    _has_figures = True

    @property
    def history(self) -> dict[str, np.ndarray]:
        """Up to about 20,000 samples of the run, as the columns of its CSV file."""
        columns, watched = history_rows(self.data, self._arrays), self._arrays["watched"]
        for number, row in enumerate(self.data["catchers"]):
            if row["bore_radius_m"] is not None:
                columns[f"{row['name']} race_speed_hz"] = watched[:, number] / row["bore_radius_m"] / TURN
        return columns | {"z_m": watched[:, -1]}

    def summary(self, unit: str = "Hz") -> list[str]:
        return list(drop_sentences(self.data, unit))

    def _listings(self, unit: str) -> list[Listing]:
        return drop_listings(self.data, unit)

    def _tables(self) -> dict[str, list[Row]]:
        time, whirl = self._arrays["whirl_time"], self._arrays["whirl_frequency"] / TURN
        touching = np.isfinite(whirl)
        tables = {"states": states_table(self.data["states"]), "lines": line_rows(self.data)}
        tables["phases"] = self.data["phases"]
        tables["catchers"] = [
            {key: value for key, value in row.items() if "column" not in key}
            for row in catcher_rows(self.data)
        ]
        whirls = as_rows({"time_s": time[touching], "whirl_hz": whirl[touching]})
        return tables | {"whirl": whirls, "history": as_rows(self.history)}


def catcher_rows(data: Data) -> list[Row]:
    """The catchers for a table. A landing that ends in a destructive whirl has no steady loads."""
    is_destructive = (data["landed"] or {}).get("destructive")
    return [
        {key: None if is_destructive and key.startswith("steady") else value for key, value in row.items()}
        for row in data["catchers"]
    ]


def drop_sentences(data: Data, unit: str) -> Iterator[str]:
    """The summary of a drop: first what the rotor does, and what that costs the bearings."""
    if data["touchdown_s"] is None:
        yield "The rotor never touched a catcher bearing sideways. It may in a longer run, or with a kick."
    else:
        delay = readable(data["touchdown_s"] - data["drop_s"], 1e3)
        yield f"The rotor lands {delay} ms after the drop, and {_course(data['phases'], unit)}."
    yield from _load_sentences(data["catchers"])
    if data["restored_s"] is not None and data["landed"] is not None:
        when = f"Just before the magnetic bearings return at {data['restored_s']:.4g} s"
        yield _motion(data, data["landed"], unit, when)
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


def _motion(data: Data, row: Row, unit: str, when: str = "At the end") -> str:
    has_spun_up = any(
        own["spun_up_s"] is not None and own["name"] == row["contact"] for own in data["catchers"]
    )
    return motion_sentence(row, unit, when, has_spun_up)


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
