"""From a stretch of simulation to the `State` that it shows."""

import numpy as np

from rotormodel.arrays import TURN, Complexes
from rotormodel.naming import LASTING_CONTACT, Orbit, Touch, kind_of, name_motion
from rotormodel.rattle import is_rattle, is_self_excited
from rotormodel.state import ContactState, State
from rotormodel.system import System
from transient.record import Record
from transient.signals.spectrum import (
    Lines,
    has_room_to_wander,
    line_along,
    quick_length,
    spectral_lines,
    turning,
    wandering_line,
    window,
)

FAINT = 1e-3
"""A line below this share of the orbit is the remains of a transient, not a whirl."""
LOCKED = 0.02
"""A line is locked to a ratio of the spin if it is within this share of a bin. One that has settled is."""
DYING = 0.9
"""Impacts that get shallower all through a record, to below this share, are those of a passing knock."""
SUBCRITICAL, FADING = 0.25, 0.8
"""Oil whirl lasts below its onset, and shrinks on a run-down. There it counts while it is the first share of
the orbit, and keeps the second from one half of a record to the other."""
OVERRUNS = 6
"""A whirl stays beyond its law if it passes it in each of these many parts. One deep impact does not."""


def measure(system: System, record: Record) -> State:
    """The motion over the whole record: pass only its settled end, as `record.last(1 / 3)`."""
    record = trimmed(record)
    if record.status == "unbounded":
        return _unbounded(system, record)
    contacts, contact = _contacts(system, record), loaded_contact(system, record)
    loaded = next((each for each in contacts if each.element == contact), None)
    fraction = 0.0 if loaded is None else loaded.contact_fraction
    spin = _spin_phasor(record)
    synchronous, rest = _without_line(record.probe, spin)
    # The gap tells a whirl best: in the fastest rolling the ring moves, and the rotor hardly does.
    orbit = (
        record.gaps[:, _telling_ring(record, contacts, loaded.element, rest)]
        if fraction and loaded
        else record.probe
    )
    free = rest if not fraction else _without_line(orbit, spin)[1]
    frequency = _whirl_frequency(system, record, free, float(np.abs(orbit).max()), abs(synchronous), fraction)
    if fraction and contact is not None and system.elements[contact].catcher:
        frequency = _going_round(system, record, orbit, frequency, fraction)
    if frequency is not None and _is_rattle(system, record, rest, frequency, fraction > 0):
        frequency = None
    touch = None
    if fraction and contact is not None:
        touched = [each.element for each in contacts if each.contact_fraction]
        touch = Touch(
            touched, contact, fraction >= LASTING_CONTACT, record.stuck_fraction[:, contact].mean() > 0.5
        )
    asynchronous = None if frequency is None else _orbit(record, orbit, free, frequency)
    kind, frequency, role = name_motion(system, float(window(len(rest)) @ record.speed), asynchronous, touch)
    amplitude = None
    if frequency is not None:
        amplitude = abs(line_along(rest, turning(frequency * record.interval, len(rest))))
        if (
            any(0 < each.contact_fraction < LASTING_CONTACT for each in contacts)
            and has_room_to_wander(len(rest), record.interval, frequency)
            and not is_regular(system, record)
        ):
            frequency, amplitude = wandering_line(rest, record.interval, frequency)
    exceeded = system.exceeded_by(record.depth.max(axis=0))
    whirls = frequency is not None and role != "forced"
    return State(
        speed=float(record.speed[-1]),
        kind=kind,
        role=role,
        method="simulation",
        whirl_frequency=frequency,
        whirl_amplitude=amplitude,
        synchronous_amplitude=abs(synchronous),
        peak_amplitude=float(np.abs(record.probe).max()),
        normal_force=None if loaded is None else loaded.normal_force,
        peak_force=None if loaded is None else loaded.peak_force,
        stable=True,
        in_range=not exceeded,
        exceeded=exceeded,
        destructive=bool(exceeded) and _is_destroyed(system, record, exceeded, whirls),
        contact=contact,
        contact_fraction=None if loaded is None else fraction,
        contacts=contacts,
        friction_torque=_friction_torque(system, record, contacts),
        motion=record.end,
    )


def _is_rattle(system: System, record: Record, rest: Complexes, frequency: float, touches: bool) -> bool:
    rolling = [bool(element.passage_ratio) for element in system.elements]
    if not any(rolling):
        return False
    phasor, reach = (
        turning(frequency * record.interval, len(rest)),
        float(np.abs(record.gaps[:, rolling]).max()),
    )
    line, mirror = (abs(line_along(rest, each)) for each in (phasor, phasor.conj()))
    return is_rattle(system, float(record.speed[-1]), line, mirror, reach, touches)


def _contacts(system: System, record: Record) -> tuple[ContactState, ...]:
    weights, probes = window(len(record.time)), np.array(list(system.probes.values()))

    def part(index: int) -> ContactState:
        own = system.elements[index].rotor_rows(system.rotor_size)
        probe = np.abs(probes - own).sum(axis=(1, 2)).argmin()
        return ContactState(
            index,
            peak_amplitude=float(np.abs(record.probes[:, probe]).max()),
            normal_force=float(weights @ record.normal_force[:, index]),
            peak_force=float(record.peak_force[:, index].max()),
            contact_fraction=round(min(float(record.contact_fraction[:, index].mean()), 1.0), 9),
        )

    return tuple(part(index) for index, element in enumerate(system.elements) if element.is_contact)


def _friction_torque(system: System, record: Record, contacts: tuple[ContactState, ...]) -> float | None:
    touched = (system.elements[each.element] for each in contacts if each.contact_fraction)
    if any(element.radius is None and not element.keeps_ledger for element in touched):
        return None
    return float(window(len(record.time)) @ record.torque.sum(axis=1))


def _telling_ring(record: Record, contacts: tuple[ContactState, ...], loaded: int, rest: Complexes) -> int:
    """The most loaded, unless another ring holds the whirl that is strongest in the probe's `rest`.

    Two rings may each hold a backward whirl of their own.
    """
    circled = [
        each.element
        for each in contacts
        if each.contact_fraction and _goes_backward(record.gaps[:, each.element])
    ]
    if (
        not set(circled) - {loaded}
        or not (strongest := spectral_lines(rest, record.interval, 1).frequencies).size
    ):
        return loaded

    def held_by(gap: Complexes) -> float:
        if has_room_to_wander(len(gap), record.interval, strongest[0]):
            return wandering_line(gap, record.interval, strongest[0])[1]
        return abs(line_along(gap, turning(strongest[0] * record.interval, len(gap))))

    holding = [at for at in circled if held_by(record.gaps[:, at]) > np.abs(record.gaps[:, at]).max() / 2]
    return loaded if loaded in holding or not holding else holding[0]


def _goes_backward(gap: Complexes) -> bool:
    return bool(np.vdot(gap[:-1], gap[1:]).imag < 0)


def _is_destroyed(system: System, record: Record, exceeded: tuple[int, ...], whirls: bool) -> bool:
    """Whether a film, or a rub in a whirl that goes backward round one, passes its range again and again."""
    rubs = [index for index, element in enumerate(system.elements) if element.drives_whirl]
    is_fed = whirls and any(
        record.peak_force[:, at].any() and _goes_backward(record.gaps[:, at]) for at in rubs
    )
    parts = np.array_split(record.depth, min(OVERRUNS, len(record.time)))
    peaks = np.array([part.max(axis=0) for part in parts])
    is_dying = (np.diff(peaks, axis=0) < 0).all(axis=0) & (peaks[-1] < DYING * peaks[0])
    kept = tuple(
        at for at in exceeded if peaks[:, at].min() > system.elements[at].deepest and not is_dying[at]
    )
    return system.is_wiped(kept, float(record.speed[-1])) or (is_fed and any(at in rubs for at in kept))


def trimmed(record: Record) -> Record:
    """The record without its first few samples, so that its FFT is quick."""
    return record.part(slice(-quick_length(max(len(record.time) - 1, 1)), None))


def loaded_contact(system: System, record: Record) -> int | None:
    contacts = [index for index, element in enumerate(system.elements) if element.is_contact]
    return max(contacts, key=lambda index: record.normal_force[:, index].sum(), default=None)


def is_regular(system: System, record: Record) -> bool:
    """Whether a few lines hold nearly all of the motion and of the contact force."""
    record = trimmed(record)
    contact = loaded_contact(system, record)
    signals = [(record.probe, 12, 2e-4)]
    if contact is not None:
        signals.append((record.normal_force[:, contact].astype(np.complex128), 41, 0.02))
    for signal, most, allowance in signals:
        power = (
            np.square(window(len(signal))) @ np.square(np.abs(signal)) / np.square(window(len(signal))).sum()
        )
        held = np.square(spectral_lines(signal, record.interval, most).amplitudes).sum()
        if abs(power - held) > allowance * power:
            return False
    return True


def _spin_phasor(record: Record) -> Complexes | None:
    """What follows the rotor's angle, less its mean. None if the rotor hardly turns."""
    if abs(record.angle[-1] - record.angle[0]) < 0.5:
        return None
    if np.ptp(record.speed):
        phasor = np.exp(1j * (record.angle - record.angle[0]))
    else:
        phasor = turning(record.speed[0] * record.interval, len(record.time))
    return np.asarray(phasor - window(len(phasor)) @ phasor)


def _without_line(signal: Complexes, phasor: Complexes | None) -> tuple[complex, Complexes]:
    """The amplitude that follows the phasor, and the signal without it and without its mean."""
    weights = window(len(signal))
    centred = signal - weights @ signal
    if phasor is None:
        return 0j, centred
    amplitude = line_along(centred, phasor) / float(weights @ np.square(np.abs(phasor)))
    return amplitude, centred - amplitude * phasor


def _whirl_frequency(
    system: System, record: Record, free: Complexes, size: float, synchronous: float, fraction: float
) -> float | None:
    """The strongest line that no known force drives, if it matters."""
    if len(free) < 16:
        return None
    lines = spectral_lines(free, record.interval, 40)
    swing = max(float(np.abs(free).max()), synchronous)
    strong = (lines.amplitudes > FAINT * swing) & (lines.amplitudes > 1e-2 * FAINT * size)
    # A whirl that rubs all the way round may happen to turn at a multiple of the spin.
    # On anisotropic supports unbalance alone drives a backward line, of up to half the orbit.
    share = 0.5 if system.has_isotropic_structure else 0.75
    circling = (lines.amplitudes > share * size) & (fraction > 0) & (lines.frequencies < 0)
    candidates = lines.frequencies[strong & (circling | ~_is_forced(system, record, lines))]
    if not len(candidates):
        return None
    frequency = float(candidates[0])
    return frequency if fraction or _lasts(system, record, free, frequency, size) else None


def _going_round(
    system: System, record: Record, orbit: Complexes, line: float | None, fraction: float
) -> float | None:
    """On a catcher bearing nothing centres the rotor, so it may rock in one place, or creep slowly round."""
    angles = np.unwrap(np.angle(orbit))
    turns = (angles[-1] - angles[0]) / TURN
    if fraction < LASTING_CONTACT and line is not None:
        return line if np.ptp(angles) > TURN / 2 else None
    if abs(turns) >= 4:
        return line
    fewest = 1.0 if system.static_load[system.is_lateral].any() else 0.05
    is_creeping = abs(turns) > max(fewest, 0.9 * np.ptp(angles) / TURN)
    follows_spin = abs(TURN * turns - (record.angle[-1] - record.angle[0])) < 0.1 * TURN * abs(turns)
    return float(TURN * turns / np.ptp(record.time)) if is_creeping and not follows_spin else None


def _is_forced(system: System, record: Record, lines: Lines) -> np.ndarray:
    """Which lines lie at sums of multiples of the spin and of a ball passage."""
    speed = float(window(len(record.time)) @ record.speed)
    orders = np.array([0.0, 1.0]) if system.is_axisymmetric else np.arange(-12.0, 13.0)
    if speed and not system.is_axisymmetric and np.ptp(record.speed) == 0:
        orders = np.append(orders, np.round(lines.frequencies / speed))  # impacts ring far up
    for ratio in {element.passage_ratio for element in system.elements} - {0.0}:
        orders = np.append(orders, np.add.outer(np.arange(-3, 4), ratio * np.arange(-6, 7)))
    for element in system.elements:
        for by_passage, by_spin in element.wave_lines:
            near = np.add.outer(np.arange(-1, 2), element.passage_ratio * np.arange(-1, 2))
            centres = np.array([-2, -1, 1, 2]) * (by_passage * element.passage_ratio + by_spin)
            orders = np.append(orders, np.add.outer(centres, near))
    # On a ramp a forced line is smeared over the speeds that the record passes through.
    width = 0.1 * TURN / (record.interval * len(record.time)) + 0.25 * np.abs(orders) * np.ptp(record.speed)
    return np.asarray((np.abs(lines.frequencies[:, None] - orders * speed) < width).any(axis=1))


def _lasts(system: System, record: Record, free: Complexes, frequency: float, size: float) -> bool:
    """Whether a line of a rotor that touches nothing is self-excited, and not a free vibration."""
    if all(element.is_contact for element in system.elements):
        return is_self_excited(system, float(record.speed[-1]))
    half, phasor = len(free) // 2, turning(frequency * record.interval, len(free))
    early, late = (abs(line_along(free[at : at + half], phasor[at : at + half])) for at in (0, half))
    # A large whirl may beat or follow the speed. On a ramp, a small line is what the changing forces leave.
    if late > 0.05 * size and is_self_excited(system, float(record.speed[-1])):
        return True
    if system.films and late > max(SUBCRITICAL * size, FADING * early):
        return True
    apart = min(abs(frequency), abs(frequency - record.speed[-1])) * np.ptp(record.time) > 3 * TURN
    return late > 0.98 * early and bool((late > 0.05 * size and apart) or not np.ptp(record.speed))


def _orbit(record: Record, whole: Complexes, free: Complexes, frequency: float) -> Orbit:
    """`free` is the `whole` orbit without its mean and its synchronous line."""
    weights, phasor = window(len(whole)), turning(frequency * record.interval, len(whole))
    centred = whole - (centre := complex(weights @ whole))
    return Orbit(
        frequency=frequency,
        resolution=LOCKED * TURN / (record.interval * len(whole)),
        line=abs(line_along(free, phasor)),
        mirror=abs(line_along(free, phasor.conj())),
        centre=centre,
        swing=float(np.sqrt(weights @ np.square(np.abs(centred)))),
        sweep=float(np.vdot(centred[:-1], weights[1:] * centred[1:]).imag),
    )


def _unbounded(system: System, record: Record) -> State:
    """A growing orbit has no lines, so its frequency is the rate at which its last stretch turns."""
    contact = loaded_contact(system, record)
    if contact is not None and not record.peak_force[:, contact].any():
        contact = None
    touching = contact is not None and bool(record.peak_force[-1, contact] > 0)
    orbit = record.gaps[:, contact] if touching and contact is not None else record.probe
    turn = np.vdot(orbit[:-1], orbit[1:])
    frequency = float(np.angle(turn)) / record.interval if len(orbit) > 2 else None
    speed = float(record.speed[-1])
    rolls, whirl = contact is not None and record.stuck_fraction[-1, contact] > 0.5, frequency or 0.0
    is_forced = abs(whirl - speed) < 0.01 * speed and system.is_driven
    growing = State(
        speed=speed,
        kind=kind_of(None if is_forced else whirl, touching, rolls),
        method="simulation",
        whirl_frequency=None if is_forced else frequency,
        contact=contact,
        motion=record.end,
    )
    return growing.without_bound()
