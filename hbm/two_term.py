"""The two-term approximation of Norrick, Siegl and Alber, as published.

Their equation 21 takes the gap at Ω as (s + δ) F_Ω / F_Ψ. The true term is half that, with an equal one at
2Ψ − Ω, so the synchronous amplitude can be out by a factor of two. It is offered for comparison only.
"""

from dataclasses import replace

import numpy as np

from hbm.harmonics import Family, line_set
from hbm.point import Guess, unknowns_of
from hbm.problem import Problem
from rotormodel.state import Spectrum, State


def two_term(problem: Problem, root: State) -> State:
    """A circular whirl with the paper's synchronous term added. Its stability is still the circle's."""
    circle = root.motion
    assert isinstance(circle, Spectrum) and circle.displacements is not None and root.contact is not None
    pair = problem.first_pairs[root.contact]
    lines = line_set(Family(False, (False, False), mirrored=not problem.system.has_isotropic_structure))
    forces = np.zeros((len(lines), len(problem.springs)), dtype=np.complex128)
    motion, receptance = problem.respond(Guess(lines, problem.clear, unknowns_of(forces, 0.0, root.speed)))
    free, alpha = motion[lines.synchronous], receptance[lines.synchronous, :, pair]
    coupling = circle.displacements[0, pair] / circle.forces[0, pair]
    force = free[pair] / (alpha[pair] + coupling * (1 - alpha[pair] * problem.springs[pair]))
    synchronous = np.abs(free - alpha * force * (1 - problem.springs[pair] * coupling))
    amplitude, *at_elements = synchronous[len(problem.springs) :].tolist()
    swell = 1 + abs(force / circle.forces[0, pair])
    return replace(
        root,
        method="harmonic-balance",
        synchronous_amplitude=amplitude,
        peak_amplitude=(root.whirl_amplitude or 0.0) + amplitude,
        peak_force=(root.normal_force or 0.0) * swell,
        contacts=tuple(
            ring._replace(
                peak_amplitude=ring.peak_amplitude + at_elements[ring.element],
                peak_force=ring.peak_force * swell,
            )
            for ring in root.contacts
        ),
        note="the paper's two-term approximation",
    )
