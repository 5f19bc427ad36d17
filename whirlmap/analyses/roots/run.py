"""Circular whirls alone, from the polynomial and the rolling condition."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.element import Ring
from rotormodel.errors import InputError
from rotormodel.idealised import idealised
from rotormodel.modelfile.model import Model
from rotormodel.state import State
from rotormodel.system import System
from rotormodel.threads import Progress, no_progress
from whirl.catcher.branches import find_circles
from whirl.circular import Roots, find_roots
from whirl.receptance import free_matrices, receptance_at
from whirlmap.analyses.roots.show import CircularWhirls
from whirlmap.arguments import speeds_of, system_for
from whirlmap.data import Row
from whirlmap.mapping.guides import guides_of
from whirlmap.output.rows import (
    hertz,
    state_row,
)

CHECK_TOLERANCE = 1e-6


def roots(
    model: Model,
    speed: str | None = None,
    *,
    rejected: bool = False,
    check: bool = False,
    progress: Progress = no_progress,
) -> CircularWhirls:
    """Circular whirls without unbalance or gravity, over the model's speeds or at one.

    `rejected` lists the other roots with their reasons. `check` solves every result again in fifty digits.
    One speed always has its rejected roots listed. Both are refused for catcher bearings.
    """
    speeds = speeds_of(model, speed)
    system = system_for(model, speeds)
    if model.catcher and (rejected or check):
        flag = "rejected" if rejected else "check"
        raise InputError(
            f"{flag}: that is for the polynomial of a rub, not for catcher bearings; leave it out"
        )
    if not (model.catcher or system.rings):
        laws = "".join(f", not of the law of {name}" for name in _own_contacts(system))
        raise InputError(
            f"{model.name}: rub: the roots are those of a rub{laws}; add a [[rub]], or use `whirlmap map`"
        )
    found, problems, remarks = (
        find_circles(system, speeds) if model.catcher else (find_roots(system, speeds), [], [])
    )
    states = [state for here in found for state in here.states]
    if check and (own := [element.name for element in system.seeded if element.is_users_own]):
        raise InputError(f"check: {own[0]} is a law of your own, not known to fifty digits; leave it out")
    difference = _largest_difference(system, states, progress) if check else None
    if (difference or 0) > CHECK_TOLERANCE:
        problems.append("The roots differ from those in fifty digits.")
    lists_rejected = rejected or (len(speeds) == 1 and not model.catcher)
    values, arrays = guides_of(model, system, float(speeds[0]), float(speeds[-1]), states)
    return CircularWhirls._of(
        model,
        arrays,
        states=[state_row(state, system) for state in states],
        unbounded=[state_row(state, system) for here in found for state in here.unbounded],
        rejected=list(_rejected_rows(system, found)) if lists_rejected else None,
        speeds_hz=[hertz(speeds[0]), hertz(speeds[-1])],
        stable_speeds_hz=_spans(found, [any(state.stable for state in here.states) for here in found]),
        unbounded_speeds_hz=_spans(found, [bool(here.unbounded) for here in found]),
        check=difference,
        remarks=[*_remarks(system, states, bool(model.catcher)), *remarks],
        problems=problems,
        **values,
    )


def _spans(found: Sequence[Roots], flags: Sequence[bool]) -> list[list[float | None]]:
    runs = [list(run) for flag, run in groupby(range(len(found)), key=flags.__getitem__) if flag]
    return [[hertz(found[run[0]].speed), hertz(found[run[-1]].speed)] for run in runs]


def _rejected_rows(system: System, found: Sequence[Roots]) -> Iterator[Row]:
    for here in found:
        for root in sorted(here.rejected, key=lambda root: (root.frequency.real, root.frequency.imag)):
            yield {
                "speed_hz": hertz(root.speed),
                "whirl_hz": root.frequency.real / TURN,
                "imaginary_hz": root.frequency.imag / TURN,
                "reason": root.reason,
                "contact": system.elements[root.contact].name,
            }


def _own_contacts(system: System) -> list[str]:
    """The users' contacts that no ring stands for."""
    return [part.name for part in system.elements if part.is_contact and part.is_users_own and not part.rings]


def _remarks(system: System, states: Sequence[State], is_dropped: bool) -> Iterator[str]:
    for name in _own_contacts(system):
        yield f"{name} is a law of your own, and has no roots. `whirlmap map` finds the whirls against it."
    for element in system.seeded:
        frictions = " and ".join(f"{ring.friction:g}" for ring in element.rings)
        yield (
            f"The roots at {element.name} are only seeds, for a constant friction of {frictions}. Its true "
            "whirls and their stability differ: `whirlmap map` solves for them."
        )
        if element.is_users_own:
            yield f"{element.name} is a law of your own, so whirls that grow without bound are not listed."
    if any(abs(state.whirl_frequency or 0.0) > system.trusted_frequency for state in states):
        yield (
            f"The reduced model was checked up to {system.trusted_frequency / TURN:.4g} Hz. "
            "For the whirls beyond that, raise reduction.frequency."
        )
    if is_dropped:
        yield (
            "These are the whirls on the catcher bearings alone, with the races at their steady speeds and "
            "on the mean of the supports. Peaks add the first-order response to unbalance and gravity."
        )
        return
    for contact in system.rings.values():
        if not contact.friction:
            yield f"Without friction at {contact.name}, nothing there drives a backward whirl."
    if not system.has_isotropic_structure:
        yield "The supports differ by direction. These roots are those of their mean."
    if len(system.elements) > 1:
        yield "Each root touches one ring; bearings and seals are taken as linear."


def _ring_of(ideal: System, root: State) -> Ring:
    """Of its element's rings, the one whose friction a sliding root has. Rolling is alike on all."""
    arm = (root.friction_torque or 0.0) / (root.normal_force or 1.0)
    return min(
        ideal.elements[root.contact or 0].rings,
        key=lambda ring: abs(ring.friction * (ring.radius or 0.0) - arm),
    )


def _largest_difference(system: System, states: Sequence[State], progress: Progress) -> float:
    from whirl.precise import precise_whirl

    ideal, largest = idealised(system), 0.0
    for done, state in enumerate(states):
        progress("Checking in fifty digits", done, len(states))
        contact = _ring_of(ideal, state)
        receptance = receptance_at(contact, free_matrices(ideal, np.array([state.speed])))
        ours = state.whirl_frequency or 0.0, state.normal_force or 0.0
        rolling = state.speed if state.kind == "rolling" else None
        exact = precise_whirl(receptance.matrices[0], receptance.row, contact, ours[0], rolling)
        largest = max(largest, *(abs(mine / theirs - 1) for mine, theirs in zip(ours, exact, strict=True)))
    return largest
