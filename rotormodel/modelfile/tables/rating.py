"""`[[rating]]`: what a catalogue says of a rolling bearing, from which its life follows."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from rotormodel.modelfile.fields import Angle, Count, Force, Length, Number, Table


class CatalogueEntry(Table):
    """A bearing's catalogue data: its basic radial load ratings C (`dynamic_load`) and C0 (`static_load`)."""

    name: str | None = None
    type: Literal["ball", "roller"]
    dynamic_load: Force = Field(gt=0)
    static_load: Force | None = Field(None, gt=0)
    f0: Number = Field(14.0, gt=0)
    contact_angle: Angle = Field(0.0, ge=0)
    rows: Count = Field(1, ge=1, le=2)
    axial_load: Force = Field(0.0, ge=0)

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if self.dynamic_load < 100:
            yield "dynamic_load", f"{self.dynamic_load:g} N is unusually low; a bare number is in newtons"
        given = [key for key in ("f0", "contact_angle", "rows") if key in self.model_fields_set]
        if not self.axial_load:
            yield from ((key, "has no effect without an axial load") for key in given)
        elif "f0" in given and (self.type == "roller" or self.contact_angle):
            yield "f0", "has no effect, since it is for a deep-groove ball bearing"


class Rating(CatalogueEntry):
    """The bearing at this position, whose radial load comes from the predicted motion."""

    at: Length | None = None
