"""What the user asks of a design."""

from collections.abc import Iterator, Sequence
from typing import Any, Self

from pydantic import Field, model_validator

from rotormodel.errors import InputError
from rotormodel.modelfile.fields import Force, Length, Lifetime, Number, Pressure, Speed, Table, Velocity
from rotormodel.modelfile.model import Model
from whirlmap.events import system_with_events
from whirlmap.loads import rated_bearings
from whirlmap.output.rows import hertz
from whirlmap.risks.plan import Uncertainty
from whirlmap.screening.parameters import Parameter, check_distinct
from whirlmap.verdict.record import Breach, Judgement

LEAST_RISK = 1e-4
"""To show it takes a hundred thousand trials for each event, speed and design."""


class Limits(Table):
    """The limits of a screening, each for every sustained motion in the model's range of speeds.

    With `allow_remote`, a whirl that no kick up to `hardest_kick` reaches is left out.
    With `max_risk`, so is any whirl that needs a kick. Instead no event may start one with a greater chance,
    while each `uncertain` value is uniform over its range.
    """

    allow_whirl: bool = False
    allow_remote: bool = False
    hardest_kick: Velocity | None = Field(None, gt=0, le=1000)
    max_amplitude: Length | None = Field(None, gt=0)
    max_force: Force | None = Field(None, ge=0)
    min_contact_speed: Speed | None = Field(None, gt=0)
    max_stress: Pressure | None = Field(None, gt=0)
    min_life: Lifetime | None = Field(None, gt=0)
    max_risk: Number | None = None
    uncertain: dict[str, str | tuple[str | float, ...]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check_risk(self) -> Self:
        if self.max_risk is not None and not LEAST_RISK <= self.max_risk < 1:
            raise ValueError(f'max_risk is a chance from {LEAST_RISK:g} to below 1, such as 0.01 or "1 %"')
        if self.uncertain and self.max_risk is None:
            raise ValueError("uncertain values count only in a chance; give max_risk too, or leave them out")
        return self

    @property
    def spared(self) -> tuple[str, ...]:
        """The exposures of the whirls that are left out."""
        return ("triggered", "remote") if self.max_risk else ("remote",) * self.allow_remote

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
            "rub: a design on catcher bearings takes no heat; leave that out": bool(model.catcher)
            and any(rub.heat for rub in model.rub),
        }
        if any(faults.values()):
            raise InputError("\n".join(fault for fault, applies in faults.items() if applies))
        if self.need_loads:
            rated_bearings(model)
        if self.max_risk:
            system_with_events(model, 0.0)
            Uncertainty(model, self.uncertain).check(model)

    def check_varied(self, model: Model, varied: Sequence[Parameter]) -> None:
        """An uncertain value would overwrite that of the design."""
        for parameter in Uncertainty(model, self.uncertain).parameters:
            check_distinct(parameter, varied)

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
            "max_risk": self.max_risk,
            "uncertain": self.uncertain,
        }

    def broken_by(self, design: Judgement) -> Iterator[Breach]:
        is_spared = self.allow_whirl or design.verdict.exposure in self.spared
        if design.unbounded:
            yield Breach.UNBOUNDED
        elif design.verdict.has_whirl and not is_spared:
            yield Breach.WHIRL
        elif not design.in_range:
            yield Breach.LAW
        if design.verdict.thermal_spans:
            yield Breach.HEAT
        for breach, smaller, larger in (
            (Breach.AMPLITUDE, design.peak_amplitude, self.max_amplitude),
            (Breach.FORCE, design.peak_force, self.max_force),
            (Breach.STRESS, design.stress, self.max_stress),
            (Breach.RISK, design.risk, self.max_risk),
            (Breach.CONTACT, self.min_contact_speed, design.first_contact),
            (Breach.LIFE, self.min_life and self.min_life / 3600, design.life),
        ):
            if smaller is not None and larger is not None and smaller > larger:
                yield breach
