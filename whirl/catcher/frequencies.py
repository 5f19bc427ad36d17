"""Natural frequencies of a dropped rotor: free, and coupled to all of its catcher bearings."""

from dataclasses import replace

from rotormodel.arrays import Reals
from rotormodel.elements.catcher.element import chains
from rotormodel.system import System
from whirl.frequencies import free_frequencies


def free_and_coupled(system: System, speeds: Reals) -> tuple[Reals, Reals]:
    """The free and the coupled rotor-stator frequencies, laid out as by `free_frequencies`.

    The dead band puts each whirl below a coupled mode.
    """
    others = tuple(part for part in system.elements if not (part.is_contact or part.catcher))
    parts = [part for chain in chains(system) for part in chain.parts if part]
    springs = [part.loaded_stiffness * part.rows[:2].T @ part.rows[:2] for part in parts]
    free = replace(system, elements=others)
    coupled = replace(free, stiffness=system.stiffness + sum(springs))
    return free_frequencies(free, speeds), free_frequencies(coupled, speeds)
