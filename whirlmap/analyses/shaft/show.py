"""A shaft's size in words and tables."""

from whirlmap.data import Row
from whirlmap.output.tables import Column, Listing, readable
from whirlmap.result import Result


class ShaftSize(Result):
    """A shaft's size. `data["criteria"]` holds the diameter that each criterion asks for."""

    _command = "shaft"

    def summary(self, unit: str = "Hz") -> list[str]:
        data, lines = self.data, []
        diameter = readable(data["diameter_m"], 1e3)
        if data["criteria"]:
            needed = readable(data["required_diameter_m"], 1e3)
            lines.append(f"The shaft needs a diameter of {needed} mm, set by {data['governing']}.")
            if unmet := [row["criterion"] for row in data["criteria"] if not row["met"]]:
                lines.insert(0, f"{diameter} mm is too thin for {', '.join(unmet)}.")
        lines.append(
            f"Under {readable(data['moment_n_m'])} N·m of bending and {readable(data['torque_n_m'])} N·m of "
            f"torque, {diameter} mm has a von Mises stress of "
            f"{readable(data['von_mises_stress_pa'], 1e-6)} MPa."
        )
        if data["safety_factor"] is not None:
            lines.append(
                f"The safety factor on yield is {readable(data['safety_factor'])}, "
                f"and {readable(data['shock_safety_factor'])} with the shock factors."
            )
        if data["deflection_m"]:
            sag, allowed = (readable(data[key], 1e3) for key in ("deflection_m", "allowable_deflection_m"))
            lines.append(f"It sags {sag} mm at mid-span, where {allowed} mm is allowed.")
        return lines

    def _listings(self, unit: str) -> list[Listing]:
        columns = [
            Column("criterion", "Criterion"),
            Column("diameter_m", "Needs\nmm", 1e3),
            Column("stress_pa", "Stress\nMPa", 1e-6),
            Column("allowable_pa", "Allowed\nMPa", 1e-6),
            Column("met", "Met"),
        ]
        title = f"Criteria, with the stress at {readable(self.data['diameter_m'], 1e3)} mm"
        return [Listing(title, columns, self.data["criteria"])]

    def _tables(self) -> dict[str, list[Row]]:
        return {"criteria": self.data["criteria"]}
