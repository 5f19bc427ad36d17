"""A thermal drift in words and tables."""

from collections.abc import Iterator

import numpy as np

from whirlmap.data import Data, Row
from whirlmap.output.heat import time_text
from whirlmap.output.rows import as_rows
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result
from whirlmap.verdict.words import speeds_text

MOST_EVENTS = 20


class ThermalDrift(Result):
    """The drift of a heated rub. `data["outcome"]` says how it ends, and `trend` has its course."""

    _command = "thermal"
    _has_figures = _counts_heat = True

    @property
    def trend(self) -> dict[str, np.ndarray]:
        """The columns of its CSV file. They go past the duration where the outcome needed that."""
        if not (arrays := self._arrays):
            return {}
        columns = {"time_s": arrays["time"], "amplitude_m": arrays["amplitude"]}
        columns["phase_deg"] = np.degrees(arrays["phase"])
        for place, rub in enumerate(self.data["rubs"]):
            name = rub["name"]
            while f"{name} bow_m" in columns:  # two rings may share a name
                name += "'"
            for key, unit in (("bow", "m"), ("normal_force", "n"), ("power", "w")):
                columns[f"{name} {key}_{unit}"] = arrays[key][:, place]
        return columns

    def summary(self, unit: str = "Hz") -> list[str]:
        data = self.data
        sentences = [f"{_at(data['speed_hz'], unit).replace('at', 'At')} {_outcome(data, unit)}."]
        if data["can_run_clear"] and data["outcome"] != "clear":
            sentences.append(
                "The cold rotor can also run clear here. This is the rub, as a run-up may leave it."
            )
        if spiral := data["spiral"]:
            pace = f", once in {time_text(spiral['period_s'])}" if spiral["period_s"] else ""
            sentences.append(f'The 1× vector at "{data["probe"]}" turns {spiral["direction"]}{pace}.')
        sentences += _trip(data)
        if (end := data["end"]) and end["time_s"] and data["outcome"] != "clear":
            turned = f"its phase has turned by {end['phase_turned_deg']:+.1f}°"
            sentences.append(f"After {time_text(end['time_s'])} the first rub has {_sizes(end)}; {turned}.")
        return sentences

    def _listings(self, unit: str) -> list[Listing]:
        rubs = [
            Column("name", "Rub"),
            Column("bow_m_per_w", "Bow\nµm/W", 1e6),
            Column("time_constant_s", "Time constant\ns"),
            Column("is_estimated", "Estimated"),
            Column("bow_m", "Bow\nµm", 1e6),
            Column("bow_phase_deg", "Towards\ndeg"),
            Column("normal_force_n", "Force\nN"),
            Column("contact_fraction", "Touches\n% of time", 100),
            Column("power_w", "Heat\nW"),
        ]
        events = [Column("time_s", "By\ns"), Column("kind", "Event"), Column("contact", "Ring")]
        return [
            Listing("The heated rubs at the end", rubs, self.data["rubs"]),
            Listing("Events", events, self.data["events"], MOST_EVENTS),
        ]

    def _tables(self) -> dict[str, list[Row]]:
        return {"trend": as_rows(self.trend), "rubs": self.data["rubs"], "events": self.data["events"]}


def _at(frequency_hz: float, unit: str) -> str:
    return speeds_text([[frequency_hz, frequency_hz]], unit)


def _sizes(row: Data) -> str:
    bow, amplitude = (readable(row[key], 1e6) for key in ("bow_m", "amplitude_m"))
    force = readable(row["normal_force_n"])
    return f"a bow of {bow} µm, a 1× amplitude of {amplitude} µm and a force of {force} N"


def _outcome(data: Data, unit: str) -> str:
    outcome, spiral = data["outcome"], data["spiral"]
    if outcome is None:
        return "the drift was not followed far enough to tell how it ends"
    if outcome == "clear":
        return "no rub makes any heat, so the shaft stays cold"
    if outcome == "settles":
        if not data["balance"]["power_w"]:
            return "the rub settles: its bow lifts the rotor off, and the shaft cools again"
        return f"the rub settles, with {_sizes(data['balance'])} at the first rub"
    if outcome == "cycles":
        sizes = (
            [readable(spiral[f"{side}_amplitude_m"], 1e6) for side in ("least", "largest")] if spiral else []
        )
        swing = f", with a 1× amplitude from {' to '.join(sizes)} µm" if sizes else ""
        return f"the rub is thermally unstable: it cycles and never settles{swing}"
    if outcome == "whirls":
        whirl, time = data["whirl"], data["time_to_whirl_s"]
        name = f"{'destructive ' * whirl['destructive']}whirl"
        name += f" {_at(whirl['whirl_hz'], unit)}" if whirl["whirl_hz"] is not None else ""
        if not time:
            return f"the rotor is in a {name} while still cold, so there is no drift to follow"
        return (
            f"the rub is thermally unstable: after {time_text(time)} its bow throws the rotor into a {name}"
        )
    names = " and ".join(f'"{name}"' for name in data["exceeded"])
    how = f"passes the range of the force law at {names}" if names else "has a bow of many clearances"
    if not data["time_to_limit_s"]:
        return f"the rotor {how} while still cold, so no drift is followed. Raise that limit if the law holds"
    return (
        f"the rub is thermally unstable: it diverges, and after {time_text(data['time_to_limit_s'])} it {how}"
    )


def _trip(data: Data) -> Iterator[str]:
    if data["trip_m"] is None:
        return
    level = f'the trip level of {readable(data["trip_m"], 1e6)} µm at "{data["probe"]}"'
    if (time := data["time_to_trip_s"]) is not None:
        when = f"after {time_text(time)}" if time else "while still cold"
        yield f"The 1× amplitude reaches {level} {when}."
    elif data["outcome"] in ("clear", "settles", "cycles"):
        yield f"The 1× amplitude never reaches {level}."
    elif data["thermally_unstable"]:
        yield f"Up to then the 1× amplitude stays below {level}, so that gives no warning."
