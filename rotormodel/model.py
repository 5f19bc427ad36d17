"""The whole model file, and its assembly into a `System`."""

from collections.abc import Iterator
from typing import Literal, Protocol, runtime_checkable

from pydantic import Field

from rotormodel.assembly import Assembly
from rotormodel.errors import InputError
from rotormodel.schema.ball_bearing import BallBearing
from rotormodel.schema.fields import Acceleration, Table
from rotormodel.schema.force import CustomForce
from rotormodel.schema.jeffcott import Jeffcott
from rotormodel.schema.roller_bearing import RollerBearing
from rotormodel.schema.rub import Rub
from rotormodel.schema.seal import Seal
from rotormodel.schema.speeds import Speeds
from rotormodel.schema.unbalance import Unbalance
from rotormodel.system import System


@runtime_checkable
class Part(Protocol):
    def attach(self, assembly: Assembly) -> None: ...


class Model(Table):
    """A machine. The keys are those of the model file, and take the same values."""

    format: Literal[1] = 1
    name: str = "Unnamed machine"
    gravity: Acceleration = Field(0.0, ge=0)
    rotor: Jeffcott
    # Parts attach in this order, and amplitudes are reported at the first probe that one of them adds.
    rub: tuple[Rub, ...] = ()
    seal: tuple[Seal, ...] = ()
    force: tuple[CustomForce, ...] = ()
    ball_bearing: tuple[BallBearing, ...] = ()
    roller_bearing: tuple[RollerBearing, ...] = ()
    unbalance: tuple[Unbalance, ...] = ()
    speeds: Speeds | None = None


def parts(model: Model) -> Iterator[tuple[str, Part]]:
    """Every part that attaches to the rotor, with its key in the file."""
    for key, value in model:
        if isinstance(value, tuple):
            yield from ((f"{key}.{i}", part) for i, part in enumerate(value) if isinstance(part, Part))


def assemble(model: Model) -> System:
    assembly = Assembly(model.rotor.body(), model.gravity)
    for key, part in parts(model):
        try:
            part.attach(assembly)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    return assembly.finish()
