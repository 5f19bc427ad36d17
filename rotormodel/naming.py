"""The name of a steady motion, from what any solver can measure of it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from rotormodel.rattle import has_growing_backward_mode, is_self_excited
from rotormodel.state import Kind, Role
from rotormodel.system import System

TO_AND_FRO = 0.8
"""Lines at ω and −ω within this ratio draw an ellipse nine times as long as wide, which hardly turns."""
LASTING_CONTACT = 0.995
"""A ring that is touched for this share of the time is never left."""
MOST_TURNS = 8
"""The longest period of a subharmonic, in revolutions. Ratios with longer ones lie too densely to tell."""


class Orbit(NamedTuple):
    """An asynchronous motion as seen from the most loaded ring, or at the probe if nothing touches."""

    frequency: float
    """That of its strongest line that no known force drives, to within `resolution`."""
    resolution: float
    line: float
    mirror: float
    """The amplitudes at that frequency and at its negative."""
    centre: complex
    swing: float
    """The root mean square about the centre."""
    sweep: float
    """The rate at which the whole orbit sweeps area about its centre, in any unit. Negative is backward."""


class Touch(NamedTuple):
    """The contacts that act, and what the most `loaded` of them does."""

    contacts: Sequence[int]
    loaded: int
    lasts: bool
    rolls: bool


class Name(NamedTuple):
    kind: Kind
    frequency: float | None = None
    role: Role = "whirl"


def kind_of(whirl: float | None, touches: bool = True, rolls: bool = False, bounces: bool = False) -> Kind:
    """The name of a motion. `whirl` is the frequency at which it goes round by itself, if it does."""
    if bounces:
        return "bouncing"
    if whirl is None:
        return "synchronous" if touches else "clear"
    return "forward" if whirl >= 0 else "rolling" if rolls else "whip"


def name_motion(system: System, speed: float, orbit: Orbit | None, touch: Touch | None) -> Name:
    """What an orbit that was measured is, with its whirl.

    `orbit` is None if every line is a harmonic of the spin or a ball passage.
    A motion that goes to and fro has no direction, and is given its positive frequency.
    """
    if orbit is None:
        return Name(kind_of(None, touch is not None))
    frequency, backward = orbit.frequency, orbit.frequency < 0
    role: Role = "whirl"
    # On a catcher bearing the frequency is already the rate at which the rotor goes round.
    if touch is None or not system.elements[touch.loaded].catcher:
        if _goes_to_and_fro(orbit):
            frequency, backward = abs(frequency), False
        elif backward and not _turns_backward(system, speed, orbit, touch):
            role, backward = "sideband", False
        if touch is not None and _is_forced(system, speed, orbit, touch, backward):
            role = "forced"
    whirl = None if role == "forced" else frequency if backward else abs(frequency)
    rolls, bounces = (False, False) if touch is None else (touch.rolls, not touch.lasts)
    return Name(kind_of(whirl, rolls=rolls, bounces=bounces), frequency, role)


def _goes_to_and_fro(orbit: Orbit) -> bool:
    return min(orbit.line, orbit.mirror) > TO_AND_FRO * max(orbit.line, orbit.mirror)


def _has_friction(system: System, touch: Touch | None) -> bool:
    touched = () if touch is None else touch.contacts
    acting = (part for at, part in enumerate(system.elements) if at in touched or not part.is_contact)
    return any(part.drives_whirl for part in acting)


def _turns_backward(system: System, speed: float, orbit: Orbit, touch: Touch | None) -> bool:
    """Whether a backward line is a whirl. On a larger forward orbit it is one only if something feeds it."""
    if orbit.sweep < 0:
        return True
    if touch is not None and touch.lasts:
        return False  # the point of contact itself goes forward
    return _has_friction(system, touch) or has_growing_backward_mode(system, speed)


def _is_forced(system: System, speed: float, orbit: Orbit, touch: Touch, backward: bool) -> bool:
    """Whether unbalance alone keeps up the motion, as a subharmonic or as the chaos that follows one.

    Friction feeds only a motion that goes backward round the ring. A seal or a user's law may feed any.
    """
    if not (system.is_driven and speed) or system.is_axisymmetric:
        return False
    ring, order = system.elements[touch.loaded], orbit.frequency / speed
    is_one_sided = abs(orbit.centre - ring.offset) > orbit.swing
    is_locked = abs(order - Fraction(order).limit_denominator(MOST_TURNS)) * speed < orbit.resolution
    has_friction = _has_friction(system, touch)
    if is_one_sided or _goes_to_and_fro(orbit):
        is_forced = is_locked or not has_friction
    else:
        is_passive = all(part.is_contact or part.passage_ratio for part in system.elements)
        is_forced = is_locked and is_passive and not (backward and has_friction)
    return is_forced and not is_self_excited(system, speed)
