"""Dry friction, for every law that has it and for the lanes."""

from rotormodel.native.compiled import inlined
from rotormodel.native.singles import Vector, if_above


@inlined
def coulomb(holding: Vector, limit: Vector) -> tuple[Vector, Vector]:
    """Coulomb friction: the force `holding` that would stop the slip, as far as `limit` allows.

    Also returns the grip to spare, which is positive while the surfaces stick. Takes floats, or vectors.
    """
    spare = limit - if_above(holding, -holding, holding, -holding)
    return if_above(spare, -spare, holding, if_above(-holding, holding, -limit, limit)), spare
