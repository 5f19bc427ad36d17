"""`[[ball_bearing]]`: Hertz contact for each ball."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rotormodel.assembly import Assembly
from rotormodel.elements.ball_bearing.element import Balls, Wave
from rotormodel.elements.hertz import ball_stiffness
from rotormodel.elements.rolling.element import ELASTIC_LIMIT, cage_orders, radial_stiffness
from rotormodel.elements.rolling.table import MOST_ELEMENTS, STEEL_LOSS, RollingTable, typical_load
from rotormodel.modelfile.fields import Angle, Count, Length, Number, Table, quantity

HertzStiffness = Annotated[float, quantity("a Hertz stiffness", "N/m^1.5", "13 GN/m^1.5")]
Loss = Annotated[float, quantity("a Hunt-Crossley factor", "s/m", "0.3 s/m")]


class Waviness(Table):
    """Waviness of one race, with `order` waves round it. A crest narrows the gap by `amplitude`."""

    race: Literal["inner", "outer"]
    order: Count = Field(ge=1, le=100)
    amplitude: Length = Field(ge=0)
    phase: Angle = 0.0


class BallBearing(RollingTable):
    """A ball bearing. Without `stiffness`, that of a ball between its races comes from the geometry."""

    balls: Count = Field(ge=3, le=MOST_ELEMENTS)
    ball_diameter: Length = Field(gt=0)
    contact_angle: Angle = Field(0.0, ge=0, lt=math.pi / 2)
    stiffness: HertzStiffness | None = Field(None, gt=0)
    contact_damping: Loss = Field(STEEL_LOSS, ge=0)
    inner_groove: Number = Field(0.52, gt=0.5)
    outer_groove: Number = Field(0.53, gt=0.5)
    waviness: tuple[Waviness, ...] = Field((), max_length=100)

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        self._check_fit(self.balls, self.ball_diameter, "ball")
        return self

    def _ball_stiffness(self) -> float:
        gamma = self.ball_diameter * math.cos(self.contact_angle) / self.pitch_diameter
        grooves = self.inner_groove, self.outer_groove
        return ball_stiffness(self.ball_diameter, gamma, *grooves, self._contact_modulus)

    def attach(self, assembly: Assembly) -> None:
        name = self.name or assembly.part_name
        base = assembly.mount(self.on, self.at)
        cosine = math.cos(self.contact_angle)
        tracks = (self.pitch_diameter + side * self.ball_diameter * cosine for side in (-1, 1))
        stiffness = (self.stiffness or self._ball_stiffness()) * cosine**2.5
        load = typical_load(assembly)
        assembly.add_element(
            Balls(
                name=name,
                rows=assembly.relative(self._journal(assembly, name, base), base),
                exponent=1.5,
                elastic_limit=ELASTIC_LIMIT * self.ball_diameter / cosine,
                count=self.balls,
                orders=cage_orders(self.balls, self.ball_diameter, *tracks),
                cage_phase=self.cage_phase,
                clearance=self.clearance,
                stiffness=stiffness,
                radial_stiffness=radial_stiffness(self.balls, stiffness, 1.5, self.clearance, load),
                contact_cosine=cosine,
                loss=self.contact_damping * cosine,
                waves=tuple(Wave(w.amplitude, w.order, w.phase, w.race == "inner") for w in self.waviness),
            )
        )
