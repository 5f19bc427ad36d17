"""The main job: every steady motion over the speed range."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from pydantic import Field

from hbm.problem import Accuracy
from rotormodel.arguments import Quantity, Truncation, read_arguments
from rotormodel.arrays import TURN, Reals
from rotormodel.errors import InputError, Interrupted, ModelWarning
from rotormodel.modelfile.fields import Number, Time, Velocity
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.tables.beam import Beam
from rotormodel.system import System
from rotormodel.threads import Progress, no_progress
from whirlmap.analyses.map.rows import stretch_row, transitions_of, warmed_row
from whirlmap.analyses.map.show import WhirlMap
from whirlmap.arguments import speeds_of, system_for
from whirlmap.data import Row
from whirlmap.mapping.attractors import Encounter
from whirlmap.mapping.guides import guides_of
from whirlmap.mapping.orbits import orbit_of, typical_states
from whirlmap.mapping.pipeline import Glimpse, map_system
from whirlmap.mapping.reference import TOLERANCE
from whirlmap.mapping.settings import CONFIDENCE, MapOptions
from whirlmap.mapping.system_map import SystemMap
from whirlmap.mapping.trigger import SoftestKick
from whirlmap.output.curves import joined_roots
from whirlmap.output.heat import COLD_WHIRLS, heat_caveats
from whirlmap.output.rows import event_row, hertz, state_row
from whirlmap.verdict.record import verdict_of
from whirlmap.verdict.regions import regions_of
from whirlmap.verdict.rows import map_row
from whirlmap.verdict.words import provisional_sentence


class _Arguments(Truncation):
    step: Number = Field(0.04, ge=0.002, le=0.5)
    hardest_kick: Velocity | None = Field(None, gt=0, le=1000)
    time_limit: Time | None = Field(None, gt=0)


class Mapped(NamedTuple):
    """A map with what it was made from, and the JSON and the curves that draw it."""

    system: System
    speeds: Reals
    found: SystemMap
    data: Row
    arrays: dict[str, Any]


def whirl_map(
    model: Model,
    speed: str | None = None,
    *,
    simulate: bool = True,
    trigger: bool = False,
    two_term: bool = False,
    tolerance: float = 1e-4,
    harmonics: int | None = None,
    step: float = 0.04,
    exhaustive: bool = False,
    hardest_kick: Quantity | None = None,
    time_limit: Quantity | None = None,
    provisional: Callable[[str], None] | None = None,
    unit: str = "Hz",
    progress: Progress = no_progress,
) -> WhirlMap:
    """Every steady motion over the model's speeds, or at one speed such as "3000 rpm".

    Without `simulate`, partial rubs are not looked for. `trigger` adds the softest kick at every speed.
    `two_term` gives whirls by the paper's approximation. Harmonics are added until the outermost are below
    `tolerance`, unless `harmonics` fixes their number. `step` is the longest, as a share of the speed range.
    `exhaustive` also refines whirls that are unstable or beyond their laws. A kick is credible up to
    `hardest_kick`. After `time_limit` the map is returned as far as it got, marked incomplete; after Ctrl-C
    it is the `found` of the KeyboardInterrupt. `provisional` is given an early verdict, in this `unit`.
    """
    numbers = {"tolerance": tolerance, "harmonics": harmonics, "step": step}
    given = read_arguments(_Arguments, "map", **numbers, hardest_kick=hardest_kick, time_limit=time_limit)
    if model.catcher and (two_term or exhaustive):
        flag = "two-term" if two_term else "exhaustive"
        raise InputError(f"{flag}: that is for a rub, not for catcher bearings; leave it out")
    if model.catcher and any(
        getattr(given, name) != _Arguments.model_fields[name].default for name in numbers
    ):
        message = "tolerance, harmonics and step do nothing on catcher bearings, whose whirls are circles"
        warnings.warn(message, ModelWarning, stacklevel=2)
    if hardest_kick is not None and not simulate:
        raise InputError("hardest-kick: kicks are simulated; leave this out, or --no-simulate")
    options = MapOptions(
        simulate,
        Accuracy(given.tolerance, given.harmonics),
        given.step,
        trigger=trigger,
        two_term=two_term,
        exhaustive=exhaustive,
        hardest_kick=given.hardest_kick,
        time_limit=given.time_limit,
    )

    def glimpse(system: System, found: list[Encounter]) -> None:
        if provisional is not None:
            provisional(provisional_sentence(system, found, unit))

    try:
        return _result(model, mapped(model, speed, options, progress, glimpse), trigger)
    except Interrupted as stop:
        assert isinstance(stop.found, Mapped)
        raise Interrupted(_result(model, stop.found, trigger)) from None


def _result(model: Model, made: Mapped, has_triggers: bool) -> WhirlMap:
    system, _, found, data, arrays = made
    shown = [] if found.is_cut_short else typical_states(found.states)
    arrays |= {f"orbit_{place}": orbit_of(system, state) for place, state in enumerate(shown)}
    data["orbits"] = [state_row(state, system) for state in shown]
    data["triggers"] = list(map(_trigger_row, found.softest_kicks)) if has_triggers else None
    return WhirlMap._of(model, arrays, states=[state_row(state, system) for state in found.states], **data)


def mapped(
    model: Model, speed: str | None, options: MapOptions, progress: Progress, glimpse: Glimpse | None = None
) -> Mapped:
    speeds = speeds_of(model, speed)
    system = system_for(model, speeds)
    if model.speeds is not None:
        options = replace(options, reach=(model.speeds.start, model.speeds.stop))
    try:
        return _described(
            model, system, speeds, options, map_system(system, speeds, options, progress, glimpse)
        )
    except Interrupted as stop:
        assert isinstance(stop.found, SystemMap)
        raise Interrupted(_described(model, system, speeds, options, stop.found)) from None


def _described(model: Model, system: System, speeds: Reals, options: MapOptions, found: SystemMap) -> Mapped:
    if isinstance(model.rotor, Beam) and model.rub and not _is_damped(model.rotor):
        found.unchecked.append(
            "The shaft has no damping of its own, so a whirl's stability may hang on modes that the "
            "reduced model lacks. Give it a damping_ratio."
        )
    if model.event:
        found.unchecked.append(
            "The model's events: `whirlmap risk` gives the chance that they start a whirl."
        )
    span = float(speeds[0]), float(speeds[-1])
    values, arrays = guides_of(model, system, *found.traced, found.states)
    circles = [state for state in found.states if state.method == "polynomial" and state.branch is None]
    starts, searched_speeds, designed = found.coverage
    regions = regions_of(system, found, span, TURN * values["slow_limit_hz"])
    data: Row = values | {
        "speeds_hz": list(map(hertz, span)),
        "traced_hz": list(map(hertz, found.traced)),
        "verdict": map_row(verdict_of(found), regions, system, found.hardest_kick),
        "complete": found.is_complete,
        "cut_short": found.is_cut_short,
        "coverage": {
            "starts": starts,
            "speeds": searched_speeds,
            "designed_starts_per_speed": designed,
            "least_share": found.coverage.share,
            "confidence": CONFIDENCE,
        },
        "events": list(map(event_row, found.events)),
        "transitions": transitions_of(found.stretches, found.traced),
        "stretches": [stretch_row(stretch, found.families, system) for stretch in found.stretches],
        "circles": list(joined_roots([state_row(state, system) for state in circles])),
        "branches": [
            {"branch": number, "stops": [stop.value for stop in stops]}
            for number, stops in found.stops.items()
        ],
        "ring": _ring(system),
        "tolerances": _tolerances(system, options, found),
        "unchecked": found.unchecked,
        "problems": found.problems,
    }
    if found.thermal is not None:
        data["thermal"] = list(map(warmed_row, found.thermal.points))
        data["unchecked"] += [*heat_caveats(system), COLD_WHIRLS]
        if (count := len(data["thermal"])) > 1:
            data["unchecked"] += [f"The drift was followed at {count} speeds, and may differ between them."]
    return Mapped(system, speeds, found, data, arrays)


def _is_damped(shaft: Beam) -> bool:
    parts = [shaft, *shaft.shaft]
    return bool(shaft.damping_ratio) or any(part.stiffness_damping or part.internal_damping for part in parts)


def _ring(system: System) -> Row | None:
    if not system.elements or not system.elements[0].is_contact:
        return None
    centre = system.elements[0].offset
    return {"clearance_m": system.elements[0].clearance, "centre_m": [centre.real, centre.imag]}


def _tolerances(system: System, options: MapOptions, found: SystemMap) -> Row:
    tolerances: Row = {"Harmonic balance: outermost lines against the largest": options.accuracy.tolerance}
    if options.accuracy.harmonics is not None:
        tolerances = {"Harmonic balance: fixed number of harmonics": options.accuracy.harmonics}
    if options.simulate:
        tolerances["Simulation: error of one step"] = TOLERANCE
        tolerances["Simulation: periods that a motion must last"] = found.effort.lasting_periods
        tolerances["Simulation: speeds at which the rotor was kicked"] = found.coverage.speeds
    if system.reduced is not None:
        tolerances["Reduced model: checked up to, Hz"] = hertz(system.reduced.frequency)
        tolerances["Reduced model: error of its receptance"] = system.reduced.error
    return tolerances


def _trigger_row(trigger: SoftestKick) -> Row:
    return {
        "speed_hz": hertz(trigger.speed),
        "kick_m_per_s": trigger.kick,
        "estimate_m_per_s": trigger.estimate,
        "largest_tried_m_per_s": trigger.largest,
        "kind": None if trigger.into is None else trigger.into.kind,
        "whirl_hz": None if trigger.into is None else hertz(trigger.into.whirl_frequency),
    }
