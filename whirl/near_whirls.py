"""Near-solutions of the whirl condition, as starts: a backward whirl with partial rub lies near one."""

import numpy as np

from rotormodel.elements.packing import packed
from rotormodel.idealised import idealised
from rotormodel.naming import kind_of
from rotormodel.state import Spectrum, State
from rotormodel.system import System
from whirl.circular import Rejection, Roots
from whirl.frequencies import coupled_frequencies
from whirl.receptance import free_matrices, receptance_at

MOST_MODES = 3


def near_whirls(system: System, roots: Roots, short: float) -> list[State]:
    """Circular orbits this far `short` of each slow backward coupled mode, and at roots that nearly hold."""
    ideal, speeds, found = idealised(system), np.array([roots.speed]), []
    pairs = packed(ideal).starts // 2
    for index, contact in ideal.rings.items():
        receptance = receptance_at(contact, free_matrices(ideal, speeds))
        fastest = np.inf if contact.radius is None else roots.speed * contact.radius / contact.clearance
        modes = coupled_frequencies(ideal, speeds, index)[0]
        choices = [mode * np.array([1 - short, 0.98, 0.85]) for mode in modes[modes < 0][::-1][:MOST_MODES]]
        for root in roots.rejected:
            nearly_real = 0 <= root.frequency.imag < -0.15 * root.frequency.real
            if root.contact == index and root.reason is not Rejection.TENSILE and nearly_real:
                choices.append(np.array([root.frequency.real]))
        taken: list[float] = []
        for frequencies in choices:
            frequencies = frequencies[-frequencies < 1.3 * fastest]
            with np.errstate(divide="ignore", invalid="ignore"):
                forces = -contact.clearance / receptance(np.zeros(len(frequencies), np.int64), frequencies)
            # Friction can drive only where the force leans not much further than it does.
            drives = np.flatnonzero(np.abs(forces.imag) < 3 * contact.friction * forces.real)
            if not drives.size or np.isclose(taken, frequency := frequencies[drives[0]], rtol=0.05).any():
                continue
            taken.append(frequency)
            loads = np.zeros((1, pairs[-1]), dtype=np.complex128)
            loads[0, pairs[index]] = forces[drives[0]]
            motion = Spectrum(np.array([frequency]), loads, np.zeros(1, np.complex128), loaded=False)
            found.append(
                State(
                    speed=roots.speed,
                    kind=kind_of(frequency),
                    method="polynomial",
                    whirl_frequency=float(frequency),
                    contact=index,
                    motion=motion,
                )
            )
    return found
