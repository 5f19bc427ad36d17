"""What the user asks of a design."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import Field

from rotormodel.errors import InputError
from rotormodel.modelfile.fields import Force, Length, Lifetime, Pressure, Speed, Table, Velocity
from rotormodel.modelfile.model import Model
from whirlmap.output.rows import hertz, per_hertz
from whirlmap.output.tables import readable


class Limits(Table):
    """Each holds for every lasting motion in the model's range of speeds.

    With `allow_remote`, a whirl that no kick up to `hardest_kick` reaches is left out.
    """

    allow_whirl: bool = False
    allow_remote: bool = False
    hardest_kick: Velocity | None = Field(None, gt=0, le=1000)
    max_amplitude: Length | None = Field(None, gt=0)
    max_force: Force | None = Field(None, ge=0)
    min_contact_speed: Speed | None = Field(None, gt=0)
    max_stress: Pressure | None = Field(None, gt=0)
    min_life: Lifetime | None = Field(None, gt=0)

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        # A limit in the wrong unit would let every design pass.
        if (self.max_amplitude or 0.0) >= 0.05:
            yield "max_amplitude", f"{self.max_amplitude:g} m is unusually large; a bare number is in metres"
        if self.max_stress is not None and self.max_stress < 1e5:
            yield "max_stress", f"{self.max_stress:g} Pa is unusually low; a bare number is in pascals"

    @property
    def need_loads(self) -> bool:
        return self.max_stress is not None or self.min_life is not None

    def check_model(self, model: Model) -> None:
        faults = {
            "speeds: add a [speeds] table with the range in which a design is judged": not model.speeds,
            "rotor: a stress limit needs a shaft, which only a beam rotor has": self.max_stress is not None
            and model.rotor.kind != "beam",
            "rating: a life limit needs a [[rating]] table for each bearing to be judged": self.min_life
            is not None
            and not model.rating,
        }
        if any(faults.values()):
            raise InputError("\n".join(fault for fault, applies in faults.items() if applies))
        if self.need_loads:
            from whirlmap.loads import rated_bearings

            rated_bearings(model)

    def as_row(self) -> dict[str, Any]:
        return {
            "allow_whirl": self.allow_whirl,
            "allow_remote": self.allow_remote,
            "hardest_kick_m_per_s": self.hardest_kick,
            "max_amplitude_m": self.max_amplitude,
            "max_force_n": self.max_force,
            "min_contact_speed_hz": hertz(self.min_contact_speed),
            "max_stress_pa": self.max_stress,
            "min_life_h": self.min_life and self.min_life / 3600,
        }

    def broken_by(self, row: Mapping[str, Any]) -> Iterator[str]:
        is_spared = self.allow_whirl or (self.allow_remote and row["exposure"] == "remote")
        if row["unbounded"]:
            yield "motion grows without bound"
        elif row["whirl_ranges_hz"] and not is_spared:
            yield "lasting whirl"
        elif not row["in_range"]:
            yield "beyond the range of a force law"
        limits = self.as_row()
        for limit, key, words in (
            ("max_amplitude_m", "peak_amplitude_m", "amplitude too large"),
            ("max_force_n", "peak_force_n", "force too large"),
            ("max_stress_pa", "stress_pa", "stress too high"),
            ("min_contact_speed_hz", "first_contact_hz", "contact too early"),
            ("min_life_h", "life_h", "life too short"),
        ):
            smaller, larger = (row[key], limits[limit])[:: 1 if limit.startswith("max") else -1]
            if smaller is not None and larger is not None and smaller > larger:
                yield words


def limits_in_words(limits: Mapping[str, Any], unit: str) -> str:
    forms = {
        "max_amplitude_m": ("an amplitude of at most {} µm", 1e6),
        "max_force_n": ("a contact force of at most {} N", 1.0),
        "min_contact_speed_hz": (f"no contact below {{}} {unit}", per_hertz(unit)),
        "max_stress_pa": ("a bending stress of at most {} MPa", 1e-6),
        "min_life_h": ("a bearing life of at least {} h", 1.0),
    }
    words = ["bounded motion" if limits["allow_whirl"] else "no lasting whirl"]
    words[0] += " that a credible start reaches" * bool(
        limits.get("allow_remote") and not limits["allow_whirl"]
    )
    if limits.get("hardest_kick_m_per_s") and limits["allow_remote"]:
        words[0] += f" (kicks of up to {limits['hardest_kick_m_per_s']:.3g} m/s)"
    words += [
        form.format(readable(limits[key], scale))
        for key, (form, scale) in forms.items()
        if limits[key] is not None
    ]
    return ", ".join(words)
