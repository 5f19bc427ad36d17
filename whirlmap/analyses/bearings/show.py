"""The figures of rolling bearings and seals, in words and tables."""

from whirlmap.data import Row
from whirlmap.output.bearings import frequency_listing
from whirlmap.output.tables import Column, Listing
from whirlmap.result import Result


class BearingData(Result):
    """Frequencies, stiffness and load sharing of each rolling bearing, and each seal's coefficients."""

    _command = "bearings"

    def summary(self, unit: str = "Hz") -> list[str]:
        sentences = [
            f"{row['name']} is loaded beyond its static rating, where Hertz's law no longer holds."
            for row in self.data["bearings"]
            if row["in_range"] is False
        ]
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
        return [
            frequency_listing(self.data["bearings"], unit),
            Listing("Contacts", contact, self.data["bearings"]),
            Listing("Centred seals", film, self.data["seals"]),
        ]

    def _tables(self) -> dict[str, list[Row]]:
        return {"bearings": self.data["bearings"], "seals": self.data["seals"]}
