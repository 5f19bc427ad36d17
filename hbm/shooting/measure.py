"""A solved orbit as a `State`."""

import math
from functools import cache

import numpy as np

from hbm.shooting import tally
from hbm.shooting.flow import sampled
from hbm.shooting.problem import Shooting, Shot
from rotormodel.arrays import TURN, Complexes, Reals
from rotormodel.naming import LASTING_CONTACT, Orbit, Touch, name_motion
from rotormodel.state import ContactState, State

SAMPLES_IN_A_TURN, FEWEST_SAMPLES = 16, 64
"""For the spectrum: in a turn of the spin or of the orbit, whichever is quicker; and in all."""
FAINT = 1e-5
"""A line below this share of the orbit may be the error of the solve."""


def measured(problem: Shooting, shot: Shot, growth: float, error: float) -> tuple[State, float]:
    """The state, and the share by which it takes a film, or a backward whirl a rub, beyond its law."""
    system, guess = problem.system, shot.guess
    found, radii = tally.tallies(shot.machine, shot.mesh, problem.points)
    rows, peaks = found.tolist(), radii.tolist()
    contacts = tuple(
        ContactState(
            index,
            peaks[index],
            max(row[tally.MEAN_FORCE], 0.0),
            row[tally.PEAK_FORCE],
            round(row[tally.TIME_CLOSED], 9),
        )
        for index, row in enumerate(rows)
        if system.elements[index].is_contact
    )
    touching = [each for each in contacts if each.contact_fraction]
    loaded, touch = max(touching, key=lambda each: each.normal_force, default=None), None
    if loaded is not None:
        rolls, lasts = (
            rows[loaded.element][tally.TIME_STUCK] > 0.5,
            loaded.contact_fraction >= LASTING_CONTACT,
        )
        touch = Touch([each.element for each in touching], loaded.element, lasts, rolls)

    frequencies, lines = _lines(problem, shot)
    probe = lines[:, -1]
    orbit = _asynchronous(
        problem, shot, frequencies, lines[:, loaded.element if loaded else -1], bool(loaded)
    )
    name = name_motion(system, guess.speed, orbit, touch)
    depths, sweeps = found[:, tally.PEAK_DEPTH], frequencies @ np.square(np.abs(lines))
    rubs = [each.element for each in touching if system.elements[each.element].drives_whirl]
    whirls = name.frequency is not None and name.role != "forced" and any(sweeps[at] < 0 for at in rubs)
    films = [at for at, part in enumerate(system.elements) if part.is_wiped_past_limit]
    overrun = max(
        (depths[at] / system.elements[at].deepest - 1 for at in films + rubs * whirls), default=-1.0
    )
    exceeded = system.exceeded_by(depths)
    parts = [system.elements[each.element] for each in touching]
    has_torque = all(part.radius is not None or part.keeps_ledger for part in parts)

    def amplitude(frequency: float) -> float:
        return abs(_line_at(frequencies, probe, frequency, guess.period))

    state = State(
        speed=guess.speed,
        kind=name.kind,
        method="shooting",
        whirl_frequency=name.frequency,
        role=name.role,
        whirl_amplitude=None if name.frequency is None else amplitude(name.frequency),
        synchronous_amplitude=amplitude(guess.speed) if problem.is_driven else 0.0,
        peak_amplitude=peaks[-1],
        normal_force=loaded.normal_force if loaded else 0.0,
        peak_force=loaded.peak_force if loaded else 0.0,
        stable=growth <= 0,
        growth_rate=growth,
        in_range=not exceeded,
        exceeded=exceeded,
        destructive=bool(overrun > 0),
        contact=loaded.element if loaded else None,
        contact_fraction=loaded.contact_fraction if loaded else 0.0,
        contacts=contacts,
        friction_torque=float(found[:, tally.MEAN_TORQUE].sum()) if has_torque else None,
        error_estimate=error,
        period=guess.period,
        note=_note(problem, shot, name.frequency if name.role != "forced" else None, [p.name for p in parts]),
        motion=guess.snapshot,
    )
    return state, float(overrun)


def _lines(problem: Shooting, shot: Shot) -> tuple[Reals, Complexes]:
    """Frequencies, and for each the amplitude in every element's gap and then at the probe."""
    system, guess, mesh = problem.system, shot.guess, shot.mesh
    n, frame = system.size, guess.angle / guess.period
    pace = np.abs(mesh.states[:, n:]).max() / (np.abs(mesh.states[:, :n]).max() or 1.0)
    turns = (max(pace, guess.speed) + abs(frame)) * guess.period / TURN
    count = 2 ** math.ceil(math.log2(max(SAMPLES_IN_A_TURN * turns, FEWEST_SAMPLES)))
    times = np.arange(count) * (guess.period / count)
    points = sampled(mesh, times)[:, :n].dot(problem.gaps).view(np.complex128)
    lines = np.fft.fft(points * (np.exp(-1j * frame * times) / count)[:, None], axis=0)
    return frame + TURN / guess.period * _orders(count), lines


@cache
def _orders(count: int) -> Reals:
    return np.asarray(np.fft.fftfreq(count, 1 / count).round(), dtype=np.float64)


def _line_at(frequencies: Reals, lines: Complexes, frequency: float, period: float) -> complex:
    place = (frequency - frequencies.item(0)) * period / TURN
    is_line = abs(place - round(place)) < 1e-4 and abs(place) < len(lines) / 2
    return complex(lines[round(place)]) if is_line else 0j


def _asynchronous(
    problem: Shooting, shot: Shot, frequencies: Reals, lines: Complexes, touches: bool
) -> Orbit | None:
    """The orbit by its strongest line that the spin would not drive, if it has one."""
    guess, sizes = shot.guess, np.abs(lines)
    orders, size = _orders(len(lines)), float(sizes.sum())
    is_forced = orders == 0 if problem.is_driven or not problem.may_turn else np.zeros(len(lines), dtype=bool)
    if problem.is_strobed:
        # A whirl that is locked to the spin may turn at a multiple of it. On anisotropic supports
        # unbalance alone drives a backward line, of up to half the orbit.
        share = 0.5 if problem.system.has_isotropic_structure else 0.75
        circles = (orders < 0) & (sizes > share * np.abs(np.fft.ifft(lines)).max() * len(lines)) & touches
        is_forced = (orders % guess.revolutions == 0) & ~circles
    line = int((sizes * ~is_forced).argmax())
    if is_forced[line] or sizes[line] < FAINT * size:
        return None
    squares = np.square(sizes) * (problem.may_turn | (orders != 0))
    return Orbit(
        frequency=frequencies.item(line),
        resolution=1e-5 * guess.speed * problem.is_strobed,
        line=sizes.item(line),
        mirror=0.0 if problem.may_turn else sizes.item(-line),
        centre=0j if problem.may_turn else lines.item(0),
        swing=math.sqrt(squares.sum()),
        sweep=float(frequencies @ squares),
    )


def _note(problem: Shooting, shot: Shot, whirl: float | None, touched: list[str]) -> str | None:
    guess, notes = shot.guess, ["touches " + " and ".join(touched)] * (len(touched) > 1)
    if problem.is_strobed and whirl is not None:
        turns = round(abs(whirl) * guess.period / TURN)
        notes.append(f"locked to the spin at {turns}:{guess.revolutions}")
    elif guess.revolutions > 1:
        notes.append("subharmonic")
    return "; ".join(notes) or None
