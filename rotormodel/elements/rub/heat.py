"""`heat` on a `[[rub]]`: how far and how fast its friction bows the shaft.

The estimate is that of a long tube whose surface takes heat on one side, and loses none. Integrated along the
shaft, the temperature's first harmonic obeys the plane heat equation, whatever the width of the rub.
"""

import math
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from rotormodel.bow import Bend, HotSpot, Tube
from rotormodel.errors import InputError
from rotormodel.modelfile.fields import Density, Length, Number, Table, Time, quantity

BowPerWatt = Annotated[float, quantity("a length for each watt", "m/W", "0.4 um/W")]
Expansion = Annotated[float, quantity("a thermal expansion", "1/K", "12e-6 1/K")]
Conductivity = Annotated[float, quantity("a thermal conductivity", "W/(m*K)", "45 W/(m*K)")]
SpecificHeat = Annotated[float, quantity("a specific heat", "J/(kg*K)", "460 J/(kg*K)")]

_STEEL_DENSITY = 7850.0
_RIM = 1.5
"""A rub whose radius is this many times the shaft's is on a disk or a sleeve."""
_SERVES = {
    "expansion": {"bow"},
    "share": {"bow"},
    "span": {"bow"},
    "conductivity": {"bow", "time_constant"},
    "specific_heat": {"time_constant"},
    "density": {"time_constant"},
}


class Heat(Table):
    """`bow` is the steady bow for each watt of friction. It and `time_constant` are estimated unless given.

    The other keys serve the estimate, and are those of a low-alloy steel unless given. `share` of the heat
    enters the shaft. A Jeffcott rotor's disk is taken to be in the middle of the bearings' `span`.
    """

    bow: BowPerWatt | None = Field(None, ge=0)
    time_constant: Time | None = Field(None, gt=0)
    expansion: Expansion = Field(12e-6, gt=0)
    conductivity: Conductivity = Field(45.0, gt=0)
    specific_heat: SpecificHeat = Field(460.0, gt=0)
    density: Density | None = Field(None, gt=0)
    share: Number = Field(0.5, gt=0, le=1)
    span: Length | None = Field(None, gt=0)

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        for key, values in _SERVES.items():
            if key in self.model_fields_set and all(getattr(self, value) is not None for value in values):
                yield key, f"has no effect, since it only serves to estimate {' and '.join(sorted(values))}"
        if (self.bow or 0.0) > 1e-3:
            yield "bow", f"{self.bow:g} m/W is unusually large; a bare number is in m/W"
        if self.expansion > 1e-3:
            yield "expansion", f"{self.expansion:g} 1/K is unusually large; steel has about 12e-6"

    def hot_spot(self, element: int, bend: Bend, radius: float) -> HotSpot:
        """At an element that rubs at this radius."""
        if self.span is not None and bend.lever is not None:
            raise InputError("heat.span: a beam rotor has its own bearings; leave it out")
        tube = bend.tube or Tube(radius, 0.0, 0.0)
        bow, time_constant, assumed = self.bow, self.time_constant, []
        if bow is None:
            if not (lever := bend.lever or (self.span or 0.0) / 4):
                raise InputError('heat: give bow, or the span of the bearings, such as span = "1.2 m"')
            bow = self.share * lever * kink_per_watt(tube, self.expansion, self.conductivity)
            assumed += [f"{100 * self.share:g} % of the heat enters the shaft"]
            assumed += [f"the expansion is {self.expansion:.3g} 1/K"]
        if time_constant is None:
            capacity = (self.density or tube.density or _STEEL_DENSITY) * self.specific_heat
            time_constant = cooling_time(tube, self.conductivity / capacity)
            assumed += [f"the heat capacity is {capacity / 1e6:.3g} MJ/(m³·K)"]
        if not assumed:
            return HotSpot(element, bend.rows, bow, time_constant)
        assumed += [f"the conductivity is {self.conductivity:.3g} W/(m·K)"]
        assumed += [f"the rub is on a bare shaft of {2e3 * tube.radius:.4g} mm, which nothing cools"]
        doubt = ". This rub is on a larger part, which that does not describe" * (radius > _RIM * tube.radius)
        return HotSpot(element, bend.rows, bow, time_constant, "; ".join(assumed) + doubt)


def kink_per_watt(tube: Tube, expansion: float, conductivity: float) -> float:
    """The steady angle between the two ends of a tube that takes a watt at one spot."""
    hollow = (tube.bore_radius / tube.radius) ** 2
    return expansion / (math.pi * tube.radius * conductivity) * (1 + 3 * hollow) / (1 - hollow**2)


def cooling_time(tube: Tube, diffusivity: float) -> float:
    """That of the slowest difference of temperature across a tube whose surfaces are insulated."""
    from scipy.optimize import brentq
    from scipy.special import jvp, yvp

    ratio = max(tube.bore_radius / tube.radius, 1e-4)

    def flux(x: float) -> float:
        return float(jvp(1, x) * yvp(1, ratio * x) - jvp(1, ratio * x) * yvp(1, x))

    # The root falls from 1.841 for a solid shaft to 1 for a thin wall.
    return float(tube.radius**2 / (diffusivity * brentq(flux, 0.9, 1.9) ** 2))
