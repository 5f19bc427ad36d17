"""A map in words and tables."""

from itertools import groupby

from whirlmap.data import Data, Row
from whirlmap.output.rows import contact_listing, frequency_column, motion_name, state_listing, states_table
from whirlmap.output.tables import Column, Listing
from whirlmap.result import Result
from whirlmap.verdict.words import verdict_sentences

MOST_KICKS_LISTED = 31


class WhirlMap(Result):
    _command = "map"
    _has_figures = _counts_heat = True

    def summary(self, unit: str = "Hz") -> list[str]:
        return list(verdict_sentences(self.data, unit))

    def _listings(self, unit: str) -> list[Listing]:
        return map_listings(self.data, unit)

    def _tables(self) -> dict[str, list[Row]]:
        others = {
            name: self.data.get(name) or [] for name in ("events", "transitions", "triggers", "thermal")
        }
        return {"states": states_table(self.data["states"])} | others


def map_listings(data: Data, unit: str) -> list[Listing]:
    speed, whirl = frequency_column("speed_hz", "Speed", unit), frequency_column("whirl_hz", "Whirl", unit)
    kicks = [speed, Column("kick_m_per_s", "Kick\nm/s"), Column("estimate_m_per_s", "Estimate\nm/s"), whirl]
    triggers = data["triggers"] or []
    softest = Listing("Softest kick into a whirl", kicks, triggers[:: 1 + len(triggers) // MOST_KICKS_LISTED])
    if data["speeds_hz"][0] == data["speeds_hz"][1]:
        touching = [row for row in data["states"] if row["stable"] and row["contact_fraction"]]
        return [
            state_listing("Steady motions", data["states"], unit),
            contact_listing(touching, unit),
            _heat(data, unit),
            softest,
        ]
    ends = [speed, Column("kind", "Motion"), whirl, Column("reason", "Why it ends")]
    ends.append(Column("lasting_beyond", "What lasts beyond"))
    return [
        _lasting(data, unit),
        _rings(data),
        _heat(data, unit),
        *(
            Listing(f"On a slow {direction}", ends, list(rows))
            for direction, rows in groupby(data["transitions"], key=lambda row: row["direction"])
        ),
        Listing(
            "Events", [Column("kind", "Event"), speed, whirl, Column("branch", "Branch")], data["events"]
        ),
        softest,
    ]


def _lasting(data: Data, unit: str) -> Listing:
    columns = [
        Column("kind", "Motion"),
        frequency_column("from_hz", "From", unit),
        frequency_column("to_hz", "To", unit),
        frequency_column("low_whirl", "Whirl from", unit),
        frequency_column("high_whirl", "Whirl to", unit),
        Column("peak_amplitude_m", "Peak\nµm", 1e6),
        Column("peak_force_n", "Peak\nN"),
        Column("exposure", "Exposure"),
        Column("method", "Method"),
        Column("branch", "Branch"),
    ]
    lasting = [row for row in data["stretches"] if row["stable"] or row["unbounded"]]
    return Listing(
        "Motions that last", columns, list(map(_shown, sorted(lasting, key=lambda row: row["from_hz"])))
    )


def _heat(data: Data, unit: str) -> Listing:
    columns = [
        frequency_column("speed_hz", "Speed", unit),
        Column("outcome", "Outcome"),
        Column("time_s", "After\ns"),
        Column("peak_amplitude_m", "Peak\nµm", 1e6),
        Column("peak_force_n", "Peak\nN"),
    ]
    return Listing("The thermal drift from cold", columns, data.get("thermal", []))


def _shown(stretch: Row) -> Row:
    whirls = stretch["curve"]["whirl_hz"]
    row = stretch | {"kind": motion_name(stretch), "low_whirl": whirls[0], "high_whirl": whirls[-1]}
    if stretch["kind"] == "clear" and whirls[0] is None:
        row["exposure"] = None
    if stretch["unbounded"] or stretch.get("destructive"):
        kind = "unbounded" if stretch["unbounded"] else f"{row['kind']}, destructive"
        row |= {"kind": kind, "peak_amplitude_m": None, "peak_force_n": None}
    return row


def _rings(data: Data) -> Listing:
    columns = [
        Column("motion", "Motion"),
        Column("exposure", "Exposure"),
        Column("name", "Ring"),
        Column("peak_amplitude_m", "Orbit\nµm", 1e6),
        Column("normal_force_n", "Force\nN"),
        Column("peak_force_n", "Peak\nN"),
        Column("friction_torque_n_m", "Torque\nN·m"),
        Column("power_w", "Power\nW"),
    ]
    rows: list[Row] = []
    for motion in (motion for motion in data["verdict"]["motions"] if motion.get("contacts")):
        head = {key: motion[key] for key in ("motion", "exposure")}
        rows += [head | ring for ring in motion["contacts"]]
        rows += [head | {"name": "all rings"}] * (len(motion["contacts"]) > 1)
        rows[-1] |= {key: motion[key] for key in ("friction_torque_n_m", "power_w")}
    return Listing("The largest values at each ring", columns, rows)
