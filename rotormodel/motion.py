"""From a `State` back to the motion of every coordinate."""

import numpy as np

from rotormodel.arrays import Complexes, Reals, isotropic_mean, real_form, to_complex, to_pairs
from rotormodel.bow import forward_and_backward
from rotormodel.errors import SolveError
from rotormodel.idealised import condensed, seated
from rotormodel.state import Snapshot, Spectrum, State
from rotormodel.system import System


def coordinate_lines(system: System, state: State) -> tuple[Reals, Complexes]:
    """Frequencies, and for each the amplitudes of all coordinate pairs: x + iy = Σ line · e^{iωt}."""
    spectrum = state.motion
    if not isinstance(spectrum, Spectrum):
        raise SolveError("only a bounded state from the frequency domain has spectral lines")
    system = condensed(system)
    mass, damping, stiffness = system.matrices(state.speed)
    if not spectrum.loaded:
        mass, damping, stiffness = (real_form(isotropic_mean(part)) for part in (mass, damping, stiffness))
    forces = spectrum.forces
    if spectrum.displacements is not None:
        # A spring on both sides of the equation changes nothing, but holds a rotor that is otherwise free.
        spring = np.diag(mass).max() * system.scales.lowest_frequency**2
        stiffness = stiffness + spring * system.rows.T @ system.rows
        forces = forces - spring * spectrum.displacements
    frequencies, loads = spectrum.frequencies, -to_complex(to_pairs(forces) @ system.rows)
    if spectrum.loaded:
        frequencies = np.append(frequencies, [0.0, state.speed])
        loads = np.vstack([loads, to_complex(system.static_load), system.turning_load(state.speed)])
        if (backward := forward_and_backward(system.bow)[1]).any():
            frequencies, loads = np.append(frequencies, -state.speed), np.vstack([loads, backward])

    rates = frequencies[:, None, None]
    phasors = np.stack([loads, -1j * loads], axis=-1).reshape(len(loads), -1, 1)
    response = np.linalg.solve(stiffness + 1j * rates * damping - rates**2 * mass, phasors)[..., 0]
    x, y = response[:, 0::2], response[:, 1::2]
    halves = np.vstack([x + 1j * y, x.conj() + 1j * y.conj()]) / 2
    merged, places = np.unique(np.concatenate([frequencies, -frequencies]), return_inverse=True)
    lines = np.zeros((len(merged), halves.shape[1]), dtype=np.complex128)
    np.add.at(lines, places, halves)
    sizes = np.abs(lines).max(axis=1)
    present = sizes >= 1e-13 * sizes.max()
    return merged[present], lines[present]


def snapshot_of(system: System, state: State) -> Snapshot:
    """One instant of the state, from which a simulation can start."""
    if isinstance(state.motion, Snapshot):
        return state.motion
    if state.motion is not None and state.motion.start is not None:
        return state.motion.start
    frequencies, lines = coordinate_lines(system, state)
    snapshot = Snapshot(to_pairs(lines.sum(axis=0)), to_pairs(1j * frequencies @ lines))
    snapshot = seated(system, snapshot, state.speed)
    is_circle = isinstance(state.motion, Spectrum) and not state.motion.loaded
    return _within_films(system, _in_its_ring(system, state, snapshot)) if is_circle else snapshot


def _within_films(system: System, circle: Snapshot) -> Snapshot:
    """A circular whirl takes seals and dampers to be linear, and may lie far outside their clearances."""
    films = [part for part in system.elements if part.extent and not (part.is_contact or part.passage_ratio)]
    excess = max((np.linalg.norm(part.rows @ circle.position) / part.extent for part in films), default=0.0)
    return circle if excess < 1 else Snapshot(circle.position / excess, circle.velocity / excess)


def _in_its_ring(system: System, state: State, circle: Snapshot) -> Snapshot:
    """A circular whirl knows nothing of offset and runout. Follow them, or it starts wedged in the ring."""
    ring = None if state.contact is None else system.elements[state.contact]
    if ring is None or not (ring.offset or ring.runout):
        return circle
    mass, _, stiffness = system.matrices(0.0)
    shapes = np.linalg.solve(stiffness + system.scales.lowest_frequency**2 * mass, ring.rows.T)
    shapes = shapes @ np.linalg.inv(ring.rows @ shapes)
    shift, rate = to_pairs(np.array([[ring.offset - ring.runout], [-1j * state.speed * ring.runout]]))
    return Snapshot(circle.position + shapes @ shift, circle.velocity + shapes @ rate)
