"""The figures of rolling bearings, oil films and seals, in words and tables."""

from whirlmap.data import Row
from whirlmap.output.bearings import frequency_listing
from whirlmap.output.rows import frequency_column
from whirlmap.output.tables import Column, Listing
from whirlmap.result import Result
from whirlmap.verdict.words import speeds_text

_AXES = ("xx", "xy", "yx", "yy")


class BearingData(Result):
    """Each rolling bearing's frequencies, stiffness and load sharing, and films' and seals' coefficients."""

    _command = "bearings"

    @property
    def _films(self) -> list[Row]:
        """A result of version 0.1 has none."""
        return list(self.data.get("films", ()))

    def summary(self, unit: str = "Hz") -> list[str]:
        sentences = [
            f"{row['name']} is loaded beyond its static rating, where Hertz's law no longer holds."
            for row in self.data["bearings"]
            if row["in_range"] is False
        ]
        for name in dict.fromkeys(row["name"] for row in self._films):
            if low := [row["speed_hz"] for row in self._films if row["name"] == name and not row["in_range"]]:
                where = speeds_text([[min(low), max(low)]], unit)
                sentences.append(f"The film of {name} cannot carry its load within its film_limit {where}.")
        if closed := dict.fromkeys(name for row in self._films for name in row["closed"]):
            sentences.append(
                f"At its seat the rotor presses on {', '.join(closed)}, which the films' figures leave out."
            )
        if self.data["seals"] and self.data["speed_hz"] is None:
            sentences.append("The seals' coefficients are those at rest: give a speed for others.")
        if any(row["axial_velocity_m_per_s"] for row in self.data["seals"]):
            sentences.append(
                "Childs' formulas can understate a seal's damping, and with it the cross-coupling that "
                "drives a whirl: by 40 % for the short water seal of Kanki and Kawakami."
            )
        return sentences

    def _listings(self, unit: str) -> list[Listing]:
        contact = [
            Column("name", "Bearing"),
            Column("contact_stiffness_si", "Contact stiffness\nGN/m^n", 1e-9),
            Column("contact_exponent", "n"),
            Column("typical_stiffness_n_per_m", "Typical stiffness\nMN/m", 1e-6),
        ]
        if self.data["load_n"] is not None:
            contact += [
                Column("deflection_m", "Deflection\nµm", 1e6),
                Column("heaviest_load_n", "Heaviest load\nN"),
                Column("stribeck_ratio", "Stribeck's\nratio"),
            ]
        film = [
            Column("name", "Seal"),
            Column("stiffness_n_per_m", "K0\nMN/m", 1e-6),
            Column("damping_n_s_per_m", "D0\nkN·s/m", 1e-3),
            Column("fluid_mass_kg", "mf\nkg"),
            Column("direct_stiffness_n_per_m", "Direct stiffness\nMN/m", 1e-6),
            Column("cross_stiffness_n_per_m", "Cross stiffness\nMN/m", 1e-6),
            Column("axial_velocity_m_per_s", "Axial velocity\nm/s"),
        ]
        which = [Column("name", "Film"), frequency_column("speed_hz", "Speed", unit)]
        seat = [
            Column("load_n", "Load\nN"),
            Column("sommerfeld_number", "Sommerfeld\nnumber"),
            Column("eccentricity_ratio", "Eccentricity\nratio"),
            Column("attitude_angle_deg", "Attitude\ndeg"),
            Column("least_film_m", "Least film\nµm", 1e6),
        ]
        coefficients = [Column(f"k{axes}_n_per_m", f"k{axes}\nMN/m", 1e-6) for axes in _AXES]
        coefficients += [Column(f"c{axes}_n_s_per_m", f"c{axes}\nkN·s/m", 1e-3) for axes in _AXES]
        return [
            Listing("Oil films at their seats", which + seat, self._films),
            Listing("Their coefficients", which + coefficients, self._films),
            frequency_listing(self.data["bearings"], unit),
            Listing("Contacts", contact, self.data["bearings"]),
            Listing("Centred seals", film, self.data["seals"]),
        ]

    def _tables(self) -> dict[str, list[Row]]:
        films = [row | {"closed": ", ".join(row["closed"])} for row in self._films]
        return {"bearings": self.data["bearings"], "seals": self.data["seals"], "films": films}
