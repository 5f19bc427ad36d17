"""Natural frequencies of a dropped rotor: free, and seated in all of its catcher bearings."""

from dataclasses import replace

from rotormodel.arrays import Reals
from rotormodel.elements.catcher.element import CatcherPart, Landing, Ribbon
from rotormodel.system import System
from whirl.frequencies import free_frequencies

_SEATED = 1e3
"""How much stiffer than its typical stiffness a landing is once the rotor leans on it."""


def free_and_seated(system: System, speeds: Reals) -> tuple[Reals, Reals]:
    """As `free_frequencies` gives them. The dead band puts each whirl below a seated mode."""
    others = tuple(
        part for part in system.elements if not part.is_contact and not isinstance(part, CatcherPart)
    )
    springs = []
    for part in (part for part in system.elements if isinstance(part, CatcherPart)):
        stiffness = part.typical_stiffness * (_SEATED if isinstance(part, Landing) else 1.0)
        stiffness = part.stiffness if isinstance(part, Ribbon) else stiffness
        springs.append(stiffness * part.rows[:2].T @ part.rows[:2])
    free = replace(system, elements=others)
    seated = replace(free, stiffness=system.stiffness + sum(springs))
    return free_frequencies(free, speeds), free_frequencies(seated, speeds)
