"""Modes, critical speeds and sag in words and tables."""

from whirlmap.data import Row
from whirlmap.output.linear import in_unit, reduction_sentences
from whirlmap.output.rows import frequency_column
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result

# An amplification factor of 2.5.
_HEAVY_DAMPING = 0.2


class ModesResult(Result):
    _command = "modes"
    _has_figures = True

    def summary(self, unit: str = "Hz") -> list[str]:
        data, sentences = self.data, []
        first, last = (in_unit(speed, unit) for speed in data["speed_range_hz"])
        where = f"at {first}" if first == last else f"from {first} to {last}"
        if (lost := data["threshold"]) is None:
            weakest = min(data["modes"], key=lambda row: row["log_dec"], default=None)
            least = f"; the lowest log decrement is {readable(weakest['log_dec'])}" if weakest else ""
            sentences.append(f"No small motion grows {where}{least}.")
        else:
            how = f"whirls at {in_unit(lost['frequency_hz'], unit)}" if lost["frequency_hz"] else "diverges"
            when = "is unstable at" if lost["at_start"] else "loses stability at"
            sentences.append(f"The rotor {when} {in_unit(lost['speed_hz'], unit)}, where it {how}.")
        if first != last:
            listed = ", ".join(
                in_unit(row["speed_hz"], unit) + " (heavily damped)" * (row["damping_ratio"] > _HEAVY_DAMPING)
                for row in data["critical_speeds"]
                if row["frequency_hz"] > 0
            )
            sentences.append(f"Forward critical speeds: {listed or 'none in this range'}.")
        if (static := data["static"]) is not None:
            sentences += _static_sentences(static)
        return sentences + reduction_sentences(data["reduction"], unit)

    def _listings(self, unit: str) -> list[Listing]:
        data = self.data
        columns = [
            Column("mode", "Mode"),
            frequency_column("frequency_hz", "Frequency", unit),
            Column("whirl", "Whirl"),
            Column("log_dec", "Log\ndecrement"),
            Column("damping_ratio", "Damping\n%", 100),
            Column("rotor_share", "Energy in\nrotor, %", 100),
        ]
        listings = [Listing("Critical speeds", columns, data["critical_speeds"])]
        for speed in dict.fromkeys(data["speed_range_hz"]):
            rows = [row for row in data["modes"] if row["speed_hz"] == speed]
            listings.append(Listing(f"Modes at {in_unit(speed, unit)}", columns, rows))
        loads = [Column("name", "Support"), Column("x_n", "x\nN"), Column("y_n", "y\nN")]
        return [*listings, Listing("Static loads", loads, (data["static"] or {}).get("loads", []))]

    def _tables(self) -> dict[str, list[Row]]:
        data = self.data
        tables = {
            "campbell": data["modes"],
            "critical-speeds": data["critical_speeds"],
            "shapes": data["shapes"],
        }
        return tables | {"sag": (data["static"] or {}).get("sag", [])}


def _static_sentences(static: Row) -> list[str]:
    if not static["is_held"]:
        return ["No linear support holds the steady load, so there is no static sag to report."]
    lowest = max(static["sag"], key=lambda row: abs(complex(row["x_m"], row["y_m"])))
    place = lowest["probe"] or f"{lowest['at_m']:.4g} m"
    size = readable(abs(complex(lowest["x_m"], lowest["y_m"])), 1e6)
    closed = [
        f"The sag closes the clearance of {name}, so the rotor is not clear." for name in static["closed"]
    ]
    return [f"The largest static sag is {size} µm, at {place}.", *closed]
