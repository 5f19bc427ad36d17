"""The main job: every steady motion over the speed range."""

from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

from pydantic import Field

from hbm.problem import Accuracy
from rotormodel.arrays import TURN, Reals
from rotormodel.contact import Contact
from rotormodel.errors import InputError
from rotormodel.model import Model
from rotormodel.schema.beam import Beam
from rotormodel.schema.fields import Count, Number, Table
from rotormodel.system import System
from rotormodel.threads import Progress, in_threads, no_progress
from whirlmap.arguments import read_arguments, speeds_of, system_for
from whirlmap.data import Row
from whirlmap.mapping.guides import guides_of
from whirlmap.mapping.orbits import orbit_of, typical_states
from whirlmap.mapping.scout import CYCLES, SWEEP_CYCLES, TOLERANCE
from whirlmap.mapping.survey import map_system
from whirlmap.mapping.system_map import MapOptions, SystemMap
from whirlmap.mapping.trigger import trigger_at
from whirlmap.mapping.verdict import stretch_row, transitions_of, verdict_of
from whirlmap.output.curves import joined_roots
from whirlmap.output.rows import event_row, frequency_column, hertz, state_listing, state_row
from whirlmap.output.tables import Column, Listing
from whirlmap.output.verdict import verdict_sentences
from whirlmap.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class WhirlMap(Result):
    _command = "map"

    def summary(self, unit: str = "Hz") -> list[str]:
        return list(verdict_sentences(self.data, unit))

    def plot(self, unit: str = "Hz") -> "dict[str, Figure]":
        from whirlmap.plots.campbell import map_figures

        return map_figures(self.data, self._arrays, unit)

    def _listings(self, unit: str) -> list[Listing]:
        data = self.data
        speed = frequency_column("speed_hz", "Speed", unit)
        whirl = frequency_column("whirl_hz", "Whirl", unit)
        kicks = [
            speed,
            Column("kick_m_per_s", "Kick\nm/s"),
            Column("estimate_m_per_s", "Estimate\nm/s"),
            whirl,
        ]
        triggers = data["triggers"] or []
        softest = Listing("Softest kick into a whirl", kicks, triggers[:: 1 + len(triggers) // 31])
        if data["speeds_hz"][0] == data["speeds_hz"][1]:
            return [state_listing("Steady motions", data["states"], unit), softest]
        lasting = [row for row in data["stretches"] if row["stable"] or row["unbounded"]]
        shown = [
            row | {"low_whirl": row["curve"]["whirl_hz"][0], "high_whirl": row["curve"]["whirl_hz"][-1]}
            | ({"kind": "unbounded"} if row["unbounded"] else {})
            for row in sorted(lasting, key=lambda row: row["from_hz"])
        ]  # fmt: skip
        motions = [
            Column("kind", "Motion"),
            frequency_column("from_hz", "From", unit),
            frequency_column("to_hz", "To", unit),
            frequency_column("low_whirl", "Whirl from", unit),
            frequency_column("high_whirl", "Whirl to", unit),
            Column("peak_amplitude_m", "Peak\nµm", 1e6),
            Column("peak_force_n", "Peak\nN"),
            Column("method", "Method"),
            Column("branch", "Branch"),
        ]
        ends = [speed, Column("kind", "Motion"), whirl, Column("reason", "Why it ends")]
        ends.append(Column("lasting_beyond", "What lasts beyond"))
        return [
            Listing("Motions that last", motions, shown),
            *(
                Listing(f"On a slow {direction}", ends, list(rows))
                for direction, rows in groupby(data["transitions"], key=lambda row: row["direction"])
            ),
            Listing(
                "Events", [Column("kind", "Event"), speed, whirl, Column("branch", "Branch")], data["events"]
            ),
            softest,
        ]

    def _tables(self) -> dict[str, list[Row]]:
        return {name: self.data[name] or [] for name in ("states", "events", "transitions", "triggers")}


class _Arguments(Table):
    tolerance: Number = Field(1e-4, ge=1e-10, le=0.1)
    harmonics: Count | None = Field(None, ge=1, le=60)
    step: Number = Field(0.04, ge=0.002, le=0.5)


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
    progress: Progress = no_progress,
) -> WhirlMap:
    """Every steady motion over the model's speeds, or at one speed such as "3000 rpm".

    Without `simulate`, bouncing whirls are not looked for. `trigger` adds the softest kick into a whirl.
    `two_term` gives whirls by the paper's approximation. Harmonics are added until the outermost are below
    `tolerance`, unless `harmonics` fixes their number. `step` is the longest, as a share of the speed range.
    """
    given = read_arguments(_Arguments, "map", tolerance=tolerance, harmonics=harmonics, step=step)
    if two_term and model.catcher:
        raise InputError("two-term: that approximation is for a rub, not for catcher bearings; leave it out")
    options = MapOptions(simulate, Accuracy(given.tolerance, given.harmonics), given.step, two_term=two_term)
    system, _, found, data, arrays = mapped(model, speed, options, progress)
    shown = typical_states(found.states)
    arrays |= {f"orbit_{place}": orbit_of(system, state) for place, state in enumerate(shown)}
    data["orbits"] = [state_row(state, system) for state in shown]
    data["triggers"] = _triggers(system, found, data["problems"], progress) if trigger else None
    return WhirlMap._of(model, arrays, states=[state_row(state, system) for state in found.states], **data)


def mapped(model: Model, speed: str | None, options: MapOptions, progress: Progress) -> Mapped:
    speeds = speeds_of(model, speed)
    system = system_for(model, speeds)
    if model.speeds is not None:
        options = replace(options, reach=(model.speeds.start, model.speeds.stop))
    found = map_system(system, speeds, options, progress)
    if isinstance(model.rotor, Beam) and model.rub and not _is_damped(model.rotor):
        found.unchecked.append(
            "The shaft has no damping of its own, so a whirl's stability may hang on modes that the "
            "reduced model lacks. Give it a damping_ratio."
        )
    span = float(speeds[0]), float(speeds[-1])
    values, arrays = guides_of(model, system, *found.traced, found.states)
    circles = [state for state in found.states if state.method == "polynomial" and not state.unbounded]
    circles = [] if model.catcher else circles  # on catcher bearings they are the stretches themselves
    searched = options.simulate and not found.problems
    data: Row = values | {
        "speeds_hz": list(map(hertz, span)),
        "traced_hz": list(map(hertz, found.traced)),
        "verdict": verdict_of(
            system, found.stretches, found.states, span, TURN * values["slow_limit_hz"], searched
        ),
        "events": list(map(event_row, found.events)),
        "transitions": transitions_of(found.stretches, found.traced),
        "stretches": list(map(stretch_row, found.stretches)),
        "circles": list(joined_roots([state_row(state, system) for state in circles])),
        "branches": [
            {"branch": number, "stops": [stop.value for stop in stops]}
            for number, stops in found.stops.items()
        ],
        "ring": _ring(system),
        "tolerances": _tolerances(system, options, found, span[0] == span[1]),
        "unchecked": found.unchecked,
        "problems": found.problems,
    }
    return Mapped(system, speeds, found, data, arrays)


def _is_damped(shaft: Beam) -> bool:
    parts = [shaft, *shaft.shaft]
    return bool(shaft.damping_ratio) or any(part.stiffness_damping or part.internal_damping for part in parts)


def _ring(system: System) -> Row | None:
    if not system.elements or not system.elements[0].is_contact:
        return None
    centre = system.elements[0].offset if isinstance(system.elements[0], Contact) else 0j
    return {"clearance_m": system.elements[0].clearance, "centre_m": [centre.real, centre.imag]}


def _tolerances(system: System, options: MapOptions, found: SystemMap, is_single: bool) -> Row:
    tolerances: Row = {"Harmonic balance: outermost lines against the largest": options.accuracy.tolerance}
    if options.accuracy.harmonics is not None:
        tolerances = {"Harmonic balance: fixed number of harmonics": options.accuracy.harmonics}
    if options.simulate:
        tolerances["Simulation: error of one step"] = TOLERANCE
        tolerances["Simulation: periods that a motion must last"] = CYCLES if is_single else SWEEP_CYCLES
        tolerances["Simulation: speeds at which the rotor was kicked"] = found.searched
    if system.reduced is not None:
        tolerances["Reduced model: checked up to, Hz"] = hertz(system.reduced.frequency)
        tolerances["Reduced model: error of its receptance"] = system.reduced.error
    return tolerances


def _triggers(system: System, found: SystemMap, problems: list[str], progress: Progress) -> list[Row]:
    jobs = [(speed, list(states)) for speed, states in groupby(found.states, key=lambda state: state.speed)]
    triggers = list(filter(None, in_threads(lambda job: trigger_at(system, *job), jobs, "Kicking", progress)))
    problems += dict.fromkeys(problem for trigger in triggers for problem in trigger.problems)
    return [
        {
            "speed_hz": hertz(trigger.speed),
            "kick_m_per_s": trigger.kick,
            "estimate_m_per_s": trigger.estimate,
            "largest_tried_m_per_s": trigger.largest,
            "kind": None if trigger.into is None else trigger.into.kind,
            "whirl_hz": None if trigger.into is None else hertz(trigger.into.whirl_frequency),
        }
        for trigger in triggers
    ]
