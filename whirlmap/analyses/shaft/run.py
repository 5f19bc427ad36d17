"""The diameter that a shaft needs, and how a chosen one fares."""

from collections.abc import Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator

from rotormodel.arguments import Quantity, read_arguments
from rotormodel.modelfile.fields import (
    Force,
    Length,
    Moment,
    Number,
    Pressure,
    Speed,
    Table,
    doubts,
    quantity,
)
from rotormodel.modelfile.plausible import modulus_doubts
from rotormodel.sizing import shaft_strength as shaft
from whirlmap.analyses.shaft.show import ShaftSize
from whirlmap.data import Row

Power = Annotated[float, quantity("a power", "W", "15 kW")]
_STEEL, _SAG_RATIO = 210e9, 1500.0


class _Duty(Table):
    power: Power | None = Field(None, ge=0)
    speed: Speed | None = Field(None, gt=0)
    torque: Moment | None = Field(None, ge=0)
    load: Force | None = Field(None, ge=0)
    arm: Length | None = Field(None, gt=0)
    moment: Moment | None = Field(None, ge=0)
    allowable_shear: Pressure | None = Field(None, gt=0)
    allowable_bending: Pressure | None = Field(None, gt=0)
    bending_shock: Number = Field(ge=1)
    torsion_shock: Number = Field(ge=1)
    bore_ratio: Number = Field(ge=0, lt=1)
    diameter: Length | None = Field(None, gt=0)
    span: Length | None = Field(None, gt=0)
    youngs_modulus: Pressure = Field(gt=0)
    yield_strength: Pressure | None = Field(None, gt=0)
    sag_ratio: Number = Field(gt=0)

    @model_validator(mode="after")
    def _check(self) -> Self:
        faults = {
            "power: needs the speed too": self.power is not None and self.speed is None,
            "torque: give either it or the power": self.power is not None and self.torque is not None,
            "load: goes with arm; give both": (self.load is None) != (self.arm is None),
            "moment: give either it or load and arm": self.load is not None and self.moment is not None,
            "span: needs load and arm": self.span is not None and self.load is None,
            "arm: is at most half the span": 2 * (self.arm or 0.0) > (self.span or float("inf")),
            "give a load: power and speed, torque, load and arm, or moment": not any(
                (self.power, self.torque, self.load, self.moment)
            ),
        }
        if any(faults.values()):
            raise ValueError("\n".join(fault for fault, applies in faults.items() if applies))
        if self.diameter is None and not self.criteria():
            raise ValueError("give allowable_shear and allowable_bending, or a diameter to check")
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if self.speed is not None and self.power is None:
            yield "speed", "has no effect without power"
        for key, usual in (("youngs_modulus", _STEEL), ("sag_ratio", _SAG_RATIO)):
            if self.span is None and getattr(self, key) != usual:
                yield key, "has no effect without span, which the sag needs"
        yield from (("youngs_modulus", doubt) for doubt in modulus_doubts(self.youngs_modulus))
        for key in ("allowable_shear", "allowable_bending", "yield_strength"):
            if (stress := getattr(self, key)) is not None and stress < 1e5:
                yield key, f"{stress:g} Pa is unusually low; a bare number is in pascals"
        for key, longest in (("diameter", 3.0), ("arm", 20.0), ("span", 50.0)):
            if (length := getattr(self, key)) is not None and length > longest:
                yield key, f"{length:g} m is unusually large; a bare number is in metres"

    def loads(self) -> tuple[float, float]:
        """The bending moment and the torque."""
        torque = self.power / self.speed if self.power and self.speed else self.torque or 0.0
        return self.load * self.arm if self.load and self.arm else self.moment or 0.0, torque

    def criteria(self) -> list[shaft.Criterion]:
        shocks = self.bending_shock, self.torsion_shock
        return shaft.criteria(*self.loads(), self.allowable_shear, self.allowable_bending, shocks)


def size_shaft(
    *,
    power: Quantity | None = None,
    speed: str | None = None,
    torque: Quantity | None = None,
    load: Quantity | None = None,
    arm: Quantity | None = None,
    moment: Quantity | None = None,
    allowable_shear: Quantity | None = None,
    allowable_bending: Quantity | None = None,
    bending_shock: Quantity = 2.0,
    torsion_shock: Quantity = 2.0,
    bore_ratio: Quantity = 0.0,
    diameter: Quantity | None = None,
    span: Quantity | None = None,
    youngs_modulus: Quantity = "210 GPa",
    yield_strength: Quantity | None = None,
    sag_ratio: Quantity = _SAG_RATIO,
) -> ShaftSize:
    """Size a round shaft for torsion, bending, both together, fluctuating load and sag.

    One `load` acts at `arm` from each bearing, and the shaft may sag by `span` / `sag_ratio`.
    Stress, sag and safety factor are those of `diameter`, or else of the diameter needed.
    """
    duty = read_arguments(_Duty, "shaft", **locals())
    bending, twisting = duty.loads()
    rows: list[Row] = [
        {"criterion": each.name, "diameter_m": each.diameter(duty.bore_ratio), "allowable_pa": each.allowable}
        for each in duty.criteria()
    ]
    unit_sag = allowed_sag = None
    if duty.span and duty.load and duty.arm:
        unit_sag = shaft.bending_sag(
            duty.load, duty.arm, duty.span, duty.youngs_modulus, 1.0, duty.bore_ratio
        )
        allowed_sag = duty.span / duty.sag_ratio
        rows.append(
            {"criterion": "sag", "diameter_m": (unit_sag / allowed_sag) ** 0.25, "allowable_pa": None}
        )
    none: Row = dict.fromkeys(("criterion", "diameter_m"))
    governing = max(rows, key=lambda row: row["diameter_m"], default=none)
    chosen: float = duty.diameter or governing["diameter_m"]
    for row in rows:
        row["stress_pa"] = row["allowable_pa"] and row["allowable_pa"] * (row["diameter_m"] / chosen) ** 3
        row["met"] = row["diameter_m"] <= chosen
    modulus = shaft.section_modulus(chosen, duty.bore_ratio)
    steady = shaft.von_mises(bending, twisting) / modulus
    shocked = shaft.von_mises(duty.bending_shock * bending, duty.torsion_shock * twisting) / modulus
    return ShaftSize._of(
        None,
        moment_n_m=bending,
        torque_n_m=twisting,
        criteria=rows,
        required_diameter_m=governing["diameter_m"],
        governing=governing["criterion"],
        diameter_m=chosen,
        adequate=all(row["met"] for row in rows) if rows else None,
        bending_stress_pa=bending / modulus,
        shear_stress_pa=twisting / (2 * modulus),
        von_mises_stress_pa=steady,
        safety_factor=duty.yield_strength and duty.yield_strength / steady,
        shock_safety_factor=duty.yield_strength and duty.yield_strength / shocked,
        deflection_m=unit_sag and unit_sag / chosen**4,
        allowable_deflection_m=allowed_sag,
        deflection_safety_factor=allowed_sag * chosen**4 / unit_sag if allowed_sag and unit_sag else None,
        warnings=doubts(duty),
        unchecked=["Notches, keyways, fatigue, axial load and the shaft's own weight."],
    )
