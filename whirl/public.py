"""The public function of `whirl`."""

import numpy as np

from rotormodel.arguments import Quantity, speed_for, warn_if_too_fast
from rotormodel.elements.catcher.element import chains
from rotormodel.errors import InputError
from rotormodel.state import State
from rotormodel.system import System
from whirl.catcher.states import landed_whirls
from whirl.circular import find_roots


def circular_whirls(system: System, speed: Quantity) -> list[State]:
    """Every circular dry whip and dry whirl at one speed, stable or not, by rising signed frequency.

    They touch one ring, and leave out unbalance and gravity. Supports count by their isotropic mean, and
    bearings and seals as linear. A whirl that grows for ever is listed too, as `unbounded`.
    On catcher bearings they are the circles on all catchers at once, forward ones too.
    An empty list does not make a machine safe: a partial rub is no circle.
    """
    spin = speed_for(system, "speed", speed)
    if chains(system):
        states = landed_whirls(system, spin)
    elif system.rings:
        (roots,) = find_roots(system, np.array([spin]))
        states = sorted(roots.states + roots.unbounded, key=lambda state: state.whirl_frequency or 0.0)
    else:
        raise InputError("system: the roots are those of a rub; add a [[rub]], or use `whirlmap.whirl_map`")
    warn_if_too_fast(system, states)
    return states
