"""`[[bearing]]` and `[[housing]]`: linear supports."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, TypeAdapter, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from rotormodel.arrays import TURN, Reals
from rotormodel.assembly import GROUND, Assembly
from rotormodel.errors import InputError
from rotormodel.linear.speed_table import Interpolation, SpeedTable, Swing
from rotormodel.modelfile.fields import Damping, Length, Mass, Moment, Speed, Stiffness, Table, TiltDamping

_PLACES = ("xx", "xy", "yx", "yy")


def one_or_many(kind: Any) -> WrapValidator:
    """Reads a value or a list of them, with the fault of the one that was meant rather than of both."""
    adapters: dict[bool, TypeAdapter[Any]] = {}

    def read(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        many = isinstance(value, list | tuple)
        if many not in adapters:
            adapters[many] = TypeAdapter(tuple[kind, ...] if many else kind)
        return adapters[many].validate_python(value)

    return WrapValidator(read)


Stiffnesses = Annotated[Stiffness | tuple[Stiffness, ...], one_or_many(Stiffness)]
Dampings = Annotated[Damping | tuple[Damping, ...], one_or_many(Damping)]
Masses = Annotated[Mass | tuple[Mass, ...], one_or_many(Mass)]


class Support(Table):
    """The force is −[[kxx, kxy], [kyx, kyy]] q, and so on. With `speeds`, any may be a list."""

    on: str = "ground"
    stiffness: Stiffnesses | None = None
    damping: Dampings | None = None
    kxx: Stiffnesses | None = None
    kxy: Stiffnesses | None = None
    kyx: Stiffnesses | None = None
    kyy: Stiffnesses | None = None
    cxx: Dampings | None = None
    cxy: Dampings | None = None
    cyx: Dampings | None = None
    cyy: Dampings | None = None
    mxx: Masses | None = None
    mxy: Masses | None = None
    myx: Masses | None = None
    myy: Masses | None = None
    speeds: tuple[Speed, ...] | None = Field(None, min_length=2, max_length=1000)
    interpolation: Interpolation = "monotone"
    table_over: Literal["spin", "vibration"] = "spin"

    @model_validator(mode="after")
    def _check_coefficients(self) -> Self:
        faults = []
        for both, letter in (("stiffness", "k"), ("damping", "c")):
            direct = [f"{letter}xx", f"{letter}yy"]
            given = [key for key in direct if getattr(self, key) is not None]
            if getattr(self, both) is not None and given:
                faults.append(f"give either {both} or {' and '.join(direct)}, not both")
            elif len(given) == 1:
                faults.append(f"give both {' and '.join(direct)}, or {both} for the same in each direction")
            if np.min(getattr(self, both) or 0.0) < 0:
                faults.append(f"{both} is negative; if that is meant, give it as {' and '.join(direct)}")
        for key, value in self:
            if isinstance(value, tuple) and key != "speeds" and len(value) != len(self.speeds or ()):
                faults.append(f"{key} is a list of {len(value)}, so speeds must list as many speeds")
            elif value == () and key != "speeds":
                faults.append(f"{key} is an empty list; give a value or leave it out")
        if any(later <= earlier for earlier, later in pairwise(self.speeds or ())):
            faults.append("speeds must rise from each to the next")
        if faults:
            raise ValueError("; ".join(faults))
        return self

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if self.speeds and self.table_over == "vibration":
            yield (
                "speeds",
                "are frequencies of vibration, but the table is read at the spin, which is right only for "
                "synchronous motion; for a mode or a whirl, give the constant coefficients of its frequency",
            )
        if swing := self._swing():
            yield "interpolation", f'{swing}; use interpolation = "monotone"'

    def _swing(self) -> str | None:
        """Words for where the interpolation changes sign or overshoots. The other two rules never do."""
        if self.speeds is None or self.interpolation != "smoothing-spline":
            return None
        if (swing := _worst_swing(self)) is None:
            return None
        (matrix, row, column), pair = swing.place, slice(swing.interval, swing.interval + 2)
        entries = " and ".join(f"{value:.3g}" for value in self.coefficients()[pair, matrix, row, column])
        speeds = " and ".join(f"{60 * speed / TURN:.4g}" for speed in self.speeds[pair])
        return (
            f"the smoothing spline {'changes sign' if swing.changes_sign else 'overshoots'}: it takes "
            f"{'mck'[matrix]}{_PLACES[2 * row + column]} to {swing.value:.3g} between the entries {entries} "
            f"at {speeds} rpm"
        )

    def coefficients(self) -> Reals:
        """Mass, damping and stiffness at each tabulated speed: speeds x 3 x 2 x 2."""
        values = np.zeros((len(self.speeds or [0]), 3, 4))
        for row, (letter, both) in enumerate((("m", None), ("c", self.damping), ("k", self.stiffness))):
            for column, place in enumerate(_PLACES):
                value = both if both is not None and place[0] == place[1] else getattr(self, letter + place)
                values[:, row, column] = value or 0.0
        return values.reshape(-1, 3, 2, 2)

    def _join(self, assembly: Assembly, name: str, point: Reals, base: Reals) -> None:
        values = self.coefficients()
        if self.speeds is None:
            mass, damping, stiffness = values[0]
            assembly.connect(point, base, name, mass=mass, damping=damping, stiffness=stiffness)
            return
        values[:, 2] = assembly.at_most_rigid(values[:, 2])
        assembly.connect_by_speed(point, base, SpeedTable(self.speeds, values, self.interpolation), name)


@lru_cache(maxsize=256)
def _worst_swing(support: Support) -> Swing | None:
    """Remembered, since every result asks again."""
    return SpeedTable(support.speeds or (), support.coefficients(), support.interpolation).worst_swing()


class Bearing(Support):
    """Any linear connection of the rotor, a seal included. With `carries` it holds that housing instead."""

    is_support = True
    is_bearing = True

    name: str | None = None
    at: Length | None = None
    carries: str | None = None
    tilt_stiffness: Moment = Field(0.0, ge=0)
    tilt_damping: TiltDamping = Field(0.0, ge=0)

    @model_validator(mode="after")
    def _check_purpose(self) -> Self:
        if not self.model_fields_set - {
            "name",
            "at",
            "on",
            "carries",
            "speeds",
            "interpolation",
            "table_over",
        }:
            raise ValueError("give stiffness and damping, or kxx, kxy, kyx, kyy and cxx to cyy")
        if self.carries is not None and (self.tilt_stiffness or self.tilt_damping):
            raise ValueError("a housing does not tilt; leave out tilt_stiffness and tilt_damping")
        return self

    @property
    def is_on_rotor(self) -> bool:
        return self.carries is None

    def attach(self, assembly: Assembly) -> None:
        name, base = self.name or assembly.part_name, assembly.mount(self.on, self.at)
        if self.carries is not None:
            self._join(assembly, name, assembly.mount(self.carries, self.at), base)
            return
        station = assembly.rotor.station(self.at)
        self._join(assembly, name, station.translation, base)
        if self.tilt_stiffness or self.tilt_damping:
            if station.slope is None:
                raise InputError("a planar rotor does not tilt; leave out tilt_stiffness and tilt_damping")
            stiffness, damping = self.tilt_stiffness * np.eye(2), self.tilt_damping * np.eye(2)
            assembly.connect(station.slope, GROUND, stiffness=stiffness, damping=damping)


class Housing(Support):
    """A rigid mass on a linear support. Other parts stand on it with `on = NAME`."""

    name: str
    at: Length | None = None
    mass: Mass = Field(gt=0)
    mass_y: Mass | None = Field(None, gt=0)

    is_on_rotor: ClassVar[bool] = False

    def attach(self, assembly: Assembly) -> None:
        base = assembly.mount(self.on, self.at)
        point = assembly.add_mass(self.mass, self.mass_y)
        assembly.add_mount(self.name, lambda at: point)
        assembly.add_probe(self.name, point, last=True)
        if self.coefficients().any():
            self._join(assembly, f"{self.name} support", point, base)
