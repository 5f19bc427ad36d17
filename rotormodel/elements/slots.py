"""The slots of a law that is no contact: it has no event to locate, no grip to lose and no constraint."""

from rotormodel.arrays import Reals
from rotormodel.elements.protocol import CONSTRAINED, DEPTH, GRIP_MARGIN, NORMAL_FORCE, SWITCH, SWITCH_RATE
from rotormodel.native.compiled import hot_subroutine


@hot_subroutine
def fill_slots(out: Reals, load: float, depth: float) -> None:
    out[NORMAL_FORCE], out[DEPTH] = load, depth
    out[SWITCH], out[SWITCH_RATE], out[GRIP_MARGIN], out[CONSTRAINED] = -1.0, 0.0, 1.0, 0.0
