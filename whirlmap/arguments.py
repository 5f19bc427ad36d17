"""The speeds that an analysis is asked for, and the system that holds at them."""

import numpy as np

from rotormodel.arguments import read_speed
from rotormodel.arrays import Reals
from rotormodel.errors import InputError
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.system import System


def system_for(model: Model, speeds: Reals) -> System:
    """The assembled machine, reduced so that it holds up to the highest of these speeds."""
    return assemble(model, Demand(speed=float(speeds.max())))


def speeds_of(model: Model, speed: str | None) -> Reals:
    """The one speed asked for, or else the model's range, in rad/s."""
    if speed is not None:
        return np.array([read_speed("speed", speed)])
    if model.speeds is None:
        raise InputError(f"{model.name}: speeds: add a [speeds] table with start and stop, or give one speed")
    return model.speeds.grid()
